//! Random content through the writer, the reader and each conversion.

use std::collections::BTreeMap;
use std::num::NonZeroU32;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use zap_bolt_segment::{BoltSegment, BoltSegmentWriter, from_zap, rewrite, to_zap};
use zap_segment::{
    DocNum, FieldId, Hit, Location, Loss, Norm, Result, Segment, StoredValue, ValueType, Version,
};

use crate::{bolt_dump, written, zap_dump};

/// Not in the order of names, so that a conversion to ZAP renumbers them.
const FIELDS: [&str; 3] = ["zeta", "", "alpha"];

/// For each document of a term, the field's length and the positions.
type Hits = BTreeMap<u32, (u32, Vec<u64>)>;

#[derive(Clone, Debug)]
struct Model {
    chunk_size: u32,
    documents: Vec<Vec<(u16, Vec<u8>)>>,
    /// By field and term: whether it has locations, and its hits.
    terms: BTreeMap<(u16, Vec<u8>), (bool, Hits)>,
}

fn models() -> impl Strategy<Value = Model> {
    (1..150u32, prop_oneof![1..9u32, Just(1024)]).prop_flat_map(|(doc_count, chunk_size)| {
        let bytes = || vec(any::<u8>(), 0..4);
        let hits = btree_map(
            0..doc_count,
            (1..5000u32, vec(0..1u64 << 20, 0..4)),
            1..=doc_count.div_ceil(2) as usize,
        );
        let terms = btree_map((1..4u16, bytes()), (any::<bool>(), hits), 0..8);
        (vec(vec((1..4u16, bytes()), 0..3), doc_count as usize), terms)
            .prop_map(move |(documents, terms)| Model { chunk_size, documents, terms })
    })
}

fn values(document: &[(u16, Vec<u8>)]) -> impl Iterator<Item = StoredValue<'_>> {
    document.iter().map(|(field, bytes)| StoredValue {
        field: FieldId(*field),
        value_type: ValueType::TEXT,
        array_positions: Default::default(),
        bytes,
    })
}

fn hits(has_locations: bool, hits: &Hits) -> Vec<(Hit, Vec<Location<'static>>)> {
    let location = |&position: &u64| {
        let field = FieldId(position as u16 % 4);
        Location {
            field,
            position,
            start: position / 2,
            end: position * 3,
            array_positions: Default::default(),
        }
    };
    let hit = |(&doc, (length, positions)): (&u32, &(u32, Vec<u64>))| {
        let norm = Norm::Factor(Norm::Length(*length).factor());
        let locations = positions.iter().filter(|_| has_locations).map(location).collect();
        (Hit { doc: DocNum(doc), freq: positions.len() as u32, norm }, locations)
    };
    hits.iter().map(hit).collect()
}

fn id(doc: usize) -> Vec<u8> {
    format!("{doc:03}").into_bytes()
}

fn write(model: &Model) -> Result<Vec<u8>> {
    let mut writer =
        BoltSegmentWriter::with_chunk_size(FIELDS, NonZeroU32::new(model.chunk_size).unwrap())?;
    for (number, document) in model.documents.iter().enumerate() {
        let doc = writer.add_document(&id(number), values(document))?;
        writer.add_hit(Hit { doc, freq: 1, norm: Norm::Length(1) }, [])?;
        writer.add_term(FieldId::ID, &id(number))?;
    }
    for ((field, term), (has_locations, model_hits)) in &model.terms {
        for (hit, locations) in hits(*has_locations, model_hits) {
            writer.add_hit(hit, locations)?;
        }
        writer.add_term(FieldId(*field), term)?;
    }
    Ok(written(|out| writer.finish(out))?.0)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn what_is_written_is_read(model in models(), steps in vec((0..160u32, 0..4u8), 0..30)) {
        let segment = BoltSegment::from_bytes(write(&model)?)?;
        prop_assert_eq!(segment.check(), []);
        prop_assert_eq!(segment.doc_count() as usize, model.documents.len());
        for (number, document) in model.documents.iter().enumerate() {
            let mut buffer = Vec::new();
            let record = segment.document(segment.find(id(number))?.unwrap(), &mut buffer)?;
            prop_assert_eq!(record.id(), id(number));
            prop_assert!(record.values().eq(values(document).map(Ok)));
        }
        for ((field, term), (has_locations, model_hits)) in &model.terms {
            let mut postings = segment.field_by_id(FieldId(*field)).unwrap().postings(term)?.unwrap();
            let mut expected = hits(*has_locations, model_hits).into_iter();
            // Seeks, some of them backwards, and plain steps; locations are asked for now and then.
            for (turn, &(target, kind)) in (1..).zip(&steps) {
                let target = DocNum(if kind < 2 { 0 } else { target * turn / 20 });
                let hit = if kind < 2 { postings.next()? } else { postings.advance(target)? };
                let (wanted, locations) = expected.find(|(hit, _)| hit.doc >= target).unzip();
                prop_assert_eq!(hit, wanted);
                if kind % 2 == 0 {
                    prop_assert!(postings.locations()?.eq(locations.into_iter().flatten().map(Ok)));
                }
            }
        }
    }

    #[test]
    fn conversions_keep_everything(model in models(), version in prop::sample::select::<Version>(Version::ALL)) {
        let file = write(&model)?;
        let (segment, content) = (BoltSegment::from_bytes(file.clone())?, bolt_dump(&file)?);
        prop_assert!(written(|out| rewrite(&segment, Loss::empty(), out))? == (file, Loss::empty()));

        let (converted, lost) = written(|out| to_zap(&segment, version, Loss::all(), out))?;
        prop_assert_eq!((&zap_dump(&converted)?, lost), (&content, Loss::empty()));
        let (back, lost) = written(|out| from_zap(&Segment::from_bytes(converted)?, Loss::all(), out))?;
        prop_assert_eq!((&bolt_dump(&back)?, lost), (&content, Loss::empty()));
    }
}
