//! Sorts, pages and facets over many blocks and segments, against plain sorting and counting.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::{Value, json};
use zap_analysis::Mapping;
use zap_search::{Facet, MultiSearch, Request, SearchResults, Searcher, Sort, SortType};
use zap_segment::{RoaringBitmap, Segment};

const PER_SEGMENT: usize = 1500;

struct Record {
    id: String,
    number: Option<i32>,
    tag: String,
}

struct Model {
    mapping: Mapping,
    segments: Vec<(Segment, RoaringBitmap)>,
    /// Those that are not deleted, in the order of the index.
    live: Vec<Record>,
}

impl Model {
    fn new() -> Self {
        let (mapping, mut random) = (Mapping::default(), fastrand::Rng::with_seed(14));
        let (mut segments, mut live) = (Vec::new(), Vec::new());
        for segment in 0..3 {
            let (mut records, mut deleted) = (Vec::<Value>::new(), RoaringBitmap::new());
            for doc in 0..PER_SEGMENT as u32 {
                let id = format!("{}-{segment}-{doc}", random.u8(..));
                let number = (random.u8(..10) > 0).then(|| random.i32(-200..200));
                let tag = format!("t{}", random.u8(1..40).min(random.u8(1..40)));
                records.push(json!({"_id": id, "n": number, "tag": tag, "all": "yes"}));
                if random.u8(..10) == 0 {
                    deleted.insert(doc);
                } else {
                    live.push(Record { id, number, tag });
                }
            }
            segments.push((crate::build(&mapping, &records), deleted));
        }
        Self { mapping, segments, live }
    }

    fn searcher(&self, segments: std::ops::Range<usize>) -> Searcher<'_> {
        let parts = self.segments[segments].iter().map(|(segment, deleted)| (segment, deleted));
        Searcher::new(&self.mapping, parts).unwrap()
    }

    fn sorted<K: Ord>(&self, key: impl Fn(&Record) -> K) -> Vec<&str> {
        let mut records = Vec::from_iter(&self.live);
        records.sort_by_key(|record| key(record));
        records.iter().map(|record| &*record.id).collect()
    }
}

fn all() -> Request {
    Request::new("all:yes".parse().unwrap())
}

fn ids(results: &SearchResults) -> Vec<&str> {
    results.hits.iter().map(|hit| &*hit.id).collect()
}

#[test]
fn pages_are_slices_of_the_sorted_hits() {
    let model = Model::new();
    let number = || Sort::field("n");
    let orders = [
        (vec!["-_score".into()], model.sorted(|_| ())),
        (vec![number()], model.sorted(|it| (it.number.is_none(), it.number))),
        (vec![number().descending()], model.sorted(|it| Reverse(it.number))),
        (vec![number().missing_first()], model.sorted(|it| it.number)),
        (
            vec!["-tag".into(), Sort::id()],
            model.sorted(|it| (Reverse(it.tag.clone()), it.id.clone())),
        ),
        (vec!["-_score".into(), "-_id".into()], model.sorted(|it| Reverse(it.id.clone()))),
    ];
    for (sort, expected) in orders {
        let searcher = model.searcher(0..3);
        for (from, size) in [(0, 10), (0, 10), (700, 30), (5, usize::MAX), (usize::MAX, 1)] {
            let results = searcher.answer(&all().sort(sort.clone()).from(from).size(size)).unwrap();
            let page = Vec::from_iter(expected.iter().copied().skip(from).take(size));
            assert_eq!((ids(&results), results.total), (page, expected.len() as u64), "{sort:?}");
        }
    }
}

#[test]
fn a_hits_decoded_sort_leads_to_its_neighbours() {
    let model = Model::new();
    let searcher = model.searcher(0..3);
    let request = all().sort([Sort::field("n").value_type(SortType::Number), Sort::id()]);
    let around = searcher.answer(&request.clone().from(1000).size(21)).unwrap();
    let middle = &around.hits[10].decoded_sort;
    let after = searcher.answer(&request.clone().search_after(middle)).unwrap();
    let before = searcher.answer(&request.search_before(middle)).unwrap();
    assert_eq!((&before.hits[..], &after.hits[..]), (&around.hits[..10], &around.hits[11..]));
}

#[test]
fn without_scores_a_search_stops_at_the_end_of_its_page() {
    let model = Model::new();
    let results = model.searcher(0..3).answer(&all().without_scores().from(2000).size(5)).unwrap();
    assert_eq!((results.total, results.total_is_lower_bound), (2005, true));
    assert_eq!(ids(&results), model.sorted(|_| ())[2000..2005]);
}

#[test]
fn facets_and_pages_are_the_same_from_one_index_and_from_several() {
    let model = Model::new();
    let mut tags = BTreeMap::<&str, u64>::new();
    model.live.iter().for_each(|record| *tags.entry(&record.tag).or_default() += 1);
    let mut tags = Vec::from_iter(tags);
    tags.sort_by_key(|&(_, count)| Reverse(count));
    let count = |test: fn(Option<i32>) -> bool| {
        model.live.iter().filter(|record| test(record.number)).count() as u64
    };

    let request = all()
        .sort(["tag", "_id"])
        .from(90)
        .facet("tags", Facet::new("tag", 50))
        .facet("signs", Facet::new("n", 1).numeric_range("negative", None, Some(0.0)));
    let searcher = model.searcher(0..3);
    let mut several = MultiSearch::new(&request);
    for index in 0..3 {
        several.add(&index.to_string(), &model.searcher(index..index + 1)).unwrap();
    }
    let several = several.finish();
    assert!(several.hits.iter().all(|hit| hit.id.split('-').nth(1) == Some(&hit.index)));
    for results in [searcher.answer(&request).unwrap(), searcher.answer(&request).unwrap(), several]
    {
        let listed = results.facets["tags"].terms.iter().map(|it| (&*it.term, it.count));
        assert_eq!(Vec::from_iter(listed), tags);
        let signs = &results.facets["signs"];
        assert_eq!(signs.missing, count(|number| number.is_none()));
        assert_eq!(signs.numeric_ranges[0].count, count(|number| number.is_some_and(|n| n < 0)));
        assert_eq!(ids(&results), model.sorted(|it| (it.tag.clone(), it.id.clone()))[90..100]);
    }
}
