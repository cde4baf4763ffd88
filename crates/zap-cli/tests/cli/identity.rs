//! Documents with a key `_id` in their bodies, through every command that goes by ids.

use std::fs;

use crate::support::{Scratch, assert_has, testdata};

fn with_segment() -> (Scratch, String) {
    let scratch = Scratch::new();
    fs::copy(testdata("body-ids/default-v17.zap"), scratch.path("go.zap")).unwrap();
    let records = scratch.ok("export go.zap");
    assert_eq!(records.lines().count(), 15);
    (scratch, records)
}

#[test]
fn every_rewrite_keeps_them_all() {
    let (scratch, records) = with_segment();
    for (command, output) in [
        ("join go.zap", "joined.bleve"),
        ("merge go.zap", "merged.zap"),
        ("compact joined.bleve", "compact.bleve"),
        ("convert joined.bleve --format-version 15", "old.bleve"),
        ("convert go.zap --drop all", "go.bolt"),
        ("repair joined.bleve", "repaired.bleve"),
    ] {
        scratch.ok(&format!("{command} -o {output}"));
        scratch.ok(&format!("verify {output}"));
        assert_eq!(scratch.ok(&format!("export {output}")), records, "{command}");
        assert_has(&scratch.ok(&format!("terms {output} _id --prefix page")), "page\t3");
    }
}

#[test]
fn get_goes_by_the_id_that_export_shows_in_every_format() {
    let (scratch, _) = with_segment();
    scratch.ok("join go.zap -o go.bleve");
    for other in ["go.bolt", "go.data", "go.index"] {
        scratch.ok(&format!("convert go.zap --drop all -o {other}"));
    }
    for path in ["go.zap", "go.bleve", "go.bolt", "go.data", "go.index"] {
        for id in ["page-2", "Other Name", "The"] {
            let outcome = scratch.run_args(&["get", path, id]);
            assert_has(&outcome.stdout, &format!(r#"{{"_id":"{id}","#));
        }
        assert_eq!(scratch.run(&format!("get {path} page")).code, 1, "{path}");
    }
}

#[test]
fn deleting_by_a_mere_term_deletes_nothing() {
    let (scratch, _) = with_segment();
    scratch.write("ids", "page\npage-2\nOther Name\nr3\n");
    let outcome = scratch.run("merge go.zap --delete-ids ids -o out.zap");
    assert_has(&outcome.stderr, r#"no input has 1 id to delete, such as "page""#);
    assert_eq!(scratch.ok("export out.zap").lines().count(), 12);
}

#[test]
fn a_later_copy_replaces_one_that_stores_another_id() {
    let (scratch, _) = with_segment();
    scratch.build("later.zap", r#"{"_id":"r1","t":"newer"}"#);
    for command in ["join", "merge"] {
        scratch.ok(&format!("{command} go.zap later.zap -o {command}.bleve"));
        let records = scratch.ok(&format!("export {command}.bleve"));
        assert_eq!(records.lines().count(), 15);
        assert!(records.contains("newer") && !records.contains("Other Name"), "{records}");
    }
}
