//! M3's document files against plain vectors, and against the files that M3 wrote.

#[path = "../../zap-codec/tests/support/damage.rs"]
mod damage;

use std::fs;
use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use zap_m3::{DATA, DecodeError, Document, Documents, INDEX, PostingsId, WriteError, Writer};

/// Postings id, id, and names with values.
type Doc = (u32, Vec<u8>, Vec<(Vec<u8>, Vec<u8>)>);

const NO_FIELDS: [(&str, &str); 0] = [];

fn owned(document: Document<'_>) -> Doc {
    let fields: Vec<_> =
        document.fields().map(|(name, value)| (name.into(), value.into())).collect();
    assert_eq!(fields.len(), document.fields().len());
    (document.postings_id().0, document.id().into(), fields)
}

fn read(data: &[u8], index: &[u8]) -> Result<Vec<Doc>, DecodeError> {
    Documents::new(data, index)?.iter().map(|document| document.map(owned)).collect()
}

fn write(docs: &[Doc]) -> (Vec<u8>, Vec<u8>) {
    let mut writer = Writer::new(Vec::new(), Vec::new());
    for (postings_id, id, fields) in docs {
        writer.add(PostingsId(*postings_id), id, fields.iter().cloned()).unwrap();
    }
    writer.finish().unwrap()
}

fn sample(case: &str) -> (Vec<u8>, Vec<u8>) {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/m3").join(case);
    ["docs.data", "docs.idx"].map(|name| fs::read(directory.join(name)).unwrap()).into()
}

fn index_of(numbers: &[u64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn documents_round_trip(
        base in prop_oneof![0..3u32, Just(u32::MAX - 40)],
        mut docs in vec((1..4u32, vec(any::<u8>(), 0..200), vec((vec(0..3u8, 0..3), vec(any::<u8>(), 0..9)), 0..6)), 0..12),
    ) {
        let mut last = base;
        for doc in &mut docs {
            last += doc.0;
            doc.0 = last - 1;
        }
        let (data, index) = write(&docs);
        prop_assert_eq!(&read(&data, &index)?, &docs);
        let documents = Documents::new(&data, &index)?;
        prop_assert_eq!(documents.doc_count() as usize, docs.len());
        for id in (base..=last).chain([0, u32::MAX]) {
            let found = documents.get(PostingsId(id))?.map(owned);
            prop_assert_eq!(found.as_ref(), docs.iter().find(|doc| doc.0 == id));
        }
    }
}

#[test]
fn the_files_have_the_formats_bytes() {
    let docs = [(5, b"a".into(), vec![(b"k".into(), b"vw".into())]), (7, vec![], vec![])];
    assert_eq!(write(&docs), (b"\x01a\x01\x01k\x02vw\0\0".into(), index_of(&[5, 0, u64::MAX, 8])));
    assert_eq!(write(&[]), (vec![], vec![]));
}

#[test]
fn m3s_own_files_are_rewritten_byte_for_byte() {
    for case in ["tiny", "base", "gaps", "odd", "empty"] {
        let (data, index) = sample(case);
        assert_eq!(write(&read(&data, &index).unwrap()), (data, index), "{case}");
    }
}

#[test]
fn a_refused_postings_id_writes_nothing() {
    let mut writer = Writer::new(Vec::new(), Vec::new());
    writer.add(PostingsId(4), b"", NO_FIELDS).unwrap();
    let mut refuse = |id| writer.add(PostingsId(id), b"x", NO_FIELDS).unwrap_err();
    assert_eq!(refuse(4).to_string(), "postings id 4 does not come after 4");
    assert!(matches!(refuse(u32::MAX), WriteError::IdTooLarge));
    assert_eq!(writer.finish().unwrap(), (vec![0, 0], index_of(&[4, 0])));
}

#[test]
fn postings_ids_must_fit_in_32_bits() {
    let last = u64::from(PostingsId::MAX.0);
    assert_eq!(read(&[0, 0], &index_of(&[last, 0])).unwrap()[0].0, PostingsId::MAX.0);
    assert_eq!(read(&[], &index_of(&[9])).unwrap(), []);
    for base in [last + 1, u64::MAX] {
        assert_eq!(read(&[0, 0], &index_of(&[base, 0])).unwrap_err().section(), INDEX);
    }
}

#[test]
fn check_names_each_place_up_to_its_limit() {
    let places = |data: &[u8], index: &[u64]| -> Vec<_> {
        let findings = Documents::new(data, &index_of(index)).unwrap().check();
        findings.iter().map(|error| (error.section(), error.offset())).collect()
    };
    assert_eq!(places(&[0; 8], &[0, 0, 2, 4, 6]), []);
    assert_eq!(places(&[0; 8], &[0, 0, 2, 4]), [(DATA, 6)]);
    assert_eq!(places(&[0; 8], &[0, 0, 99, 4, 6]), [(INDEX, 16)]);
    assert_eq!(places(&[0, 9, 0, 0, 9, 0], &[0, 0, 2, 4]), [(DATA, 1), (DATA, 5)]);
    assert_eq!(places(&[0; 2], &[0; 300]).len(), 100);
}

#[test]
fn damage_gives_a_value_or_an_error() {
    let (data, index) = sample("gaps");
    let bad_data = damage::damaged(&data).map(|data| (data, index.clone()));
    let bad_index = damage::damaged(&index).map(|index| (data.clone(), index));
    for (bad_data, bad_index) in bad_data.chain(bad_index) {
        let Ok(documents) = Documents::new(&bad_data, &bad_index) else { continue };
        let ids = (0..documents.slot_count()).map(|slot| PostingsId(documents.base().0 + slot));
        let looked_up: Vec<_> = ids.filter_map(|id| documents.get(id).ok()?.map(owned)).collect();
        let walked = read(&bad_data, &bad_index);
        assert_eq!(documents.check().is_empty(), walked.is_ok());
        if let Ok(walked) = walked {
            assert_eq!((bad_data.len(), bad_index.len()), (data.len(), index.len()));
            assert_eq!((walked.len(), walked), (documents.doc_count() as usize, looked_up));
        }
    }
}

#[test]
fn the_index_is_named_after_the_data() {
    let index = |data| zap_m3::index_path(Path::new(data));
    assert_eq!(index("a/b.c.data"), Some("a/b.c.idx".into()));
    assert_eq!(index("docdata/segment-0-docdata.db"), Some("docdata/segment-0-docidx.db".into()));
    assert_eq!(index("docdata/books.zap"), None);
}
