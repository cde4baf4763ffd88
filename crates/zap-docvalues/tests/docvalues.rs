//! Doc values against a plain map.

#[path = "../../zap-codec/tests/support/damage.rs"]
mod damage;

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::ops::Range;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use zap_codec::{CountingWriter, DecodeError, DocNum, DocValuesLayout};
use zap_docvalues::{ChunkEncoder, DocTerms, DocValues, DocValuesWriter, EncodedChunks};

type Terms = Vec<Vec<u8>>;
type Column = BTreeMap<u32, Terms>;

const DOCS: u32 = 60;

/// A span of 0 stands for chunks without headers.
fn layout(span: u32, compressed: bool) -> DocValuesLayout {
    let mut layout = DocValuesLayout::new(DOCS);
    (layout.span, layout.compressed) = (NonZeroU32::new(span), compressed);
    layout
}

fn file_of(parts: &[EncodedChunks], layout: DocValuesLayout) -> (Vec<u8>, Range<u64>) {
    let mut out = CountingWriter::new(Vec::new());
    out.varint(0).unwrap();
    let mut writer = DocValuesWriter::new(layout, &out);
    parts.iter().for_each(|part| writer.add(&mut out, part).unwrap());
    let extent = writer.finish(&mut out).unwrap();
    (out.finish().unwrap(), extent)
}

/// Gives each encoder `share` chunks.
fn write(column: &Column, layout: DocValuesLayout, share: u32) -> (Vec<u8>, Range<u64>) {
    let (mut parts, step) = (Vec::new(), share * layout.docs_per_chunk());
    for first in (0..DOCS).step_by(step as usize) {
        let mut encoder = ChunkEncoder::new(layout);
        for (&doc, terms) in column.range(first..first + step) {
            encoder.add(DocNum(doc), terms.iter().map(Vec::as_slice)).unwrap();
            parts.extend((doc % 3 == 0).then(|| encoder.take_complete()));
        }
        parts.push(encoder.finish().unwrap());
    }
    file_of(&parts, layout)
}

fn owned(terms: DocTerms<'_>) -> Terms {
    terms.map(Vec::from).collect()
}

fn next(reader: &mut DocValues<'_>) -> Result<Option<(u32, Terms)>, DecodeError> {
    Ok(reader.next()?.map(|(doc, terms)| (doc.0, owned(terms))))
}

fn small() -> Column {
    [(1, vec![b"sea".to_vec(), vec![]]), (2, vec![b"a".to_vec()]), (59, vec![b"z".to_vec()])].into()
}

fn columns() -> impl Strategy<Value = Column> {
    let byte = || prop::sample::select(vec![0, b'a', 0x7f, 0x80, 0xfe]);
    let term =
        prop_oneof![6 => vec(byte(), 0..9), 1 => vec(byte(), 60..68), 1 => vec(byte(), 125..131)];
    btree_map(0..DOCS, vec(term, 0..6), 0..20)
}

fn layouts() -> impl Strategy<Value = DocValuesLayout> {
    let spans = prop::sample::select(vec![0, 0, 1, 7, 20, 1024]);
    (spans, any::<bool>()).prop_map(|(span, compressed)| layout(span, compressed))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 150, ..ProptestConfig::default() })]

    #[test]
    fn gets_seeks_and_scans_equal_the_model(
        column in columns(), layout in layouts(), steps in vec((0..5u8, 0..DOCS + 3), 0..60),
    ) {
        let (file, extent) = write(&column, layout, DOCS);
        let mut reader = DocValues::read(&file, extent, layout).unwrap();
        let mut place = 0;
        for (action, doc) in [(2, 0); 21].into_iter().chain(steps) {
            if action == 0 {
                let expected = column.get(&doc).cloned().unwrap_or_default();
                prop_assert_eq!(owned(reader.get(DocNum(doc)).unwrap()), expected);
            } else if action == 1 {
                reader.seek(DocNum(doc));
                place = doc;
            } else {
                let expected = column.range(place..).find(|entry| !entry.1.is_empty());
                place = expected.map_or(DOCS, |entry| entry.0 + 1);
                let expected = expected.map(|(&doc, terms)| (doc, terms.clone()));
                prop_assert_eq!(next(&mut reader).unwrap(), expected);
            }
        }
    }

    #[test]
    fn copying_equals_adding_with_several_encoders(
        column in columns(), from in layouts(), to in layouts(), share in 1..4u32,
    ) {
        let (file, extent) = write(&column, from, DOCS);
        let mut reader = DocValues::read(&file, extent, from).unwrap();
        let mut encoder = ChunkEncoder::new(to);
        while let Some((doc, terms)) = reader.next().unwrap() {
            encoder.copy(doc, &terms).unwrap();
        }
        prop_assert_eq!(file_of(&[encoder.finish().unwrap()], to), write(&column, to, share));
    }
}

