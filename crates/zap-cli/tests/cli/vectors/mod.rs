//! Vector fields through the commands and the library.

mod samples;

use std::collections::BTreeSet;

use serde_json::{Value, json};
use zap::{Fusion, Index, Knn, Query, Request, SearchResults, Searcher, Segment};

use self::samples::{index, searcher};
use crate::support::{Scratch, assert_has};

const MAPPING: &str = r#"{"default_mapping": {"properties": {
    "v": {"fields": [{"type": "vector", "dims": 2}]},
    "packed": {"fields": [{"type": "vector_base64", "dims": 1}]}}}}"#;
const RECORDS: &str = r#"{"_id":"a","packed":"AACAPw==","text":"oak oak","v":[0.1,0.0]}
{"_id":"b","text":"oak elm","v":[[2.0,0.0],[9.0,9.0]]}
{"_id":"c","text":"elm","v":[1.0,0.0]}
"#;

fn built(output: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.json", MAPPING);
    scratch.build(&format!("{output} --mapping m.json"), RECORDS);
    scratch
}

fn hits(results: &SearchResults) -> Vec<(&str, f64)> {
    results.hits.iter().map(|hit| (&hit.id[..], hit.score)).collect()
}

fn near_origin(k: usize) -> Request {
    Request::new(Query::nothing()).knn(Knn::new("v", [0.0, 0.0], k))
}

