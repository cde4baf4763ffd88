//! Files that the first release wrote must still read as they did then.

use std::fs::{self, File};
use std::io::read_to_string;

use flate2::read::GzDecoder;

use crate::support::{Scratch, testdata};

/// What `zap COMMAND FILE REST...` prints for a file of `testdata/released`.
#[track_caller]
fn run(command: &str, file: &str, rest: &[&str]) -> String {
    let path = testdata("released").join(file);
    let outcome = Scratch::new().run_args(&[&[command, path.to_str().unwrap()], rest].concat());
    assert_eq!(outcome.code, 0, "zap {command} {file}: {outcome:?}");
    outcome.stdout
}

fn expected(name: &str) -> String {
    let path = testdata("released/expected").join(name);
    if name.ends_with(".gz") {
        read_to_string(GzDecoder::new(File::open(path).unwrap())).unwrap()
    } else {
        fs::read_to_string(path).unwrap()
    }
}

#[track_caller]
fn assert_reads_as(file: &str, name: &str) {
    run("verify", file, &[]);
    assert_eq!(run("dump", file, &[]), expected(&format!("{name}.dump.jsonl.gz")), "{file}");
    assert_eq!(run("export", file, &[]), expected(&format!("{name}.export.jsonl")), "{file}");
}

#[test]
fn segments_of_every_version() {
    for version in 11..=17 {
        assert_reads_as(&format!("v{version}.zap"), "mixed");
    }
    assert_reads_as("features.zap", "features");
}

#[test]
fn the_other_formats() {
    assert_reads_as("tiny.bolt", "tiny");
    assert_reads_as("m3.data", "m3");
    assert_reads_as("seq-db.index", "seq-db");
}

#[test]
fn an_index_with_a_replaced_document() {
    run("verify", "books.bleve", &[]);
    assert_eq!(run("export", "books.bleve", &[]), expected("books.export.jsonl"));
    let hits = run("search", "books.bleve", &["whale year:>1800", "--json"]);
    assert_eq!(hits, expected("books.hits.json"));
}
