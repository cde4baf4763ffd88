//! Bleve's own acceptance searches, read from its Go module, on indexes that we build.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::answers::{Answer, Indexes};
use super::difference::{self, Difference};
use super::{Session, write_lines};
use crate::{process, workspace};

/// How many searches the suites have.
const SEARCHES: usize = 136;

/// Returns how many answers are not as the suite expects, or not Go's.
pub(super) fn check(session: &Session) -> Result<usize> {
    let (mut searches, mut unexpected, mut unlike_go) = (0, 0, 0);
    for suite in entries(&module_directory()?.join("test/tests"))? {
        let indexes = build(session, &suite)?;
        let tests: Vec<Value> = serde_json::from_value(read(&suite.join("searches.json"))?)?;
        let requests: Vec<_> = tests.iter().map(|test| test["search"].clone()).collect();
        for (test, answer) in tests.iter().zip(indexes.ours(&requests)?) {
            if let Err(difference) = meets(&test["result"], &answer) {
                println!("    {}: {}\n        {difference}", stem(&suite), test["search"]);
                unexpected += 1;
            }
        }
        unlike_go += super::compare(&indexes, &requests)?;
        searches += tests.len();
    }
    ensure!(searches == SEARCHES, "expected {SEARCHES} searches in the module, found {searches}");
    println!("requests: {} of Bleve's {searches} acceptance searches pass", searches - unexpected);
    Ok(unexpected + unlike_go)
}

fn module_directory() -> Result<PathBuf> {
    let mut list = Command::new("go");
    list.current_dir(workspace::root().join("xtask/reference"));
    list.args(["list", "-m", "-f", "{{.Dir}}", "github.com/blevesearch/bleve/v2"]);
    Ok(String::from_utf8(process::run(&mut list)?)?.trim().into())
}

/// A suite has its records in `data`, or those of several indexes in the folders of `datasets`.
fn build<'a>(session: &'a Session, suite: &Path) -> Result<Indexes<'a>> {
    let (data, mut names) = (suite.join("data"), Vec::new());
    for folder in if data.exists() { vec![data] } else { entries(&suite.join("datasets"))? } {
        let name = format!("{}-{}", stem(suite), stem(&folder));
        let mut records = Vec::new();
        for file in entries(&folder)? {
            let mut record = read(&file)?;
            record["_id"] = stem(&file).into();
            records.push(record);
        }
        write_lines(session, "records.jsonl", &records)?;
        write_lines(session, "mapping.json", &[read(&suite.join("mapping.json"))?])?;
        session.zap(&format!("build records.jsonl --mapping mapping.json -o {name}"))?;
        names.push(name);
    }
    Ok(Indexes { session, names, has_synonyms: false })
}

/// A suite states the total and the ids, and of the rest only what a search is about.
fn meets(expected: &Value, answer: &Answer) -> Result<(), Difference> {
    let Answer::Result(result) = answer else {
        return Err(Difference::new("no result", format!("{answer:?}")));
    };
    let (mut expected, mut stated) = (expected.clone(), only_keys_of(expected, result));
    let hits = expected["hits"].as_array().cloned().unwrap_or_default();
    for (hit, our) in hits.iter().zip(stated["hits"].as_array_mut().into_iter().flatten()) {
        *our = only_keys_of(hit, our);
    }
    expected["hits"] = hits.into();
    difference::same(&expected, &stated)
}

fn only_keys_of(model: &Value, value: &Value) -> Value {
    let keys = model.as_object().into_iter().flat_map(|members| members.keys());
    keys.map(|key| (key.clone(), value[key].clone())).collect()
}

fn entries(directory: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(directory).with_context(|| directory.display().to_string())?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn read(path: &Path) -> Result<Value> {
    serde_json::from_slice(&fs::read(path)?).with_context(|| path.display().to_string())
}
