//! The queries of the search rows. Words are as likely to be in them as they are in the text.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::reads::pick;
use super::rows::Row;
use super::setup::{Setup, is_plain};

const QUERIES: usize = 200;

/// What one query is made of.
struct Subject<'a> {
    /// Neighbours in the text.
    words: [&'a str; 2],
    /// From the length of a random entry to a tenth more.
    lengths: [usize; 2],
}

/// The file of a row's query strings, or of its JSON requests.
pub(crate) fn queries(setup: &Setup, row: Row) -> Result<PathBuf> {
    save(setup, &format!("{}.txt", row.name()), |Subject { words: [first, second], lengths }| {
        let term = json!({"term": first, "field": "body"});
        let request = |query| json!({"query": query}).to_string();
        match row {
            Row::SearchAnd => format!("+body:{first} +body:{second}"),
            Row::SearchOr => format!("body:{first} body:{second}"),
            Row::SearchPhrase => format!("body:\"{first} {second}\""),
            Row::SearchSorted => json!({"query": term, "sort": ["-length"]}).to_string(),
            Row::SearchFacet => {
                json!({"query": term, "facets": {"word": {"field": "word", "size": 10}}})
                    .to_string()
            }
            Row::SearchRange => {
                request(json!({"min": lengths[0], "max": lengths[1], "field": "length"}))
            }
            Row::SearchFuzzy => request(json!({"term": first, "fuzziness": 1, "field": "body"})),
            _ => format!("body:{first}"),
        }
    })
}

/// The same for tantivy's side, which reads no requests, and is told how to collect.
pub(super) fn for_tantivy(setup: &Setup, row: Row) -> Result<(&'static str, PathBuf)> {
    let name = format!("{}.tantivy.txt", row.name());
    Ok(match row {
        Row::SearchSorted => ("sorted", queries(setup, Row::SearchTerm)?),
        Row::SearchFacet => ("facet", queries(setup, Row::SearchTerm)?),
        Row::SearchFuzzy => ("fuzzy", queries(setup, Row::SearchTerm)?),
        Row::SearchRange => {
            let range = |Subject { lengths: [min, max], .. }: Subject<'_>| {
                format!("length:[{min} TO {max}}}")
            };
            ("best", save(setup, &name, range)?)
        }
        _ => ("best", queries(setup, row)?),
    })
}

fn save(setup: &Setup, name: &str, query: impl Fn(Subject<'_>) -> String) -> Result<PathBuf> {
    setup.file(name, |path| {
        let (entries, stop_words) = (&setup.entries, fs::read_to_string(setup.stop_words()?)?);
        let is_indexed =
            |word: &&str| is_plain(word) && stop_words.lines().all(|stop| stop != *word);
        let words: Vec<_> = entries.iter().flat_map(|entry| entry.body.split(' ')).collect();
        let subjects = (0..words.len() as u64).filter_map(|n| {
            let words = *words[pick(n, words.len() as u64)..].first_chunk()?;
            let length = entries[pick(n, entries.len() as u64)].length;
            let lengths = [length, length + length.div_ceil(10)];
            words.iter().all(is_indexed).then_some(Subject { words, lengths })
        });
        let lines = subjects.take(QUERIES).map(|subject| query(subject) + "\n");
        Ok(fs::write(path, lines.collect::<String>())?)
    })
}
