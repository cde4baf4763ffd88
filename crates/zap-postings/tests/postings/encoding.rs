//! The bytes that the encoder writes, and the hits that it refuses.

use zap_codec::{AbsentStream, CountingWriter, DocNum, NormEncoding, PostingsLayout};
use zap_postings::{EncodeError, EncodedLists, Hit, Norm, PostingsEncoder, PostingsList};

use crate::model::*;

#[test]
fn each_form_of_absent_locations_has_its_bytes() {
    let frequencies = [0, 2, 0, 2, 4, 9];
    let bitmap = [18, 0x3a, 0x30, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 16, 0, 0, 0, 7, 0];
    for (absent, between) in [
        (AbsentStream::Written, &[2, 0, 0, 1, 6][..]),
        (AbsentStream::AllOnes, &[1, 255, 255, 255, 255, 255, 255, 255, 255, 255, 1]),
        (AbsentStream::Zero, &[1, 0]),
    ] {
        let mut layout = layout(10, fixed(5), NormEncoding::Length);
        layout.absent = absent;
        let written = Written::new(&[Plain::new(7, 2, 0)], layout);
        assert_eq!(written.file, [&frequencies, between, &bitmap].concat());
        assert_eq!(written.list().extent(), Some(1..written.file.len() as u64));
    }
}

#[test]
fn only_a_lone_plain_hit_goes_into_the_dictionary() {
    let value = |hit| Written::new(&[hit], PostingsLayout::new(u32::MAX, 2)).value;
    let plain = Plain::new(5, 1, 0);
    assert_eq!(value(plain.clone()), 1 << 63 | 9 << 31 | 5);
    for hit in [
        Plain::new(5, 0, 0),
        Plain::new(5, 2, 0),
        Plain::new(5, 1, 1),
        Plain::new(1 << 31, 1, 0),
        Plain { length: 0, ..plain.clone() },
        Plain { length: 1 << 31, ..plain },
    ] {
        assert!(PostingsList::address(value(hit)).is_some());
    }
}

#[test]
fn lists_prepared_ahead_equal_lists_written_at_once() {
    let terms = [&[Plain::new(1, 2, 2), Plain::new(8, 1, 0)][..], &[], &[Plain::new(3, 1, 0)]];
    let mut encoder = PostingsEncoder::new(PostingsLayout::new(10, 2));
    let [mut direct, mut later] = [(); 2].map(|()| CountingWriter::new(Vec::new()));
    let (mut lists, mut values) = (EncodedLists::default(), Vec::new());
    for hits in terms.iter().cycle().take(6) {
        hits.iter().for_each(|hit| hit.add_to(&mut encoder).unwrap());
        values.extend(encoder.clone().write(&mut direct).unwrap());
        assert_eq!(encoder.finish_into(&mut lists), !hits.is_empty());
    }
    assert_eq!(lists.write(&mut later).map(Result::unwrap).collect::<Vec<_>>(), values);
    assert_eq!(later.finish().unwrap(), direct.finish().unwrap());
}

#[test]
fn hits_out_of_order_or_range_are_refused() {
    for hit in [(5, 1, 0), (4, 1, 0), (10, 1, 0), (6, 1 << 31, 0), (6, 1, 1)] {
        let mut encoder = PostingsEncoder::new(PostingsLayout::new(10, 1));
        Plain::new(5, 1, 0).add_to(&mut encoder).unwrap();
        let outcome = Plain::new(hit.0, hit.1, hit.2).add_to(&mut encoder);
        assert_eq!(outcome, Err(EncodeError::OutOfRange));
    }
}

#[test]
fn surplus_locations_need_length_norms_or_lossy_mode() {
    let hits = [Plain::new(0, 0, 1), Plain::new(1, 2, 3)];
    assert_eq!(Written::new(&hits, PostingsLayout::new(2, 2)).hits().unwrap(), hits);

    let strict = PostingsEncoder::new(layout(2, fixed(1), NormEncoding::Factor));
    let mut lossy = strict.clone().lossy(true);
    for hit in &hits {
        assert_eq!(hit.add_to(&mut strict.clone()), Err(EncodeError::SurplusLocations));
        hit.add_to(&mut lossy).unwrap();
    }
    let kept = Written::finish(&mut lossy).unwrap().hits().unwrap();
    assert_eq!(kept, [Plain::new(0, 0, 0), Plain::new(1, 2, 2)]);
}

#[test]
fn a_factor_of_no_length_needs_lossy_mode() {
    let hit = Hit { doc: DocNum(0), freq: 2, norm: Norm::Factor(0.33) };
    let mut encoder = PostingsEncoder::new(PostingsLayout::new(1, 1));
    assert_eq!(encoder.add(hit, []), Err(EncodeError::InexactNorm));
    encoder = encoder.lossy(true);
    encoder.add(hit, []).unwrap();
    assert_eq!(Written::finish(&mut encoder).unwrap().hits().unwrap(), [Plain::new(0, 2, 0)]);
}