#[test]
fn a_term_may_end_at_any_byte_of_a_block() {
    let layout = layout(0, false);
    for (first, second) in (0..135).flat_map(|len| [0, 1, 62, 63, 64].map(|other| (len, other))) {
        let terms = vec![vec![0xfe; first], vec![0x7f; second]];
        let (file, extent) = write(&[(0, terms.clone())].into(), layout, DOCS);
        let mut reader = DocValues::read(&file, extent, layout).unwrap();
        assert_eq!(owned(reader.get(DocNum(0)).unwrap()), terms);
    }
}

#[test]
fn a_column_has_the_formats_bytes() {
    let chunks: &[u8] = b"\0\x02\x01\x05\x02\x07sea\xff\xffa\xff\x01\x3b\x02z\xff";
    let expected = [chunks, &[12, 12, 17], &3u64.to_be_bytes(), &3u64.to_be_bytes()].concat();
    assert_eq!(write(&small(), layout(20, false), 1).0, expected);
}

/// Go writes such a chunk when a column's first document is in a later one.
#[test]
fn a_chunk_may_list_no_documents() {
    let file = [&[0, 0, 2][..], &1u64.to_be_bytes(), &1u64.to_be_bytes()].concat();
    let mut reader = DocValues::read(&file, 0..19, layout(1024, true)).unwrap();
    assert_eq!(next(&mut reader), Ok(None));
}

#[test]
fn documents_and_chunks_out_of_order_are_refused() {
    let layout = layout(7, true);
    let mut encoder = ChunkEncoder::new(layout);
    encoder.add(DocNum(5), [&b"a"[..]]).unwrap();
    for doc in [4, 5, DOCS] {
        assert!(encoder.add(DocNum(doc), []).is_err());
    }
    let (chunks, mut out) = (encoder.finish().unwrap(), CountingWriter::new(Vec::new()));
    let mut writer = DocValuesWriter::new(layout, &out);
    writer.add(&mut out, &chunks).unwrap();
    assert!(writer.add(&mut out, &chunks).is_err());
}

#[test]
fn a_scan_goes_on_after_a_damaged_chunk() {
    let layout = layout(20, false);
    let (mut file, extent) = write(&small(), layout, 1);
    file[3] = 99;
    let mut reader = DocValues::read(&file, extent, layout).unwrap();
    assert!(next(&mut reader).is_err());
    assert_eq!(next(&mut reader), Ok(small().pop_last()));
}

#[test]
fn damage_gives_a_value_or_an_error() {
    for layout in [layout(0, false), layout(0, true), layout(20, false), layout(20, true)] {
        for file in damage::damaged(&write(&small(), layout, 1).0) {
            let Ok(mut reader) = DocValues::read(&file, 1..file.len() as u64, layout) else {
                continue;
            };
            assert!((0..=DOCS).any(|_| next(&mut reader) == Ok(None)), "the scan must end");
            for doc in [59, 1, 30, 2] {
                assert!(reader.get(DocNum(doc)).map_or(0, Iterator::count) < file.len());
            }
        }
    }
}
