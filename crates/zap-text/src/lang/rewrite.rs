//! Makes a token filter of a function on words, and remembers its results.

#![cfg(feature = "languages")]

use std::char::REPLACEMENT_CHARACTER;

use rust_stemmers::{Algorithm, Stemmer};

use super::rules::Word;
use crate::unicode::{lossy_chars, push_chars};
use crate::{TokenFilter, Tokens};

/// A stemmer or a normaliser. Bleve's differ in whether they respect `keyword_marker`, and in what
/// they do with bytes that are not UTF-8, which its `to_lower` makes of words like `İçin`.
#[derive(Clone, Copy)]
pub(super) enum Rewrite {
    /// Changes every term. Stray bytes become U+FFFD.
    Rules(fn(&mut Word)),
    /// The same, but leaves keywords alone.
    UnlessKeyword(fn(&mut Word)),
    /// Only shortens. Keywords, and terms without an ending, stay byte for byte.
    Endings(fn(&mut Word)),
    /// Changes every term, and keeps stray bytes.
    Text(fn(&mut String)),
    /// The same, with a stemmer of the Snowball project.
    Snowball(Algorithm),
}

impl TokenFilter for Rewrite {
    fn filter(&self, tokens: &mut Tokens) {
        let spares_keywords = matches!(self, Self::UnlessKeyword(_) | Self::Endings(_));
        tokens.rewrite_cached(
            |token| !(spares_keywords && token.keyword),
            |term, letters, out| self.write(term, letters, out),
        );
    }
}

impl Rewrite {
    fn write(self, term: &[u8], letters: &mut Vec<char>, out: &mut Vec<u8>) {
        match self {
            Self::Rules(change) | Self::UnlessKeyword(change) | Self::Endings(change) => {
                letters.extend(lossy_chars(term));
                let mut word = Word::new(std::mem::take(letters));
                let length = word.len();
                change(&mut word);
                if matches!(self, Self::Endings(_)) && word.len() == length {
                    out.extend_from_slice(term);
                } else {
                    push_chars(out, word.letters.iter().copied());
                }
                *letters = word.letters;
            }
            Self::Text(change) => keeping_strays(term, out, change),
            Self::Snowball(algorithm) => snowball(algorithm, term, out),
        }
    }
}

/// The most that Snowball stems. Some of its steps take quadratic time, and no word is this long.
const MAX_SNOWBALL_BYTES: usize = 1 << 14;

fn snowball(algorithm: Algorithm, term: &[u8], out: &mut Vec<u8>) {
    let stemmer = Stemmer::create(algorithm);
    match str::from_utf8(term) {
        _ if term.len() > MAX_SNOWBALL_BYTES => out.extend_from_slice(term),
        Ok(word) => out.extend_from_slice(stemmer.stem(word).as_bytes()),
        Err(_) => snowball_garbled(&stemmer, term, out),
    }
}

/// `to_lower` turns `İ` into an `i` and a stray byte, which Go's Snowball reads as one vowel. Other
/// stray bytes count as consonants here, which is not always how Go reads them.
fn snowball_garbled(stemmer: &Stemmer, term: &[u8], out: &mut Vec<u8>) {
    let stem = |word: &mut String| *word = stemmer.stem(word).into_owned();
    if let [b'i', stray @ 0xb0, rest @ ..] = term
        && !rest.is_empty()
    {
        keeping_strays(&[b"i", rest].concat(), out, stem);
        if out.starts_with(b"i") {
            out.insert(1, *stray);
        }
    } else {
        keeping_strays(term, out, stem);
    }
}

/// Shows `change` a U+FFFD for each stray byte, and puts those bytes back afterwards.
fn keeping_strays(term: &[u8], out: &mut Vec<u8>, change: impl Fn(&mut String)) {
    let mut word: String = lossy_chars(term).collect();
    change(&mut word);
    let mut originals = term.utf8_chunks().flat_map(|chunk| {
        let genuine = chunk.valid().matches(REPLACEMENT_CHARACTER).map(str::as_bytes);
        genuine.chain(chunk.invalid().chunks(1))
    });
    for piece in word.split_inclusive(REPLACEMENT_CHARACTER) {
        match piece.strip_suffix(REPLACEMENT_CHARACTER) {
            Some(text) => out.extend(text.as_bytes().iter().chain(originals.next().unwrap_or(&[]))),
            None => out.extend_from_slice(piece.as_bytes()),
        }
    }
}
