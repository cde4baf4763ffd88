//! Where in a document its terms match.

use std::cmp::Ordering;

use foldhash::HashSet;
use zap_segment::Location;

/// Locations, each with its term. One that several clauses find is kept once, so that memory stays
/// in step with the document however often a query repeats a word.
#[derive(Default)]
pub(crate) struct Places<'a> {
    found: Vec<(Location<'a>, &'a [u8])>,
    /// How many there were when repeats were last removed.
    distinct: usize,
    /// Whether terms outside phrases add none.
    pub(super) takes_only_phrases: bool,
    /// If repeats are looked for: each field and term that was located, and what it is reported as.
    located: Option<HashSet<[&'a [u8]; 3]>>,
}

impl<'a> Places<'a> {
    /// For the places of a whole query, which may repeat a term thousands of times.
    pub(super) fn of_query() -> Self {
        Self { located: Some(HashSet::default()), ..Self::default() }
    }

    /// False if the same term has added its locations already.
    #[inline]
    pub(super) fn admit(&mut self, field: &'a str, term: &'a [u8], reported_as: &'a [u8]) -> bool {
        self.located.as_mut().is_none_or(|all| all.insert([field.as_bytes(), term, reported_as]))
    }

    #[inline]
    pub(super) fn push(&mut self, location: Location<'a>, term: &'a [u8]) {
        self.found.push((location, term));
        if self.found.len() > 2 * self.distinct + 1024 {
            self.sorted();
        }
    }

    pub(super) fn clear(&mut self) {
        self.found.clear();
        self.distinct = 0;
        self.located.iter_mut().for_each(HashSet::clear);
    }

    /// All of them, [by place](by_place).
    pub(crate) fn sorted(&mut self) -> &[(Location<'a>, &'a [u8])] {
        let order = |(first, one): &(Location<'_>, &[u8]),
                     (second, other): &(Location<'_>, &[u8])| {
            let rest = || (first.start, first.end, one).cmp(&(second.start, second.end, other));
            by_place(first, second).then_with(rest)
        };
        self.found.sort_by(order);
        self.found.dedup_by(|first, second| order(first, second).is_eq());
        self.distinct = self.found.len();
        &self.found
    }
}

/// The order by field, by position and then by array element.
#[inline]
pub(super) fn by_place(first: &Location<'_>, second: &Location<'_>) -> Ordering {
    let (one, other) = (first.array_positions, second.array_positions);
    let by_element = || match one.is_empty() && other.is_empty() {
        true => Ordering::Equal,
        false => one.iter().cmp(other.iter()),
    };
    (first.field, first.position).cmp(&(second.field, second.position)).then_with(by_element)
}
