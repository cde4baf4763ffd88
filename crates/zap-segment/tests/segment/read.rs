//! Ways into a segment that the model's full read does not take.

use zap_segment::dictionary::{Automaton, Fuzzy, Regex};
use zap_segment::footer::{FieldRecord, SectionType};
use zap_segment::{DocNum, Error, Loss, RoaringBitmap, Segment, SegmentBuilder, Terms, Version};

use crate::merge::merge_of;
use crate::model::{build_with, text_document};

fn sample() -> Segment {
    let documents = [("a", "whale wharf"), ("b", "shale whale"), ("c", "whale zebra")];
    build_with(
        SegmentBuilder::new(Version::V17),
        documents.map(|(id, text)| text_document(id, "body", text)),
    )
}

fn listed<A: Automaton>(mut terms: Terms<'_, A>) -> String {
    let next = || {
        terms.next().unwrap().map(|(term, list)| format!("{}:{}", term.escape_ascii(), list.len()))
    };
    std::iter::from_fn(next).collect::<Vec<_>>().join(" ")
}

#[test]
fn terms_are_found_by_prefix_range_and_automaton() {
    let segment = sample();
    let body = segment.field("body").unwrap();
    assert_eq!(listed(body.terms().unwrap().prefix("wha")), "whale:3 wharf:1");
    assert_eq!(listed(body.terms().unwrap().range("t"..="whale")), "whale:3");
    assert_eq!(listed(body.search(Regex::new(".*[fa]").unwrap()).unwrap()), "wharf:1 zebra:1");
    assert_eq!(listed(body.search(Fuzzy::new("whale", 1).unwrap()).unwrap()), "shale:1 whale:3");
}

#[test]
fn postings_skip_excluded_documents() {
    let (segment, deleted) = (sample(), RoaringBitmap::from([1]));
    let mut postings =
        segment.field("body").unwrap().postings("whale").unwrap().unwrap().excluding(&deleted);
    assert_eq!(postings.advance(DocNum(1)).unwrap().map(|hit| hit.doc), Some(DocNum(2)));
}

#[test]
fn the_parts_account_for_all_but_the_field_table() {
    let segment = sample();
    let fields: u64 = segment.fields().map(|field| field.space().unwrap().total()).sum();
    let body = &segment.footer().read_fields(segment.as_bytes()).unwrap()[1];
    assert_eq!(segment.stored_space().unwrap() + fields, body.doc_values.as_ref().unwrap().end);
}

#[test]
fn foreign_and_cut_files_are_named_for_what_they_are() {
    let segment = sample();
    let cut = &segment.as_bytes()[..segment.as_bytes().len() - 9];
    let text = b"{\"title\": \"Moby-Dick\"}\n";
    for (bytes, expected) in [
        (&b""[..], "is empty"),
        (b"\x89PNG\r\n\x1a\n", "PNG"),
        (text, "is text"),
        (cut, "segment is cut short"),
    ] {
        let error = Segment::from_bytes(bytes.to_vec()).unwrap_err();
        assert!(
            matches!(error, Error::NotASegment { cause, .. } if cause.to_string().contains(expected)),
            "{error}"
        );
    }
}

#[test]
fn vector_and_unknown_sections_are_reported_and_never_dropped_silently() {
    // No doc values, a tuning, one vector, its document, an index type, and three bytes of index.
    let vectors = [0, 0, 0, 1, 1, 0, 0, 3, 7, 8, 9];
    let mut out = zap_segment::codec::CountingWriter::new(Vec::new());
    std::io::Write::write_all(&mut out, &[&[0], &vectors[..], &[0]].concat()).unwrap();
    let mut field = FieldRecord::new("embedding");
    field.sections = vec![(SectionType::VECTORS, 1), (SectionType(9), 12)];
    zap_segment::footer::write(
        &mut out,
        Version::V17.into(),
        0,
        0,
        &[FieldRecord::new("_id"), field],
    )
    .unwrap();
    let segment = Segment::from_bytes(out.finish().unwrap()).unwrap();

    let sections = segment.field("embedding").unwrap().raw_sections().unwrap();
    let found: Vec<_> = sections.iter().map(|raw| (raw.section_type.0, raw.bytes)).collect();
    assert_eq!(found, [(1, Some(&vectors[..])), (9, None)]);
    let merge = merge_of(&[&segment]);
    assert!(matches!(merge.losses(), Err(Error::WouldLose { loss: Loss::VECTORS, .. })));
    let merge = merge.allow_loss(Loss::VECTORS);
    assert!(matches!(merge.losses(), Err(Error::WouldLose { loss: Loss::UNKNOWN_SECTIONS, .. })));
}
