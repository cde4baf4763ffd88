//! The ten best hits for each kind of query, in made-up text whose words follow Zipf's law.

use criterion::Criterion;
use serde_json::json;
use zap_analysis::Mapping;
use zap_search::{Query, Searcher};
use zap_segment::{Document, RoaringBitmap, Segment, SegmentBuilder, Version};

const DOCUMENTS: u32 = 50_000;
const VOCABULARY: f64 = 50_000.0;
const QUERIES: [(&str, &str); 9] = [
    ("common term", "body:w2"),
    ("rare term", "body:w5000"),
    ("and", "+body:w2 +body:w30"),
    ("or", "body:w2 body:w30"),
    ("not", "+body:w2 -body:w30"),
    ("phrase", r#"body:"w2 w3""#),
    ("wildcard", "body:w12*"),
    ("fuzzy", "body:w1234~1"),
    ("range", "number:>=45000"),
];

fn segment(mapping: &Mapping) -> Result<Segment, Box<dyn std::error::Error>> {
    let (mut mapper, mut document) = (mapping.mapper()?, Document::default());
    let (mut builder, mut rng) =
        (SegmentBuilder::new(Version::LATEST), fastrand::Rng::with_seed(1));
    for number in 0..DOCUMENTS {
        let words = (0..rng.u32(5..80)).map(|_| format!("w{} ", VOCABULARY.powf(rng.f64()) as u32));
        let record = json!({ "body": words.collect::<String>(), "number": number });
        mapper.map_json(record.to_string().as_bytes(), number.into(), &mut document)?;
        builder.add(&document)?;
    }
    let mut bytes = Vec::new();
    builder.write_to(&mut bytes)?;
    Ok(Segment::from_bytes(bytes)?)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().configure_from_args();
    let mapping = Mapping::default();
    let segment = segment(&mapping)?;
    let every_tenth = (0..DOCUMENTS).step_by(10).collect();
    for (group, deleted) in [("search", RoaringBitmap::new()), ("with deletions", every_tenth)] {
        let searcher = Searcher::new(&mapping, [(&segment, &deleted)])?;
        for (name, text) in QUERIES {
            criterion.bench_function(&format!("{group}/{name}"), |bencher| {
                bencher.iter(|| searcher.search(&Query::parse(text)?, 10));
            });
        }
    }
    criterion.final_summary();
    Ok(())
}
