//! Built and merged sections against brute force. The crate `zap` tests against Go's answers.

#[path = "../../zap-codec/tests/support/damage.rs"]
mod damage;

use fastrand::Rng;
use zap_vectors::{
    Builder, Bytes, DocNum, Encoding, Layout, Metric, Optimization, Query, Spec, Unfit, VectorIndex,
};

const DIMS: usize = 8;
const LAYOUTS: [Layout; 2] = [Layout::Ids, Layout::Positions];
type Vector = [f32; DIMS];

fn random(seed: u64, count: usize) -> Vec<Vector> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|_| std::array::from_fn(|_| rng.f32() + rng.f32() - 1.0)).collect()
}

fn spec(metric: Metric, optimization: &str) -> Spec {
    Spec::new(DIMS, metric).optimized_for(Optimization::from_name(optimization).unwrap())
}

fn builder(spec: Spec, vectors: &[Vector]) -> Builder<'_> {
    let mut builder = Builder::new(spec);
    vectors.iter().zip(0..).for_each(|(vector, doc)| builder.add(DocNum(doc), vector).unwrap());
    builder
}

fn open(builder: Builder<'_>, layout: Layout) -> VectorIndex {
    let bytes = builder.finish(layout).unwrap().into();
    VectorIndex::salvage(&bytes, 0, layout, u32::MAX, &mut |fault| panic!("{fault}")).unwrap()
}

fn merge(inputs: &[&VectorIndex], layout: Layout) -> VectorIndex {
    let (mut builder, mut first) = (Builder::new(inputs[0].spec()), 0);
    for input in inputs {
        builder.add_index(input, |doc| Some(DocNum(first + doc.0))).unwrap();
        first += input.len() as u32;
    }
    open(builder, layout)
}

fn by_doc(index: &VectorIndex) -> Vec<Vec<f32>> {
    let mut docs: Vec<_> = index.docs().collect();
    docs.sort_by_key(|entry| entry.1);
    docs.into_iter().map(|(number, _)| index.vector(number).unwrap()).collect()
}

fn brute_force(vectors: &[Vector], metric: Metric, query: &Vector) -> Vec<DocNum> {
    let term = |(a, b): (&f32, &f32)| if metric == Metric::L2 { (a - b) * (a - b) } else { -a * b };
    let costs = vectors.iter().map(|vector| vector.iter().zip(query).map(term).sum::<f32>());
    let mut ranked: Vec<_> = costs.zip(0..).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.iter().take(10).map(|entry| DocNum(entry.1)).collect()
}

fn docs(index: &VectorIndex, query: Query<'_>) -> Vec<DocNum> {
    index.search(&query).iter().map(|neighbor| neighbor.doc).collect()
}

#[test]
fn whole_vectors_give_the_true_neighbors_when_all_lists_are_probed() {
    for (count, lists) in [(999, None), (1000, Some((10, 4)))] {
        let vectors = random(1, count);
        for (metric, layout) in [Metric::L2, Metric::InnerProduct].into_iter().zip(LAYOUTS) {
            let index = open(builder(spec(metric, "recall"), &vectors), layout);
            assert_eq!(index.lists_and_probes(), lists);
            assert_eq!(by_doc(&index), vectors);
            let points = random(2, 5);
            let queries: Vec<_> =
                points.iter().map(|it| Query::new(it, 10).probes_percent(100.0)).collect();
            for ((point, query), batched) in
                points.iter().zip(&queries).zip(index.search_batch(&queries, 3))
            {
                assert_eq!(docs(&index, *query), brute_force(&vectors, metric, point));
                assert_eq!(batched, index.search(query));
            }
        }
    }
}

#[test]
fn filters_deletions_and_roots_apply() {
    let index = open(builder(spec(Metric::L2, "latency"), &random(1, 1000)), Layout::Positions);
    let query = Query::new(&[0.0; DIMS], 10);
    let (rare, is_deleted) = (|doc: DocNum| doc.0.is_multiple_of(100), |doc: DocNum| doc.0 == 300);
    let mut found = docs(&index, query.filter(&rare).deleted(&is_deleted));
    found.sort();
    assert_eq!(found, [0, 100, 200, 400, 500, 600, 700, 800, 900].map(DocNum));
    let mut roots = docs(&index, query.roots(&|doc| DocNum(doc.0 % 10)));
    roots.sort();
    assert_eq!(roots, (0..10).map(DocNum).collect::<Vec<_>>());
    assert_eq!(docs(&index, Query::new(&[0.0; 3], 10)), []);
}

#[test]
fn bytes_depend_on_the_input_alone_and_ids_on_the_documents_too() {
    let (vectors, spec) = (random(1, 1100), spec(Metric::L2, "memory-efficient"));
    let bytes = |threads| builder(spec, &vectors).threads(threads).finish(Layout::Ids);
    assert_eq!(bytes(1), bytes(3));
    let id = |name: &[u8]| {
        let mut builder = builder(spec, &vectors[..1]);
        builder.distinguish(name);
        open(builder, Layout::Ids).faiss_id(0)
    };
    assert_eq!(id(b"a"), id(b"a"));
    assert_ne!(id(b"a"), id(b"b"));
}

