//! Writing and reading the documents of 100,000 time series.

use criterion::{Criterion, Throughput};
use zap_m3::{Document, Documents, PostingsId, Writer};

const DOCS: u32 = 100_000;

fn write(hosts: &[String]) -> (Vec<u8>, Vec<u8>) {
    let mut writer = Writer::new(Vec::new(), Vec::new());
    for (number, host) in (0..).zip(hosts) {
        let fields = [("__name__", "http_requests_total"), ("host", host), ("zone", "eu-1")];
        writer.add(PostingsId(number), host.as_bytes(), fields).unwrap();
    }
    writer.finish().unwrap()
}

fn weigh(document: Document<'_>) -> usize {
    document.fields().map(|(name, value)| name.len() + value.len()).sum()
}

fn main() {
    let hosts: Vec<_> = (0..DOCS).map(|number| format!("node-{number}")).collect();
    let (data, index) = write(&hosts);
    let documents = Documents::new(&data, &index).unwrap();
    let scattered = || (0..DOCS).map(|number| PostingsId(number * 7919 % DOCS));

    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("m3");
    group.throughput(Throughput::Elements(DOCS.into()));
    group.bench_function("write", |bencher| bencher.iter(|| write(&hosts)));
    group.bench_function("iterate", |bencher| {
        bencher.iter(|| documents.iter().map(Result::unwrap).map(weigh).sum::<usize>())
    });
    group.bench_function("get", |bencher| {
        bencher.iter(|| {
            scattered().filter_map(|id| documents.get(id).unwrap()).map(weigh).sum::<usize>()
        })
    });
    group.finish();
    criterion.final_summary();
}
