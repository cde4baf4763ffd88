//! Segments to search.

use serde_json::Value;
use zap_analysis::Mapping;
use zap_search::{Error, Query, Results, Searcher};
use zap_segment::{Document, RoaringBitmap, Segment, SegmentBuilder, Version};

/// What a searcher borrows.
pub(crate) struct Collection {
    pub(crate) mapping: Mapping,
    pub(crate) segments: Vec<(Segment, RoaringBitmap)>,
}

impl Collection {
    /// One segment under the default mapping.
    pub(crate) fn of(records: impl IntoIterator<Item = Value>) -> Self {
        Self::with(Mapping::default(), build(records))
    }

    pub(crate) fn with(mapping: Mapping, segment: Segment) -> Self {
        Self { mapping, segments: vec![(segment, RoaringBitmap::new())] }
    }

    pub(crate) fn search(&self, query: &str, limit: usize) -> Result<Results<'_>, Error> {
        let segments = self.segments.iter().map(|(segment, deleted)| (segment, deleted));
        Searcher::new(&self.mapping, segments)?.search_with_fragments(&Query::parse(query)?, limit)
    }

    /// The ids of all hits, best first.
    #[track_caller]
    pub(crate) fn ids(&self, query: &str) -> Vec<&str> {
        let hits = self.search(query, usize::MAX).unwrap().hits;
        hits.iter().map(|hit| str::from_utf8(hit.id).unwrap()).collect()
    }
}

pub(crate) fn build(records: impl IntoIterator<Item = Value>) -> Segment {
    let (mut mapper, mut document) = (Mapping::default().mapper().unwrap(), Document::default());
    let mut builder = SegmentBuilder::new(Version::V17);
    for (record, number) in records.into_iter().zip(1..) {
        mapper.map_json(record.to_string().as_bytes(), number, &mut document).unwrap();
        builder.add(&document).unwrap();
    }
    let mut bytes = Vec::new();
    builder.write_to(&mut bytes).unwrap();
    Segment::from_bytes(bytes).unwrap()
}
