//! Opening a segment with 100 fields, and checking the CRC of its 8 MiB.

use std::hint::black_box;
use std::io::Write;

use criterion::{Criterion, Throughput};
use zap_codec::CountingWriter;
use zap_footer::{FieldRecord, Footer, Version};

fn footer(criterion: &mut Criterion) {
    let mut fields = vec![FieldRecord::new("_id")];
    fields.extend((1..100).map(|id| FieldRecord::new(format!("field{id:02}"))));
    fields.iter_mut().for_each(|field| field.dictionary = Some(1 << 20));
    let mut out = CountingWriter::new(Vec::new());
    out.write_all(&vec![7; 8 << 20]).unwrap();
    zap_footer::write(&mut out, Version::LATEST.into(), 1000, 0, &fields).unwrap();
    let file = out.finish().unwrap();
    let read = || Footer::read(black_box(&file)).unwrap();

    let mut group = criterion.benchmark_group("footer");
    group.bench_function("open", |bencher| bencher.iter(|| read().read_fields(&file).unwrap()));
    group.throughput(Throughput::Bytes(file.len() as u64));
    group.bench_function("crc", |bencher| bencher.iter(|| read().check_crc(&file).unwrap()));
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    footer(&mut criterion);
    criterion.final_summary();
}
