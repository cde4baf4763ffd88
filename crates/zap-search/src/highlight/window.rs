//! The stretches of a text that may become its fragment.

use std::ops::Range;

use super::Span;

/// The most characters in a window.
const WIDTH: usize = 200;

/// Gives a window for each of the sorted `spans` that can have one, or without spans the start.
pub(super) fn for_each(text: &[u8], spans: &[Span<'_>], mut take: impl FnMut(Range<usize>)) {
    if spans.is_empty() {
        let ends = std::iter::successors(Some(0), |&end| after(text, end));
        take(0..ends.take(WIDTH + 1).last().unwrap_or(0));
    }
    // A window does not reach back into the match that had the one before it.
    let mut floor = 0;
    for (index, span) in spans.iter().enumerate() {
        if let Some(window) = around(text, &spans[index..], floor) {
            take(window);
            floor = span.end;
        }
    }
}

/// The window for the first of `spans`. There is none if that starts past the text, as it may
/// after a character filter, or if a byte near it is not UTF-8.
fn around(text: &[u8], spans: &[Span<'_>], floor: usize) -> Option<Range<usize>> {
    let mut start = Some(spans[0].start).filter(|&start| start <= text.len())?;
    let (mut end, mut width) = (start, 0);
    while end < text.len() && width < WIDTH {
        (end, width) = (after(text, end)?, width + 1);
    }
    while start > 0 && width < WIDTH {
        match before(text, start)? {
            earlier if earlier >= floor => (start, width) = (earlier, width + 1),
            _ => break,
        }
    }

    // The matches are centred by moving back half of the room that there is on both sides.
    let last_match = spans.iter().take_while(|span| span.end <= end).last();
    let tail = char_count(&text[last_match.map_or(end, |span| span.end)..end]);
    let reach = start.saturating_sub((tail + 1) * char::MAX_LEN_UTF8);
    let lead = text.get(floor.max(reach)..start).map_or(0, char_count);
    for _ in 0..tail.min(lead) / 2 {
        (start, end) = (before(text, start)?, before(text, end)?);
    }
    Some(start..end)
}

/// The end of the character at `offset`. Like Go, this takes U+FFFD for a sign of bad bytes.
#[inline]
fn after(text: &[u8], offset: usize) -> Option<usize> {
    let length = match text.get(offset)?.leading_ones() {
        0 => return Some(offset + 1),
        length => length as usize,
    };
    let character = str::from_utf8(text.get(offset..offset + length)?).ok()?;
    (character != "\u{fffd}").then_some(offset + length)
}

/// The start of the character that ends at `offset`.
#[inline]
fn before(text: &[u8], offset: usize) -> Option<usize> {
    let mut near = offset.saturating_sub(char::MAX_LEN_UTF8)..offset;
    let start = near.rfind(|&start| text[start].leading_ones() != 1)?;
    (after(text, start)? == offset).then_some(start)
}

/// Each byte that is not UTF-8 counts as a character.
fn char_count(text: &[u8]) -> usize {
    text.utf8_chunks().map(|chunk| chunk.valid().chars().count() + chunk.invalid().len()).sum()
}
