//! What the commands say of indexes as applications leave them.

use std::fs;

use serde_json::{Value, json};

use crate::indexes::with_sample;
use crate::support::{Scratch, assert_has, testdata};

const S2_META: &str =
    r#"{"storage":"scorch","index_type":"scorch","config":{"spatialPlugin":"s2"}}"#;

fn cut_in_half(scratch: &Scratch, file: &str) {
    let bytes = scratch.read(file);
    scratch.write(file, &bytes[..bytes.len() / 2]);
}

#[test]
fn a_side_file_is_shown_and_nothing_advises_deleting_it() {
    let scratch = with_sample();
    scratch.write("go.bleve/rupture_meta.json", r#"{"version":4}"#);
    assert_eq!(scratch.ok("verify go.bleve"), "go.bleve: sound\n");
    let info: Value = scratch.ok("info go.bleve --json").parse().unwrap();
    assert_eq!(
        (&info["side_files"], &info["stray_files"]),
        (&json!(["rupture_meta.json"]), &json!([]))
    );
    assert_has(&scratch.ok("repair go.bleve -o out"), "no damage");
    assert_eq!(scratch.read("out/rupture_meta.json"), br#"{"version":4}"#);
}

#[test]
fn long_lists_are_summed_up() {
    let scratch = with_sample();
    (0x100..0x100 + 300)
        .for_each(|id| scratch.write(&format!("go.bleve/store/{id:012x}.zap"), "x"));
    for command in
        ["info go.bleve", "verify go.bleve", "repair go.bleve -o a", "join go.bleve -o b"]
    {
        let outcome = scratch.run(command);
        let said = outcome.stdout + &outcome.stderr;
        assert_eq!(said.matches("/0000000001").count(), 10, "{said}");
        assert_has(&said, "290 more");
    }
}

#[test]
fn every_command_that_meets_damage_points_to_verify_and_repair() {
    let scratch = with_sample();
    let file = "go.bleve/store/000000000002.zap";
    let mut bytes = scratch.read(file);
    bytes[..2000].fill(0xff);
    scratch.write(file, bytes);
    for input in ["go.bleve", file] {
        for command in ["export @", "search @ * --limit 99", "merge @ -o out", "convert @ -o o.zap"]
        {
            let said = scratch.fails(&command.replace('@', input));
            assert_has(&said, "`zap verify` lists all damage, and `zap repair` saves");
        }
    }
    assert!(!scratch.fails("export missing.zap").contains("repair"));
}

#[test]
fn segments_with_too_many_fields_between_them_are_damage() {
    let scratch = Scratch::new();
    scratch.write("lean.json", r#"{"index_dynamic":false,"docvalues_dynamic":false}"#);
    for name in ["a", "b"] {
        let fields = (0..33_000).map(|number| (format!("{name}{number}"), json!(true)));
        let record: Value = fields.chain([("_id".into(), json!(name))]).collect();
        scratch.build(&format!("{name}.zap --mapping lean.json"), &record.to_string());
    }
    scratch.ok("join a.zap b.zap -o both");
    let verdict = scratch.run("verify both --quick");
    assert_eq!(verdict.code, 1);
    assert_has(&verdict.stdout, "too many fields");
}

#[test]
fn documents_indexed_again_under_a_mapping_with_types_are_uncertain() {
    let scratch = Scratch::new();
    scratch.write("types.json", r#"{"types":{"post":{"default_analyzer":"en"}}}"#);
    scratch.build("posts --mapping types.json", r#"{"_id":"a","title":"Running dogs"}"#);
    cut_in_half(&scratch, "posts/store/000000000001.zap");
    let said = scratch.ok("repair posts -o out");
    assert_has(
        &said,
        "uncertain: posts/store/000000000001.zap: the type that the application gave",
    );
}

#[test]
fn geo_points_with_and_without_the_spatial_plugin_are_told_apart() {
    let scratch = Scratch::new();
    let place = json!({"fields": [{"type": "geopoint", "index": true, "store": true}]});
    let mapping = json!({"default_mapping": {"dynamic": false, "properties": {"at": place}}});
    scratch.write("geo.json", mapping.to_string());
    scratch.build("plain.zap --mapping geo.json", r#"{"_id":"p","at":[2.35,48.85],"n":1}"#);
    fs::copy(testdata("bleve/s2-v17.zap"), scratch.path("s2.zap")).unwrap();

    scratch.ok("join s2.zap --mapping geo.json -o s2");
    assert_eq!(scratch.read("s2/index_meta.json"), S2_META.as_bytes());
    for command in ["join s2 plain.zap", "merge plain.zap s2", "join plain.zap s2.zap"] {
        assert_has(&scratch.fails(&format!("{command} -o out")), "spatialPlugin s2");
    }

    fs::remove_file(scratch.path("s2/index_meta.json")).unwrap();
    scratch.ok("repair s2 -o mended");
    assert_eq!(scratch.read("mended/index_meta.json"), S2_META.as_bytes());

    scratch.ok("join s2.zap --mapping geo.json -o cut");
    let terms = scratch.ok("terms cut at");
    cut_in_half(&scratch, "cut/store/000000000001.zap");
    assert_has(&scratch.ok("repair cut -o out"), "indexed again");
    assert_eq!(scratch.ok("terms out at"), terms);
}

#[test]
fn geo_points_get_the_terms_of_the_spatial_plugin_that_is_asked_for() {
    let scratch = Scratch::new();
    let place = json!({"type": "geopoint", "index": true, "store": true, "include_in_all": true});
    let mapping = json!({"default_mapping": {"properties": {"at": {"fields": [place]}}}});
    scratch.write("geo.json", mapping.to_string());
    fs::copy(testdata("bleve/s2-v17.zap"), scratch.path("go.zap")).unwrap();
    let (records, terms) = (scratch.ok("export go.zap"), scratch.ok("terms go.zap at"));

    scratch.build("ours.zap --mapping geo.json --spatial-plugin s2", &records);
    assert_eq!(scratch.ok("dump ours.zap"), scratch.ok("dump go.zap"));

    let (first, second) = records.split_once('\n').unwrap();
    scratch.build("s2 --mapping geo.json --spatial-plugin s2", first);
    scratch.write("more.jsonl", second);
    scratch.ok("add s2 more.jsonl");
    scratch.build("again --mapping s2", &records);
    for index in ["s2", "again"] {
        assert_eq!(scratch.read(&format!("{index}/index_meta.json")), S2_META.as_bytes());
        assert_eq!(scratch.ok(&format!("terms {index} at")), terms);
    }
    assert_has(&scratch.run("mapping s2").stderr, "--spatial-plugin s2");

    scratch.build("plain --mapping s2 --spatial-plugin none", &records);
    assert_ne!(scratch.ok("terms plain at"), terms);
    assert_eq!(scratch.run("mapping plain").stderr, "");
}

#[test]
fn an_applications_own_part_is_refused_only_where_it_is_needed() {
    let scratch = Scratch::new();
    let mapping = r#"{"default_mapping":{"properties":{"path":{"default_analyzer":"app/path"}}}}"#;
    scratch.write("own.json", mapping);
    scratch.write("titles.jsonl", r#"{"title":"whale"}"#);
    scratch.write("paths.jsonl", r#"{"path":{"a":"b"}}"#);
    let warning = scratch.run("build titles.jsonl --mapping own.json -o own.bleve").stderr;
    assert_has(&warning, "`app/path` is not supported; only an application that has it");
    assert_has(&scratch.ok("search own.bleve title:whale"), "1 hit");
    assert_has(&scratch.fails("search own.bleve path:a"), "can still be searched");
    let refusal = scratch.fails("build paths.jsonl --mapping own.json -o paths.bleve");
    assert_has(&refusal, "cannot index the field `path.a`: the analyzer `app/path`");
}
