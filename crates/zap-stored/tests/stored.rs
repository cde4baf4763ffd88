//! Stored documents and edges against plain vectors.

#[path = "../../zap-codec/tests/support/damage.rs"]
mod damage;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use zap_codec::{
    ArrayPositions, CountingWriter, Cursor, DecodeError, DocNum, FieldId, Problem, Section,
};
use zap_stored::{Edges, Record, RecordEncoder, StoredDocs, StoredValue, StoredWriter, ValueType};

const FIELDS: u16 = 300;

/// Field, type, array positions and bytes.
type Value = (u16, u8, Vec<u64>, Vec<u8>);
type Doc = (Vec<u8>, Vec<Value>);

fn encode(encoder: &mut RecordEncoder, (id, values): &Doc) -> Vec<u8> {
    let mut buffers = vec![Vec::new(); values.len()];
    let values = values.iter().zip(&mut buffers).map(|(value, buffer)| StoredValue {
        field: FieldId(value.0),
        value_type: ValueType(value.1),
        array_positions: ArrayPositions::encode(value.2.iter().copied(), buffer),
        bytes: &value.3,
    });
    encoder.encode(id, values).unwrap().to_vec()
}

fn write(docs: &[Doc]) -> (Vec<u8>, u64) {
    let mut out = CountingWriter::new(Vec::new());
    let (mut encoder, mut writer) = (RecordEncoder::default(), StoredWriter::default());
    docs.iter().for_each(|doc| writer.add(&mut out, &encode(&mut encoder, doc)).unwrap());
    let index = writer.finish(&mut out).unwrap();
    (out.finish().unwrap(), index)
}

fn decode(record: Record<'_>, buffer: &mut Vec<u8>) -> Result<Doc, DecodeError> {
    let plain = |StoredValue { field, value_type, array_positions, bytes }: StoredValue<'_>| {
        (field.0, value_type.0, array_positions.iter().collect(), bytes.to_vec())
    };
    let values = record.values(buffer)?.map(|value| value.map(plain)).collect::<Result<_, _>>()?;
    Ok((record.id().to_vec(), values))
}

fn read_edges(bytes: &[u8], doc_count: u32) -> Result<Edges, DecodeError> {
    Edges::read(&mut Cursor::new(bytes, Section::NESTED), doc_count)
}

fn docs() -> impl Strategy<Value = Vec<Doc>> {
    let value = (1..FIELDS, any::<u8>(), vec(any::<u64>(), 0..3), vec(0..3u8, 0..150));
    vec((vec(any::<u8>(), 0..140), vec(value, 0..5)), 0..6)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 128, ..ProptestConfig::default() })]

    #[test]
    fn records_read_back(docs in docs()) {
        let (file, index) = write(&docs);
        let stored = StoredDocs::new(&file, index, docs.len() as u32, FIELDS).unwrap();
        prop_assert_eq!(stored.end(), file.len() as u64);
        prop_assert!(stored.record(DocNum(docs.len() as u32)).is_err());
        let mut buffer = Vec::new();
        for (number, doc) in (0..).zip(&docs) {
            let record = stored.record(DocNum(number)).unwrap();
            prop_assert_eq!(&decode(record, &mut buffer).unwrap(), doc);
            prop_assert!(record.fields().eq(doc.1.iter().map(|value| Ok(FieldId(value.0)))));
        }
    }

    #[test]
    fn renumbering_equals_encoding_afresh(docs in docs()) {
        let mut encoder = RecordEncoder::default();
        for mut doc in docs {
            let bytes = encode(&mut encoder, &doc);
            let record = Record::read(&mut Cursor::new(&bytes, Section::STORED), FIELDS).unwrap();
            prop_assert_eq!(record.as_bytes(), &bytes);
            doc.1.iter_mut().for_each(|value| value.0 *= 100);
            let expected = encode(&mut encoder, &doc);
            prop_assert_eq!(encoder.renumber(&record, |old| FieldId(old.0 * 100)).unwrap(), expected);
        }
    }

    #[test]
    fn edges_read_back(choices in vec(prop::option::of(any::<u32>()), 0..200)) {
        let parents: Vec<_> =
            (0..).zip(choices).map(|(doc, choice)| choice?.checked_rem(doc).map(DocNum)).collect();
        let (mut edges, mut roots) = (Edges::default(), Vec::new());
        for (doc, &parent) in (0..).map(DocNum).zip(&parents) {
            prop_assert!(parent.is_none_or(|parent| edges.push(doc, parent)));
            roots.push(parent.map_or(doc, |parent| roots[parent.index()]));
        }
        let mut out = CountingWriter::new(Vec::new());
        edges.write(&mut out).unwrap();
        let read = read_edges(&out.finish().unwrap(), parents.len() as u32).unwrap();
        prop_assert_eq!(read.len(), parents.iter().flatten().count());
        for (doc, expected) in (0..).map(DocNum).zip(parents.into_iter().zip(roots)) {
            prop_assert_eq!((read.parent(doc), read.root(doc)), expected);
        }
    }
}

