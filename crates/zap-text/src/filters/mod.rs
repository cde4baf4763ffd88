//! The token filters that belong to no language, and those of them that take only a few lines.

mod camel_case;
mod compound;
mod grams;
mod hierarchy;
mod lowercase;
pub(crate) mod normalize;
mod porter;
mod shingle;

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::unicode::{is_mark, lossy_chars, push_chars};
use crate::{Definition, PartError, Registry, TokenFilter, TokenMap, Tokens};

type Made = Result<Arc<dyn TokenFilter>, PartError>;

pub(crate) fn register(registry: &mut Registry) {
    registry.add_token_filter("apostrophe", cut_at_apostrophe);
    registry.add_token_filter("camelCase", camel_case::apply);
    registry.add_token_filter("reverse", reverse);
    registry.add_token_filter("stemmer_porter", porter::apply);
    registry.add_token_filter("to_lower", lowercase::apply);
    registry.add_token_filter("unique", unique);
    registry.add_type("dict_compound", compound::filter);
    registry.add_type("edge_ngram", grams::edge_ngram);
    registry.add_type("elision", |it| Ok(elision(it.part(it.text("articles_token_map")?)?)));
    registry.add_type("hierarchy", hierarchy::filter);
    registry.add_type("keyword_marker", keyword_marker);
    registry.add_type("length", length);
    registry.add_type("ngram", grams::ngram);
    registry.add_type("normalize_unicode", normalize::filter);
    registry.add_type("shingle", shingle::filter);
    registry.add_type("truncate_token", truncate);
    registry.add_type("stop_tokens", |it| Ok(stop(it.part(it.text("stop_token_map")?)?)));
}

/// Drops `words`. The other tokens keep their positions.
pub(crate) fn stop(words: Arc<TokenMap>) -> Arc<dyn TokenFilter> {
    Arc::new(move |tokens: &mut Tokens| {
        let words = &*words;
        tokens.retain_at(|bytes, term| !words.contains_at(bytes, term));
    })
}

/// Removes one of the `articles` and its apostrophe from the start of each term, as in `l'eau`.
pub(crate) fn elision(articles: Arc<TokenMap>) -> Arc<dyn TokenFilter> {
    Arc::new(move |tokens: &mut Tokens| {
        tokens.trim(|term| {
            let mut marks = apostrophes(term).take_while(|mark| mark.start <= articles.longest());
            let mark = marks.find(|mark| articles.contains(&term[..mark.start]));
            mark.map_or(0, |mark| mark.end)..term.len()
        });
    })
}

fn cut_at_apostrophe(tokens: &mut Tokens) {
    tokens.trim(|term| 0..apostrophes(term).next().map_or(term.len(), |mark| mark.start));
}

fn apostrophes(term: &[u8]) -> impl Iterator<Item = Range<usize>> {
    (0..term.len()).filter_map(|at| match term[at..] {
        [b'\'', ..] => Some(at..at + 1),
        ref rest => rest.starts_with("’".as_bytes()).then_some(at..at + "’".len()),
    })
}

fn keyword_marker(definition: &Definition<'_>) -> Made {
    let words = definition.part::<TokenMap>(definition.text("keywords_token_map")?)?;
    Ok(Arc::new(move |tokens: &mut Tokens| {
        for token in &mut tokens.list {
            token.keyword |= words.contains_at(&tokens.bytes, token.term());
        }
    }))
}

fn length(definition: &Definition<'_>) -> Made {
    let [min, max] = ["min", "max"].map(|key| definition.integer(key).unwrap_or(0));
    if min == 0 && max == 0 {
        return Err(definition.invalid("needs `min` or `max`"));
    }
    let lengths = min..=if max > 0 { max } else { i64::MAX };
    Ok(Arc::new(move |tokens: &mut Tokens| {
        tokens.retain(|term| lengths.contains(&(lossy_chars(term).count() as i64)));
    }))
}

fn truncate(definition: &Definition<'_>) -> Made {
    let length = definition.size("length", 0..=u32::MAX as usize)?;
    Ok(Arc::new(move |tokens: &mut Tokens| {
        tokens.rewrite(|_, term, out| match lossy_chars(term).nth(length) {
            Some(_) => push_chars(out, lossy_chars(term).take(length)),
            None => out.extend_from_slice(term),
        });
    }))
}

/// Spells each term backwards. Marks stay behind their letters.
fn reverse(tokens: &mut Tokens) {
    tokens.replace_each(|token, term, out| {
        term.chunk_by_mut(|_, &next| is_mark(next)).for_each(<[char]>::reverse);
        term.reverse();
        out.push(token, term);
    });
}

/// Keeps the first token of each term.
fn unique(tokens: &mut Tokens) {
    tokens.with_scratch(|tokens, (seen, hasher): &mut (HashTable<Range<usize>>, RandomState)| {
        // Clearing takes time by the capacity, which one long text must not leave large.
        if seen.capacity() > 1024 + 8 * tokens.list.len() {
            *seen = HashTable::new();
        }
        seen.clear();
        tokens.retain_at(|bytes, term| {
            let hash = |term: &Range<usize>| hasher.hash_one(&bytes[term.clone()]);
            let same = |other: &Range<usize>| bytes[other.clone()] == bytes[term.clone()];
            let is_new = seen.find(hash(&term), same).is_none();
            if is_new {
                seen.insert_unique(hash(&term), term, hash);
            }
            is_new
        });
    });
}
