//! Writing, reading and converting a segment of 10,000 documents.

use std::io::sink;

use criterion::{Criterion, Throughput};
use zap_bolt_segment::{BoltSegment, from_zap, to_zap};
use zap_segment::{
    DocNum, Document, FieldOptions, Loss, Segment, SegmentBuilder, ValueType, Version,
};

const DOCS: u32 = 10_000;

/// Every document has the word `w0`.
fn source() -> Segment {
    let options = FieldOptions::INDEXED | FieldOptions::STORED | FieldOptions::TERM_VECTORS;
    let (mut builder, mut bytes) = (SegmentBuilder::new(Version::V17), Vec::new());
    for doc in 0..DOCS {
        let words: Vec<_> = (0..20).map(|index| format!("w{}", doc * index % 997)).collect();
        let mut document = Document::new(doc.to_string());
        let mut body = document.add_value("body", options);
        body.content(ValueType::TEXT, words.join(" "));
        for (position, word) in (1..).zip(&words) {
            body.token(word, position, position * 5..position * 5 + 4);
        }
        builder.add(&document).unwrap();
    }
    builder.write_to(&mut bytes).unwrap();
    Segment::from_bytes(bytes).unwrap()
}

fn segment(criterion: &mut Criterion) {
    let (source, mut bytes) = (source(), Vec::new());
    from_zap(&source, Loss::empty(), &mut bytes).unwrap();
    let segment = BoltSegment::from_bytes(bytes).unwrap();
    let postings = || segment.field("body").unwrap().postings("w0").unwrap().unwrap();

    let mut group = criterion.benchmark_group("bolt");
    group.throughput(Throughput::Elements(DOCS.into()));
    group.bench_function("from_zap", |bencher| {
        bencher.iter(|| from_zap(&source, Loss::empty(), sink()).unwrap())
    });
    group.bench_function("to_zap", |bencher| {
        bencher.iter(|| to_zap(&segment, Version::V17, Loss::empty(), sink()).unwrap())
    });
    group.bench_function("documents", |bencher| {
        let mut buffer = Vec::new();
        let mut values = |doc| segment.document(DocNum(doc), &mut buffer).unwrap().values().count();
        bencher.iter(|| (0..DOCS).map(&mut values).sum::<usize>())
    });
    group.bench_function("postings", |bencher| {
        bencher.iter(|| {
            let mut postings = postings();
            std::iter::from_fn(|| postings.next().unwrap()).count()
        })
    });
    group.throughput(Throughput::Elements(1));
    group.bench_function("seek", |bencher| {
        bencher.iter(|| postings().advance(DocNum(DOCS - 1)).unwrap())
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    segment(&mut criterion);
    criterion.final_summary();
}