#[test]
fn a_record_has_the_formats_bytes() {
    let doc = (b"id".to_vec(), vec![(1, b't', vec![7], b"sea".to_vec())]);
    let bytes = encode(&mut RecordEncoder::default(), &doc);
    assert_eq!(bytes, b"\x07\x07\x02\x01t\x00\x03\x01\x07id\x03\x08sea");
}

#[test]
fn overlapping_values_are_refused() {
    let bytes = b"\x0b\x05\x00\x01t\x00\x03\x00\x01t\x02\x01\x00\x03\x08sea";
    let record = Record::read(&mut Cursor::new(bytes, Section::STORED), 2).unwrap();
    let error = decode(record, &mut Vec::new()).unwrap_err();
    assert_eq!((error.offset(), error.problem()), (8, &Problem::Unordered("a record's values")));
}

#[test]
fn edges_come_in_any_order_but_form_a_forest() {
    let mut edges = read_edges(&[2, 2, 1, 1, 0], 3).unwrap();
    assert!(edges.iter().eq([(DocNum(1), DocNum(0)), (DocNum(2), DocNum(1))]));
    assert!(!edges.push(DocNum(2), DocNum(0)) && !edges.push(DocNum(3), DocNum(3)));
    for bytes in [&[1, 1, 1][..], &[1, 1, 2], &[1, 3, 0], &[2, 2, 0, 2, 1]] {
        assert!(read_edges(bytes, 3).is_err());
    }
}

#[test]
fn damaged_edges_give_a_forest_or_an_error() {
    for bytes in damage::damaged(&[3, 1, 0, 2, 1, 9, 8]) {
        let Ok(edges) = read_edges(&bytes, 10) else { continue };
        assert!(edges.iter().all(|(child, _)| child.0 < 10 && edges.root(child) < child));
    }
}

#[test]
fn damaged_records_give_a_value_or_an_error() {
    let values = vec![(1, b't', vec![], b"whale ".repeat(9)), (2, b'n', vec![1, 300], vec![32])];
    let (sound, index) = write(&[(b"a".to_vec(), values), (b"b".to_vec(), vec![])]);
    let (mut encoder, mut buffer) = (RecordEncoder::default(), Vec::new());
    for file in damage::damaged(&sound) {
        let stored = StoredDocs::new(&file, index, 2, 3);
        assert_eq!(stored.is_ok(), file.len() == sound.len());
        let Ok(stored) = stored else { continue };
        for record in (0..2).filter_map(|doc| stored.record(DocNum(doc)).ok()) {
            let renumbers = encoder.renumber(&record, |id| id).is_ok();
            assert_eq!(renumbers, record.fields().all(|field| field.is_ok()));
            assert!(decode(record, &mut buffer).is_err() || renumbers);
        }
    }
    assert!(buffer.len() < 22 * sound.len());
}
