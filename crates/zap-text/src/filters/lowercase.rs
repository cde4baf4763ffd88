//! Bleve's `to_lower` filter, with its fault.
//!
//! Bleve overwrites a term from the left, but only with the letters that change. Once one of
//! them has become shorter in UTF-8, the unchanged ones after it are not moved up, and stale bytes
//! show instead: `İstanbul` becomes `i\xb0stanbu`.

use std::ops::Range;

use fearless_simd::Level;

use crate::unicode::{Category, category, lossy_chars, push_chars, to_lower};
use crate::{Tokens, ascii};

pub(super) fn apply(tokens: &mut Tokens) {
    let written = tokens.bytes.len();
    if !tokens.ascii {
        tokens.rewrite_where(may_have_other_capitals, |term, _, out| write_lowercase(term, out));
    }
    // The terms that were rewritten lie beyond, and keep any stale capitals.
    ascii::lowercase(Level::new(), &mut tokens.bytes[..written]);
}

/// Whether `bytes[term]` may have a capital that is not ASCII.
#[inline]
fn may_have_other_capitals(bytes: &[u8], term: Range<usize>) -> bool {
    let is_plain = |c: char| c.is_ascii() || category(c) == Category::Lower;
    match &bytes[term.clone()] {
        // The characters from U+3000 to U+9FFF, such as ideographs, have no case.
        [0xe3..=0xe9, 0x80..=0xbf, 0x80..=0xbf] => false,
        _ if ascii::is_ascii_at(bytes, term) => false,
        word => !str::from_utf8(word).is_ok_and(|word| word.chars().all(is_plain)),
    }
}

fn write_lowercase(term: &[u8], out: &mut Vec<u8>) {
    let mut read = 0;
    let keep_stale = |out: &mut Vec<u8>, length| out.extend(&term[out.len()..][..length]);
    for chunk in term.utf8_chunks() {
        for c in chunk.valid().chars() {
            let lower = to_lower(c);
            if lower == c {
                keep_stale(out, c.len_utf8());
            } else if lower.len_utf8() > c.len_utf8() {
                // A letter that grows sends the rest down a path without the fault or final sigma.
                return push_chars(out, lossy_chars(&term[read..]).map(to_lower));
            } else {
                let final_sigma = lower == 'σ' && read + c.len_utf8() == term.len();
                push_chars(out, [if final_sigma { 'ς' } else { lower }]);
            }
            read += c.len_utf8();
        }
        keep_stale(out, chunk.invalid().len());
        read += chunk.invalid().len();
    }
}
