//! Output that some releases of Bleve misread or crash on.

use std::io::Write;

use zap::footer::{FieldRecord, SectionType};
use zap::{DocNum, Segment, ValueType, Version};

use crate::support::{Scratch, assert_has, testdata};

const DATED: &str =
    "{\"_id\":\"a\",\"at\":\"2024-01-31T10:20:30Z\",\"t\":\"longer than a date\"}\n";

/// The stored date of the first document of a segment or an index.
fn stored_date(scratch: &Scratch, name: &str) -> Vec<u8> {
    let segment = Segment::open(scratch.path(name)).unwrap_or_else(|_| {
        zap_index::Index::open(scratch.path(name)).unwrap().segments()[0].segment().clone()
    });
    let mut buffer = Vec::new();
    let values = segment.document(DocNum(0)).unwrap().values(&mut buffer).unwrap();
    values.flatten().find(|value| value.value_type == ValueType::DATE).unwrap().bytes.to_vec()
}

/// An empty segment whose field `f` has a section of this type.
pub(crate) fn with_section(section_type: SectionType) -> Vec<u8> {
    let (mut out, mut field) = (zap::codec::CountingWriter::new(Vec::new()), FieldRecord::new("f"));
    out.write_all(&[0; 16]).unwrap();
    field.sections = vec![(section_type, 1)];
    zap::footer::write(&mut out, Version::V17.into(), 0, 0, &[FieldRecord::new("_id"), field])
        .unwrap();
    out.finish().unwrap()
}

#[test]
fn dates_with_layouts_in_an_old_version_get_a_warning_and_plain_ones_do_not() {
    let scratch = Scratch::new();
    scratch.build("new.bleve", DATED);
    scratch.build("new.zap", DATED);
    scratch.ok("convert new.bleve --format-version 15 -o old.bleve");
    let with_layout = stored_date(&scratch, "new.zap");
    assert_eq!(with_layout[11], 0xff);
    for (command, output) in [
        ("build records.jsonl --format-version 15", "built.bleve"),
        ("build records.jsonl --format-version 11", "built.zap"),
        ("convert new.bleve --format-version 15", "converted.bleve"),
        ("convert new.zap --format-version 14", "converted.zap"),
        ("convert old.bleve", "same.bleve"),
        ("compact old.bleve", "compact.bleve"),
        ("merge old.bleve", "merged.zap"),
        ("join old.bleve", "joined.bleve"),
    ] {
        assert_has(&scratch.run(&format!("{command} -o {output}")).stderr, "--plain-dates");
        assert_eq!(stored_date(&scratch, output), with_layout, "{command}");

        let plain = scratch.run(&format!("{command} -o plain-{output} --plain-dates"));
        assert!(plain.code == 0 && !plain.stderr.contains("--plain-dates"), "{plain:?}");
        assert_eq!(stored_date(&scratch, &format!("plain-{output}")), with_layout[..11]);
        assert_eq!(scratch.ok(&format!("export plain-{output}")), DATED, "{command}");
    }
    let newer = scratch.run("convert new.bleve --format-version 16 -o 16.bleve");
    assert!(newer.code == 0 && !newer.stderr.contains("warning"), "{newer:?}");
    assert_has(&scratch.fails("convert new.zap --plain-dates -o x.bolt"), "only for ZAP to ZAP");
}

#[test]
fn linked_segments_that_2_6_0_cannot_open_get_a_warning_and_compacted_ones_do_not() {
    let (scratch, from_go) = (Scratch::new(), testdata("go/mixed-v17.zap"));
    scratch.write("go.zap", std::fs::read(from_go).unwrap());
    for (command, output) in [("join go.zap", "a"), ("convert a --format-version 17", "b")] {
        let said = scratch.run(&format!("{command} -o {output}")).stderr;
        assert_has(&said, &format!("For 2.6.0, run `zap compact {output} -o NEW`"));
    }
    for command in ["compact b -o c", "join c -o d"] {
        let outcome = scratch.run(command);
        assert!(outcome.code == 0 && !outcome.stderr.contains("2.6.0"), "{outcome:?}");
    }
}

#[test]
fn dropping_shapes_for_an_older_version_warns_of_the_crash() {
    let scratch = Scratch::new();
    scratch.write("shapes.zap", with_section(SectionType::GEO_SHAPES));
    scratch.write("other.zap", with_section(SectionType(9)));
    for command in ["convert shapes.zap -o a.zap", "merge shapes.zap -o b.bleve"] {
        let command = &format!("{command} --format-version 16");
        assert_has(&scratch.fails(command), "geo shapes");
        let said = scratch.run(&format!("{command} --drop unknown-sections")).stderr;
        assert_has(&said, r#"field "f" are gone, so a geometry_v2 query on it will crash"#);
    }
    let other = scratch.run("convert other.zap -o c.zap --drop unknown-sections");
    assert!(other.code == 0 && !other.stderr.contains("crash"), "{other:?}");
}
