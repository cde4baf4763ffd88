//! Bleve's `camelCase` filter: `parseHTTPReply2` becomes `parse`, `HTTP`, `Reply` and `2`.

use crate::unicode::Category::{Lower, Number, Upper};
use crate::unicode::category;
use crate::{Token, Tokens};

/// Positions are counted afresh, and spans are measured on the terms, not on the text.
pub(super) fn apply(tokens: &mut Tokens) {
    let mut position = 0_u32;
    tokens.replace_each(|token, term, out| {
        let (mut rest, mut start) = (term.as_slice(), token.start);
        // An empty term stays as one empty part.
        loop {
            let part;
            (part, rest) = rest.split_at(part_length(rest));
            position = position.wrapping_add(1);
            let part = out.push(Token::default(), part);
            let end = start.wrapping_add(part.term().len() as u32);
            (part.position, part.start, part.end) = (position, start, end);
            start = end;
            if rest.is_empty() {
                break;
            }
        }
    });
}

fn part_length(term: &[char]) -> usize {
    let at = |index: usize| term.get(index).copied().map(category);
    let run = |belongs: &dyn Fn(usize) -> bool| {
        (1..term.len()).find(|&index| !belongs(index)).unwrap_or(term.len())
    };
    match (at(0), at(1)) {
        (Some(Lower), _) | (Some(Upper), Some(Lower)) => run(&|index| at(index) == Some(Lower)),
        // The last capital of an acronym starts the next word, if there is one.
        (Some(Upper), _) => run(&|index| at(index) == Some(Upper) && at(index + 1) != Some(Lower)),
        (Some(Number), _) => run(&|index| at(index) == Some(Number)),
        _ => run(&|index| !matches!(at(index), Some(Lower | Upper | Number))),
    }
}
