//! Throughput of the analyzers and of whole records.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use serde_json::json;
use zap_analysis::Mapping;

const ENGLISH: &str = "The whale's flukes, which measure 6.5 metres, were rising slowly above \
    a grey and restless sea; nobody on deck (not even the harpooners) could say why it had come.";
const MIXED: &str = "Кит медленно поднимался ΘΑΛΑΣΣΑ über die Straße 東京タワーへ 한국어 and back";

/// Texts of 50 words each, in orders that a branch predictor cannot learn.
fn texts(vocabulary: &str) -> Vec<String> {
    let words: Vec<_> = vocabulary.split(' ').collect();
    let mut state = 1_u64;
    let mut word = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        words[(state >> 33) as usize % words.len()]
    };
    (0..2000).map(|_| std::array::from_fn::<_, 50, _>(|_| word()).join(" ")).collect()
}

fn measure(criterion: &mut Criterion, name: &str, inputs: &[String], mut work: impl FnMut(&str)) {
    let bytes = inputs.iter().map(|input| input.len() as u64).sum();
    criterion
        .benchmark_group("analysis")
        .throughput(Throughput::Bytes(bytes))
        .bench_function(name, |bencher| {
            bencher.iter(|| inputs.iter().for_each(|input| work(input)))
        });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mapping = Mapping::default();
    for (script, texts) in [("english", texts(ENGLISH)), ("mixed", texts(MIXED))] {
        for name in ["standard", "simple", "en"] {
            let mut analyzer = mapping.analyzer_named(name).unwrap();
            measure(&mut criterion, &format!("{name}/{script}"), &texts, |text| {
                analyzer.analyze(text, |term, _, _| _ = black_box(term));
            });
        }
    }

    let record = |text: &String| json!({"body": text, "length": text.len()}).to_string();
    let records: Vec<_> = texts(ENGLISH).iter().map(record).collect();
    let (mut mapper, mut document) = (mapping.mapper().unwrap(), zap_segment::Document::default());
    measure(&mut criterion, "records", &records, |record| {
        mapper.map_json(record.as_bytes(), 1, black_box(&mut document)).unwrap();
    });
    criterion.final_summary();
}
