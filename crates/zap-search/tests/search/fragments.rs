//! Which piece of a hit is shown, and what is marked in it.

use serde_json::json;

use crate::bleve;
use crate::support::Collection;

/// The best hit's fragment, with brackets around its matches and dots where it is cut.
#[track_caller]
fn shown(collection: &Collection, query: &str) -> String {
    let fragment = collection.search(query, 1).unwrap().hits.remove(0).fragment.unwrap();
    let mut text = fragment.text;
    for span in fragment.matches.iter().rev() {
        text.insert(span.end, ']');
        text.insert(span.start, '[');
    }
    let dots = |is_cut| if is_cut { ".." } else { "" };
    format!("{}: {}{text}{}", fragment.field, dots(fragment.cut_start), dots(fragment.cut_end))
}

#[test]
fn the_value_with_most_matches_is_shown() {
    let record = json!({ "title": "Whale", "tags": ["a whale", "Кит, white whale, white sea"], "year": 1851 });
    let collection = Collection::of([record]);
    assert_eq!(shown(&collection, "title:whale"), "title: [Whale]");
    assert_eq!(shown(&collection, "кит wh*e"), "tags: [Кит], [white] [whale], [white] sea");
    assert_eq!(shown(&collection, r#""white sea""#), "tags: Кит, white whale, [white] [sea]");
    assert_eq!(shown(&collection, "year:>0"), "year: 1851");
}

#[test]
fn a_long_value_is_cut_between_words_around_most_matches() {
    let sea = "море ".repeat(50);
    let collection = Collection::of([json!({ "body": format!("whale {sea}white whale {sea}") })]);
    let (before, after) = ("море ".repeat(4), " море".repeat(12));
    assert_eq!(
        shown(&collection, "white whale"),
        format!("body: ..{before}[white] [whale]{after}..")
    );
}

#[test]
fn a_match_longer_than_a_fragment_is_cut() {
    let collection = Collection::of([json!({ "body": format!("x{}", "é".repeat(200)) })]);
    assert_eq!(shown(&collection, "body:x*"), format!("body: [x{}]..", "é".repeat(79)));
}

#[test]
fn nested_documents_and_synonyms_are_marked() {
    let collection = bleve::collection("tf-idf");
    assert_eq!(shown(&collection, "crew.tools.kind:lance"), "crew.tools.kind: [lance]");
    let expected = "body: A [boat] of [pirates], and a wheel of cheese";
    assert_eq!(shown(&collection, "body:ship +body:pirates"), expected);
}
