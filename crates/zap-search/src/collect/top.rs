//! Keeping the first hits of an order.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::mem;

use zap_segment::{DecodeError, DocNum, Segment};

use super::key;
use super::order::{Criterion, Order};
use crate::Searcher;
use crate::columns::{ColumnReader, HitDocs};
use crate::request::SortBy;

/// A hit with its place in the order. The earlier of two is the lesser.
pub(crate) struct Ranked {
    pub(crate) key: Vec<u8>,
    /// How many hits the index had before this one. Bleve breaks ties by it.
    pub(crate) number: u64,
    pub(crate) segment: usize,
    pub(crate) doc: u32,
    pub(crate) score: f64,
}

/// The first `limit` hits so far. It grows only as hits come.
pub(crate) struct Top<'r> {
    order: &'r Order<'r>,
    limit: usize,
    /// The last is on top.
    kept: BinaryHeap<Ranked>,
}

impl<'r> Top<'r> {
    pub(crate) fn new(order: &'r Order<'r>, limit: usize) -> Self {
        Self { order, limit, kept: BinaryHeap::new() }
    }

    pub(crate) fn finish(self) -> Vec<Ranked> {
        let mut ranked = self.kept.into_vec();
        ranked.sort_unstable();
        ranked
    }

    pub(super) fn segment<'c, 'a>(
        &'c mut self,
        searcher: &Searcher<'a>,
        index: usize,
    ) -> Result<SegmentTop<'c, 'r, 'a>, DecodeError> {
        let columns = self.order.criteria.iter().map(|criterion| {
            let column = criterion.column().filter(|_| self.limit > 0);
            column.map(|(field, view)| ColumnReader::open(searcher, index, field, view)).transpose()
        });
        let columns = columns.collect::<Result<_, _>>()?;
        let (places, docs, key) = Default::default();
        let segment = searcher.parts[index].segment;
        Ok(SegmentTop { top: self, segment, index, columns, places, docs, key })
    }

    /// The hit that a new one must come before, once there is no room for more.
    #[inline]
    fn last(&self) -> Option<&Ranked> {
        self.kept.peek().filter(|_| self.kept.len() >= self.limit)
    }

    /// Keeps `hit` if it is early enough, and returns a key's buffer to use again.
    fn offer(&mut self, hit: Ranked) -> Vec<u8> {
        if self.order.after.as_ref().is_some_and(|after| hit.key <= *after) {
            hit.key
        } else if self.kept.len() < self.limit {
            let spare = Vec::with_capacity(hit.key.len());
            self.kept.push(hit);
            spare
        } else if let Some(mut last) = self.kept.peek_mut().filter(|last| hit < **last) {
            mem::replace(&mut *last, hit).key
        } else {
            hit.key
        }
    }
}

/// Ranks the hits of one segment.
///
/// Each block is first sifted by the first criterion alone, with no key made. Only the few hits
/// that remain have their other values and their ids read.
pub(super) struct SegmentTop<'c, 'r, 'a> {
    top: &'c mut Top<'r>,
    segment: &'a Segment,
    index: usize,
    /// By criterion.
    columns: Vec<Option<ColumnReader<'a>>>,
    /// The hits that remain: their places in the block, and their documents.
    places: Vec<usize>,
    docs: Vec<u32>,
    key: Vec<u8>,
}

