//! What `--force` must not destroy: open indexes, inputs, and good outputs for empty inputs.

use std::collections::BTreeMap;
use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;

use walkdir::WalkDir;
use zap::Version;
use zap_analysis::Mapping;
use zap_index::{Error, IndexLock, IndexWriter};

use crate::support::{RECORDS, Scratch, ZAP, assert_has};

const OLD: &str = "{\"_id\":\"old\"}\n";
const OPEN: &str = "an application has this index open";

/// Every command that writes, with an input that gives an index or a segment as OUT implies.
const WRITERS: [&str; 5] =
    ["build in.jsonl", "compact in.bleve", "convert in.bleve", "merge in.bleve", "join in.bleve"];
const REPAIR: &str = "repair in.bleve";

/// Inputs with `RECORDS`, and the outputs `out.bleve` and `out.zap` with `OLD`.
fn prepared() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in.jsonl", RECORDS);
    for (name, records) in [("in", RECORDS), ("out", OLD)] {
        scratch.build(&format!("{name}.bleve"), records);
        scratch.build(&format!("{name}.zap"), records);
    }
    scratch
}

fn all_writers() -> impl Iterator<Item = &'static str> {
    WRITERS.into_iter().chain([REPAIR])
}

fn contents(scratch: &Scratch) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let paths = WalkDir::new(scratch.path("")).into_iter().map(|it| it.unwrap().into_path());
    paths.map(|path| (path.clone(), fs::read(path).ok())).collect()
}

