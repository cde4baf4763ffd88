//! Input files as people save them. Each form must give what the clean JSON Lines give.

mod encodings;
mod ids;
mod json;
mod missing;
mod spellings;
mod surroundings;
mod tables;

use std::fs::{self, File};
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::support::{Scratch, ZAP, assert_has};

const JSONL: &str = r#"{"_id":"moby","title":"Moby-Dick, or “the whale”","zip":"01234","year":1851,"price":1234.5,"added":"2024-01-03","read":false,"note":"café\ncrème"}
{"_id":"emma","title":"Emma \"W.\"; a {life]","zip":"90210","year":1815,"price":-3.25,"added":"2024-02-28","read":true}
"#;

const CSV: &str = r#"_id,title,zip,year,price,added,read,note
moby,"Moby-Dick, or “the whale”",01234,1851,1234.5,2024-01-03,false,"café
crème"
emma,"Emma ""W.""; a {life]",90210,1815,-3.25,2024-02-28,true,
"#;

const MAPPED: &str = " --mapping m.json";

/// A build that succeeded.
struct Built {
    export: String,
    /// Unlike an export, this shows types, and which strings became dates.
    dump: String,
    warnings: String,
}

/// Builds from `arguments`, which name files in `scratch`.
#[track_caller]
fn build_in(scratch: &Scratch, arguments: &str) -> Built {
    let outcome = scratch.run(&format!("build -o out.zap --force {arguments}"));
    assert_eq!(outcome.code, 0, "{arguments}: {outcome:?}");
    let warnings = outcome.stderr.lines().filter(|line| line.starts_with("warning"));
    let warnings = warnings.collect::<Vec<_>>().join("\n");
    Built { export: scratch.ok("export out.zap"), dump: scratch.ok("dump out.zap"), warnings }
}

/// Declares `d` a date and `n` a number, also within `o`, and `t` text and `b` a boolean.
fn mapping() -> serde_json::Value {
    let field =
        |kind| serde_json::json!({"fields": [{"type": kind, "store": true, "index": true}]});
    let (d, n, t, b) = (field("datetime"), field("number"), field("text"), field("boolean"));
    let o = serde_json::json!({"properties": {"d": d, "n": n}});
    serde_json::json!({"default_mapping": {"properties": {"d": d, "n": n, "t": t, "b": b, "o": o}}})
}

/// A directory with `content` in the file that the first of `arguments` names, and the
/// [`mapping`] in `m.json`.
fn scratch_with(arguments: &str, content: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new();
    scratch.write(arguments.split(' ').next().unwrap(), content);
    scratch.write("m.json", mapping().to_string());
    scratch
}

#[track_caller]
fn build(arguments: &str, content: impl AsRef<[u8]>) -> Built {
    build_in(&scratch_with(arguments, content), arguments)
}

#[track_caller]
fn refusal(arguments: &str, content: impl AsRef<[u8]>) -> String {
    scratch_with(arguments, content).fails(&format!("build -o out.zap {arguments}"))
}

