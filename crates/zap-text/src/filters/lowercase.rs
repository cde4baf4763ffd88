//! Bleve's `to_lower` filter, with its fault.
//!
//! Bleve overwrites a term from the left, but only with the letters that change. Once one of
//! them has become shorter in UTF-8, the unchanged ones after it are not moved up, and stale bytes
//! show instead: `İstanbul` becomes `i\xb0stanbu`.

use super::tokens::Tokens;
use crate::unicode::{lossy_chars, push_chars, to_lower};

pub(super) fn apply(tokens: &mut Tokens) {
    if tokens.ascii {
        return tokens.bytes.make_ascii_lowercase();
    }
    for token in &tokens.list {
        let term = &mut tokens.bytes[token.term()];
        if term.is_ascii() {
            term.make_ascii_lowercase();
        }
    }
    tokens.rewrite_non_ascii(|term, _, out| write_lowercase(term, out));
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
