//! A search as an application sends it, and its answer.

mod answer;
pub(crate) mod dates;
mod facet;
mod fusion;
mod highlight;
mod hit;
mod json;
mod knn;
mod multi;
mod nearest;
mod results;
mod sort;
mod stream;

use std::collections::BTreeMap;

pub(crate) use self::facet::DateRange;
pub use self::facet::Facet;
pub use self::fusion::Fusion;
pub use self::highlight::Highlight;
pub(crate) use self::highlight::HighlightStyle;
pub use self::knn::Knn;
pub use self::multi::MultiSearch;
pub use self::results::{SearchHit, SearchResults, TermLocation};
pub(crate) use self::results::{go_number, go_string};
pub(crate) use self::sort::SortBy;
pub use self::sort::{Sort, SortMode, SortType};
pub use self::stream::{HitStream, StreamingSearch};
use crate::collect::Order;
use crate::{Query, RequestError};

/// A query, which of its hits to return in what order, and what to tell about them.
///
/// It goes to and from Bleve's JSON through Serde, or with [`from_json`](Self::from_json).
///
/// ```
/// use zap_search::{Facet, Highlight, Request};
///
/// let request = Request::new("whale".parse()?)
///     .sort(["-year", "_id"])
///     .fields(["title"])
///     .facet("genres", Facet::new("genre", 5))
///     .highlight(Highlight::html());
/// assert_eq!(serde_json::to_value(&request)?["sort"][0], "-year");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Request {
    query: Query,
    size: usize,
    from: usize,
    pub(crate) sort: Vec<Sort>,
    pub(crate) cursor: Option<Cursor>,
    fields: Vec<String>,
    facets: BTreeMap<String, Facet>,
    highlight: Option<Highlight>,
    include_locations: bool,
    explain: bool,
    is_scored: bool,
    knn: Vec<Knn>,
    needs_every_knn: bool,
    fusion: Option<Fusion>,
}

/// The sort values of the hit that a page follows or precedes.
#[derive(Clone, Debug)]
pub(crate) struct Cursor {
    pub(crate) values: Vec<String>,
    backwards: bool,
}

impl Cursor {
    /// Its key in JSON.
    pub(crate) fn name(&self) -> &'static str {
        if self.backwards { "search_before" } else { "search_after" }
    }
}

impl Request {
    /// The most sort criteria, the most facets or vector searches, and the most ranges of a facet.
    pub const MAX_ITEMS: usize = 1024;
    /// The most facets that have a pattern, each of which can take megabytes.
    pub const MAX_FACET_PATTERNS: usize = 32;

    /// Asks for the ten best hits of `query`.
    pub fn new(query: Query) -> Self {
        Self {
            query,
            size: 10,
            from: 0,
            sort: vec![Sort::score().descending()],
            cursor: None,
            fields: Vec::new(),
            facets: BTreeMap::new(),
            highlight: None,
            include_locations: false,
            explain: false,
            is_scored: true,
            knn: Vec::new(),
            needs_every_knn: false,
            fusion: None,
        }
    }

    /// What it searches for.
    pub fn query(&self) -> &Query {
        &self.query
    }

    /// Sets the most hits to return. Memory is taken only for the hits that there are.
    pub fn size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// Skips this many of the first hits.
    pub fn from(self, from: usize) -> Self {
        Self { from, ..self }
    }

    /// Orders the hits by these criteria in turn, such as `["-year", "_id"]`. Hits that tie in all
    /// of them keep the order of their documents in the index.
    pub fn sort(self, criteria: impl IntoIterator<Item = impl Into<Sort>>) -> Self {
        Self { sort: criteria.into_iter().map(Into::into).collect(), ..self }
    }

    /// Asks for the hits that follow one with these values, one for each sort criterion: those of
    /// its [`decoded_sort`](SearchHit::decoded_sort), but with its score in place of `_score`.
    pub fn search_after(self, values: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { cursor: Some(Cursor { values: strings(values), backwards: false }), ..self }
    }

