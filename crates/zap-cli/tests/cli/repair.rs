//! `zap verify` and `zap repair`.

use serde_json::{Value, json};

use crate::accidents::ACCIDENTS;
use crate::indexes::{sorted_lines, with_sample};
use crate::support::{RECORDS, Scratch, assert_has, testdata};

fn befall(scratch: &Scratch, name: &str) {
    let accident = ACCIDENTS.iter().find(|accident| accident.name == name).unwrap();
    accident.befall(&scratch.path("go.bleve"), &scratch.path(name)).unwrap();
}

#[test]
fn each_accident_is_named_and_its_repair_has_what_was_left() {
    let scratch = with_sample();
    let original = scratch.ok("export go.bleve");
    let mut counts = Vec::new();
    for accident in ACCIDENTS {
        let name = accident.name;
        befall(&scratch, name);
        let verdict = scratch.run(&format!("verify {name}"));
        assert_eq!(verdict.code, 1, "{name}: {verdict:?}");
        assert_has(&verdict.stdout, accident.cause);

        let said = scratch.ok(&format!("repair {name} -o repaired --force"));
        assert_eq!(scratch.ok("verify repaired"), "repaired: sound\n", "{name}");
        let export = scratch.ok("export repaired");
        let [fewer, more] =
            if accident.documents < 84 { [&export, &original] } else { [&original, &export] };
        let more = sorted_lines(more);
        assert!(fewer.lines().all(|line| more.contains(&line)), "{name}: {said}");
        assert_eq!(said.contains("Nothing was lost"), name.starts_with("meta"), "{name}: {said}");
        counts.push((name, export.lines().count()));
    }
    assert_eq!(counts, ACCIDENTS.iter().map(|it| (it.name, it.documents)).collect::<Vec<_>>());
}

#[test]
fn the_records_of_a_cut_segment_are_indexed_again() {
    let scratch = with_sample();
    befall(&scratch, "segment-halved");
    assert_has(&scratch.fails("export segment-halved"), "`zap repair`");
    assert_has(&scratch.ok("repair segment-halved -o out"), "37 documents are indexed again");
    for field in ["body", "rank", "seen", "_all"] {
        let terms = |index| scratch.ok(&format!("terms {index} {field}"));
        assert!(terms("out") == terms("go.bleve"), "{field}");
    }
    assert_eq!(
        scratch.read("out/store/000000000002.zap"),
        scratch.read("go.bleve/store/000000000002.zap")
    );
}

#[test]
fn a_static_mapping_names_the_fields_of_a_cut_segment_and_unstored_documents_are_lost_by_id() {
    let scratch = Scratch::new();
    let field = |store| json!({"fields": [{"type": "text", "index": true, "store": store}]});
    let properties = json!({"body": field(true), "secret": field(false)});
    let mapping = json!({"default_mapping": {"dynamic": false, "properties": properties}});
    scratch.write("static.json", mapping.to_string());
    let kept = "{\"_id\":\"a\",\"body\":\"whale\"}\n";
    scratch
        .build("cut --mapping static.json", &format!("{kept}{{\"_id\":\"b\",\"secret\":\"x\"}}"));
    let segment = "cut/store/000000000001.zap";
    scratch.write(segment, &scratch.read(segment)[..60]);

    let said: Value = serde_json::from_str(&scratch.ok("repair cut -o out --json")).unwrap();
    let lost = said["notes"].as_array().unwrap().iter().filter(|note| note["effect"] == "lost");
    assert_eq!(lost.filter_map(|note| note["id"].as_str()).collect::<Vec<_>>(), ["b"]);
    assert_eq!(
        (scratch.ok("export out"), scratch.ok("terms out body")),
        (kept.into(), "whale\t1\n".into())
    );
}

