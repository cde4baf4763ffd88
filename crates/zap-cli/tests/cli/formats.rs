//! M3's document files and seq-db's fractions: reading them, and converting to and from them.

use std::fs;
use std::io::read_to_string;

use flate2::read::GzDecoder;
use serde_json::{Value, json};

use crate::support::{RECORDS, Scratch, assert_has, testdata};

const M3_CASES: [&str; 5] = ["tiny", "base", "gaps", "odd", "empty"];
const SEQDB_CASES: [&str; 7] =
    ["tiny", "unsorted", "nested", "nomarks", "sealer-tiny", "sealer-nested", "sealer-blocks"];

/// A scratch directory with a copy of the files in `testdata/CASE`.
pub(crate) fn with(case: &str) -> Scratch {
    let scratch = Scratch::new();
    for entry in fs::read_dir(testdata(case)).unwrap().map(Result::unwrap) {
        scratch.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    scratch
}

pub(crate) fn parse(lines: impl AsRef<[u8]>) -> Vec<Value> {
    serde_json::Deserializer::from_slice(lines.as_ref()).into_iter().map(Result::unwrap).collect()
}

#[test]
fn m3s_files_dump_as_in_go_and_survive_conversion_byte_for_byte() {
    for case in M3_CASES {
        let scratch = with(&format!("m3/{case}"));
        assert_eq!(parse(scratch.ok("dump docs.data")), parse(scratch.read("expected.jsonl")));
        scratch.ok("convert docs.data -o again.data");
        for middle in ["v17.zap", "v11.zap --format-version 11"] {
            scratch.ok(&format!("convert docs.data -o {middle}"));
            scratch.ok(&format!("verify {}", &middle[..7]));
            scratch.ok(&format!("convert {} -o {}-docdata.db --to m3", &middle[..7], &middle[..3]));
        }
        for name in ["again.data", "v17-docdata.db", "v11-docdata.db"] {
            assert_eq!(scratch.read(name), scratch.read("docs.data"), "{case}: {name}");
        }
        for name in ["again.idx", "v17-docidx.db", "v11-docidx.db"] {
            assert_eq!(scratch.read(name), scratch.read("docs.idx"), "{case}: {name}");
        }
    }
}

#[test]
fn fractions_dump_as_in_go_and_again_after_conversion() {
    for case in SEQDB_CASES {
        let scratch = with(&format!("seqdb/{case}"));
        let lines = |name: &str| match fs::File::open(scratch.path(&format!("{name}.gz"))) {
            Ok(packed) => read_to_string(GzDecoder::new(packed)).unwrap().into_bytes(),
            Err(_) => scratch.read(name),
        };
        let expected = parse(["docs.jsonl", "tokens.jsonl"].map(lines).concat());
        scratch.ok("convert fraction.index -o again.index");
        scratch.ok("convert fraction.index -o middle.zap");
        scratch.ok("verify middle.zap");
        scratch.ok("convert middle.zap -o back.index");
        for name in ["fraction", "again", "back"] {
            scratch.ok(&format!("verify {name}.index"));
            assert_eq!(
                parse(scratch.ok(&format!("dump {name}.index"))),
                expected,
                "{case}: {name}"
            );
        }
    }
}

#[test]
fn m3_answers_the_reading_commands() {
    let scratch = with("m3/odd");
    let info = &parse(scratch.ok("info docs.data --json"))[0];
    assert_eq!(
        [&info["format"], &info["documents"], &info["bytes"]],
        [&json!("m3"), &json!(9), &json!(18_050)]
    );
    let record = "{\"_id\":\"dup-cpu_seconds\",\"k\":\"2\",\"z\":[\"1\",\"3\",\"1\"]}\n";
    assert_eq!(scratch.ok("get docs.data dup-cpu_seconds"), record);
    assert_eq!(scratch.run("get docs.data nothing").code, 1);
    assert_eq!(scratch.ok("terms docs.data z"), "1\t1\n3\t1\n");
    assert_eq!(scratch.ok("terms docs.data z --regex [2-9]"), "3\t1\n");
    assert_has(&scratch.fails("terms docs.data htm"), "did you mean \"html\"");

    scratch.ok("convert docs.data -o docs.zap");
    assert_eq!(scratch.ok("export docs.data"), scratch.ok("export docs.zap"));
    assert_eq!(scratch.ok("terms docs.zap z"), "1\t1\n3\t1\n");
}

#[test]
fn a_fraction_answers_the_reading_commands() {
    let scratch = with("seqdb/tiny");
    let info = &parse(scratch.ok("info fraction.index --json"))[0];
    assert_eq!(
        [&info["format"], &info["documents"], &info["bytes"]],
        [&json!("seqdb"), &json!(3), &json!(1532)]
    );
    assert_eq!(scratch.ok("terms fraction.index message --prefix o"), "ok\t1\nopen\t1\n");
    assert_eq!(scratch.ok("terms fraction.index message --fuzzy dusk"), "disk\t2\n");
    assert_has(&scratch.fails("terms fraction.index levle"), "did you mean \"level\"");

    let exported = scratch.ok("export fraction.index");
    let oldest = parse(&exported).remove(2);
    assert_eq!(oldest["message"], "接続 disk login");
    for id in [oldest["_id"].as_str().unwrap(), "1797822845842-4097064211851051374"] {
        assert_eq!(parse(scratch.ok(&format!("get fraction.index {id}")))[0], oldest);
    }
    assert_eq!(scratch.run("get fraction.index 1797822845842-1").code, 1);
    scratch.build("built.zap", &exported);
    assert_eq!(scratch.ok("terms built.zap level"), "error\t1\nwarn\t2\n");
}

#[test]
fn nested_elements_are_exported_once_and_need_version_17() {
    let scratch = with("seqdb/nested");
    let mut documents = parse(scratch.read("docs.jsonl"));
    documents.dedup();
    assert_eq!(parse(scratch.ok("export fraction.index")).len(), documents.len());
    let convert = "convert fraction.index -o old.zap --format-version 16";
    assert_has(&scratch.fails(convert), "Pass --drop nested ");
    scratch.ok(&format!("{convert} --drop nested"));
    assert_eq!(scratch.ok("terms old.zap _all_"), format!("\t{}\n", documents.len()));
}

#[test]
fn losing_anything_needs_a_flag() {
    let scratch = Scratch::new();
    scratch.build("books.zap", RECORDS);
    for (output, kinds) in [
        ("b.data", "doc-values,terms,value-details"),
        ("b.index", "hit-details,doc-values,value-details"),
    ] {
        let convert = format!("convert books.zap -o {output}");
        assert_has(&scratch.fails(&convert), &format!("Pass --drop {kinds} "));
        assert_has(&scratch.fails(&format!("{convert} --drop doc-values")), "would be lost");
        assert_has(&scratch.run(&format!("{convert} --drop {kinds}")).stderr, "dropped: ");
        scratch.ok(&format!("{convert} --drop all --force"));
    }
    let emma = json!({"_id": "emma", "body": "A wharf, and no whale", "printed": "1815-12-23T00:00:00Z", "year": "1815.5"});
    assert_eq!(parse(scratch.ok("get b.data emma")), [emma]);
    assert!(scratch.ok("export b.index").lines().eq(RECORDS.lines().rev()));
    assert_eq!(scratch.ok("get b.index moby"), scratch.ok("get books.zap moby"));
    assert_eq!(scratch.ok("terms b.index body --prefix wh"), "whale\t2\nwharf\t1\nwhite\t1\n");
}

#[test]
fn a_companion_is_replaced_only_with_force() {
    let scratch = with("m3/tiny");
    for (output, companion) in [("a.data", "a.idx"), ("b.index", "b.sdocs"), ("c.index", "c.docs")]
    {
        scratch.write(companion, "precious");
        let convert = format!("convert docs.data -o {output}");
        assert_has(&scratch.fails(&convert), &format!("{companion} exists; pass --force"));
        assert_eq!(scratch.read(companion), b"precious");
        scratch.ok(&format!("{convert} --force"));
        assert_eq!(parse(scratch.ok(&format!("export {output}"))).len(), 2);
    }
    assert!(!scratch.path("c.docs").exists());

    fs::create_dir(scratch.path("d.idx")).unwrap();
    assert_has(&scratch.fails("convert docs.data -o d.data --force"), "directory");
    assert_has(
        &scratch.fails("convert docs.data -o docs.idx --to zap --force"),
        "replace the input",
    );
}

#[test]
fn unsuitable_requests_are_explained() {
    let scratch = with("m3/empty");
    for (arguments, message) in [
        ("convert docs.data -o out --to m3", "must be called NAME.data"),
        ("convert docs.data -o out --to seqdb", "must be called NAME.index"),
        ("convert docs.data -o out.index", "a seq-db fraction cannot be empty"),
        ("convert docs.data -o out.data --to m3 --format-version 15", "only for --to zap"),
        ("info docs.idx", "for M3, name the data file"),
    ] {
        assert_has(&scratch.fails(arguments), message);
    }
}

#[test]
fn damage_is_reported_with_its_file_and_writes_nothing() {
    for (case, path, cut, place) in [
        ("m3/tiny", "docs.data", "docs.data", "M3 data at offset"),
        ("m3/tiny", "docs.data", "docs.idx", "M3 index at offset 16"),
        ("seqdb/tiny", "fraction.index", "fraction.index", "block registry at offset 0"),
        ("seqdb/tiny", "fraction.index", "fraction.sdocs", "block of documents at offset 33"),
    ] {
        let scratch = with(case);
        assert_has(&scratch.ok(&format!("verify {path}")), ": sound");
        scratch.write(cut, scratch.read(cut).split_last().unwrap().1);
        let verified = scratch.run(&format!("verify {path}"));
        assert_eq!(verified.code, 1, "{verified:?}");
        assert_has(&verified.stdout, &format!("damage: {cut}: "));
        for command in
            ["dump", "export", "convert -o out.zap", "convert -o out.data", "convert -o out.index"]
        {
            assert_has(
                &scratch.fails(&format!("{command} {path}")),
                &format!("error: {cut}: {place}"),
            );
        }
        if cut != path {
            fs::remove_file(scratch.path(cut)).unwrap();
            assert_has(&scratch.fails(&format!("info {path}")), &cut[cut.find('.').unwrap()..]);
        }
    }
}

#[test]
fn content_decides_the_format() {
    let scratch = with("seqdb/tiny");
    scratch.build("books.zap", RECORDS);
    scratch.write("books.data", scratch.read("books.zap"));
    scratch.write("books.idx", [0; 16]);
    scratch.write("fraction.zap", scratch.read("fraction.index"));
    assert_has(&scratch.ok("info books.data"), "ZAP segment");
    assert_has(&scratch.ok("info fraction.zap"), "seq-db fraction");
}

#[test]
fn the_golden_files_are_reproduced() {
    let (scratch, segment) = (Scratch::new(), testdata("golden/features-v17.zap"));
    scratch.write("features.zap", fs::read(segment).unwrap());
    for (format, names) in
        [("m3", ["docs.data", "docs.idx"]), ("seqdb", ["fraction.index", "fraction.sdocs"])]
    {
        scratch.ok(&format!("convert features.zap -o {} --drop all", names[0]));
        for name in names {
            let golden = fs::read(testdata(&format!("{format}/golden/{name}"))).unwrap();
            assert!(
                scratch.read(name) == golden,
                "{name} changed; if that is meant, run `cargo xtask gen-fixtures`"
            );
        }
        let [info, dump] =
            ["info", "dump"].map(|command| scratch.ok(&format!("{command} {}", names[0])));
        insta::assert_snapshot!(format, format!("{info}\n{dump}"));
    }
}

#[test]
fn a_later_version_of_seqdb_is_too_new_for_every_command() {
    let scratch = with("seqdb/sealer-tiny");
    let mut index = scratch.read("fraction.index");
    let key = b"\"binary_data_ver\":";
    let version = index.windows(key.len()).position(|bytes| bytes == key).unwrap() + key.len();
    index[version] = b'2';
    scratch.write("fraction.index", &index);
    // Nothing else of a later version need be as it was.
    scratch.write("cut.index", &index[..version + 400]);
    scratch.write("split.info", r#"{"name":"split","binary_data_ver":6,"from":"other"}"#);
    scratch.write("split.tokens", "tokens");
    scratch.write("records.jsonl", RECORDS);
    for (path, version) in [
        ("fraction.index", 2),
        ("fraction.sdocs", 2),
        ("cut.index", 2),
        ("split.info", 6),
        ("split.tokens", 6),
        ("split.index", 6),
    ] {
        for command in [
            "info @",
            "dump @",
            "export @",
            "get @ 1",
            "terms @ level",
            "search @ x",
            "mapping @",
            "verify @",
            "verify @ --quick --json",
            "convert @ -o o.zap",
            "convert @ -o o.index",
            "merge @ -o o.zap",
            "join @ -o o",
            "compact @ -o o",
            "repair @ -o o.zap",
            "add @ records.jsonl",
            "delete @ 1",
        ] {
            let message = scratch.fails(&command.replace('@', path));
            assert_has(
                &message,
                &format!("{path}: this seq-db fraction is of version {version}, which is too new"),
            );
            assert_eq!(message.lines().count(), 1, "{message}");
        }
    }
}

#[test]
fn fields_that_share_a_block_of_lids_share_its_size() {
    let info = &parse(with("seqdb/sealer-tiny").ok("info fraction.index --json"))[0];
    let sizes = info["fields"].as_array().unwrap().iter().map(|it| it["bytes"].as_u64().unwrap());
    assert!(sizes.clone().all(|size| size > 0));
    assert_eq!(info["sections"]["lids"], sizes.sum::<u64>());
}

#[track_caller]
fn hits(scratch: &Scratch, path: &str, query: &str) -> u64 {
    let outcome = scratch.run_args(&["search", path, query, "--json"]);
    assert_eq!(outcome.code, 0, "{outcome:?}");
    parse(outcome.stdout)[0]["total"].as_u64().unwrap()
}

#[test]
fn search_finds_the_values_of_m3() {
    let scratch = Scratch::new();
    let mut writer = zap_m3::Writer::new(Vec::new(), Vec::new());
    for (number, host) in (3..).zip(["Web01", "web01", "eu-west 1", "eu", "the", "1.50"]) {
        let id = format!("Up-{number}");
        writer
            .add(zap_m3::PostingsId(number), id.as_bytes(), [("host", host), ("job", "Node")])
            .unwrap();
    }
    let (data, index) = writer.finish().unwrap();
    scratch.write("docs.data", data);
    scratch.write("docs.idx", index);
    scratch.ok("convert docs.data -o new.zap");
    scratch.ok("convert docs.data -o old.zap --format-version 11");
    scratch.ok("join new.zap -o joined.bleve");
    for path in ["new.zap", "old.zap", "joined.bleve"] {
        for (query, count) in [
            ("host:Web01", 1),
            ("host:web01", 1),
            ("host:\"eu-west 1\"", 1),
            ("host:eu-east", 0),
            ("host:the", 1),
            ("host:1.50", 1),
            ("_id:Up-4", 1),
            ("+job:Node -host:Web01", 5),
            ("+job:Node +host:\"?\"", 0),
        ] {
            assert_eq!(hits(&scratch, path, query), count, "{path}: {query}");
        }
    }
    assert_has(&scratch.ok("search new.zap host:Web01"), "Up-3");
    assert_has(&scratch.run("search new.zap Web01").stderr, "but in \"host\"");

    // Among analysed documents the query must be analysed too, so only a hint can help.
    scratch.build("books.zap", RECORDS);
    scratch.ok("join new.zap books.zap -o mixed.bleve");
    assert_has(&scratch.run("search mixed.bleve job:Node").stderr, "has the term \"Node\", but");
}

#[test]
fn search_finds_the_tokens_of_seqdb() {
    let scratch = with("seqdb/unsorted");
    scratch.ok("convert fraction.index -o logs.zap");
    let records = parse(scratch.ok("export fraction.index"));
    let with_words = |words: &[&str]| {
        let messages = records.iter().filter_map(|record| record["message"].as_str());
        messages
            .filter(|text| words.iter().all(|word| text.split(' ').any(|it| it == *word)))
            .count()
    };
    assert!(with_words(&["slow", "cache"]) > 0);
    for (query, count) in [
        ("uri:/v1/billing", 13),
        ("uri:\"/V1/Billing\"", 13),
        ("message:SLOW", with_words(&["slow"])),
        ("message:\"slow, cache\"", with_words(&["slow", "cache"])),
    ] {
        assert_eq!(hits(&scratch, "logs.zap", query), count as u64, "{query}");
    }
}

#[test]
fn an_index_with_the_name_of_another_format_gets_a_warning() {
    let scratch = Scratch::new();
    scratch.write("records.jsonl", RECORDS);
    assert!(!scratch.run("build records.jsonl -o x.bleve").stderr.contains("warning"));
    for (extension, kind) in [("index", "seqdb"), ("data", "m3"), ("bolt", "bolt")] {
        for (command, name) in [("build records.jsonl", "x"), ("convert x.bleve", "y")] {
            let outcome = scratch.run(&format!("{command} -o {name}.{extension}"));
            assert_has(&outcome.stderr, &format!("warning: {name}.{extension} is a Bleve index"));
            assert_has(&outcome.stderr, &format!("`zap convert --to {kind}`"));
            assert_has(&scratch.ok(&format!("info {name}.{extension}")), "Bleve index");
        }
        scratch.ok(&format!("convert x.bleve -o z.{extension} --to {kind} --drop all"));
        let info = &parse(scratch.ok(&format!("info z.{extension} --json")))[0];
        assert_eq!([&info["format"], &info["documents"]], [&json!(kind), &json!(2)]);
    }
}

#[test]
fn a_fraction_that_the_first_release_made_survives_zap() {
    let scratch = Scratch::new();
    for name in ["seq-db.index", "seq-db.sdocs"] {
        scratch.write(name, fs::read(testdata("released").join(name)).unwrap());
    }
    scratch.ok("convert seq-db.index -o middle.zap");
    scratch.ok("convert middle.zap -o back.index");
    assert_eq!(scratch.ok("dump back.index"), scratch.ok("dump seq-db.index"));
}