    /// Like [`search_after`](Self::search_after), for the hits that directly precede that one.
    pub fn search_before(self, values: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { cursor: Some(Cursor { values: strings(values), backwards: true }), ..self }
    }

    /// Gives each hit the stored values of these fields. `*` stands for all.
    pub fn fields(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { fields: strings(names), ..self }
    }

    /// Adds a facet, whose counts the results have under `name`.
    pub fn facet(mut self, name: impl Into<String>, facet: Facet) -> Self {
        self.facets.insert(name.into(), facet);
        self
    }

    /// Gives each hit fragments of its stored text with the matches marked, and its locations.
    pub fn highlight(self, highlight: Highlight) -> Self {
        Self { highlight: Some(highlight), ..self }
    }

    /// Whether each hit tells where its terms match.
    pub fn include_locations(self, include_locations: bool) -> Self {
        Self { include_locations, ..self }
    }

    /// Whether each hit tells how its score came about.
    pub fn explain(self, explain: bool) -> Self {
        Self { explain, ..self }
    }

    /// Gives every hit the score 0, as `"score": "none"` does. A search that is sorted by score
    /// alone and has no facets then [stops early](SearchResults::total_is_lower_bound).
    pub fn without_scores(self) -> Self {
        Self { is_scored: false, fusion: None, ..self }
    }

    /// Adds a search for the nearest vectors. Its hits join those of the query, and their scores
    /// add up. To search by vectors alone, start from [`Query::nothing`].
    pub fn knn(mut self, knn: Knn) -> Self {
        self.knn.push(knn);
        self
    }

    /// Keeps only the neighbors that every [`knn`](Self::knn) finds, as `"knn_operator": "and"`.
    pub fn require_every_knn(self) -> Self {
        Self { needs_every_knn: true, ..self }
    }

    /// Fuses the hits of the query and of each [`knn`](Self::knn), and does not add their scores.
    pub fn fusion(self, fusion: Fusion) -> Self {
        Self { is_scored: true, fusion: Some(fusion), ..self }
    }

    pub(crate) fn goes_backwards(&self) -> bool {
        self.cursor.as_ref().is_some_and(|cursor| cursor.backwards)
    }

    /// How many of the first hits the page lies within.
    fn page_end(&self) -> usize {
        self.from.saturating_add(self.size)
    }

    /// Checks what needs no index, and returns the order to collect in.
    fn check(&self) -> Result<Order<'_>, RequestError> {
        check_count(self.sort.len(), "sort")?;
        check_count(self.facets.len(), "facets")?;
        let patterns = self.facets.values().filter(|facet| !facet.pattern.is_empty());
        if patterns.count() > Self::MAX_FACET_PATTERNS {
            let problem = format!("at most {} can have a `term_pattern`", Self::MAX_FACET_PATTERNS);
            return Err(RequestError::new("facets", problem));
        }
        if let Some(cursor) = self.cursor.as_ref().filter(|_| self.from > 0) {
            let problem = format!("this must be 0 in a request with `{}`", cursor.name());
            return Err(RequestError::new("from", problem));
        }
        for (name, facet) in &self.facets {
            facet.check(&format!("facets.{name}"))?;
        }
        check_count(self.knn.len(), "knn")?;
        for (index, knn) in self.knn.iter().enumerate() {
            knn.check(&format!("knn[{index}]"))?;
        }
        self.fusion.map_or(Ok(()), |fusion| fusion.check(self))?;
        Order::new(self)
    }
}

fn check_count(count: usize, place: &str) -> Result<(), RequestError> {
    if count > Request::MAX_ITEMS {
        let problem = format!("this can have at most {} entries", Request::MAX_ITEMS);
        return Err(RequestError::new(place, problem));
    }
    Ok(())
}

fn strings(items: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    items.into_iter().map(Into::into).collect()
}
