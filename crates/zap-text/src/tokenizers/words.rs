//! Bleve's `unicode` tokenizer: the word boundaries of Unicode's annex 29, with its departures.
//!
//! Stretches of ASCII are classified 64 bytes at a time; the rest goes through a state machine.

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};

use crate::ascii::{BLOCK, find_non_ascii, word_bytes};
use crate::tokens::{PADDING_BEFORE, Token, TokenKind, Tokens, has_room};
use crate::unicode::{WordClass, is_hangul, word_class};

pub(super) fn split(text: &str, tokens: &mut Tokens) {
    if tokens.ascii {
        return split_ascii(0..text.len(), tokens);
    }
    // No word goes on past a space, so the two ways of splitting take turns there.
    let bytes = text.as_bytes();
    let mut done = 0;
    while let Some(distance) = find_non_ascii(&bytes[done..]) {
        let foreign = done + distance;
        let start = memchr::memrchr(b' ', &bytes[done..foreign]).map_or(done, |at| done + at);
        let end = memchr::memchr(b' ', &bytes[foreign..]).map_or(bytes.len(), |at| foreign + at);
        split_ascii(done..start, tokens);
        split_any(text, start..end, tokens);
        done = end;
    }
    split_ascii(done..text.len(), tokens);
}

/// Splits a stretch of ASCII that no word leads into or out of.
fn split_ascii(stretch: Range<usize>, tokens: &mut Tokens) {
    dispatch!(Level::new(), simd => split_blocks(simd, stretch, tokens));
}

#[inline(always)]
fn split_blocks<S: Simd>(simd: S, stretch: Range<usize>, tokens: &mut Tokens) {
    let Tokens { bytes, list, bounds, .. } = tokens;
    let mut open_word = None;
    for base in stretch.clone().step_by(BLOCK) {
        let window = bytes[base + PADDING_BEFORE - 1..].first_chunk().expect("the text is padded");
        let in_stretch = u64::MAX >> BLOCK.saturating_sub(stretch.end - base);
        let in_word = word_bytes(simd, window) & in_stretch;
        let after_word = in_word << 1 | u64::from(open_word.is_some());
        let (mut starts, mut ends) = (in_word & !after_word, !in_word & after_word);
        if !has_room(bounds, list.len() + ends.count_ones() as usize, 0) {
            return;
        }
        let take = |bits: &mut u64| {
            let offset = base + bits.trailing_zeros() as usize;
            *bits &= bits.wrapping_sub(1);
            offset
        };
        if let Some(start) = open_word.take_if(|_| ends != 0) {
            list.push(Token::of_text(start..take(&mut ends), list.len() + 1));
        }
        let first = list.len() + 1;
        let positions = first..first + ends.count_ones() as usize;
        list.extend(positions.map(|nth| Token::of_text(take(&mut starts)..take(&mut ends), nth)));
        if starts != 0 {
            open_word = Some(take(&mut starts));
        }
    }
    if let Some(start) = open_word {
        tokens.push_span(start..stretch.end);
    }
}

/// Splits a stretch of any script.
fn split_any(text: &str, stretch: Range<usize>, tokens: &mut Tokens) {
    let mut start = stretch.start;
    while let Some(first) = text[start..stretch.end].chars().next() {
        let rest = &text[start..stretch.end];
        let (length, is_word) = match word_class(first) {
            WordClass::Ideograph => (length_with_marks(first, rest), true),
            _ => match word_length(rest).max(hangul_length(first, rest)) {
                0 => (lone_length(first, rest), false),
                length => (length, true),
            },
        };
        if is_word {
            let token = Token::of_text(start..start + length, tokens.list.len() + 1);
            tokens.push_of_text(Token { kind: kind(first, &rest[..length]), ..token });
        }
        start += length;
    }
}

/// Han, Hiragana and words of nothing but Katakana are ideographic. Hangul is not.
fn kind(first: char, word: &str) -> TokenKind {
    let is_katakana = |c| matches!(word_class(c), WordClass::Katakana | WordClass::Extend);
    match word_class(first) {
        WordClass::Ideograph => TokenKind::Ideographic,
        WordClass::Katakana if word.chars().all(is_katakana) => TokenKind::Ideographic,
        _ => TokenKind::Word,
    }
}

fn is_extend(c: char) -> bool {
    word_class(c) == WordClass::Extend
}

