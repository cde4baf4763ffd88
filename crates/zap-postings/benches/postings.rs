//! Encoding, merging, walking and seeking in a term that a third of 300,000 documents hold.

use std::hint::black_box;

use criterion::Criterion;
use zap_codec::{CountingWriter, DocNum, FieldId, PostingsLayout};
use zap_postings::{Hit, Location, Norm, PostingsEncoder, PostingsList};

const DOCS: u32 = 300_000;

fn encode(encoder: &mut PostingsEncoder) -> (Vec<u8>, u64) {
    for doc in (0..DOCS).step_by(3) {
        let hit = Hit { doc: DocNum(doc), freq: 1 + doc % 4, norm: Norm::Length(5 + doc % 200) };
        let locations = (1..=hit.freq.into()).map(|position| {
            let (field, start) = (FieldId(1), position * u64::from(doc % 100));
            Location { field, position, start, end: start + 5, array_positions: Default::default() }
        });
        encoder.add(hit, locations).unwrap();
    }
    let mut out = CountingWriter::new(Vec::new());
    let value = encoder.write(&mut out).unwrap().unwrap();
    (out.finish().unwrap(), value)
}

fn postings(criterion: &mut Criterion) {
    let mut encoder = PostingsEncoder::new(PostingsLayout::new(DOCS, 2));
    let (file, value) = encode(&mut encoder);
    let list = PostingsList::read(&file, value, encoder.layout()).unwrap();

    let mut group = criterion.benchmark_group("postings");
    group.bench_function("encode", |bencher| bencher.iter(|| encode(&mut encoder)));
    group.bench_function("append", |bencher| {
        bencher.iter(|| {
            encoder.clear();
            encoder.append(&list, |doc| (doc.0 % 10 != 0).then_some(doc), None).unwrap();
        })
    });
    group.bench_function("docs", |bencher| {
        bencher.iter(|| {
            let mut docs = list.docs();
            while black_box(docs.next().unwrap()).is_some() {}
        })
    });
    for (name, reads_locations) in [("hits", false), ("locations", true)] {
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let mut postings = list.postings().unwrap();
                while black_box(postings.next().unwrap()).is_some() {
                    if reads_locations {
                        black_box(postings.locations().unwrap().last());
                    }
                }
            })
        });
    }
    group.bench_function("advance", |bencher| {
        bencher.iter(|| {
            let mut postings = list.postings().unwrap();
            (0..DOCS).step_by(500).filter_map(|doc| postings.advance(DocNum(doc)).unwrap()).count()
        })
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    postings(&mut criterion);
    criterion.final_summary();
}
