//! Bleve's `unicode` tokenizer: the word boundaries of Unicode's annex 29, with its departures.
//!
//! Stretches of ASCII are classified 64 bytes at a time; the rest goes through a state machine.

use std::ops::Range;

use super::tokens::{PADDING_BEFORE, Token, Tokens};
use crate::unicode::{WordClass, is_hangul, word_class};

const BLOCK: usize = 64;

pub(super) fn split(text: &str, tokens: &mut Tokens) {
    if tokens.ascii {
        return split_ascii(0..text.len(), tokens);
    }
    // No word goes on past a space, so the two ways of splitting take turns there.
    let bytes = text.as_bytes();
    let mut done = 0;
    while let Some(distance) = bytes[done..].iter().position(|byte| !byte.is_ascii()) {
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
    let Tokens { bytes, list, .. } = tokens;
    let mut open_word = None;
    for base in stretch.clone().step_by(BLOCK) {
        let window = bytes[base + PADDING_BEFORE - 1..].first_chunk().expect("the text is padded");
        let in_stretch = u64::MAX >> BLOCK.saturating_sub(stretch.end - base);
        let in_word = word_bytes(window) & in_stretch;
        let after_word = in_word << 1 | u64::from(open_word.is_some());
        let (mut starts, mut ends) = (in_word & !after_word, !in_word & after_word);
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
        tokens.push(start..stretch.end);
    }
}

/// A bit for each byte of a block that is in a word. The window has one more byte on each side.
///
/// It has no branches, so that the compiler turns it into vector instructions.
fn word_bytes(window: &[u8; BLOCK + 2]) -> u64 {
    let letter = |byte: u8| (byte | 0x20).wrapping_sub(b'a') < 26;
    let digit = |byte: u8| byte.wrapping_sub(b'0') < 10;
    let mut flags = [0; BLOCK];
    for (index, flag) in flags.iter_mut().enumerate() {
        let (before, byte, after) = (window[index], window[index + 1], window[index + 2]);
        let joins_both = (byte == b'.') | (byte == b'\'');
        let joins_letters = (joins_both | (byte == b':')) & letter(before) & letter(after);
        let joins_digits =
            (joins_both | (byte == b',') | (byte == b';')) & digit(before) & digit(after);
        *flag =
            u8::from(letter(byte) | digit(byte) | (byte == b'_') | joins_letters | joins_digits);
    }
    // The product gathers the low bits of eight bytes in its top byte.
    let gather = |eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |bits, &eight| bits << 8 | gather(eight))
}

/// Splits a stretch of any script.
fn split_any(text: &str, stretch: Range<usize>, tokens: &mut Tokens) {
    let mut start = stretch.start;
    while let Some(first) = text[start..stretch.end].chars().next() {
        let rest = &text[start..stretch.end];
        let (length, is_word) = match word_length(rest).max(hangul_length(first, rest)) {
            0 => (lone_length(first, rest), word_class(first) == WordClass::Ideograph),
            length => (length, true),
        };
        if is_word {
            tokens.push(start..start + length);
        }
        start += length;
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
        WordClass::Ideograph | WordClass::Extend | WordClass::Flag => true,
        _ => first.is_ascii() && !('\n'..='\r').contains(&first),
    };
    let rest = &text[first.len_utf8()..];
    text.len() - if keeps_marks { rest.trim_start_matches(is_extend) } else { rest }.len()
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
