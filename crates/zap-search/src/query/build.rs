//! Putting a query together in code.

use std::ops::{Bound, RangeBounds};

use super::{Fuzziness, Origin, Query, QueryKind as Kind, Role};
use crate::{Point, Relation, Shape};

/// Constructors. An empty `field` is the mapping's default field, usually `_all`.
impl Query {
    pub(crate) fn of(field: &str, kind: Kind) -> Self {
        let field = (!field.is_empty()).then(|| field.to_owned());
        Self { kind, field, boost: 1.0, origin: Origin::Code, compiled: None }
    }

    /// Any word of `text`, after analysis. This is Bleve's match query.
    pub fn any_word(field: &str, text: impl Into<String>) -> Self {
        Self::words(field, text.into(), false)
    }

    /// All words of `text`, after analysis, in any order.
    pub fn all_words(field: &str, text: impl Into<String>) -> Self {
        Self::words(field, text.into(), true)
    }

    fn words(field: &str, text: String, needs_all: bool) -> Self {
        let (analyzer, fuzziness) = (None, Fuzziness::EXACT);
        Self::of(field, Kind::Match { text, analyzer, needs_all, fuzziness, prefix_length: 0 })
    }

    /// The words of `text`, after analysis, in order. The field needs term vectors.
    pub fn phrase(field: &str, text: impl Into<String>) -> Self {
        let (text, analyzer, fuzziness) = (text.into(), None, Fuzziness::EXACT);
        Self::of(field, Kind::MatchPhrase { text, analyzer, fuzziness })
    }

    /// At consecutive positions, one of the terms given for each. The field must be named.
    pub fn term_phrase<Terms: IntoIterator<Item: Into<String>>>(
        field: &str,
        positions: impl IntoIterator<Item = Terms>,
    ) -> Self {
        let terms = positions.into_iter().map(|terms| terms.into_iter().map(Into::into).collect());
        Self::of(field, Kind::Phrase { terms: terms.collect(), fuzziness: Fuzziness::EXACT })
    }

    /// One term, as it is indexed.
    pub fn term(field: &str, term: impl Into<String>) -> Self {
        Self::of(field, Kind::Term(term.into()))
    }

    /// The terms that start with `prefix`.
    pub fn prefix(field: &str, prefix: impl Into<String>) -> Self {
        Self::of(field, Kind::Prefix(prefix.into()))
    }

    /// The terms that match `pattern`, in which `?` is any character and `*` any number of them.
    pub fn wildcard(field: &str, pattern: impl Into<String>) -> Self {
        Self::of(field, Kind::Wildcard(pattern.into()))
    }

    /// The terms that a regular expression in Go's syntax matches from start to end.
    pub fn regexp(field: &str, pattern: impl Into<String>) -> Self {
        Self::of(field, Kind::Regexp(pattern.into()))
    }

    /// The terms that are near `term`.
    pub fn fuzzy(field: &str, term: impl Into<String>, fuzziness: Fuzziness) -> Self {
        Self::of(field, Kind::Fuzzy { term: term.into(), fuzziness, prefix_length: 0 })
    }

    /// The numbers in `range`, such as `1800.0..1900.0`.
    pub fn numbers(field: &str, range: impl RangeBounds<f64>) -> Self {
        Self::of(
            field,
            Kind::NumericRange(range.start_bound().cloned(), range.end_bound().cloned()),
        )
    }

    /// The dates in `range`, such as `"2024-01-01".."2024-02-29T12:00:00Z"`.
    pub fn dates<T: AsRef<str>>(field: &str, range: impl RangeBounds<T>) -> Self {
        let (start, end) = owned(&range);
        Self::of(field, Kind::DateRange { start, end, parser: None })
    }

    /// The terms in `range`, such as `"a"..="m"`.
    pub fn terms<T: AsRef<str>>(field: &str, range: impl RangeBounds<T>) -> Self {
        let (start, end) = owned(&range);
        Self::of(field, Kind::TermRange(start, end))
    }

    /// One IP address, or those of a network such as `10.0.0.0/8`.
    pub fn addresses(field: &str, network: impl Into<String>) -> Self {
        Self::of(field, Kind::IpRange(network.into()))
    }

    /// A boolean value.
    pub fn flag(field: &str, value: bool) -> Self {
        Self::of(field, Kind::Bool(value))
    }

    /// The points within `metres` of `centre`.
    pub fn near(field: &str, centre: Point, metres: f64) -> Self {
        Self::of(field, Kind::GeoDistance { centre, metres })
    }

