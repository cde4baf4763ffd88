//! What conversions lose, what the writer refuses, and the golden segments.

use zap_bolt_segment::{BoltSegment, BoltSegmentWriter, from_zap, to_zap};
use zap_segment::{DocNum, Error, FieldId, Hit, Location, Loss, Norm, Result, Segment, Version};

use crate::fixture::{TESTDATA, fixture};
use crate::{bolt_dump, readable, written, zap_dump};

const HIT: Hit = Hit { doc: DocNum(0), freq: 1, norm: Norm::Length(1) };

fn open(name: &str) -> Segment {
    Segment::open(format!("{TESTDATA}/{name}.zap")).unwrap()
}

fn refused<T>(outcome: Result<T>) -> Loss {
    match outcome.err().as_ref().map(Error::root) {
        Some(Error::WouldLose { loss, .. }) => *loss,
        other => panic!("expected a refusal, found {other:?}"),
    }
}

fn one_document() -> BoltSegmentWriter {
    let mut writer = BoltSegmentWriter::new(["body"]).unwrap();
    writer.add_document(b"a", []).unwrap();
    writer.add_hit(HIT, []).unwrap();
    writer.add_term(FieldId::ID, b"a").unwrap();
    writer
}

#[test]
fn golden_segments() -> Result<()> {
    for name in ["tiny", "features"] {
        let golden = fixture(&format!("golden-{name}.bolt"));
        let (converted, _) =
            written(|out| from_zap(&open(&format!("golden/{name}-v17")), Loss::all(), out))?;
        assert!(
            converted == golden,
            "{name} changed; if that is meant, run `cargo xtask gen-fixtures`"
        );
        insta::assert_snapshot!(name, readable::tables(&bolt_dump(&golden)?));
        assert_eq!(BoltSegment::from_bytes(golden)?.check(), []);
    }
    Ok(())
}

#[test]
fn gos_segments_lose_only_their_doc_values() -> Result<()> {
    for version in Version::ALL {
        for name in ["mixed", "empty"] {
            let segment = open(&format!("go/{name}-v{version}"));
            let (converted, lost) = written(|out| from_zap(&segment, Loss::DOC_VALUES, out))?;
            assert_eq!(lost.is_empty(), name == "empty");
            let content = zap_dump(segment.as_bytes())?;
            let kept = content.lines().filter(|line| !line.contains("\"doc_values\":"));
            assert!(bolt_dump(&converted)?.lines().eq(kept), "{name}-v{version}");
            assert_eq!(BoltSegment::from_bytes(converted)?.check(), []);
        }
    }
    Ok(())
}

#[test]
fn each_loss_needs_leave() -> Result<()> {
    let segment = open("go/features-v17");
    let (converted, lost) = written(|out| from_zap(&segment, Loss::all(), out))?;
    assert_eq!(lost, Loss::DOC_VALUES | Loss::NESTED | Loss::SYNONYMS);
    for loss in lost {
        assert_eq!(refused(from_zap(&segment, lost - loss, Vec::new())), loss);
    }
    let kept = BoltSegment::from_bytes(converted)?.doc_count() as usize;
    assert_eq!(kept + segment.nesting()?.len(), segment.doc_count() as usize);
    Ok(())
}

#[test]
fn locations_that_do_not_match_the_frequency_are_dropped_only_with_leave() -> Result<()> {
    let location = Location {
        field: FieldId(1),
        position: 1,
        start: 0,
        end: 1,
        array_positions: Default::default(),
    };
    let write = |allowed| {
        let mut writer = one_document().allow_loss(allowed);
        writer.add_hit(Hit { freq: 2, ..HIT }, [location])?;
        writer.add_term(FieldId(1), b"word")?;
        written(|out| writer.finish(out))
    };
    assert_eq!(refused(write(Loss::empty())), Loss::HIT_DETAILS);
    let (file, lost) = write(Loss::HIT_DETAILS)?;
    assert_eq!(lost, Loss::HIT_DETAILS);
    assert!(
        bolt_dump(&file)?.ends_with("\"freq\":2,\"norm_bits\":1065353216,\"locations\":[]}]}\n")
    );
    Ok(())
}

#[test]
fn an_odd_norm_is_rounded_only_with_leave() -> Result<()> {
    let mut writer = one_document();
    writer.add_hit(Hit { norm: Norm::Factor(0.3), ..HIT }, [])?;
    writer.add_term(FieldId(1), b"word")?;
    let segment = BoltSegment::from_bytes(written(|out| writer.finish(out))?.0)?;
    assert_eq!(to_zap(&segment, Version::V14, Loss::empty(), Vec::new())?, Loss::empty());
    assert_eq!(
        refused(to_zap(&segment, Version::V15, Loss::empty(), Vec::new())),
        Loss::HIT_DETAILS
    );
    assert_eq!(to_zap(&segment, Version::V15, Loss::all(), Vec::new())?, Loss::HIT_DETAILS);
    Ok(())
}

#[test]
fn the_writer_refuses_misuse() {
    assert!(BoltSegmentWriter::new(["_id"]).is_err());
    assert!(one_document().add_hit(Hit { doc: DocNum(1), ..HIT }, []).is_err());
    assert!(one_document().add_term(FieldId(2), b"word").is_err());
    let with_a_hit = || {
        let mut writer = one_document();
        writer.add_hit(HIT, []).map(|()| writer).unwrap()
    };
    assert!(with_a_hit().add_hit(HIT, []).is_err());
    assert!(with_a_hit().add_term(FieldId::ID, b"a").is_err());
    assert!(with_a_hit().finish(Vec::new()).is_err());
}