/// The length of the run of Hangul, letters or not, that `text` starts with.
fn hangul_length(first: char, text: &str) -> usize {
    if first < '\u{1100}' || !is_hangul(first) {
        return 0;
    }
    text.find(|c| !is_hangul(c) && !is_extend(c)).unwrap_or(text.len())
}

/// The length of a character that starts no longer word, with the marks that it keeps.
fn lone_length(first: char, text: &str) -> usize {
    let keeps_marks = match word_class(first) {
        WordClass::Extend | WordClass::Flag => true,
        _ => first.is_ascii() && !('\n'..='\r').contains(&first),
    };
    if keeps_marks { length_with_marks(first, text) } else { first.len_utf8() }
}

#[inline]
fn length_with_marks(first: char, text: &str) -> usize {
    let marks = text[first.len_utf8()..].chars().take_while(|&c| is_extend(c));
    marks.fold(first.len_utf8(), |length, mark| length + mark.len_utf8())
}

/// What a word has ended with so far.
#[derive(Clone, Copy, PartialEq)]
enum After {
    Nothing,
    Letter,
    Hebrew,
    Digit,
    Katakana,
    Connector,
    /// A Hebrew letter and an apostrophe, or two Hebrew letters around a quotation mark.
    HebrewAbbreviation,
    /// Punctuation that is in the word only if the right character follows.
    LetterAndMid,
    DigitAndMid,
    HebrewAndQuote,
}

impl After {
    fn then(self, c: char) -> Option<Self> {
        use WordClass as Class;
        Some(match (self, word_class(c)) {
            (Self::Nothing, Class::Extend) => return None,
            (_, Class::Extend) => self,
            (Self::LetterAndMid, Class::Letter | Class::Hebrew) => Self::Letter,
            (Self::DigitAndMid, Class::Digit) => Self::Digit,
            (Self::HebrewAndQuote, Class::Hebrew) => Self::HebrewAbbreviation,
            _ if !self.ends_word() && self != Self::Nothing => return None,
            (_, Class::Connector) => Self::Connector,
            (Self::Nothing | Self::Connector | Self::Katakana, Class::Katakana) => Self::Katakana,
            (Self::Katakana, _) => return None,
            (_, Class::Letter) => Self::Letter,
            (_, Class::Hebrew) => Self::Hebrew,
            (_, Class::Digit) => Self::Digit,
            (Self::Hebrew, _) if c == '\'' => Self::HebrewAbbreviation,
            (Self::Hebrew, _) if c == '"' => Self::HebrewAndQuote,
            (Self::Letter | Self::Hebrew, Class::MidLetter | Class::MidBoth) => Self::LetterAndMid,
            (Self::Digit, Class::MidDigit | Class::MidBoth) => Self::DigitAndMid,
            _ => return None,
        })
    }

    fn ends_word(self) -> bool {
        !matches!(
            self,
            Self::Nothing | Self::LetterAndMid | Self::DigitAndMid | Self::HebrewAndQuote
        )
    }
}

/// The length of the longest word that `text` starts with, or 0.
fn word_length(text: &str) -> usize {
    let (mut state, mut length) = (After::Nothing, 0);
    for (offset, c) in text.char_indices() {
        let Some(next) = state.then(c) else { break };
        state = next;
        if state.ends_word() {
            length = offset + c.len_utf8();
        }
    }
    length
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn spans(text: &str, split: impl Fn(&mut Tokens)) -> Vec<(u32, Range<u32>)> {
        let (mut tokens, mut spans) = (Tokens::default(), Vec::new());
        tokens.start(text);
        split(&mut tokens);
        tokens.for_each(|_, position, span| spans.push((position, span)));
        spans
    }

    #[test]
    fn no_ideograph_starts_a_longer_word() {
        for c in ('\0'..=char::MAX).filter(|&c| word_class(c) == WordClass::Ideograph) {
            assert!(!is_hangul(c) && After::Nothing.then(c).is_none(), "{c:?}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(29), ..Default::default() })]

        #[test]
        fn blocks_agree_with_the_state_machine(
            text in "([aZ09_.':,; ]{0,40}|[a-z]{60,140}|[\\x00-\\x7f]{0,9}|[é\u{301}\u{302e}אア]){0,9}",
        ) {
            prop_assert_eq!(
                spans(&text, |tokens| split(&text, tokens)),
                spans(&text, |tokens| split_any(&text, 0..text.len(), tokens))
            );
        }
    }
}
