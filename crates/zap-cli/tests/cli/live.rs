//! `zap add` and `zap delete`.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Stdio};

use serde_json::{Value, json};
use walkdir::WalkDir;
use zap::Version;

use crate::indexes::{sorted_lines, with_sample};
use crate::support::{RECORDS, Scratch, ZAP, assert_has, testdata};

const NEW: &str = "{\"_id\":\"new\",\"body\":\"narwhal\"}\n";

/// Every file of `go.bleve`, with its content.
fn files(scratch: &Scratch) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths =
        WalkDir::new(scratch.path("go.bleve")).into_iter().map(|it| it.unwrap().into_path());
    paths
        .filter(|path| path.is_file())
        .map(|path| (path.clone(), fs::read(path).unwrap()))
        .collect()
}

fn root_bolt(scratch: &Scratch) -> File {
    File::open(scratch.path("go.bleve/store/root.bolt")).unwrap()
}

fn start(scratch: &Scratch, arguments: &str) -> Child {
    let mut zap = scratch.command(ZAP);
    zap.args(arguments.split(' ')).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The standard error of a run that must succeed.
#[track_caller]
fn said(scratch: &Scratch, arguments: &str) -> String {
    let outcome = scratch.run(arguments);
    assert_eq!((outcome.code, &outcome.stdout[..]), (0, ""), "{outcome:?}");
    outcome.stderr
}

#[test]
fn gos_index_takes_additions_replacements_and_deletions() {
    let scratch = with_sample();
    let before = scratch.ok("export go.bleve");
    let replacement = r#"{"_id":"doc-0","body":"narwhal"}"#;
    scratch.write("new.jsonl", format!("{NEW}{NEW}{replacement}"));
    assert_eq!(
        said(&scratch, "add go.bleve new.jsonl"),
        "warning: 1 record replaced by a later record with the same id\n\
         Added 2 documents to go.bleve, replacing 1 document\n"
    );
    scratch.write("gone.txt", " doc-10 \r\ndoc-1\r\n");
    assert_eq!(
        said(&scratch, "delete go.bleve doc-1 nobody --ids gone.txt"),
        "warning: no document has the id \"nobody\"\nDeleted 2 documents from go.bleve\n"
    );
    let is_gone = |line: &str| {
        let id = &line.parse::<Value>().unwrap()["_id"];
        id == "doc-0" || id == "doc-1" || id == "doc-10"
    };
    let kept: Vec<_> = before.lines().filter(|line| !is_gone(line)).collect();
    let expected = format!("{NEW}{replacement}\n{}", kept.join("\n"));
    assert_eq!(sorted_lines(&scratch.ok("export go.bleve")), sorted_lines(&expected));
    assert_has(&scratch.ok("search go.bleve body:narwhal --json"), r#""total":2"#);
    assert_eq!(scratch.ok("verify go.bleve"), "go.bleve: sound\n");
}

#[test]
fn gos_segments_of_every_version_keep_their_version() {
    for &version in Version::ALL {
        let scratch = Scratch::new();
        fs::copy(testdata(&format!("go/mixed-v{version}.zap")), scratch.path("go.zap")).unwrap();
        scratch.ok("join go.zap -o go.bleve");
        let before = scratch.ok("export go.bleve");
        let (first, rest) = before.split_once('\n').unwrap();
        scratch.write("new.csv", "_id,body\nnew,narwhal\n");
        scratch.ok("add go.bleve new.csv");
        let first: Value = first.parse().unwrap();
        scratch.ok(&format!("delete go.bleve {}", first["_id"].as_str().unwrap()));
        assert_eq!(scratch.ok("export go.bleve"), format!("{rest}{NEW}"));
        let index = zap_index::Index::open(scratch.path("go.bleve")).unwrap();
        assert!(index.segments().iter().all(|it| it.segment().version() == version));
        scratch.ok("verify go.bleve");
    }
}

#[test]
fn nested_documents_go_with_their_parent() {
    let scratch = Scratch::new();
    let mapping = json!({"default_mapping": {"properties": {"items": {"nested": true}}}});
    scratch.write("nested.json", mapping.to_string());
    let order = |id, what| format!("{}\n", json!({"_id": id, "items": [{"what": what}]}));
    scratch.build("orders --mapping nested.json", &(order("a", "oar") + &order("b", "mast")));
    scratch.write("new.jsonl", order("a", "sail"));
    assert_has(&said(&scratch, "add orders new.jsonl"), "Added 1 document to orders, replacing 1 ");
    assert_has(&said(&scratch, "delete orders b"), "Deleted 1 document ");
    assert_eq!(scratch.ok("export orders"), order("a", "sail"));
    assert_eq!(scratch.ok("terms orders items.what"), "sail\t1\n");
}

#[test]
fn bad_records_empty_input_and_unknown_ids_change_nothing() {
    let scratch = with_sample();
    let before = files(&scratch);
    scratch.write("bad.jsonl", format!("{NEW}{{\"sku\":\"s1\"}}\n"));
    let message = scratch.fails("add go.bleve bad.jsonl");
    assert_has(&message, "bad.jsonl, line 2: the record has no `_id`");
    assert_has(&message, "--id-field");
    assert_has(&said(&scratch, "add go.bleve -"), "Left go.bleve unchanged");
    scratch.write("ids.txt", (0..25).map(|n| format!("x{n}\n")).collect::<String>());
    let message = said(&scratch, "delete go.bleve --ids ids.txt");
    assert_eq!(message.matches("no document has the id").count(), 10);
    assert_has(&message, "15 more ids\nLeft go.bleve unchanged");
    assert_has(&scratch.fails("delete go.bleve"), "required");
    assert!(files(&scratch) == before);

    assert_has(&said(&scratch, "add go.bleve bad.jsonl --skip-bad-records"), "Added 1 document ");
    scratch.ok("add go.bleve bad.jsonl --id-field sku");
    assert_eq!(scratch.ok("get go.bleve s1"), "{\"_id\":\"s1\",\"sku\":\"s1\"}\n");
}

#[test]
fn a_held_lock_is_an_error_or_is_waited_for() {
    let scratch = with_sample();
    let application = root_bolt(&scratch);
    application.lock().unwrap();
    for command in ["add go.bleve missing.jsonl", "delete go.bleve --ids missing.txt"] {
        assert_has(&scratch.fails(command), "has this index open; stop it first, or pass --wait");
    }
    let mut waiting = start(&scratch, "delete go.bleve doc-0 --wait");
    let mut messages = BufReader::new(waiting.stderr.take().unwrap()).lines();
    assert_has(&messages.next().unwrap().unwrap(), "Waiting for the lock");
    scratch.ok("get go.bleve doc-0");
    application.unlock().unwrap();
    assert!(waiting.wait().unwrap().success());
    assert_eq!(scratch.run("get go.bleve doc-0").code, 1);
}

#[test]
fn add_holds_the_lock_while_it_reads_and_a_kill_loses_nothing() {
    let scratch = with_sample();
    let before = scratch.ok("export go.bleve");
    let mut add = start(&scratch, "add go.bleve - --memory 1MiB");
    let mut pipe = add.stdin.take().unwrap();
    // This is far more than a pipe holds, so most of it has been read when the loop ends.
    for number in 0..20_000 {
        writeln!(pipe, "{}", json!({"_id": format!("doc-{number}"), "body": "narwhal"})).unwrap();
    }
    assert!(matches!(root_bolt(&scratch).try_lock(), Err(TryLockError::WouldBlock)));
    add.kill().unwrap();
    add.wait().unwrap();
    assert_eq!(scratch.ok("export go.bleve"), before);
    scratch.write("new.jsonl", NEW);
    scratch.ok("add go.bleve new.jsonl");
    assert_eq!(scratch.ok("verify go.bleve"), "go.bleve: sound\n");
}

#[test]
fn files_are_refused_with_what_to_do() {
    let scratch = Scratch::new();
    scratch.build("lone.zap", RECORDS);
    scratch.ok("convert lone.zap --to bolt -o old.bolt --drop doc-values");
    assert_has(&scratch.fails("add lone.zap records.jsonl"), "`zap join lone.zap -o NEW.bleve`");
    assert_has(&scratch.fails("delete old.bolt moby"), "`zap convert old.bolt --to zap");
    assert_has(&scratch.fails("add records.jsonl lone.zap"), "must be an index directory");
}

#[test]
fn deleting_needs_no_analyzers() {
    let scratch = Scratch::new();
    scratch.build("part.zap", RECORDS);
    scratch.write("own.json", r#"{"default_analyzer":"the_applications_own"}"#);
    scratch.ok("join part.zap --mapping own.json -o own.bleve");
    assert_has(&scratch.fails("add own.bleve records.jsonl"), "the_applications_own");
    scratch.ok("delete own.bleve moby");
    assert_eq!(scratch.ok("terms own.bleve _id"), "emma\t1\n");
}

#[test]
fn an_index_of_plain_dates_keeps_them_plain() {
    let dated = |id| format!("{}\n", json!({"_id": id, "day": "2024-01-31"}));
    for (build, first, add, has_layouts) in [
        (" --plain-dates", dated("a"), "", false),
        ("", NEW.into(), " --plain-dates", false),
        ("", NEW.into(), "", true),
    ] {
        let scratch = Scratch::new();
        scratch.build(&format!("old.bleve --format-version 15{build}"), &first);
        scratch.write("new.jsonl", dated("b"));
        scratch.ok(&format!("add old.bleve new.jsonl{add}"));
        let index = zap_index::Index::open(scratch.path("old.bleve")).unwrap();
        let mut segments = index.segments().iter();
        assert_eq!(segments.any(|it| it.segment().has_date_layouts().unwrap()), has_layouts);
    }
}
