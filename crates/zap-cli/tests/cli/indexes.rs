//! Reading, building and combining whole indexes.

use std::fs;

use serde_json::{Value, json};

use crate::accidents::copy_index;
use crate::support::{RECORDS, Scratch, assert_has, testdata};

/// With an index that Go wrote, as `go.bleve`.
pub(crate) fn with_sample() -> Scratch {
    let scratch = Scratch::new();
    copy_index(&testdata("bleve/v17.bleve"), &scratch.path("go.bleve")).unwrap();
    scratch
}

pub(crate) fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines
}

fn info(scratch: &Scratch, name: &str) -> Value {
    serde_json::from_str(&scratch.ok(&format!("info {name} --json"))).unwrap()
}

#[test]
fn only_live_documents_are_exported_found_and_counted() {
    let scratch = with_sample();
    let live = fs::read_to_string(testdata("bleve/v17.ids.jsonl")).unwrap();
    let exported = scratch.ok("export go.bleve");
    let id = |line| format!("{}\n", serde_json::from_str::<Value>(line).unwrap()["_id"]);
    assert_eq!(sorted_lines(&exported.lines().map(id).collect::<String>()), sorted_lines(&live));
    let ids = scratch.ok("terms go.bleve _id").replace("\t1\n", "\"\n\"");
    assert_eq!(format!("\"{ids}"), format!("{live}\""));

    assert_has(&exported, &scratch.ok("get go.bleve doc-11"));
    assert_eq!(scratch.run("get go.bleve doc-12").code, 1);
}

#[test]
fn info_shows_snapshots_deletions_and_stray_files() {
    let scratch = with_sample();
    scratch.write("go.bleve/store/._000000000002.zap", [0, 5, 0x16, 7]);
    scratch.write("go.bleve/store/000000000009.zap", "");
    let info = info(&scratch, "go.bleve");
    assert_eq!((&info["documents"], &info["deleted_documents"]), (&json!(84), &json!(14)));
    assert_eq!(info["snapshots"].as_array().unwrap().len(), 3);
    assert_eq!(info["stray_files"], json!(["store/._000000000002.zap", "store/000000000009.zap"]));
    assert_eq!(info["sections"]["stray_files"], 4);

    let verdict = scratch.run("verify go.bleve");
    assert_eq!(verdict.code, 1);
    assert_has(&verdict.stdout, "damage: go.bleve/store/._000000000002.zap: its name is no number");
    assert_has(&verdict.stdout, "warning: go.bleve/store/000000000009.zap: no snapshot names it");
    let said = scratch.run("compact go.bleve -o small.bleve").stderr;
    assert_has(&said, "000000000009.zap: left behind, as it is newer than root.bolt");
    assert_eq!(self::info(&scratch, "small.bleve")["stray_files"], json!([]));
}

#[test]
fn compacting_converting_and_building_from_the_export_all_keep_the_export() {
    let scratch = with_sample();
    let exported = scratch.ok("export go.bleve");
    scratch.write("all.jsonl", &exported);
    for (command, version, segments, deleted) in [
        ("compact go.bleve", 17, 1, 0),
        ("convert go.bleve --format-version 11", 11, 3, 14),
        ("build all.jsonl --format-version 15", 15, 1, 0),
        ("merge go.bleve go.bleve", 17, 1, 0),
        ("join go.bleve go.bleve", 17, 3, 14),
    ] {
        scratch.ok(&format!("{command} -o out --force"));
        assert_eq!(scratch.ok("export out"), exported, "{command}");
        assert_eq!(scratch.ok("terms out body"), scratch.ok("terms go.bleve body"), "{command}");
        assert_has(&scratch.ok("verify out"), "out: sound");
        let info = info(&scratch, "out");
        let found = (&info["version"], info["segments"].as_array().unwrap().len());
        assert_eq!(found, (&json!(version), segments), "{command}");
        assert_eq!(info["deleted_documents"], deleted, "{command}");
        let meta: Value = serde_json::from_slice(&scratch.read("out/index_meta.json")).unwrap();
        assert_eq!(meta["config"]["forceSegmentVersion"], version, "{command}");
    }
}

#[test]
fn nested_documents_come_back_as_objects_and_go_with_their_parent() {
    let scratch = Scratch::new();
    let parts = json!({"nested": true});
    let items = json!({"nested": true, "properties": {"parts": parts}});
    let mapping = json!({"default_mapping": {"properties": {"items": items}}});
    scratch.write("nested.json", mapping.to_string());
    let order =
        r#"{"_id":"o1","items":[{"parts":[{"n":[1,2]}],"what":"oar"},null,{"what":"sail"}]}"#;
    scratch.build("orders --mapping nested.json", &format!("{order}\n{{\"_id\":\"o2\"}}\n"));
    assert_eq!(scratch.ok("get orders o1"), format!("{order}\n"));
    assert_eq!(info(&scratch, "orders")["documents"], 2);

    scratch.write("gone.txt", "o1\n");
    for command in ["merge", "join"] {
        scratch.ok(&format!("{command} orders -o rest --delete-ids gone.txt --force"));
        assert_eq!(scratch.ok("terms rest _id"), "o2\t1\n");
    }
    assert_has(&scratch.fails("convert orders -o old --format-version 16"), "--drop nested");
}

#[test]
fn a_join_keeps_the_bytes_of_its_segments_and_the_later_of_two_documents() {
    let scratch = Scratch::new();
    scratch.build("one.zap", RECORDS);
    scratch.build("two.zap", "{\"_id\":\"moby\",\"v\":2}\n");
    scratch.ok("join one.zap two.zap -o both");
    assert_eq!(scratch.read("both/store/000000000001.zap"), scratch.read("one.zap"));
    assert_eq!(scratch.ok("get both moby"), scratch.ok("export two.zap"));
    assert_eq!(scratch.ok("export both").lines().count(), 2);
}

#[test]
fn indexes_with_different_mappings_are_not_merged() {
    let scratch = Scratch::new();
    scratch.write("en.json", r#"{"default_analyzer":"en"}"#);
    scratch.build("plain", RECORDS);
    scratch.build("english --mapping en.json", RECORDS);
    assert_has(&scratch.fails("merge plain english -o both"), "plain and english have different");
}

#[test]
fn an_index_may_be_empty() {
    let scratch = Scratch::new();
    scratch.build("none", "");
    scratch.ok("compact none -o still-none");
    assert_eq!(scratch.ok("export still-none"), "");
    assert_eq!(info(&scratch, "still-none")["version"], 17);
}

#[test]
fn other_directories_are_named_for_what_they_are() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("old")).unwrap();
    assert_has(&scratch.fails("info old"), "old: this is not a Bleve index");
    scratch.write("old/index_meta.json", r#"{"storage":"goleveldb","index_type":"upside_down"}"#);
    for command in ["info old", "verify old", "repair old -o new"] {
        assert_has(&scratch.fails(command), "old: this is an upside_down index");
    }
}

#[test]
fn a_mapping_that_does_not_fit_is_pointed_out() {
    let scratch = Scratch::new();
    scratch.write("records.jsonl", RECORDS);
    scratch.write("none.json", r#"{"default_mapping":{"enabled":false}}"#);
    let outcome = scratch.run("build records.jsonl -o bare --mapping none.json");
    assert_has(&outcome.stderr, "the mapping takes nothing but the id from 2 records");

    scratch.write("typo.json", r#"{"default_synonym_source":"wrods"}"#);
    assert_has(&scratch.fails("build records.jsonl -o out --mapping typo.json"), "`wrods`");
}