/// Checks that `content` gives what `clean` does, and returns the warnings.
#[track_caller]
fn assert_same(arguments: &str, content: impl AsRef<[u8]>, clean: &str) -> String {
    let mapped = if arguments.contains(MAPPED) { MAPPED } else { "" };
    let (built, clean) = (build(arguments, content), build(&format!("clean.jsonl{mapped}"), clean));
    assert_eq!(built.export, clean.export, "{arguments}");
    assert_eq!(built.dump, clean.dump, "{arguments}");
    built.warnings
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn the_clean_file_is_its_own_export_but_for_the_order_of_keys() {
    let parse = |text: &str| -> Vec<serde_json::Value> {
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let built = build("a.jsonl", JSONL);
    assert_eq!((parse(&built.export), &built.warnings[..]), (parse(JSONL), ""));
}

#[test]
fn standard_input_is_recognised_by_its_content() {
    let array = format!("[{}]", JSONL.trim().replace('\n', ",\n"));
    let clean = build("a.jsonl", JSONL).export;
    for content in [JSONL.into(), array.into_bytes(), CSV.into(), gzip(CSV)] {
        let scratch = scratch_with("piped", content);
        let mut command = scratch.command(ZAP);
        command
            .args(["build", "-", "-o", "b.zap"])
            .stdin(File::open(scratch.path("piped")).unwrap());
        assert!(command.output().unwrap().status.success());
        assert_eq!(scratch.ok("export b.zap"), clean);
    }
}

#[test]
fn a_folder_gives_its_files_in_the_order_of_their_names() {
    let scratch = Scratch::new();
    fs::create_dir_all(scratch.path("in/b")).unwrap();
    assert_has(&scratch.fails("build in -o b.zap"), "in: no file here ends in");
    scratch.write("in/c.TSV.gz", gzip("n\tm\n3\t\n"));
    scratch.write("in/b/one.json", r#"[{"n":2}]"#);
    scratch.write("in/a.jsonl", r#"{"n":1}"#);
    scratch.write("in/._a.jsonl", "\0\0\0");
    scratch.write("in/mapping.json", "{}");
    scratch.write("in/notes.md", "# Notes");
    let built = build_in(&scratch, "in --mapping in/mapping.json");
    let records = (1..=3).map(|n| format!("{{\"_id\":\"{n}\",\"n\":{n}}}\n"));
    assert_eq!(built.export, records.collect::<String>());
    assert_has(&built.warnings, "left out 1 file of other kinds");
    assert_has(&scratch.fails("build in missing.csv -o b.zap"), "missing.csv: ");
}

#[test]
fn an_empty_file_is_reported() {
    for (name, content) in [("a.jsonl", ""), ("a.json", "[ ]"), ("a.csv", ""), ("a.csv", "a,b\n")] {
        let built = build(name, content);
        assert_eq!(built.export, "");
        assert_has(&built.warnings, "there are no records");
    }
}

#[test]
fn other_kinds_of_file_are_named() {
    assert_has(&refusal("a.csv", b"PK\x03\x04rest"), "save the sheet as CSV");
    assert_has(&refusal("a.bin", b"\x01\x02\x03\x04\x05"), "this is not text");
    assert_has(&refusal("a.txt", "Some\nwords\n"), "--input-format csv");
    assert_same("a.txt --input-format csv", "Some\nwords\n", r#"{"Some":"words"}"#);
}

#[test]
fn an_endless_record_is_refused_before_it_fills_memory() {
    let megabyte = gzip(vec![b'a'; 1 << 20]);
    for (name, start) in [("a.jsonl", "{}\n{\"a\":\""), ("a.json", "[\n\""), ("a.csv", "a,b\n\"")] {
        let bomb = [gzip(start), megabyte.repeat(4000)].concat();
        let message = refusal(&format!("{name} --memory 16MiB"), bomb);
        assert_has(&message, "the record at line 2 is longer than 64 MiB");
    }
}

#[test]
fn large_inputs_are_the_same_across_block_boundaries() {
    let numbers = || 0..6000;
    let record = |n| format!(r#"{{"n":{n},"text":"é \"{n}\" \\\nend"}}"#);
    let clean = numbers().map(record).collect::<Vec<_>>().join("\n");
    let rows: String = numbers().map(|n| format!("{n},\"é \"\"{n}\"\" \\\r\nend\"\r\n")).collect();
    let table = encodings::utf16(&format!("\u{feff}n,text\r\n{rows}"), u16::to_le_bytes);
    let expected = build("a.jsonl", &clean).export;
    assert_eq!(expected.lines().count(), 6000);
    let array = format!("[{}]", clean.replace('\n', ","));
    assert!(build("a.json --memory 1MiB --threads 3", array).export == expected);
    assert!(build("a.csv --memory 1MiB --threads 3", table).export == expected);
}
