//! Postings as plain vectors, and the ways to and from their encoding.

use std::collections::BTreeSet;
use std::num::NonZeroU32;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use zap_codec::{
    AbsentStream, ArrayPositions, ChunkRule, CountingWriter, DecodeError, DocNum, FieldId,
    NormEncoding, PostingsLayout,
};
use zap_postings::{
    EncodeError, Hit, Location, Locations, Norm, Postings, PostingsEncoder, PostingsList,
};

pub(crate) const FIELDS: u16 = 200;

/// A location's field, its position, start and end, and its array positions.
pub(crate) type Place = (u16, [u64; 3], Vec<u64>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plain {
    pub(crate) doc: u32,
    pub(crate) freq: u32,
    pub(crate) length: u32,
    pub(crate) places: Vec<Place>,
}

impl Plain {
    pub(crate) fn new(doc: u32, freq: u32, places: u64) -> Self {
        let places = (0..places).map(|index| (1, [index + 1, 0, 5], vec![])).collect();
        Self { doc, freq, length: if freq == 0 { 0 } else { 9 }, places }
    }

    pub(crate) fn of(hit: Hit, places: Vec<Place>) -> Self {
        let length = if hit.freq == 0 { 0 } else { hit.norm.length() };
        Self { doc: hit.doc.0, freq: hit.freq, length, places }
    }

    pub(crate) fn add_to(&self, encoder: &mut PostingsEncoder) -> Result<(), EncodeError> {
        let mut buffers = vec![Vec::new(); self.places.len()];
        let locations = self.places.iter().zip(&mut buffers).map(|(place, buffer)| {
            let (field, [position, start, end]) = (FieldId(place.0), place.1);
            let array_positions = ArrayPositions::encode(place.2.iter().copied(), buffer);
            Location { field, position, start, end, array_positions }
        });
        let norm = Norm::Length(self.length);
        encoder.add(Hit { doc: DocNum(self.doc), freq: self.freq, norm }, locations)
    }
}

/// A file with one list.
pub(crate) struct Written {
    pub(crate) file: Vec<u8>,
    pub(crate) value: u64,
    pub(crate) layout: PostingsLayout,
}

impl Written {
    pub(crate) fn new(hits: &[Plain], layout: PostingsLayout) -> Self {
        let mut encoder = PostingsEncoder::new(layout);
        hits.iter().for_each(|hit| hit.add_to(&mut encoder).unwrap());
        Self::finish(&mut encoder).unwrap()
    }

    pub(crate) fn finish(encoder: &mut PostingsEncoder) -> Option<Self> {
        let mut out = CountingWriter::new(Vec::new());
        out.varint(0).unwrap(); // No list of a real segment is at address 0.
        let value = encoder.write(&mut out).unwrap()?;
        Some(Self { file: out.finish().unwrap(), value, layout: encoder.layout() })
    }

    pub(crate) fn list(&self) -> PostingsList<'_> {
        PostingsList::read(&self.file, self.value, self.layout).unwrap()
    }

    pub(crate) fn hits(&self) -> Result<Vec<Plain>, DecodeError> {
        let mut postings = PostingsList::read(&self.file, self.value, self.layout)?.postings()?;
        let mut hits = Vec::new();
        while let Some(hit) = postings.next()? {
            hits.push(Plain::of(hit, places(&mut postings)?));
        }
        Ok(hits)
    }
}

pub(crate) fn places(postings: &mut Postings<'_>) -> Result<Vec<Place>, DecodeError> {
    plainly(postings.locations()?)
}

pub(crate) fn plainly(locations: Locations<'_>) -> Result<Vec<Place>, DecodeError> {
    let plain = |at: Location<'_>| {
        (at.field.0, [at.position, at.start, at.end], at.array_positions.iter().collect())
    };
    locations.map(|location| location.map(plain)).collect()
}

pub(crate) fn fixed(span: u32) -> ChunkRule {
    ChunkRule::Fixed(NonZeroU32::new(span).unwrap())
}

pub(crate) fn layout(doc_count: u32, chunks: ChunkRule, norms: NormEncoding) -> PostingsLayout {
    let mut layout = PostingsLayout::new(doc_count, FIELDS);
    (layout.chunks, layout.norms) = (chunks, norms);
    layout
}

pub(crate) fn layouts(doc_count: u32) -> impl Strategy<Value = PostingsLayout> {
    let small = fixed(1 + doc_count / 300);
    let rules =
        vec![small, fixed(37), fixed(1024), ChunkRule::WholeOrFixed, ChunkRule::Proportional];
    let norms = vec![NormEncoding::Factor, NormEncoding::Length];
    let absent = vec![AbsentStream::Written, AbsentStream::AllOnes, AbsentStream::Zero];
    (select(rules), select(norms), select(absent)).prop_map(move |(chunks, norms, absent)| {
        let mut layout = layout(doc_count, chunks, norms);
        layout.absent = absent;
        layout
    })
}

/// Hits for `docs`, which take their content from a few patterns in turn.
pub(crate) fn hits(docs: impl Strategy<Value = Vec<u32>>) -> impl Strategy<Value = Vec<Plain>> {
    let number = || prop_oneof![8 => 0..300u64, 2 => 16_380..16_390u64, 1 => any::<u64>()];
    let place = (0..FIELDS, [number(), number(), number()], vec(number(), 0..2));
    let freq = prop_oneof![1 => Just(0), 4 => Just(1), 3 => 2..200u32];
    let places =
        prop_oneof![10 => Just(vec![]), 10 => vec(place.clone(), 1..3), 1 => vec(place, 25)];
    let length = prop_oneof![1..200u32, 1..1_000_000u32];
    (docs, vec((freq, length, places), 1..8)).prop_map(|(docs, patterns)| {
        let hit = |(doc, (freq, length, places)): (u32, &(u32, u32, Vec<Place>))| Plain {
            places: places.iter().take(*freq as usize).cloned().collect(),
            length: if *freq == 0 { 0 } else { *length },
            ..Plain::new(doc, *freq, 0)
        };
        docs.into_iter().zip(patterns.iter().cycle()).map(hit).collect()
    })
}

pub(crate) const FEW: u32 = 300;
pub(crate) const MANY: u32 = 5 << 16;

pub(crate) fn few_docs() -> impl Strategy<Value = Vec<u32>> {
    prop_oneof![1 => vec(0..FEW, 1), 3 => vec(0..FEW, 2..150)]
        .prop_map(|docs| BTreeSet::from_iter(docs).into_iter().collect())
}

/// Five containers, each one absent, an array, a set of bits or runs.
pub(crate) fn many_docs() -> impl Strategy<Value = Vec<u32>> {
    let container = |(key, (kind, first)): (u32, (u8, u32))| {
        let lows: Vec<u32> = match kind {
            0 => vec![],
            1 => (first..1 << 16).step_by(211).collect(),
            2 => (first..1 << 16).step_by(15).collect(),
            _ => (first..first + 4100).chain([30_000]).chain(65_400..1 << 16).collect(),
        };
        lows.into_iter().map(move |low| key << 16 | low)
    };
    vec((0..4u8, prop_oneof![Just(0), 0..200u32]), 5)
        .prop_map(move |kinds| (0..).zip(kinds).flat_map(container).collect::<Vec<_>>())
        .prop_filter("a list has hits", |docs| !docs.is_empty())
}
