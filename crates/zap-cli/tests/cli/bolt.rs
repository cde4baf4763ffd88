//! The commands on a bolt segment that Go wrote.

use std::fs::File;
use std::io::Read;

use flate2::read::GzDecoder;
use serde_json::{Value, json};

use crate::support::{Scratch, assert_has, testdata};

/// A directory with these files of `testdata/bolt`, decompressed.
fn scratch_with(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    for name in names {
        let (file, mut bytes) =
            (File::open(testdata(&format!("bolt/{name}.gz"))).unwrap(), Vec::new());
        GzDecoder::new(file).read_to_end(&mut bytes).unwrap();
        scratch.write(name, bytes);
    }
    scratch
}

#[test]
fn the_reading_commands_work() {
    let scratch = scratch_with(&["example.bolt", "example.dump.jsonl"]);
    assert_eq!(scratch.ok("dump example.bolt").as_bytes(), scratch.read("example.dump.jsonl"));

    let second =
        "{\"_id\":\"b\",\"name\":\"who\",\"desc\":\"some thing\",\"tag\":[\"cold\",\"dark\"]}\n";
    assert_eq!(scratch.ok("get example.bolt b"), second);
    assert_eq!(scratch.run("get example.bolt c").code, 1);
    assert!(scratch.ok("export example.bolt").ends_with(&format!("}}\n{second}")));

    let terms = scratch.ok("terms example.bolt _all --fuzzy could");
    assert_eq!(terms.split_whitespace().collect::<Vec<_>>(), ["cold", "2"]);
    assert_has(&scratch.fails("terms example.bolt tags"), "did you mean \"tag\"");

    let info: Value = serde_json::from_str(&scratch.ok("info example.bolt --json")).unwrap();
    let facts =
        [&info["format"], &info["documents"], &info["chunk_size"], &info["fields"][1]["terms"]];
    assert_eq!(json!(facts), json!(["bolt", 2, 1, 6]));
}

#[test]
fn conversions_keep_the_dump() {
    let scratch = scratch_with(&["example.bolt", "example.dump.jsonl"]);
    for (from, to) in [("example.bolt", "a.bolt"), ("a.bolt", "b.zap"), ("b.zap", "c.bolt")] {
        scratch.ok(&format!("convert {from} -o {to}"));
        assert_has(&scratch.ok(&format!("verify {to}")), ": sound");
        assert_eq!(
            scratch.ok(&format!("dump {to}")).as_bytes(),
            scratch.read("example.dump.jsonl")
        );
    }
}

#[test]
fn other_bolt_files_are_named_as_such() {
    let scratch = scratch_with(&["changed.bolt", "example.bolt"]);
    assert_has(&scratch.fails("info changed.bolt"), "this bolt file is not a segment");
    scratch.write("cut.bolt", &scratch.read("example.bolt")[..20_000]);
    assert_has(&scratch.fails("dump cut.bolt"), "cut.bolt: bolt pages at offset");
    assert_eq!(scratch.run("verify cut.bolt").code, 1);
    assert_eq!(scratch.run("verify changed.bolt").code, 2);
}
