//! Writing and searching a fraction of 100,000 log lines.

use criterion::{Criterion, Throughput};
use zap_seqdb::{Fraction, Id, Info, Lid, Writer};

const DOCS: u32 = 100_000;
const USERS: u32 = 20_000;

fn id(lid: u32) -> Id {
    Id {
        mid: 1_700_000_000_000 - u64::from(lid) * 7,
        rid: u64::from(lid).wrapping_mul(0x9e37_79b9_7f4a_7c15),
    }
}

fn write(texts: &[String], users: &[(String, Vec<Lid>)]) -> (Vec<u8>, Vec<u8>) {
    let mut writer = Writer::new(Vec::new(), Vec::new());
    let add = |(lid, text): (u32, &String)| writer.add_document(id(lid), text.as_bytes()).unwrap();
    let all: Vec<_> = (1..).zip(texts).map(add).collect();
    writer.add_token(b"_all_", b"", &all).unwrap();
    for (user, lids) in users {
        writer.add_token(b"user", user.as_bytes(), lids).unwrap();
    }
    writer.finish(Info::default()).unwrap()
}

fn main() {
    let text =
        |lid| format!(r#"{{"user":"u{:05}","message":"request {lid} done"}}"#, (lid - 1) % USERS);
    let texts: Vec<_> = (1..=DOCS).map(text).collect();
    let lids = |user: u32| (user + 1..=DOCS).step_by(USERS as usize).map(Lid).collect();
    let users: Vec<_> = (0..USERS).map(|user| (format!("u{user:05}"), lids(user))).collect();
    let (index, documents) = write(&texts, &users);
    let fraction = Fraction::new(&index, &documents).unwrap();

    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("seqdb");
    group.bench_function("open", |bencher| {
        bencher.iter(|| Fraction::new(&index, &documents).unwrap())
    });
    group.bench_function("token", |bencher| {
        // Each is in another block than the one before.
        let mut users = [b"u01234", b"u12345"].into_iter().cycle();
        bencher.iter(|| fraction.lids_of(b"user", users.next().unwrap()).unwrap())
    });
    group.bench_function("id", |bencher| {
        bencher.iter(|| fraction.documents().find(id(54_321)).unwrap())
    });
    group.bench_function("time range", |bencher| {
        bencher.iter(|| fraction.documents().time_range(id(70_000).mid..=id(9_000).mid).unwrap())
    });
    group.throughput(Throughput::Elements(DOCS.into()));
    group.bench_function("write", |bencher| bencher.iter(|| write(&texts, &users)));
    group.bench_function("texts", |bencher| {
        bencher.iter(|| {
            let mut documents = fraction.documents();
            fraction.lids().map(|lid| documents.text(lid).unwrap().len()).sum::<usize>()
        })
    });
    group.bench_function("check", |bencher| bencher.iter(|| fraction.check()));
    group.finish();
    criterion.final_summary();
}