    /// The points within a box, which may cross the date line.
    pub fn in_box(field: &str, top_left: Point, bottom_right: Point) -> Self {
        Self::of(field, Kind::GeoBox { top_left, bottom_right })
    }

    /// The points within a polygon of three corners or more.
    pub fn in_polygon(field: &str, corners: impl IntoIterator<Item = Point>) -> Self {
        Self::of(field, Kind::GeoPolygon(corners.into_iter().collect()))
    }

    /// The shapes of a `geoshape` field that lie in `relation` to `shape`.
    pub fn shape(field: &str, relation: Relation, shape: Shape) -> Self {
        Self::of(field, Kind::GeoShape { shape, relation: Some(relation) })
    }

    /// The same for a `geoshape_v2` field.
    pub fn shape_v2(field: &str, relation: Relation, shape: Shape) -> Self {
        Self::of(field, Kind::GeoShapeV2 { shape, relation })
    }

    /// The documents with these ids.
    pub fn ids(ids: impl IntoIterator<Item: Into<String>>) -> Self {
        Self::of("", Kind::Ids(ids.into_iter().map(Into::into).collect()))
    }

    /// Every document.
    pub fn everything() -> Self {
        Self::of("", Kind::All)
    }

    /// No document.
    pub fn nothing() -> Self {
        Self::of("", Kind::None)
    }

    /// The documents that all `members` match.
    pub fn all_of(members: impl IntoIterator<Item = Self>) -> Self {
        Self::of("", Kind::Conjunction(members.into_iter().collect()))
    }

    /// The documents that any of `members` matches, or [`at_least`](Self::at_least) so many.
    pub fn any_of(members: impl IntoIterator<Item = Self>) -> Self {
        Self::of("", Kind::Disjunction { members: members.into_iter().collect(), min: 0 })
    }

    /// Clauses that must, should or must not match, and filters.
    pub fn boolean(clauses: impl IntoIterator<Item = (Role, Self)>) -> Self {
        Self::of("", Kind::Boolean { clauses: clauses.into_iter().collect(), min_should: 0 })
    }
}

/// Settings. Each leaves a query alone whose kind does not have it.
impl Query {
    /// Multiplies its weight. As in Bleve, that of a query made of other queries has no effect.
    #[must_use]
    pub fn boost(self, boost: f64) -> Self {
        Self { boost, ..self }
    }

    /// Sets how many members of a disjunction, or `Should` clauses of a boolean query, must match.
    #[must_use]
    pub fn at_least(mut self, count: usize) -> Self {
        if let Kind::Disjunction { min, .. } | Kind::Boolean { min_should: min, .. } =
            &mut self.kind
        {
            *min = count;
        }
        self
    }

    /// Has the mapping's analyzer `name` analyse the text, in place of the field's.
    #[must_use]
    pub fn analyzer(mut self, name: impl Into<String>) -> Self {
        if let Kind::Match { analyzer, .. } | Kind::MatchPhrase { analyzer, .. } = &mut self.kind {
            *analyzer = Some(name.into());
        }
        self
    }

    /// Has the mapping's date parser `name` read the bounds of a range of dates.
    #[must_use]
    pub fn date_parser(mut self, name: impl Into<String>) -> Self {
        if let Kind::DateRange { parser, .. } = &mut self.kind {
            *parser = Some(name.into());
        }
        self
    }

    /// Lets words and phrases match terms that are near them.
    #[must_use]
    pub fn fuzziness(mut self, wanted: Fuzziness) -> Self {
        if let Kind::Match { fuzziness, .. }
        | Kind::MatchPhrase { fuzziness, .. }
        | Kind::Phrase { fuzziness, .. }
        | Kind::Fuzzy { fuzziness, .. } = &mut self.kind
        {
            *fuzziness = wanted;
        }
        self
    }

    /// Sets how many bytes at the start of a fuzzy word must be as given.
    #[must_use]
    pub fn prefix_length(mut self, bytes: usize) -> Self {
        if let Kind::Match { prefix_length, .. } | Kind::Fuzzy { prefix_length, .. } =
            &mut self.kind
        {
            *prefix_length = bytes;
        }
        self
    }
}

fn owned<T: AsRef<str>>(range: &impl RangeBounds<T>) -> (Bound<String>, Bound<String>) {
    let own = |bound: Bound<&T>| bound.map(|text| text.as_ref().to_owned());
    (own(range.start_bound()), own(range.end_bound()))
}
