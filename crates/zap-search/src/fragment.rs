//! Showing where a hit matches.

use std::ops::Range;

use zap_analysis::values;
use zap_segment::{DecodeError, DocNum, Location, Segment, StoredValue, ValueType};

use crate::plan::Plan;
use crate::{Error, Hit};

/// About how many bytes a fragment has, and how many of them come before its first match.
const WIDTH: usize = 160;
const LEAD: usize = 40;

/// A piece of a stored value: the one with the most matches.
///
/// Only text that is indexed with term vectors has matches to point at. Without any, this is the
/// start of a value in a field that the query names, or else of the document's first text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fragment {
    /// The field of the value.
    pub field: String,
    /// The piece. It may hold control characters, so escape it before it reaches a terminal.
    pub text: String,
    /// The matches within `text`: ascending, apart, and on character boundaries.
    pub matches: Vec<Range<usize>>,
    /// Whether the value starts before `text`.
    pub cut_start: bool,
    /// Whether the value goes on after `text`.
    pub cut_end: bool,
}

/// Gives a fragment to each of one segment's `hits`, which are in the order of their documents.
pub(crate) fn attach(plan: &Plan<'_, '_>, hits: &mut [&mut Hit<'_>]) -> Result<(), Error> {
    let (index, docs) = (hits[0].segment, Vec::from_iter(hits.iter().map(|hit| hit.doc.0)));
    let part = &plan.searcher.parts[index];
    let mut chooser = Chooser { segment: part.segment, queried: &plan.fields, buffer: Vec::new() };
    let mut choices = vec![None; hits.len()];
    for (hit, choice) in hits.iter().zip(&mut choices) {
        part.read(|| chooser.consider(hit.doc, &mut [], choice))?;
    }
    plan.inspect(index, &docs, false, true, |at, doc, _, places| {
        let mut locations: Vec<_> = places.sorted().iter().map(|&(location, _)| location).collect();
        chooser.consider(doc, &mut locations, &mut choices[at])
    })?;
    for (hit, choice) in hits.iter_mut().zip(choices) {
        hit.fragment = choice.map(|(_, fragment)| fragment);
    }
    Ok(())
}

/// A value's number of matches, whether the query names its field, and whether it is text.
type Merit = (usize, bool, bool);

/// Picks the value to show among those of a hit and its nested documents.
struct Chooser<'a> {
    segment: &'a Segment,
    queried: &'a [String],
    buffer: Vec<u8>,
}

impl Chooser<'_> {
    /// Replaces `best` if a value of `doc` has more merit.
    fn consider(
        &mut self,
        doc: DocNum,
        locations: &mut [Location<'_>],
        best: &mut Option<(Merit, Fragment)>,
    ) -> Result<(), DecodeError> {
        locations.sort_by_cached_key(|at| {
            (at.field, Vec::from_iter(at.array_positions.iter()), at.start)
        });
        for value in self.segment.document(doc)?.values(&mut self.buffer)? {
            let value = value?;
            let Some(field) = self.segment.field_by_id(value.field) else { continue };
            let (field, within) = (field.name(), locations_in(&value, locations));
            let is_queried = self.queried.iter().any(|name| *name == field);
            let merit = (within.len(), is_queried, value.value_type == ValueType::TEXT);
            if best.as_ref().is_none_or(|(best, _)| merit > *best) {
                *best = Some((merit, cut(field.into_owned(), &value, within)));
            }
        }
        Ok(())
    }
}

/// Those of the sorted `locations` that lie in `value`.
fn locations_in<'l, 'a>(
    value: &StoredValue<'_>,
    locations: &'l [Location<'a>],
) -> &'l [Location<'a>] {
    let order = |location: &Location<'_>| {
        let in_arrays = || location.array_positions.iter().cmp(value.array_positions.iter());
        location.field.cmp(&value.field).then_with(in_arrays)
    };
    let first = locations.partition_point(|location| order(location).is_lt());
    &locations[first..locations.partition_point(|location| order(location).is_le())]
}

fn cut(field: String, value: &StoredValue<'_>, locations: &[Location<'_>]) -> Fragment {
    let (whole, spans) = match str::from_utf8(value.bytes) {
        Ok(text) if value.value_type == ValueType::TEXT => {
            (text.to_owned(), spans(text, locations))
        }
        _ => {
            let json = values::to_json(value.value_type, value.bytes);
            (json.as_str().map_or_else(|| json.to_string(), str::to_owned), Vec::new())
        }
    };
    let Range { start, end } = window(&whole, &spans);
    let within = spans.iter().filter(|span| span.start < end && span.end > start);
    Fragment {
        field,
        text: whole[start..end].to_owned(),
        matches: within
            .map(|span| span.start.max(start) - start..span.end.min(end) - start)
            .collect(),
        cut_start: start > 0,
        cut_end: end < whole.len(),
    }
}

/// The spans of sorted `locations`, made to fit `text` and joined where they overlap.
fn spans(text: &str, locations: &[Location<'_>]) -> Vec<Range<usize>> {
    let offset = |offset: u64| offset.min(text.len() as u64) as usize;
    let mut spans: Vec<Range<usize>> = Vec::new();
    for location in locations {
        let start = text.floor_char_boundary(offset(location.start));
        let end = text.ceil_char_boundary(offset(location.end));
        match spans.last_mut() {
            Some(last) if start <= last.end => last.end = last.end.max(end),
            _ => spans.extend((start < end).then_some(start..end)),
        }
    }
    spans
}

/// The stretch of `text` that has the most `spans`, cut between words where that loses none.
fn window(text: &str, spans: &[Range<usize>]) -> Range<usize> {
    let reach = |first: usize| {
        let limit = spans[first].start + WIDTH - LEAD;
        spans[first..].partition_point(|span| span.end <= limit).max(1)
    };
    // Of equals `max_by_key` takes the last, so the earliest wins.
    let first = (0..spans.len()).rev().max_by_key(|&first| reach(first));
    let core = first.map_or(0..0, |first| spans[first].start..spans[first + reach(first) - 1].end);

    let start = core.start.saturating_sub(LEAD).min(text.len().saturating_sub(WIDTH));
    let (mut start, mut end) =
        (text.ceil_char_boundary(start), text.floor_char_boundary(start + WIDTH));
    if start > 0 {
        start += text[start..core.start].find(' ').map_or(0, |space| space + 1);
    }
    if end < text.len() && core.end < end {
        end = text[core.end..end].rfind(' ').map_or(end, |space| core.end + space);
    }
    start..end
}
