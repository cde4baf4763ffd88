//! Building, looking up and listing 50,000 terms.

use criterion::{Criterion, Throughput};
use zap_dictionary::{Dictionary, DictionaryWriter};

fn build(terms: &[String]) -> Vec<u8> {
    let mut writer = DictionaryWriter::new();
    for (index, term) in (0..).zip(terms) {
        writer.insert(term.as_bytes(), index * 40).unwrap();
    }
    writer.finish()
}

fn dictionary(criterion: &mut Criterion) {
    let shuffled: Vec<_> =
        (0..50_000u32).map(|index| format!("{:x}", index.wrapping_mul(0x9e37_79b9))).collect();
    let mut sorted = shuffled.clone();
    sorted.sort();
    let bytes = build(&sorted);
    let dictionary = Dictionary::new(&bytes).unwrap();

    let mut group = criterion.benchmark_group("dictionary");
    group.throughput(Throughput::Elements(dictionary.len()));
    group.bench_function("build", |bencher| bencher.iter(|| build(&sorted)));
    group.bench_function("get", |bencher| {
        let get = |term: &String| dictionary.get(term.as_bytes()).unwrap();
        bencher.iter(|| shuffled.iter().filter_map(get).sum::<u64>())
    });
    group.bench_function("list", |bencher| {
        bencher.iter(|| {
            let mut entries = dictionary.entries();
            std::iter::from_fn(|| entries.next().unwrap().map(|entry| entry.1)).sum::<u64>()
        })
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    dictionary(&mut criterion);
    criterion.final_summary();
}