impl SegmentTop<'_, '_, '_> {
    /// Takes a block that follows `seen` hits. Without `scores` all are 0.
    pub(super) fn collect(
        &mut self,
        hits: HitDocs<'_>,
        scores: &[f64],
        seen: u64,
    ) -> Result<(), DecodeError> {
        // The first hits set a bar that most later ones fail, so they go ahead in small parts.
        let mut start = 0;
        while start < hits.docs.len() {
            let seen = seen + start as u64;
            let end =
                start + seen.saturating_add(16).min((hits.docs.len() - start) as u64) as usize;
            let part = HitDocs { docs: &hits.docs[start..end], ..hits };
            self.collect_part(part, scores.get(start..end).unwrap_or_default(), seen)?;
            start = end;
        }
        Ok(())
    }

    fn collect_part(
        &mut self,
        hits: HitDocs<'_>,
        scores: &[f64],
        seen: u64,
    ) -> Result<(), DecodeError> {
        self.places.clear();
        if self.top.limit > 0 {
            self.sift(hits, scores)?;
        }
        if self.places.is_empty() {
            return Ok(());
        }
        self.docs.clear();
        self.docs.extend(self.places.iter().map(|&place| hits.docs[place]));
        for column in self.columns.iter_mut().flatten() {
            column.load(HitDocs { docs: &self.docs, ..hits })?;
        }
        for row in 0..self.places.len() {
            let (place, doc) = (self.places[row], self.docs[row]);
            let score = scores.get(place).copied().unwrap_or(0.0);
            if self.make_key(row, doc, score)? {
                let (key, number) = (mem::take(&mut self.key), seen + place as u64);
                self.key = self.top.offer(Ranked { key, number, segment: self.index, doc, score });
            }
        }
        Ok(())
    }

    /// Lists the places of the hits that the first criterion does not rule out.
    fn sift(&mut self, hits: HitDocs<'_>, scores: &[f64]) -> Result<(), DecodeError> {
        let all = 0..hits.docs.len();
        let Some(last) = self.top.last() else {
            self.places.extend(all);
            return Ok(());
        };
        // A tie goes to the earlier hit, unless another criterion may yet break it.
        let Some((first, others)) = self.top.order.criteria.split_first() else { return Ok(()) };
        let keeps_ties = !others.is_empty();
        match (&first.sort.by, &mut self.columns[0]) {
            (SortBy::Score, _) if scores.is_empty() => {
                self.places.extend(all.filter(|_| keeps_ties));
            }
            (SortBy::Score, _) if first.descending => {
                let floor = if keeps_ties { last.score } else { last.score.next_up() };
                self.places.extend(all.filter(|&place| scores[place] >= floor));
            }
            (SortBy::Field(_), Some(column)) => {
                column.load(hits)?;
                key::take_value(&mut &last.key[..], first.descending, &mut self.key);
                let may_precede = term_filter(first, column, &self.key, keeps_ties);
                self.places.extend(all.filter(|&at| may_precede(column.row(at, hits.docs[at]))));
            }
            _ => self.places.extend(all),
        }
        Ok(())
    }

    /// Makes the key of the `row`th remaining hit. False if its start already rules the hit out.
    fn make_key(&mut self, row: usize, doc: u32, score: f64) -> Result<bool, DecodeError> {
        let key = &mut self.key;
        key.clear();
        for (criterion, column) in self.top.order.criteria.iter().zip(&self.columns) {
            let descending = criterion.descending;
            match (&criterion.sort.by, column) {
                (SortBy::Score, _) => key::push_score(key, score, descending),
                (&SortBy::Distance(_, origin), Some(column)) => {
                    let distance = criterion.distance(origin, column.row(row, doc), column.terms());
                    key::push_value(key, distance.as_ref(), descending);
                }
                (_, Some(column)) => {
                    let terms = column.terms();
                    let ordinal = criterion.pick(column.row(row, doc), terms);
                    let term = ordinal.map_or(criterion.missing(), |ordinal| terms.get(ordinal));
                    key::push_value(key, term, descending);
                }
                (_, None) => {
                    key::push_value(key, self.segment.document(DocNum(doc))?.id(), descending);
                }
            }
            if self.top.last().is_some_and(|last| *key > last.key) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Tells by a row's ordinals whether its value comes before `bound`, without comparing terms.
fn term_filter(
    criterion: &Criterion<'_>,
    column: &ColumnReader<'_>,
    bound: &[u8],
    keeps_ties: bool,
) -> impl Fn(&[u32]) -> bool {
    let (terms, descending) = (column.terms(), criterion.descending);
    // The terms that are wanted lie on one side of a cut: below it, or above it if descending.
    let is_below = |term: &[u8]| term < bound || (term == bound && keeps_ties != descending);
    let (cut, missing_is_below) = (terms.partition_point(is_below), is_below(criterion.missing()));
    move |row| {
        criterion.pick(row, terms).map_or(missing_is_below, |ordinal| ordinal < cut) != descending
    }
}

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        (&self.key, self.number).cmp(&(&other.key, other.number))
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ranked {}
