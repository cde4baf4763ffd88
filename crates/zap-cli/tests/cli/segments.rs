//! Building one segment and reading it.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{RECORDS, Scratch, ZAP, assert_has, testdata};

#[test]
fn export_and_get_give_the_records_back_in_every_version() {
    let scratch = Scratch::new();
    scratch.write("in.jsonl", RECORDS);
    for version in 11..=17 {
        scratch.ok(&format!("build in.jsonl -o b.zap --force --format-version {version}"));
        assert_eq!(scratch.ok("export b.zap"), RECORDS);
        assert_eq!(scratch.ok("get b.zap emma").trim_end(), RECORDS.lines().nth(1).unwrap());
        let info: Value = serde_json::from_str(&scratch.ok("info b.zap --json")).unwrap();
        assert_eq!(
            [&info["format"], &info["version"], &info["documents"]],
            [&json!("zap"), &json!(version), &json!(2)]
        );
        let sections = info["sections"].as_object().unwrap().values();
        assert_eq!(
            sections.map(|bytes| bytes.as_u64().unwrap()).sum::<u64>(),
            scratch.read("b.zap").len() as u64
        );
    }
    let missing = scratch.run("get b.zap nobody");
    assert_eq!((missing.code, &missing.stdout[..]), (1, ""));
}

#[test]
fn terms_can_be_filtered() {
    let scratch = Scratch::new();
    scratch.build("b.zap", RECORDS);
    assert_eq!(scratch.ok("terms b.zap body"), "whale\t2\nwharf\t1\nwhite\t1\n");
    assert_eq!(scratch.ok("terms b.zap body --prefix wha"), "whale\t2\nwharf\t1\n");
    assert_eq!(scratch.ok("terms b.zap body --regex w.*e"), "whale\t2\nwhite\t1\n");
    assert_eq!(scratch.ok("terms b.zap body --fuzzy shale"), "whale\t2\n");
    assert_has(&scratch.fails("terms b.zap boby"), "did you mean \"body\"?");
}

#[test]
fn ids_come_from_the_id_key_the_named_field_or_the_number() {
    let scratch = Scratch::new();
    scratch.write("a.jsonl", "{\"_id\":\"x\",\"k\":\"p\"}\n\n{\"k\":\"q\"}");
    scratch.write("b.jsonl", "{\"k\":\"r\"}\n");
    scratch.ok("build a.jsonl b.jsonl -o n.zap");
    assert_eq!(scratch.ok("terms n.zap _id"), "2\t1\n3\t1\nx\t1\n");
    scratch.ok("build a.jsonl b.jsonl -o k.zap --id-field k");
    assert_eq!(scratch.ok("terms k.zap _id"), "q\t1\nr\t1\nx\t1\n");
}

#[test]
fn a_bad_record_names_its_line_and_leaves_no_output() {
    let scratch = Scratch::new();
    scratch
        .write("in.jsonl", format!("{}\n{{\"a\":}}\n", "{\"body\":\"some words\"}\n".repeat(3000)));
    assert_has(
        &scratch.fails("build in.jsonl -o b.zap --memory 1MiB"),
        "in.jsonl, line 3002: invalid JSON",
    );
}

#[test]
fn nothing_is_replaced_without_force_and_an_input_never() {
    let scratch = Scratch::new();
    scratch.build("b.zap", RECORDS);
    assert_has(&scratch.fails("build records.jsonl -o b.zap"), "--force");
    assert_has(&scratch.fails("convert b.zap -o ./b.zap --force"), "would replace the input");
    assert_has(&scratch.fails("build records.jsonl -o nowhere/b.zap"), "does not exist");
}

#[test]
fn damaged_and_foreign_files_are_named_with_place_and_cause() {
    let scratch = Scratch::new();
    scratch.build("b.zap", RECORDS);
    let mut bytes = scratch.read("b.zap");
    scratch.write("cut.zap", &bytes[..1000]);
    assert_has(
        &scratch.fails("info cut.zap"),
        "cut.zap: footer at offset 1000: there is none, because the segment is cut short",
    );
    assert_has(&scratch.fails("dump records.jsonl"), "the file is text");
    bytes[0] ^= 0x40;
    scratch.write("bad.zap", bytes);
    assert_has(&scratch.fails("dump bad.zap"), "bad.zap: stored documents at offset");
}

#[test]
fn control_characters_are_never_printed_raw() {
    let scratch = Scratch::new();
    scratch
        .build("b.zap", r#"{"_id":"\u001b[2J\u009b\u007f","\u001b]0;\u0007":"\u001b\u0085 word"}"#);
    for arguments in [
        "info b.zap",
        "info b.zap --json",
        "export b.zap",
        "dump b.zap",
        "terms b.zap _id",
        "terms b.zap x",
    ] {
        let outcome = scratch.run(arguments);
        let text = outcome.stdout + &outcome.stderr;
        assert!(
            text.contains('\\')
                && !text.contains(|c: char| c.is_control() && c != '\n' && c != '\t'),
            "{text:?}"
        );
    }
}

#[test]
fn standard_input_is_read_and_a_closed_pipe_ends_quietly() {
    let scratch = Scratch::new();
    let mut build = scratch
        .command(ZAP)
        .args(["build", "-", "-o", "b.zap"])
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    build
        .stdin
        .take()
        .unwrap()
        .write_all(&std::fs::read(testdata("books.jsonl")).unwrap())
        .unwrap();
    assert!(build.wait().unwrap().success());

    for arguments in
        [&["dump", "b.zap"][..], &["export", "b.zap"], &["info", "b.zap"], &["completions", "bash"]]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = scratch.command(ZAP).args(arguments).stdout(writer).output().unwrap();
        assert_eq!(
            (output.status.code(), &output.stderr[..]),
            (Some(0), &b""[..]),
            "{arguments:?}"
        );
    }
}

#[test]
fn the_locations_of_a_key_without_a_name_belong_to_all_as_in_go() {
    let scratch = Scratch::new();
    scratch.build("a.zap", r#"{"":"whale"}"#);
    let dump = scratch.ok("dump a.zap");
    for field in ["", "_all"] {
        let start = format!(r#"{{"field":"{field}","term":"whale""#);
        let line = dump.lines().find(|line| line.starts_with(&start)).unwrap();
        assert_has(line, &format!(r#""locations":[{{"field":"{field}","#));
    }
}
