//! Writing and reading a column of 20,000 documents with ten terms each.

use std::ops::Range;

use criterion::{Criterion, Throughput};
use zap_codec::{CountingWriter, DocNum, DocValuesLayout};
use zap_docvalues::{ChunkEncoder, DocValues, DocValuesWriter};

const DOCS: u32 = 20_000;

fn write(terms: &[String], layout: DocValuesLayout) -> (Vec<u8>, Range<u64>) {
    let mut encoder = ChunkEncoder::new(layout);
    for (doc, terms) in (0..).zip(terms.chunks(10)) {
        encoder.add(DocNum(doc), terms.iter().map(String::as_bytes)).unwrap();
    }
    let mut out = CountingWriter::new(Vec::new());
    let mut writer = DocValuesWriter::new(layout, &out);
    writer.add(&mut out, &encoder.finish().unwrap()).unwrap();
    let extent = writer.finish(&mut out).unwrap();
    (out.finish().unwrap(), extent)
}

fn docvalues(criterion: &mut Criterion) {
    let terms: Vec<_> = (0..10 * DOCS).map(|index| format!("t{}", index * 7919 % 3001)).collect();
    let layout = DocValuesLayout::new(DOCS);
    let (file, extent) = write(&terms, layout);
    let mut column = DocValues::read(&file, extent, layout).unwrap();

    let mut group = criterion.benchmark_group("docvalues");
    group.throughput(Throughput::Elements(DOCS.into()));
    group.bench_function("write", |bencher| bencher.iter(|| write(&terms, layout)));
    group.bench_function("get", |bencher| {
        bencher
            .iter(|| (0..DOCS).map(|doc| column.get(DocNum(doc)).unwrap().count()).sum::<usize>())
    });
    group.bench_function("scan", |bencher| {
        bencher.iter(|| {
            column.seek(DocNum(0));
            std::iter::from_fn(|| Some(column.next().unwrap()?.1.count())).sum::<usize>()
        })
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    docvalues(&mut criterion);
    criterion.final_summary();
}
