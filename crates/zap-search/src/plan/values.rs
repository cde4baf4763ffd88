//! Planning ranges of numbers, dates, terms and addresses.

use std::net::IpAddr;
use std::ops::Bound;

use zap_analysis::values::f64_to_sortable;

use super::Node;
use super::planner::{Leaf, Result};

const DEFAULT_PARSER: &str = "dateTimeOptional";
/// Go's zero time, the start of the year 1, which its programs send for a bound that is not set.
const NO_DATE: i128 = -62_135_596_800 * 1_000_000_000;

impl<'a> Leaf<'_, '_, 'a> {
    pub(super) fn numbers(&mut self, min: Bound<f64>, max: Bound<f64>) -> Result<Node<'a>> {
        self.integers(min.map(f64_to_sortable), max.map(f64_to_sortable))
    }

    pub(super) fn dates(
        &mut self,
        bounds: [&Bound<String>; 2],
        parser: Option<&str>,
    ) -> Result<Node<'a>> {
        let parser =
            self.planner.searcher.mapping.date_parser_named(parser.unwrap_or(DEFAULT_PARSER));
        let parser = parser.map_err(|error| self.query.invalid(error))?;
        let [start, end] = bounds.map(|bound| {
            let (Bound::Included(text) | Bound::Excluded(text)) = bound else {
                return Ok(Bound::Unbounded);
            };
            let refuse =
                || self.query.invalid(format_args!("{text:?} is no date from 1678 to 2261"));
            match parser.parse(text).ok_or_else(refuse)? {
                date if date.nanoseconds == NO_DATE => Ok(Bound::Unbounded),
                date => date.query_bound().map(|it| bound.as_ref().map(|_| it)).ok_or_else(refuse),
            }
        });
        match (start?, end?) {
            (Bound::Unbounded, Bound::Unbounded) => {
                Err(self.query.invalid("a range of dates needs a start or an end"))
            }
            (start, end) => self.integers(start, end),
        }
    }

    /// An open end is an infinity, for dates too; only the negative one is within the range.
    fn integers(&mut self, min: Bound<i64>, max: Bound<i64>) -> Result<Node<'a>> {
        let end = |bound, inwards: i64, open: i64| match bound {
            Bound::Included(value) => value,
            Bound::Excluded(value) => i64::saturating_add(value, inwards),
            Bound::Unbounded => open,
        };
        let first = end(min, 1, f64_to_sortable(f64::NEG_INFINITY));
        let last = end(max, -1, f64_to_sortable(f64::INFINITY) - 1);
        let terms = self.field.covering(&(first..=last))?;
        self.any_term(terms)
    }

    pub(super) fn term_range(
        &mut self,
        min: &Bound<String>,
        max: &Bound<String>,
    ) -> Result<Node<'a>> {
        let [min, max] = [min, max].map(|bound| bound.as_ref().map(String::as_bytes));
        let terms = self.field.between(min, max)?;
        self.any_term(terms)
    }

    pub(super) fn addresses(&mut self, network: &str) -> Result<Node<'a>> {
        let refuse = || self.query.invalid("expected an address, or a network such as 10.0.0.0/8");
        let (address, length) =
            network.split_once('/').map_or((network, None), |it| (it.0, Some(it.1)));
        // Addresses of version 4 are indexed within those of version 6.
        let (address, width) = match address.parse().map_err(|_| refuse())? {
            IpAddr::V4(address) => (address.to_ipv6_mapped().to_bits(), 32),
            IpAddr::V6(address) => (address.to_bits(), 128),
        };
        let Some(length) = length else {
            return self.term(&address.to_be_bytes(), self.query.boost);
        };
        let free_bits = length.parse().ok().and_then(|length| u32::checked_sub(width, length));
        let host = !u128::MAX.unbounded_shl(free_bits.ok_or_else(refuse)?);
        let [first, last] = [address & !host, address | host].map(u128::to_be_bytes);
        let terms = self.field.between(Bound::Included(&first), Bound::Included(&last))?;
        self.any_term(terms)
    }
}
