//! M3's document files and seq-db's fractions: reading them, and converting to and from them.

use std::fs;

use serde_json::{Value, json};

use crate::support::{RECORDS, Scratch, assert_has, testdata};

const M3_CASES: [&str; 5] = ["tiny", "base", "gaps", "odd", "empty"];
const SEQDB_CASES: [&str; 3] = ["tiny", "unsorted", "nested"];

/// A scratch directory with a copy of the files in `testdata/CASE`.
fn with(case: &str) -> Scratch {
    let scratch = Scratch::new();
    for entry in fs::read_dir(testdata(case)).unwrap().map(Result::unwrap) {
        scratch.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    scratch
}

fn parse(lines: impl AsRef<[u8]>) -> Vec<Value> {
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
        let expected = parse([scratch.read("docs.jsonl"), scratch.read("tokens.jsonl")].concat());
        scratch.ok("convert fraction.index -o again.index");
        scratch.ok("convert fraction.index -o middle.zap");
        scratch.ok("verify middle.zap");
        scratch.ok("convert middle.zap -o back.index");
        for name in ["fraction", "again", "back"] {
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
    assert_eq!(scratch.ok("terms b.index body"), scratch.ok("terms books.zap body"));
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
