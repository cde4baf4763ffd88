//! Writing and reading 10,000 stored documents.

use criterion::{Criterion, Throughput};
use zap_codec::{CountingWriter, DocNum, FieldId};
use zap_stored::{RecordEncoder, StoredDocs, StoredValue, StoredWriter, ValueType};

const DOCS: u32 = 10_000;

fn write(texts: &[String]) -> (Vec<u8>, u64) {
    let mut out = CountingWriter::new(Vec::new());
    let (mut encoder, mut writer) = (RecordEncoder::default(), StoredWriter::default());
    for bytes in texts.iter().map(String::as_bytes) {
        let (field, value_type) = (FieldId(1), ValueType::TEXT);
        let value = StoredValue { field, value_type, array_positions: Default::default(), bytes };
        writer.add(&mut out, encoder.encode(&bytes[..8], [value]).unwrap()).unwrap();
    }
    let index = writer.finish(&mut out).unwrap();
    (out.finish().unwrap(), index)
}

fn stored(criterion: &mut Criterion) {
    let text = |doc| (1..40).map(|word| format!("word{} ", doc * word % 997)).collect();
    let texts: Vec<String> = (0..DOCS).map(text).collect();
    let (file, index) = write(&texts);
    let docs = StoredDocs::new(&file, index, DOCS, 2).unwrap();
    let records = || (0..DOCS).map(|doc| docs.record(DocNum(doc)).unwrap());

    let mut group = criterion.benchmark_group("stored");
    group.throughput(Throughput::Elements(DOCS.into()));
    group.bench_function("write", |bencher| bencher.iter(|| write(&texts)));
    group.bench_function("ids", |bencher| {
        bencher.iter(|| records().map(|record| record.id().len()).sum::<usize>())
    });
    group.bench_function("values", |bencher| {
        let mut buffer = Vec::new();
        bencher.iter(|| {
            records().map(|record| record.values(&mut buffer).unwrap().count()).sum::<usize>()
        })
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    stored(&mut criterion);
    criterion.final_summary();
}