#[test]
fn a_lost_root_warns_and_takes_the_mapping_from_its_remains_or_from_the_flag() {
    let scratch = Scratch::new();
    scratch.write("en.json", r#"{"default_analyzer":"en"}"#);
    scratch.build("sound --mapping en.json", RECORDS);
    scratch.build("torn --mapping en.json", RECORDS);
    let mut root = scratch.read("torn/store/root.bolt");
    root.chunks_mut(4096).for_each(|page| page[..32].fill(0));
    scratch.write("torn/store/root.bolt", root);
    let said = scratch.ok("repair torn -o out");
    assert_has(&said, "deleted documents may be back");
    assert_has(&said, "do not start the application");
    scratch.ok("merge sound out -o same-mapping");

    std::fs::remove_file(scratch.path("torn/store/root.bolt")).unwrap();
    let said = scratch.ok("repair torn -o out --force");
    for words in ["lost: the mapping", "fail outright", "--mapping THAT_INDEX"] {
        assert_has(&said, words);
    }
    scratch.fails("merge sound out -o other-mapping");
    for source in ["en.json", "sound"] {
        scratch.ok(&format!("repair torn -o out --force --mapping {source}"));
        scratch.ok("merge sound out -o same-mapping --force");
    }
}

#[test]
fn a_finding_has_its_file_section_field_term_and_offset() {
    let scratch = Scratch::new();
    std::fs::copy(testdata("faulty/chunk-offsets-v17.zap"), scratch.path("f.zap")).unwrap();
    let outcome = scratch.run("verify f.zap --json");
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    let place = ["kind", "file", "section", "field", "term", "offset"];
    let place: Value = place.iter().map(|&key| report["findings"][0][key].clone()).collect();
    assert_eq!(place, json!(["chunk_table", "f.zap", "frequencies", "body", "edge", 141_544]));
    assert_eq!((outcome.code, &report["sound"]), (1, &json!(false)));

    assert_has(&scratch.ok("repair f.zap -o mended.zap"), "Nothing was lost.");
    let mut expected = String::new();
    let dump = std::fs::File::open(testdata("faulty/chunk-offsets-v17.dump.jsonl.gz")).unwrap();
    std::io::Read::read_to_string(&mut flate2::read::GzDecoder::new(dump), &mut expected).unwrap();
    let parse = |dump: &str| dump.lines().map(|line| line.parse().unwrap()).collect::<Vec<Value>>();
    assert!(parse(&scratch.ok("dump mended.zap")) == parse(&expected));
}

#[test]
fn a_segment_that_does_not_open_is_damage_but_no_segment_at_all_is_an_error() {
    let scratch = Scratch::new();
    scratch.write("empty.zap", "");
    scratch.write("notes.txt", "Call me Ishmael.\n");
    assert_eq!(scratch.run("verify empty.zap").code, 1);
    assert_has(&scratch.fails("repair empty.zap -o out.zap"), "nothing in it to save");
    scratch.fails("verify notes.txt");
    scratch.fails("verify missing.zap");
}

/// A limit on the size of files stops a command at a chosen byte: by a signal that kills it, or,
/// where that is ignored, by a failed write.
#[cfg(unix)]
#[test]
fn a_command_that_fails_or_dies_at_any_size_leaves_the_old_output_or_the_whole_new_one() {
    let scratch = with_sample();
    befall(&scratch, "segment-halved");
    for command in
        ["compact go.bleve", "repair segment-halved", "join go.bleve --format-version 15"]
    {
        for trap in ["trap '' XFSZ", ":"] {
            let mut stopped = 0;
            for blocks in [0, 1, 8, 16, 24, 64, 128, 200, 400, 800] {
                scratch.build("out --force", RECORDS);
                let before = scratch.names();
                let script = format!(
                    "{trap}; ulimit -c 0; ulimit -f {blocks}; \"$0\" {command} -o out --force"
                );
                let run = scratch.command("sh").args(["-c", &script, crate::support::ZAP]).output();
                let is_done = run.unwrap().status.success();
                let documents = scratch.ok("export out").lines().count();
                assert_eq!(documents, if is_done { 84 } else { 2 }, "{script}");
                assert!(trap == ":" || scratch.names() == before, "{script}");
                stopped += usize::from(!is_done);
            }
            assert!((5..10).contains(&stopped), "{command} was stopped {stopped} times");
        }
    }
}

/// Go's next merge would drop from every segment what the options of one deny.
#[test]
fn a_segment_that_we_rewrite_declares_what_its_neighbours_hold() {
    let scratch = Scratch::new();
    let of_type = |store| json!({"properties": {"a": {"fields": [{"type": "text", "index": true, "store": store}]}}});
    let types = json!({"t": of_type(true), "u": of_type(false)});
    let mapping =
        json!({"types": types, "default_mapping": {"enabled": false}, "store_dynamic": false});
    scratch.write("types.json", mapping.to_string());
    for (name, of_type) in [("first", "t"), ("second", "u"), ("third", "t")] {
        let record = json!({"_id": name, "_type": of_type, "a": "whale"}).to_string();
        scratch.build(&format!("{name} --mapping types.json --format-version 15"), &record);
    }
    let declares_all = |segment: &str| {
        let info: Value = scratch.ok(&format!("info {segment} --json")).parse().unwrap();
        let field = info["fields"].as_array().unwrap().iter().find(|field| field["name"] == "a");
        let options = field.unwrap()["options"].as_array().unwrap();
        ["indexed", "stored"].into_iter().all(|option| options.contains(&json!(option)))
    };

    scratch.ok("join first second third -o converted --format-version 17");
    assert!(declares_all("converted/store/000000000003.zap"));

    // The type was not stored, so the mapping no longer takes the field.
    let cut = "converted/store/000000000004.zap";
    scratch.write(cut, &scratch.read(cut)[..40]);
    scratch.ok("repair converted -o repaired");
    assert!(declares_all("repaired/store/000000000005.zap"));
}

#[test]
fn the_documents_of_an_index_without_its_store_are_listed_as_lost() {
    let scratch = with_sample();
    std::fs::remove_dir_all(scratch.path("go.bleve/store")).unwrap();
    assert_has(&scratch.ok("repair go.bleve -o out"), "no segment file is left");
}
