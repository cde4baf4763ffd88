//! Whole requests against Bleve's results, against a model, and with bad input.

mod bleve;
mod highlight;
mod json;
mod model;

use serde_json::Value;
use zap_analysis::Mapping;
use zap_segment::{Document, Segment, SegmentBuilder, Version};

fn build(mapping: &Mapping, records: &[Value]) -> Segment {
    let (mut mapper, mut document) = (mapping.mapper().unwrap(), Document::default());
    let mut builder = SegmentBuilder::new(Version::V17);
    for (record, number) in records.iter().zip(1..) {
        mapper.map_json(record.to_string().as_bytes(), number, &mut document).unwrap();
        builder.add(&document).unwrap();
    }
    let mut bytes = Vec::new();
    builder.write_to(&mut bytes).unwrap();
    Segment::from_bytes(bytes).unwrap()
}
