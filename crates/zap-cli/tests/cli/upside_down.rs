//! The commands on an `upside_down` index that Go wrote.

use std::fs::{self, File};

use serde_json::{Value, json};
use zap_index::Index;

use crate::support::{Scratch, assert_has, testdata};

fn with_old() -> Scratch {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("old")).unwrap();
    for name in ["index_meta.json", "store"] {
        let bytes = fs::read(testdata("upside-down/old.bleve").join(name)).unwrap();
        scratch.write(&format!("old/{name}"), bytes);
    }
    scratch
}

fn lines_with(key: &str, text: &str) -> Vec<Value> {
    let lines = text.lines().map(|line| line.parse::<Value>().unwrap());
    lines.filter(|line| line.get(key).is_some()).collect()
}

fn read_by_go(key: &str) -> Vec<Value> {
    lines_with(key, &fs::read_to_string(testdata("upside-down/contents.jsonl")).unwrap())
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

/// A posting of a dump, as the Go side prints a hit.
fn as_hit(posting: &Value, documents: &[Value]) -> Value {
    let location = |at: &Value| {
        let positions = at["array_positions"].to_string().replace(',', " ");
        let field = at["field"].as_str().unwrap();
        format!("{field}{positions} {} {} {}", at["pos"], at["start"], at["end"])
    };
    let mut locations: Vec<_> = items(&posting["locations"]).map(location).collect();
    locations.sort();
    let id = &documents[posting["doc"].as_u64().unwrap() as usize]["id"];
    let mut hit = json!({ "id": id, "freq": posting["freq"], "locations": locations });
    if posting["freq"] != 0 {
        hit["norm_bits"] = posting["norm_bits"].clone();
    }
    hit
}

#[test]
fn a_conversion_has_what_go_reads_from_the_original() {
    let scratch = with_old();
    for version in [11, 15, 17] {
        scratch.ok(&format!("convert old -o new --force --format-version {version}"));
        assert_has(&scratch.ok("verify new"), "sound");
        let index = Index::open(scratch.path("new")).unwrap();
        assert_eq!(index.version().number(), version);
        let text = |bytes| str::from_utf8(bytes).unwrap();
        let internals =
            index.internals().map(|(key, it)| json!({ "internal": text(key), "value": text(it) }));
        assert_eq!(internals.collect::<Vec<_>>(), read_by_go("internal"));

        let dump = scratch.ok(&format!("dump new/store/{}", index.segments()[0].name()));
        let (documents, expected) = (lines_with("stored", &dump), read_by_go("stored"));
        assert_eq!(documents.len(), expected.len());
        for (document, expected) in documents.iter().zip(&expected) {
            let mut stored = json!({});
            for mut value in items(&document["stored"]).cloned() {
                let field = value.as_object_mut().unwrap().remove("field").unwrap();
                let list = stored.as_object_mut().unwrap().entry(field.as_str().unwrap());
                list.or_insert(json!([])).as_array_mut().unwrap().push(value);
            }
            assert_eq!((&document["id"], &stored), (&expected["id"], &expected["stored"]));
        }

        let terms = lines_with("postings", &dump).into_iter().filter(|it| it["field"] != "_id");
        let terms = terms.map(|term| {
            let hits: Value = items(&term["postings"]).map(|it| as_hit(it, &documents)).collect();
            json!({ "field": term["field"], "term": term["term"], "hits": hits })
        });
        assert_eq!(terms.collect::<Vec<_>>(), read_by_go("hits"));

        let mut fields = Vec::new();
        for column in lines_with("doc_values", &dump) {
            let field = column["field"].as_str().unwrap();
            let document = &expected[column["doc"].as_u64().unwrap() as usize];
            assert_eq!(column["doc_values"], document["doc_values"][field]);
            fields.push(field.to_owned());
        }
        fields.dedup();
        let expected = "at at.lat at.lon author.name kind read tags title year";
        assert_eq!(fields.join(" "), expected);
    }
}

#[test]
fn the_reading_commands_agree_with_those_on_the_conversion() {
    let scratch = with_old();
    scratch.ok("convert old -o new");
    for command in ["export {}", "get {} émile", "mapping {}", "terms {} title"] {
        let on = |path| scratch.ok(&command.replace("{}", path));
        assert_eq!(on("old"), on("new"), "{command}");
    }
    assert_has(&scratch.ok("get old moby"), r#""tags":["sea",["deep sea"]]"#);
    assert_has(&scratch.run("get old moby").stderr, "not stored: \"body\"");
    assert_has(&scratch.run("export old").stderr, "the internal values: \"cursor\"");
    assert_eq!(scratch.run("get old gone").code, 1);
    assert_has(&scratch.ok("verify old"), "old: sound");
    let info: Value = scratch.ok("info old --json").parse().unwrap();
    assert_eq!(
        json!([info["format"], info["version"], info["documents"]]),
        json!(["upside_down", 7, 5])
    );

    scratch.ok("convert old -o all.zap");
    assert_eq!(scratch.ok("export all.zap"), scratch.ok("export new"));
    scratch.write("more.jsonl", r#"{"_id":"moby","body":"squid"}"#);
    scratch.ok("build more.jsonl -o other --mapping old");
    scratch.ok("add new more.jsonl");
    assert_has(&scratch.ok("search new body:whale --json"), "\"total\":1");
}

#[test]
fn other_commands_say_to_convert_and_other_stores_are_named() {
    let scratch = with_old();
    scratch.write("more.jsonl", r#"{"_id":"moby"}"#);
    let commands = ["search old whale", "add old more.jsonl", "delete old moby"];
    let rewrites = ["compact", "merge", "join", "repair"].map(|it| format!("{it} old -o new"));
    for command in commands.into_iter().chain(rewrites.iter().map(String::as_str)) {
        assert_has(&scratch.fails(command), "`zap convert old -o NEW`");
    }
    scratch.write("old/index_meta.json", r#"{"storage":"moss","index_type":"upside_down"}"#);
    for command in ["info old", "verify old", "convert old -o new", "compact old -o new"] {
        assert_has(
            &scratch.fails(command),
            "old: this is an upside_down index in the store \"moss\"",
        );
    }
}

#[test]
fn the_settings_of_the_store_are_followed_but_not_passed_on() {
    let scratch = with_old();
    let config = r#"{"bucket":"bleve","nosync":true,"spatialPlugin":"s2"}"#;
    scratch.write("old/index_meta.json", format!(r#"{{"storage":"boltdb","config":{config}}}"#));
    let warnings = scratch.run("convert old -o new").stderr;
    assert!(warnings.contains("\"spatialPlugin\" is left out") && !warnings.contains("nosync"));
    assert_eq!(
        scratch.read("new/index_meta.json"),
        br#"{"storage":"scorch","index_type":"scorch"}"#
    );
    scratch.write("old/index_meta.json", r#"{"storage":"boltdb","config":{"bucket":"mine"}}"#);
    assert_has(&scratch.fails("info old"), "no bucket \"mine\"");
}

#[test]
#[cfg(unix)]
fn the_rules_for_rewrites_hold() {
    use std::os::unix::fs::PermissionsExt;

    let scratch = with_old();
    scratch.write("old/rupture_meta.json", "{}");
    fs::set_permissions(scratch.path("old"), PermissionsExt::from_mode(0o750)).unwrap();
    fs::set_permissions(scratch.path("old/store"), PermissionsExt::from_mode(0o640)).unwrap();
    scratch.ok("convert old -o new");
    assert_eq!(scratch.read("new/rupture_meta.json"), b"{}");
    let mode = |name| fs::metadata(scratch.path(name)).unwrap().permissions().mode() & 0o777;
    let names = ["new", "new/store", "new/store/root.bolt", "new/store/000000000001.zap"];
    assert_eq!(names.map(mode), [0o750, 0o750, 0o640, 0o640]);
    assert_has(&scratch.fails("convert old -o new"), "pass --force");
    assert_has(&scratch.fails("convert old -o old --force"), "would replace the input");

    let application = File::open(scratch.path("old/store")).unwrap();
    application.lock_shared().unwrap();
    scratch.ok("export old");
    application.lock().unwrap();
    for command in ["export old", "verify old", "convert old -o other"] {
        assert_has(&scratch.fails(command), "old: an application has this index open");
    }
}

#[test]
fn damage_is_placed_and_nothing_is_written() {
    let scratch = with_old();
    let whole = scratch.read("old/store");
    let mut changed = whole.clone();
    let key = b"songs\xffmob";
    for at in (0..whole.len()).filter(|&at| whole[at..].starts_with(key)) {
        changed[at + key.len() - 1] = b'c';
    }
    for (bytes, place) in [(&whole[..9000], "old/store: bolt"), (&changed[..], "term rows")] {
        scratch.write("old/store", bytes);
        let (verified, refusal) = (scratch.run("verify old"), scratch.fails("convert old -o new"));
        assert_eq!(verified.code, 1);
        for text in [&verified.stdout, &refusal] {
            ["old/store: ", place, "offset"].iter().for_each(|part| assert_has(text, part));
        }
    }
    assert_has(&scratch.fails("convert old -o new"), "--drop terms");
    assert_has(&scratch.run("convert old -o new --drop terms").stderr, "rows contradict");
    assert_has(&scratch.ok("verify new"), "sound");
}
