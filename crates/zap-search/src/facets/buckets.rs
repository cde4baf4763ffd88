//! What a facet adds its terms' counts to.

use std::cmp::Reverse;

use foldhash::HashMap;
use zap_analysis::Mapping;
use zap_analysis::text::Pattern;
use zap_analysis::values::sortable_to_f64;

use super::{DateRangeCount, FacetResult, NumericRangeCount, TermCount};
use crate::columns::{View, whole_number};
use crate::request::{DateRange, dates};
use crate::{Facet, RequestError};

pub(super) enum Buckets {
    /// The total also counts the terms that a filter keeps out.
    Terms {
        counts: HashMap<Box<[u8]>, u64>,
        total: u64,
    },
    Numbers(Vec<NumericRangeCount>),
    /// Each with its start and its end, in nanoseconds since 1970.
    Dates(Vec<(DateRangeCount, i128, i128)>),
}

impl Buckets {
    pub(super) fn new(facet: &Facet, mapping: &Mapping, place: &str) -> Result<Self, RequestError> {
        if let Some(ranges) = &facet.numeric_ranges {
            let counts = ranges.iter().map(|range| NumericRangeCount {
                name: range.name.clone(),
                min: range.min,
                max: range.max,
                count: 0,
            });
            return Ok(Self::Numbers(counts.collect()));
        }
        let Some(ranges) = &facet.date_ranges else {
            return Ok(Self::Terms { counts: HashMap::default(), total: 0 });
        };
        let counts = ranges.iter().enumerate().map(|(index, range)| {
            date_bucket(range, mapping, &format!("{place}.date_ranges[{index}]"))
        });
        Ok(Self::Dates(counts.collect::<Result<_, _>>()?))
    }

    pub(super) fn view(&self) -> View {
        if matches!(self, Self::Terms { .. }) { View::Terms } else { View::Values }
    }

    /// Adds a term that `count` documents have, or `None` for one that is filtered out.
    pub(super) fn add(&mut self, term: Option<&[u8]>, count: u64) {
        match self {
            Self::Terms { counts, total } => {
                *total += count;
                let Some(term) = term else { return };
                match counts.get_mut(term) {
                    Some(sum) => *sum += count,
                    None => drop(counts.insert(term.into(), count)),
                }
            }
            Self::Numbers(ranges) => {
                let Some(number) = term.and_then(whole_number).map(sortable_to_f64) else { return };
                for range in ranges {
                    let is_within = range.min.is_none_or(|min| number >= min)
                        && range.max.is_none_or(|max| number < max);
                    range.count += if is_within { count } else { 0 };
                }
            }
            Self::Dates(ranges) => {
                let Some(date) = term.and_then(whole_number).map(i128::from) else { return };
                for (range, start, end) in ranges {
                    range.count += if (*start..*end).contains(&date) { count } else { 0 };
                }
            }
        }
    }

    /// Lists the `size` fullest buckets in `result`. Empty ones are left out.
    pub(super) fn finish(self, size: usize, result: &mut FacetResult) {
        match self {
            Self::Terms { counts, total } => {
                let mut terms =
                    Vec::from_iter(counts.iter().map(|(term, &n)| (Reverse(n), &**term)));
                result.mark_as_terms(!terms.is_empty());
                if size < terms.len() {
                    terms.select_nth_unstable(size);
                    terms.truncate(size);
                }
                terms.sort_unstable();
                let listed = |(Reverse(count), term): (_, &[u8])| TermCount::new(term, count);
                result.terms = terms.into_iter().map(listed).collect();
                result.total = total;
                result.other = total - result.terms.iter().map(|term| term.count).sum::<u64>();
                return;
            }
            Self::Numbers(ranges) => {
                result.total = ranges.iter().map(|range| range.count).sum();
                result.numeric_ranges = ranges;
            }
            Self::Dates(ranges) => {
                result.total = ranges.iter().map(|(range, ..)| range.count).sum();
                result.date_ranges = ranges.into_iter().map(|(range, ..)| range).collect();
            }
        }
        result.trim(size);
    }
}

fn date_bucket(
    range: &DateRange,
    mapping: &Mapping,
    place: &str,
) -> Result<(DateRangeCount, i128, i128), RequestError> {
    let bound = |text: &Option<String>, key: &str| {
        let parser = Some(&*range.parser).filter(|parser| !parser.is_empty());
        let parsed = text.as_ref().map(|text| dates::parse_bound(mapping, parser, text));
        let refusal = |problem| RequestError::new(format!("{place}.{key}"), problem);
        parsed.transpose().map(Option::flatten).map_err(refusal)
    };
    let (start, end) = (bound(&range.start, "start")?, bound(&range.end, "end")?);
    if start.is_none() && end.is_none() {
        return Err(RequestError::new(place, "a range needs `start`, `end` or both"));
    }
    let ((from, start), (until, end)) = (start.unzip(), end.unzip());
    let count = DateRangeCount { name: range.name.clone(), start, end, count: 0 };
    Ok((count, from.unwrap_or(i128::MIN), until.unwrap_or(i128::MAX)))
}

/// A facet's `term_prefix` and `term_pattern`.
pub(super) struct TermFilter<'r> {
    prefix: &'r [u8],
    /// It may match anywhere in a term.
    pattern: Option<Pattern>,
}

impl<'r> TermFilter<'r> {
    pub(super) fn new(facet: &'r Facet, place: &str) -> Result<Option<Self>, RequestError> {
        let pattern = (!facet.pattern.is_empty()).then(|| Pattern::new(&facet.pattern)).transpose();
        let pattern = pattern.map_err(|problem| {
            RequestError::new(format!("{place}.term_pattern"), problem.to_string())
        })?;
        let filters = pattern.is_some() || !facet.prefix.is_empty();
        Ok(filters.then_some(Self { prefix: facet.prefix.as_bytes(), pattern }))
    }

    pub(super) fn accepts(&self, term: &[u8]) -> bool {
        term.starts_with(self.prefix) && self.pattern.as_ref().is_none_or(|it| it.is_match(term))
    }
}