/// The exit code and messages of a shell script in which `zap` is the binary under test.
fn shell(scratch: &Scratch, script: &str) -> (Option<i32>, String) {
    let script = format!("zap() {{ \"$ZAP\" \"$@\"; }}; {script}");
    let output = scratch.command("sh").env("ZAP", ZAP).args(["-c", &script]).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[track_caller]
fn set_up(scratch: &Scratch, script: &str) {
    let (code, said) = shell(scratch, script);
    assert_eq!(code, Some(0), "{script}: {said}");
}

/// Runs `script` with `--force` added. It must give `reason` and change no byte.
#[track_caller]
fn refuses(scratch: &Scratch, script: &str, reason: &str) {
    let before = contents(scratch);
    let (code, said) = shell(scratch, &format!("{script} --force"));
    assert_eq!(code, Some(2), "{script}: {said}");
    assert_has(&said, reason);
    assert!(contents(scratch) == before, "{script} changed something");
}

/// Locks `file` as an application does.
fn hold(scratch: &Scratch, file: &str) -> File {
    let file = File::open(scratch.path(file)).unwrap();
    file.lock().unwrap();
    file
}

#[test]
fn an_open_index_is_not_replaced_until_its_application_stops() {
    let scratch = prepared();
    symlink("out.bleve", scratch.path("link.bleve")).unwrap();
    let application = hold(&scratch, "out.bleve/store/root.bolt");
    for command in all_writers() {
        for output in ["out.bleve", "link.bleve/"] {
            refuses(&scratch, &format!("zap {command} -o {output}"), OPEN);
        }
    }
    // The refusal comes before any input is read.
    refuses(&scratch, "echo '{' | zap build - -o out.bleve", OPEN);
    // It can still be an input.
    scratch.ok("compact out.bleve -o copy.bleve");

    // An application that only reads shares the lock.
    application.lock_shared().unwrap();
    refuses(&scratch, "zap build in.jsonl -o out.bleve", OPEN);
    application.unlock().unwrap();
    for command in all_writers() {
        scratch.ok(&format!("{command} -o out.bleve --force"));
        assert_eq!(scratch.ok("export out.bleve"), RECORDS);
    }
}

#[test]
fn nothing_is_written_inside_or_around_an_open_index() {
    let scratch = prepared();
    set_up(
        &scratch,
        "zap build in.jsonl -o outer && mkdir outer/more && mv out.bleve outer/more/open",
    );
    let _application = hold(&scratch, "outer/more/open/store/root.bolt");
    for output in ["outer", "outer/more"] {
        refuses(&scratch, &format!("zap build in.jsonl -o {output}"), OPEN);
    }
    for part in ["store", "store/root.bolt", "store/000000000001.zap", "index_meta.json", "new"] {
        for command in ["build in.jsonl", "merge in.zap", "repair in.zap", "convert in.zap"] {
            refuses(&scratch, &format!("zap {command} -o outer/more/open/{part}"), OPEN);
        }
    }
}

#[test]
fn the_lock_is_found_in_a_linked_store_and_in_an_upside_down_index() {
    let scratch = prepared();
    set_up(&scratch, "mv out.bleve/store disk && ln -s ../disk out.bleve/store");
    set_up(&scratch, "mkdir older && echo '{}' >older/index_meta.json && echo x >older/store");
    let _applications = [hold(&scratch, "disk/root.bolt"), hold(&scratch, "older/store")];
    for output in ["out.bleve", "disk/000000000001.zap", "older"] {
        refuses(&scratch, &format!("zap build in.jsonl -o {output}"), OPEN);
    }
}

#[test]
fn the_lock_is_held_during_the_work_and_a_waiting_application_gets_no_stale_root() {
    let scratch = prepared();
    let mut build = scratch.start_build(scratch.command(ZAP), "out.bleve");
    let attempt = IndexLock::try_acquire(scratch.path("out.bleve"));
    assert!(matches!(attempt, Err(Error::Locked(_))), "{attempt:?}");
    assert_has(&scratch.fails("build in.jsonl -o out.bleve --force"), OPEN);

    let waiting = File::open(scratch.path("out.bleve/store/root.bolt")).unwrap();
    build.stdin.take().unwrap().write_all(RECORDS.as_bytes()).unwrap();
    waiting.lock().unwrap();
    assert!(build.wait().unwrap().success());
    assert_eq!(waiting.metadata().unwrap().len(), 1);
    assert_eq!(scratch.ok("export out.bleve"), RECORDS);
}

#[test]
fn a_hard_linked_backup_outlives_the_replacement() {
    let scratch = prepared();
    set_up(&scratch, "cp -R out.bleve backup && ln -f out.bleve/store/* backup/store");
    scratch.ok("build in.jsonl -o out.bleve --force");
    assert_eq!(scratch.ok("export backup"), OLD);
}

#[test]
fn library_callers_are_guarded_too() {
    let scratch = prepared();
    let create = |name| IndexWriter::create(scratch.path(name), Version::V17, &Mapping::default());
    let lock = IndexLock::acquire(scratch.path("out.bleve")).unwrap();
    assert!(matches!(create("out.bleve"), Err(Error::Locked(_))));

    // Here the application arrives after the work has begun.
    let writer = create("late.bleve").unwrap();
    fs::rename(scratch.path("out.bleve"), scratch.path("late.bleve")).unwrap();
    assert!(matches!(writer.publish(), Err(Error::Locked(_))));
    assert_eq!(scratch.ok("export late.bleve"), OLD);

    std::thread::scope(|scope| {
        let waiter = scope.spawn(|| IndexLock::acquire(scratch.path("late.bleve")));
        drop(lock);
        let _lock = waiter.join().unwrap().unwrap();
        assert!(matches!(create("late.bleve"), Err(Error::Locked(_))));
    });
}

#[test]
fn no_input_is_replaced_however_it_is_reached() {
    let scratch = prepared();
    set_up(
        &scratch,
        "mkdir data links && cp in.jsonl data/a.jsonl && ln -s ../in.jsonl links/a.jsonl && \
         ln -s in.jsonl soft && ln in.jsonl hard && echo '{}' >mapping && echo moby >ids && \
         cp in.jsonl mapping ids out.bleve && ln -s out.bleve/in.jsonl into && \
         ln -s ../data out.bleve/away && mv in.bleve out.bleve/inner",
    );
    for script in [
        "zap build data -o data/a.jsonl",
        "zap build links -o in.jsonl",
        "zap build soft -o in.jsonl",
        "zap build in.jsonl -o soft",
        "zap build in.jsonl -o hard",
        "zap build in.jsonl --mapping mapping -o mapping",
        "zap merge in.zap --delete-ids ids -o ids",
        "zap build out.bleve/in.jsonl -o out.bleve",
        "zap build into -o out.bleve",
        "zap build out.bleve/away/a.jsonl -o out.bleve",
        "zap build in.jsonl --mapping out.bleve/mapping -o out.bleve",
        "zap join in.zap --delete-ids out.bleve/ids -o out.bleve",
        "zap join out.bleve/store/000000000001.zap -o out.bleve",
        "zap compact out.bleve/inner -o out.bleve",
    ] {
        refuses(&scratch, script, "would replace the input");
    }
    for script in [
        "<in.jsonl zap build - -o in.jsonl",
        "<in.jsonl zap build - -o hard",
        "<out.bleve/in.jsonl zap build - -o out.bleve",
        "<mapping zap build in.jsonl --mapping - -o mapping",
        "<ids zap merge in.zap --delete-ids - -o ids",
    ] {
        refuses(&scratch, script, "would replace the file on standard input");
    }
    refuses(&scratch, "cat in.jsonl | zap build - -o in.jsonl", "source of the piped input");
    refuses(&scratch, "zap build data -o data", "not a Bleve index");
}

#[test]
fn outputs_beside_the_inputs_or_sharing_their_segments_are_replaced() {
    let scratch = prepared();
    set_up(&scratch, "mkdir data && cp in.jsonl data && ln -s .. in.bleve/up");
    for (command, output) in [
        ("build data", "data/out.bleve"),
        ("build data", "data/out.zap"),
        ("join in.zap", "joined"),
        ("convert in.bleve", "converted"),
    ] {
        for _ in 0..2 {
            scratch.ok(&format!("{command} -o {output} --force"));
            assert_eq!(scratch.ok(&format!("export {output}")), RECORDS);
        }
    }
}

#[test]
fn a_linked_store_is_read_but_not_replaced() {
    let scratch = prepared();
    set_up(&scratch, "rm -r in.bleve/store && ln -s ../out.bleve/store in.bleve/store");
    for command in all_writers().skip(1) {
        for output in ["out.bleve", "out.bleve/store/000000000001.zap", "out.bleve/store/new"] {
            refuses(&scratch, &format!("zap {command} -o {output}"), "the input in.bleve");
        }
        scratch.ok(&format!("{command} -o elsewhere --force"));
        assert_eq!(scratch.ok("export elsewhere"), OLD);
    }
}

#[test]
fn an_empty_input_replaces_only_an_empty_output() {
    let scratch = prepared();
    scratch.build("none.bleve", "");
    scratch.build("none.zap", "");
    set_up(&scratch, "mkdir gutted && cp in.bleve/index_meta.json gutted");
    for script in [
        "false | zap build - -o out.bleve",
        "false | zap build - -o out.zap",
        "echo '[1]' | zap build - --input-format jsonl --skip-bad-records -o out.bleve",
        "zap merge none.zap none.bleve -o out.zap",
        "zap join none.zap -o out.bleve",
        "zap compact none.bleve -o out.bleve",
        "zap convert none.bleve -o out.bleve",
        "zap convert none.zap -o out.zap --to bolt",
        "zap repair none.zap -o out.zap",
        "zap repair gutted -o out.bleve",
    ] {
        refuses(&scratch, script, "the input gives no documents");
    }
    set_up(&scratch, "zap build - -o none.bleve --force && zap build - -o none.zap --force");
    scratch.ok("merge none.zap in.zap -o out.zap --force");
    assert_eq!(scratch.ok("export out.zap"), RECORDS);
}

#[test]
fn an_output_that_is_a_link_stays_one_and_what_it_names_is_replaced() {
    let scratch = prepared();
    set_up(&scratch, "ln -s out.bleve link.bleve && ln -s out.zap link.zap");
    let indexes = all_writers().map(|command| (command, "bleve"));
    let segments = ["build in.jsonl", "merge in.zap", "repair in.zap"].map(|it| (it, "zap"));
    for (command, kind) in indexes.chain(segments) {
        for slash in ["", "/"] {
            scratch.build(&format!("out.{kind} --force"), OLD);
            let names = scratch.names();
            assert_has(&scratch.fails(&format!("{command} -o link.{kind}{slash}")), "--force");
            scratch.ok(&format!("{command} -o link.{kind}{slash} --force"));
            assert!(scratch.path(&format!("link.{kind}")).is_symlink(), "{command}");
            assert_eq!(scratch.ok(&format!("export out.{kind}")), RECORDS, "{command}");
            assert_eq!(scratch.names(), names);
        }
    }
}

#[test]
fn links_that_lead_nowhere_or_would_part_a_pair_of_files_are_refused() {
    let scratch = prepared();
    set_up(&scratch, "ln -s missing dangling && ln -s loop loop");
    for output in ["dangling", "dangling/", "loop"] {
        refuses(&scratch, &format!("zap build in.jsonl -o {output}"), "cannot be followed");
    }
    set_up(&scratch, "zap convert in.zap -o real.data --drop all && ln -s real.data link.data");
    refuses(&scratch, "zap convert out.zap -o link.data --drop all", "a pair of files");
}

/// A directory that may be written but not read cannot be opened for a sync.
#[test]
fn a_failed_last_sync_says_what_state_the_output_is_in() {
    const NOBODY: u32 = 65534;
    let scratch = prepared();
    // Root may read any directory, so it lends the work to a user who may not reach our binary.
    let is_root = fs::metadata(scratch.path("in.zap")).unwrap().uid() == 0;
    set_up(&scratch, "cp \"$ZAP\" zap && mkdir blind && mv out.* blind");
    scratch.ok("convert in.zap -o blind/out.data --drop all");
    if is_root {
        set_up(&scratch, &format!("chown -R {NOBODY} ."));
    }
    let run = |arguments: &str| {
        let mode = |mode| fs::set_permissions(scratch.path("blind"), Permissions::from_mode(mode));
        let mut command = scratch.command("./zap");
        if is_root {
            command.uid(NOBODY);
        }
        mode(0o300).unwrap();
        let output = command.args(arguments.split(' ')).arg("--force").output().unwrap();
        mode(0o700).unwrap();
        assert_eq!(output.status.code(), Some(2), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    for output in ["blind/out.bleve", "blind/out.zap"] {
        let said = run(&format!("build in.jsonl -o {output}"));
        assert_has(&said, &format!("{output}: the new output is complete and in place"));
        assert_eq!(scratch.ok(&format!("export {output}")), RECORDS);
    }
    assert_has(&run("convert in.zap -o blind/out.data --drop all"), "the old output is removed");
    assert!(!scratch.path("blind/out.data").exists());
}
