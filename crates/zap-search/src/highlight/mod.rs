//! Bleve's fragments: the best stretch of a field's text, with its matches marked.

mod window;

use std::collections::BTreeMap;
use std::ops::Range;

use crate::TermLocation;
use crate::request::{HighlightStyle, go_string};

/// Where a term matches in one value of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Span<'h> {
    array_positions: &'h [u64],
    start: usize,
    end: usize,
    /// Equal for equal terms, and less than the number of terms.
    term: usize,
}

/// A hit's matches in one field.
#[derive(Default)]
pub(crate) struct FieldMatches<'h> {
    /// Sorted.
    spans: Vec<Span<'h>>,
    /// The same with some overlapping ones joined, for marking.
    marks: Vec<Span<'h>>,
    /// By term: the last window that it was counted for.
    counted_for: Vec<u64>,
    windows: u64,
}

impl<'h> FieldMatches<'h> {
    pub(crate) fn new(terms: &'h BTreeMap<String, Vec<TermLocation>>) -> Self {
        let offset = |offset| usize::try_from(offset).unwrap_or(usize::MAX);
        let spans = terms.values().enumerate().flat_map(|(term, locations)| {
            locations.iter().map(move |at| Span {
                array_positions: &at.array_positions,
                start: offset(at.start),
                end: offset(at.end),
                term,
            })
        });
        let mut spans = Vec::from_iter(spans);
        spans.sort_unstable();
        Self { marks: joined(&spans), spans, counted_for: vec![0; terms.len()], windows: 0 }
    }

    /// The first of the fragments of a field's `values` that have the most distinct terms. Each
    /// value comes with its array positions.
    pub(crate) fn best_fragment<'v>(
        &mut self,
        values: impl IntoIterator<Item = (&'v [u64], &'v [u8])>,
        style: HighlightStyle,
    ) -> Option<String> {
        let (mut best, mut most_terms) = (None, None);
        for (array_positions, text) in values {
            let spans = within(&self.spans, array_positions);
            window::for_each(text, spans, |window| {
                self.windows += 1;
                let terms = distinct_terms(spans, &window, &mut self.counted_for, self.windows);
                if Some(terms) > most_terms {
                    (best, most_terms) = (Some((window, array_positions, text)), Some(terms));
                }
            });
        }
        let (window, array_positions, text) = best?;
        Some(render(text, window, within(&self.marks, array_positions), style))
    }
}

/// Bleve joins overlapping matches only to a field's very first, which takes the end of each.
fn joined<'h>(spans: &[Span<'h>]) -> Vec<Span<'h>> {
    let mut marks: Vec<Span<'_>> = Vec::with_capacity(spans.len());
    for span in spans {
        match marks.first_mut().filter(|first| first.array_positions == span.array_positions) {
            Some(first)
                if (first.start..first.end).contains(&span.start)
                    || (span.start..span.end).contains(&first.start) =>
            {
                first.end = span.end;
            }
            _ => marks.push(*span),
        }
    }
    marks
}

/// Those of the sorted `spans` that lie in the value at `array_positions`.
fn within<'s, 'h>(spans: &'s [Span<'h>], array_positions: &[u64]) -> &'s [Span<'h>] {
    let first = spans.partition_point(|span| span.array_positions < array_positions);
    &spans[first..spans.partition_point(|span| span.array_positions <= array_positions)]
}

/// `number` is the window's, and higher than any in `counted_for`.
fn distinct_terms(
    spans: &[Span<'_>],
    window: &Range<usize>,
    counted_for: &mut [u64],
    number: u64,
) -> usize {
    spans[spans.partition_point(|span| span.start < window.start)..]
        .iter()
        .take_while(|span| span.start <= window.end)
        .filter(|span| span.end <= window.end)
        .filter(|span| std::mem::replace(&mut counted_for[span.term], number) != number)
        .count()
}

fn render(text: &[u8], window: Range<usize>, marks: &[Span<'_>], style: HighlightStyle) -> String {
    const ELLIPSIS: &str = "…";
    let (before, after) = match style {
        HighlightStyle::Html => ("<mark>", "</mark>"),
        HighlightStyle::Ansi => ("\x1b[43m", "\x1b[0m"),
    };
    let mut out = String::from(if window.start > 0 { ELLIPSIS } else { "" });
    let mut push = |range: Range<usize>, then: &str| {
        push_escaped(&mut out, &go_string(&text[range]), style);
        out.push_str(then);
    };
    let mut done = window.start;
    for mark in marks {
        if mark.start < done || mark.end < mark.start {
            continue;
        }
        if mark.end > window.end {
            break;
        }
        push(done..mark.start, before);
        push(mark.start..mark.end, after);
        done = mark.end;
    }
    push(done..window.end, if window.end < text.len() { ELLIPSIS } else { "" });
    out
}

fn push_escaped(out: &mut String, text: &str, style: HighlightStyle) {
    for character in text.chars() {
        match character {
            _ if style != HighlightStyle::Html => out.push(character),
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&#34;"),
            '\'' => out.push_str("&#39;"),
            _ => out.push(character),
        }
    }
}