#[test]
fn merging_again_and_again_leaves_quantized_vectors_as_they_are() {
    for (name, encoding) in [
        ("memory-efficient", Encoding::Sq4),
        ("ivf,rabitq", Encoding::RaBitQ),
        ("bivf-sq8", Encoding::Sq8),
    ] {
        let spec = spec(Metric::InnerProduct, name);
        let mut index = open(builder(spec, &random(1, 1000)), Layout::Positions);
        let first = by_doc(&index);
        for seed in 2..5 {
            let small: Vec<_> = random(seed, 50).iter().map(|it| it.map(|x| x * 0.8)).collect();
            index = merge(&[&index, &open(builder(spec, &small), Layout::Ids)], Layout::Positions);
        }
        assert_eq!((index.len(), index.encoding()), (1150, encoding));
        assert_eq!(by_doc(&index)[..1000], first, "{name}");
        assert_eq!(by_doc(&merge(&[&index], Layout::Ids)), by_doc(&index), "{name}");
    }
}

#[test]
fn a_merge_of_ten_has_the_recall_of_a_new_build() {
    let (vectors, spec) = (random(1, 10_000), spec(Metric::L2, "recall"));
    let parts: Vec<_> =
        vectors.chunks(1000).map(|it| open(builder(spec, it), Layout::Ids)).collect();
    let (merged, new) =
        (merge(&Vec::from_iter(&parts), Layout::Ids), open(builder(spec, &vectors), Layout::Ids));
    assert_eq!((merged.encoding(), merged.lists_and_probes()), (Encoding::Sq8, Some((100, 11))));
    let mut found = [0, 0];
    for point in random(2, 100) {
        let truth = brute_force(&vectors, Metric::L2, &point);
        for (found, index) in found.iter_mut().zip([&merged, &new]) {
            *found +=
                docs(index, Query::new(&point, 10)).iter().filter(|it| truth.contains(it)).count();
        }
    }
    assert!(found[1] > 900 && found[0] + 30 >= found[1], "{found:?} of 1000");
}

#[test]
fn rabitq_inputs_all_keep_their_codes() {
    let [a, b] = [1, 2].map(|seed| {
        open(builder(spec(Metric::L2, "ivf,rabitq"), &random(seed, 1000)), Layout::Positions)
    });
    assert_eq!(by_doc(&merge(&[&a, &b], Layout::Positions)), [by_doc(&a), by_doc(&b)].concat());
}

#[test]
fn vectors_outside_the_inherited_ranges_are_not_clipped() {
    let spec = spec(Metric::InnerProduct, "bivf-sq8");
    let [large, far] =
        [&random(1, 1000)[..], &[[9.0; DIMS]]].map(|it| open(builder(spec, it), Layout::Positions));
    let merged = by_doc(&merge(&[&large, &far], Layout::Positions));
    assert!(merged[1000].iter().all(|x| (x - 9.0).abs() < 0.05), "{:?}", merged[1000]);
}

#[test]
fn equal_and_huge_vectors_make_sound_indexes() {
    for (value, name) in
        [(0.0, "ivf,rabitq"), (1.0, "memory-efficient"), (f32::MAX, "memory-efficient")]
    {
        let vectors = vec![[value; DIMS]; 1000];
        let index = open(builder(spec(Metric::L2, name), &vectors), Layout::Positions);
        assert_eq!(by_doc(&index), vectors);
        assert_eq!(docs(&index, Query::new(&vectors[0], 3)).len(), 3);
    }
}

#[test]
fn unfit_vectors_are_refused() {
    let mut builder = Builder::new(Spec::new(2, Metric::L2));
    assert_eq!(builder.add(DocNum(0), &[1.0]), Err(Unfit::Length { expected: 2, found: 1 }));
    assert_eq!(builder.add(DocNum(0), &[1.0, f32::NAN]), Err(Unfit::NotFinite));
    assert_eq!(builder.finish(Layout::Ids), None);
}

#[test]
fn damage_gives_errors_and_what_is_salvaged_is_sound() {
    for (layout, name) in LAYOUTS.into_iter().zip(["recall", "bivf-flat"]) {
        let bytes = builder(spec(Metric::L2, name), &random(1, 2)).finish(layout).unwrap();
        for damaged in damage::damaged(&bytes).map(Bytes::from) {
            let read = VectorIndex::read(&damaged, 0, layout, 2);
            assert!(read.is_err() || damaged.len() == bytes.len());
            if let Ok(index) = VectorIndex::salvage(&damaged, 0, layout, 2, &mut drop) {
                assert!(docs(&index, Query::new(&[0.0; DIMS], 5)).iter().all(|doc| doc.0 < 2));
                if index.docs().next().is_some() {
                    assert_eq!(by_doc(&merge(&[&index], layout)), by_doc(&index));
                }
            }
        }
    }
}
