//! `export` and `get` name what they leave out.

use std::fs;

use zap::Version;
use zap::footer::SectionType;
use zap_analysis::Mapping;
use zap_index::IndexWriter;

use crate::releases::with_section;
use crate::support::{RECORDS, Scratch, assert_has, testdata};

#[test]
fn a_whole_export_says_nothing() {
    let scratch = Scratch::new();
    scratch.build("a.bleve", RECORDS);
    scratch.build("a.zap --format-version 15", RECORDS);
    for command in ["export a.bleve", "export a.zap", "get a.bleve emma", "get a.zap emma"] {
        assert_eq!(scratch.run(command).stderr, "", "{command}");
    }
}

#[test]
fn fields_that_are_not_stored_are_named() {
    let scratch = Scratch::new();
    let body = r#"{"fields": [{"type": "text", "index": true, "store": false}]}"#;
    scratch
        .write("m.json", format!(r#"{{"default_mapping": {{"properties": {{"body": {body}}}}}}}"#));
    scratch.build("a.bleve --mapping m.json", RECORDS);
    scratch.ok("convert a.bleve --format-version 15 -o a.zap");
    scratch.ok("convert a.zap --drop all -o a.bolt");
    for path in ["a.bleve", "a.zap", "a.bolt"] {
        for command in [format!("export {path}"), format!("get {path} emma")] {
            assert_has(&scratch.run(&command).stderr, "fields that are not stored: \"body\"\n");
        }
    }
    assert_has(&scratch.run("export a.bleve").stderr, "leaves out the mapping");
}

#[test]
fn sections_are_named() {
    let scratch = Scratch::new();
    for (section_type, words) in [(1, "vectors"), (3, "geo shapes"), (9, "unknown sections")] {
        scratch.write("a.zap", with_section(SectionType(section_type)));
        assert_has(&scratch.run("export a.zap").stderr, &format!("{words} of these fields: \"f\""));
    }
    fs::copy(testdata("go/features-v16.zap"), scratch.path("go.zap")).unwrap();
    assert_has(&scratch.run("export go.zap").stderr, "the synonyms of these thesauri: \"");
}

#[test]
fn internal_values_and_side_files_are_named_or_counted() {
    let scratch = Scratch::new();
    let mut index =
        IndexWriter::create(scratch.path("a"), Version::V17, &Mapping::default()).unwrap();
    index.set_internal("cursor", "7");
    index.publish().unwrap();
    (10..22).for_each(|number| scratch.write(&format!("a/own-{number}"), ""));
    let said = scratch.run("export a").stderr;
    assert_has(&said, "the internal values: \"cursor\"\n");
    assert_has(&said, "\"own-19\", and 2 more\n");
}
