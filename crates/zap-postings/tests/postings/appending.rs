//! Moving hits from list to list, as merges, conversions and repairs do.

use proptest::prelude::*;
use zap_codec::{DocNum, FieldId, NormEncoding, PostingsLayout};
use zap_postings::{EncodeError, Hit, Norm, PlainList, PostingsEncoder};

use crate::model::*;

/// Appends `hits` twice over, from a stored list and from a plain one, and compares the bytes with
/// those of the model's hits added afresh.
fn check(hits: &[Plain], from: PostingsLayout, to: PostingsLayout, every: u32, renumbers: bool) {
    let source = Written::new(hits, from);
    let reversed: Vec<_> = (0..FIELDS).rev().map(FieldId).collect();
    let (mut setting_aside, mut aside) = (PostingsEncoder::new(from), vec![0xff; 3]);
    hits.iter().for_each(|hit| hit.add_to(&mut setting_aside).unwrap());
    setting_aside.write_plain(&mut aside);
    let plain = PlainList::read(&aside, 3, from).unwrap();
    assert!(plain.docs().eq(hits.iter().map(|hit| DocNum(hit.doc))));
    assert!(PlainList::read(&aside[..aside.len() - 1], 3, from).is_err());

    let [mut encoder, mut from_plain] = [to; 2].map(PostingsEncoder::new);
    let mut expected = Vec::new();
    for (base, renumbers) in [(0, renumbers), (from.doc_count, false)] {
        let new_doc =
            |doc: DocNum| (doc.0.checked_rem(every) != Some(0)).then_some(DocNum(base + doc.0));
        encoder.append(&source.list(), new_doc, renumbers.then_some(&reversed)).unwrap();
        from_plain.append_plain(&plain, new_doc, renumbers.then_some(&reversed)).unwrap();
        expected.extend(hits.iter().filter_map(|hit| {
            let mut hit = Plain { doc: new_doc(DocNum(hit.doc))?.0, ..hit.clone() };
            if renumbers {
                hit.places.iter_mut().for_each(|place| place.0 = FIELDS - 1 - place.0);
            }
            Some(hit)
        }));
    }
    assert_eq!(encoder.has_frequencies(), expected.iter().any(|hit| hit.freq > 0));
    assert_eq!(encoder.has_locations(), expected.iter().any(|hit| !hit.places.is_empty()));
    let Some(merged) = Written::finish(&mut encoder) else { return assert_eq!(expected, []) };
    assert_eq!(merged.hits().unwrap(), expected);
    assert_eq!(merged.file, Written::new(&expected, to).file);
    assert_eq!(merged.file, Written::finish(&mut from_plain).unwrap().file);
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn appending_short_lists_equals_adding(
        hits in hits(few_docs()), from in layouts(FEW), to in layouts(2 * FEW),
        every in 0..5u32, renumbers: bool,
    ) {
        check(&hits, from, to, every, renumbers);
    }
}

proptest! {
    #![proptest_config(crate::seeded(6))]

    #[test]
    fn appending_long_lists_equals_adding(
        hits in hits(many_docs()), from in layouts(MANY), to in layouts(2 * MANY),
        every in 2..9u32, renumbers: bool,
    ) {
        check(&hits, from, to, every, renumbers);
    }
}

#[test]
fn salvage_recovers_a_list_whose_chunk_table_is_too_large() {
    let hits = [Plain::new(0, 1, 1), Plain::new(25, 2, 2)];
    let mut written = Written::new(&hits, layout(30, fixed(10), NormEncoding::Length));
    assert_eq!(written.file[1..5], [3, 2, 2, 4]);
    written.file[1..5].copy_from_slice(&[3, 2, 4, 6]); // As zapx 17.1.2 wrote it.
    assert!(written.hits().is_err());

    let mut encoder = PostingsEncoder::new(written.layout);
    assert!(matches!(encoder.append(&written.list(), Some, None), Err(EncodeError::Damaged(_))));
    encoder.clear();
    encoder.salvage(&written.list(), Some, None).unwrap();
    assert_eq!(Written::finish(&mut encoder).unwrap().hits().unwrap(), hits);
}

#[test]
fn a_field_that_the_table_lacks_is_refused() {
    let written = Written::new(&[Plain::new(0, 1, 1)], PostingsLayout::new(1, 2));
    let mut encoder = PostingsEncoder::new(written.layout);
    let outcome = encoder.append(&written.list(), Some, Some(&[FieldId(0)]));
    assert_eq!(outcome, Err(EncodeError::OutOfRange));
}

#[test]
fn a_zero_frequency_keeps_its_factor_and_is_never_given_an_infinite_one() {
    let old = layout(1, fixed(1), NormEncoding::Factor);
    for (norm, factor) in [(Norm::Factor(0.5), 0.5), (Norm::Length(4), 0.5), (Norm::Length(0), 0.0)]
    {
        let mut encoder = PostingsEncoder::new(old);
        encoder.add(Hit { doc: DocNum(0), freq: 0, norm }, []).unwrap();
        let source = Written::finish(&mut encoder).unwrap();
        encoder.append(&source.list(), Some, Some(&[])).unwrap();
        let copy = Written::finish(&mut encoder).unwrap();
        let hit = copy.list().postings().unwrap().next().unwrap().unwrap();
        assert_eq!(hit.norm, Norm::Factor(factor));
    }
}
