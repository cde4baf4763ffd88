//! A scratch directory in which to run `zap`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub(crate) const ZAP: &str = env!("CARGO_BIN_EXE_zap");

/// Records whose export is themselves.
pub(crate) const RECORDS: &str = r#"{"_id":"moby","author.name":"Melville","body":"The white whale","read":true,"tags":["sea",null,["deep"]],"year":1851}
{"_id":"emma","body":"A wharf, and no whale","printed":"1815-12-23T00:00:00Z","year":1815.5}
"#;

pub(crate) fn testdata(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(name)
}

#[derive(Debug)]
pub(crate) struct Outcome {
    pub(crate) code: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

pub(crate) struct Scratch(tempfile::TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Every name in the directory, hidden ones too, sorted.
    pub(crate) fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub(crate) fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    pub(crate) fn run_args(&self, arguments: &[&str]) -> Outcome {
        let output = self.command(ZAP).args(arguments).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { code: output.status.code().unwrap(), stdout, stderr }
    }

    /// Runs `zap` with arguments that are separated by spaces.
    pub(crate) fn run(&self, arguments: &str) -> Outcome {
        self.run_args(&arguments.split(' ').collect::<Vec<_>>())
    }

    /// The standard output of a run that must succeed.
    #[track_caller]
    pub(crate) fn ok(&self, arguments: &str) -> String {
        let outcome = self.run(arguments);
        assert_eq!(outcome.code, 0, "zap {arguments}: {outcome:?}");
        outcome.stdout
    }

    /// The message of a run that must fail and leave the directory as it was.
    #[track_caller]
    pub(crate) fn fails(&self, arguments: &str) -> String {
        let (before, outcome) = (self.names(), self.run(arguments));
        assert_eq!((outcome.code, self.names()), (2, before), "zap {arguments}: {outcome:?}");
        outcome.stderr
    }

    /// Has `zap` build the index `output` from a pipe, and returns once the work has begun.
    #[cfg(unix)]
    pub(crate) fn start_build(&self, mut zap: Command, output: &str) -> std::process::Child {
        zap.args(["build", "-", "--force", "-o", output]);
        let mut child = zap.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        while !self.names().iter().any(|name| name.starts_with(".zap-")) {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        child
    }

    /// The result of a JSON request to the indexes that `paths` names.
    #[track_caller]
    pub(crate) fn answer(&self, paths: &str, request: &Value) -> Value {
        self.write("request.json", request.to_string());
        self.ok(&format!("search {paths} --request request.json")).parse().unwrap()
    }

    /// Builds `output` from `records`.
    #[track_caller]
    pub(crate) fn build(&self, output: &str, records: &str) {
        self.write("records.jsonl", records);
        self.ok(&format!("build records.jsonl -o {output}"));
    }
}

#[track_caller]
pub(crate) fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "expected {part:?} in {text:?}");
}

/// The ids of a result's hits, with spaces between them.
pub(crate) fn ids(result: &Value) -> String {
    let hits = result["hits"].as_array().unwrap().iter();
    hits.map(|hit| hit["id"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}