#[test]
fn an_export_gives_the_vectors_back_and_warns_of_approximations() {
    let scratch = built("a");
    assert_eq!(scratch.ok("export a --vectors"), RECORDS);
    assert_has(&scratch.run("export a").stderr, r#"the vectors of these fields: "packed", "v""#);
    assert!(!scratch.run("export a --vectors").stderr.contains("vectors"));

    let path = index("ivf-v17");
    let exported = scratch.run(&format!("export {} --vectors", path.display()));
    let quantized = r#""bivf_sq8", "rabitq_dot", "rabitq_l2", "sq4_cos", "sq4_l2""#;
    assert_has(&exported.stderr, &format!("only approximations: {quantized}\n"));
    // Fields with names of their own are taken back under those.
    let first = exported.stdout.lines().next().unwrap();
    scratch.build(&format!("b --mapping {}", path.display()), first);
    let [before, after] = [first, &scratch.ok("export b --vectors")]
        .map(|it| serde_json::from_str::<Value>(it).unwrap());
    assert_eq!(
        (after["recall_l2"].as_array().unwrap().len(), &after["recall_l2"]),
        (7, &before["recall_l2"])
    );
}

#[test]
fn info_describes_the_indexes() {
    let said = Scratch::new().ok(&format!("info {}", index("ivf-v17").display()));
    assert_has(&said, "× 13 vectors (L2; IVF RaBitQ, flat f32)");
}

#[test]
fn an_unfit_vector_is_left_out_with_a_warning() {
    let scratch = built("a");
    for value in [
        r#""v":[1]"#,
        r#""v":[1,1e39]"#,
        r#""v":[[1,2],[3]]"#,
        r#""v":[1,"2"]"#,
        r#""packed":"AADAfw==""#,
    ] {
        scratch.write("in.jsonl", format!("{{\"_id\":\"x\"}}\n{{\"_id\":\"y\",{value}}}\n"));
        let said = scratch.run("build in.jsonl --mapping m.json -o b --force").stderr;
        assert_has(&said, "wrong length or not finite is left out in 1 record");
        assert_has(&said, "line 2");
        assert_eq!(scratch.ok("export b --vectors"), "{\"_id\":\"x\"}\n{\"_id\":\"y\"}\n");
    }
}

#[test]
fn what_cannot_hold_or_join_vectors_is_refused() {
    let scratch = built("a.zap");
    assert_has(&scratch.fails("convert a.zap --format-version 15 -o b.zap"), "needs version 16");
    scratch.ok("convert a.zap --format-version 15 --drop vectors -o old.zap");
    scratch.write("m.json", MAPPING.replace("2}", "3}"));
    scratch.build("b.zap --mapping m.json", r#"{"_id":"z","v":[1,2,3]}"#);
    assert_has(
        &scratch.fails("merge a.zap b.zap -o c.zap"),
        r#"a.zap: field "v": a vector has 2 dimensions"#,
    );
    scratch.write("m.json", MAPPING.replace("2}", "0}"));
    assert_has(&scratch.fails("build records.jsonl --mapping m.json -o c"), "`dims`");
}

#[test]
fn a_repair_keeps_the_vectors_that_decode() {
    for version in [16, 17] {
        let scratch = built(&format!("a.zap --format-version {version}"));
        let mut bytes = scratch.read("a.zap");
        let at = bytes.windows(4).position(|it| it == 0.1f32.to_le_bytes()).unwrap();
        bytes[at..at + 4].copy_from_slice(&f32::NAN.to_le_bytes());
        scratch.write("a.zap", bytes);
        let verified = scratch.run("verify a.zap");
        assert_eq!(verified.code, 1);
        assert_has(&verified.stdout, "a vector is not finite");
        let repaired = scratch.run("repair a.zap -o b.zap");
        assert_has(&(repaired.stdout + &repaired.stderr), "1 of its 4 vectors");
        scratch.ok("verify b.zap");
        let kept = RECORDS.replace(r#","v":[0.1,0.0]"#, "").replace(r#""AACAPw==""#, "[1.0]");
        assert_eq!(scratch.ok("export b.zap --vectors"), kept);
    }
}

#[test]
fn the_live_index_keeps_vectors_and_their_ids_apart() {
    let scratch = built("a --format-version 16");
    let index = Index::open(scratch.path("a")).unwrap();
    let mut writer = index.writer().unwrap();
    for number in 0..25 {
        writer.add(format!("same{number}"), &json!({"v": [3, 4]})).unwrap();
        writer.commit().unwrap();
    }
    writer.delete("a").unwrap();
    writer.commit().unwrap();
    let searcher = index.searcher().unwrap();
    let results = searcher.search(&near_origin(100).size(3)).unwrap();
    assert_eq!((results.total, &hits(&results)[..2]), (27, &[("c", 1.0), ("b", 0.25)][..]));

    let segments: Vec<&Segment> =
        searcher.snapshot().segments().iter().map(|it| it.segment()).collect();
    assert!((2..25).contains(&segments.len()), "{} segments", segments.len());
    let indexes = segments.iter().map(|it| it.field("v").unwrap().vectors().unwrap().unwrap());
    let ids: Vec<_> = indexes.flat_map(|it| (0..it.len()).map(|at| it.faiss_id(at))).collect();
    assert_eq!(BTreeSet::from_iter(&ids).len(), ids.len());
}

#[test]
fn fusion_follows_bleves_formulas() {
    let scratch = built("a");
    let searcher = searcher(&scratch.path("a"));
    // The query ranks c, b. The vectors rank a, c, b, at squared distances of 0.01, 1 and 4.
    let knn = Knn::new("v", [0.0, 0.0], 3).boost(2.0);
    let request = Request::new(Query::term("text", "elm").boost(3.0)).knn(knn).explain(true);
    let fused = |fusion| searcher.search(&request.clone().fusion(fusion)).unwrap();

    let by_rank = fused(Fusion::reciprocal_rank().rank_constant(1));
    let third = 1.0 / 3.0;
    assert_eq!(hits(&by_rank), [("c", 1.5 + 2.0 * third), ("b", 1.5), ("a", 1.0)]);
    let explanation = by_rank.hits[0].explanation.as_ref().unwrap();
    assert_eq!((explanation.value, explanation.children.len()), (by_rank.max_score, 2));

    let by_score = fused(Fusion::relative_score());
    let c = 3.0 + 2.0 * (0.75 / (1.0 / f64::from(0.1f32 * 0.1) - 0.25));
    assert_eq!(hits(&by_score), [("c", c), ("a", 2.0), ("b", 0.0)]);

    let json = json!({"query": {"term": "elm", "field": "text"}, "score": "rrf", "size": 1, "from": 1,
        "params": {"score_window_size": 2}, "knn": [{"field": "v", "vector": [0, 0], "k": 3}]});
    let windowed = searcher.search(&serde_json::from_value(json).unwrap()).unwrap();
    assert_eq!((windowed.total, hits(&windowed)), (2, vec![("a", 1.0 / 61.0)]));

    for hit in searcher.search(&request).unwrap().hits {
        assert!((hit.explanation.unwrap().value - hit.score).abs() < 1e-9, "{}", hit.id);
    }
}

#[test]
fn fused_ties_fall_in_bleves_order() {
    let scratch = built("a");
    let searcher = searcher(&scratch.path("a"));
    let fused = |request: Request, fusion| searcher.search(&request.fusion(fusion)).unwrap();

    // The window holds a and c. b, which is farther, has the same 0 as c and an earlier number.
    let scaled = fused(near_origin(3).size(2), Fusion::relative_score());
    assert_eq!(hits(&scaled), [("a", 1.0), ("c", 0.0)]);

    // Of two that each lead one search, that of the later search comes first.
    let two = near_origin(1).knn(Knn::new("v", [9.0, 8.0], 1));
    let ranked = fused(two, Fusion::reciprocal_rank().rank_constant(1));
    assert_eq!(hits(&ranked), [("b", 0.5), ("a", 0.5)]);
}

#[test]
fn several_indexes_give_k_neighbors_in_all() {
    let scratch = built("a");
    scratch
        .build("b --mapping m.json", "{\"_id\":\"d\",\"v\":[0.5,0]}\n{\"_id\":\"e\",\"v\":[7,0]}");
    let searchers = ["a", "b"].map(|name| searcher(&scratch.path(name)));
    for request in [near_origin(3), near_origin(3).fusion(Fusion::reciprocal_rank())] {
        let results = Searcher::search_all(&searchers, &request).unwrap();
        let ids: Vec<_> = hits(&results).into_iter().map(|hit| hit.0).collect();
        assert_eq!((results.total, ids), (3, vec!["a", "d", "c"]));
        assert_eq!(results.hits[1].index, scratch.path("b").to_str().unwrap());
        scratch.write("request.json", serde_json::to_vec(&request).unwrap());
        let printed = scratch.ok("search a b --request request.json");
        assert_eq!(hits(&serde_json::from_str(&printed).unwrap()), hits(&results));
    }
}
