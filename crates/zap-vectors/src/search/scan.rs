//! Choosing the lists to probe, and scoring their rows once.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::Query;
use super::scorer::Scorer;
use crate::VectorIndex;
use crate::codec::Codec;
use crate::faiss::Index;

/// A vector or a list, by its number. They order by cost, then by number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Candidate {
    pub(super) cost: f32,
    pub(super) number: u32,
}

impl Eq for Candidate {}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        self.cost.total_cmp(&other.cost).then(self.number.cmp(&other.number))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

pub(super) struct Scan<'a> {
    section: &'a VectorIndex,
    index: &'a Index,
    query: &'a Query<'a>,
    scorer: Scorer<'a>,
    /// For each list, the vectors that a filter accepts, if it rejects any in an inverted file.
    accepted: Option<Vec<usize>>,
    /// The lists that may be probed, best first, and how many have been.
    lists: Vec<Candidate>,
    probed: usize,
    rows_left: usize,
    /// The rows scored and not yet taken, in the order in which they were met.
    pool: Vec<Candidate>,
}

impl<'a> Scan<'a> {
    /// Scores the rows of the first lists.
    pub(super) fn new(section: &'a VectorIndex, query: &'a Query<'a>) -> Self {
        let index = section.binary.as_ref().unwrap_or(&section.main);
        let mut scan = Self {
            section,
            index,
            query,
            scorer: Scorer::new(&index.model, query.vector),
            accepted: None,
            lists: vec![Candidate { cost: 0.0, number: 0 }],
            probed: 0,
            rows_left: usize::MAX,
            pool: Vec::new(),
        };
        let probes = if index.model.is_flat() { 1 } else { scan.plan() };
        scan.probe(probes);
        scan
    }

    /// Whether a filter decides which lists are probed.
    pub(super) fn is_selective(&self) -> bool {
        self.accepted.is_some()
    }

    fn admits(&self, number: u32) -> bool {
        matches!(self.section.docs.get(number as usize), Some(&Some(doc)) if self.query.admits(doc))
    }

    /// Ranks the lists of an inverted file, and returns how many to probe.
    fn plan(&mut self) -> usize {
        let (model, query) = (&self.index.model, self.query);
        self.accepted = query.filter.and_then(|_| self.count_accepted());
        let has_rows = |list: u32| self.accepted.as_ref().is_none_or(|it| it[list as usize] > 0);
        let centroids = model.centroids.chunks_exact(model.centroid_size()).zip(0..);
        let rate = |(code, number)| Candidate { cost: self.scorer.plain_cost(code), number };
        let mut lists = Vec::with_capacity(model.list_count());
        lists.extend(centroids.filter(|&(_, list)| has_rows(list)).map(rate));
        self.lists = lists;

        self.rows_left = share(self.section.len(), query.rows_percent)
            .filter(|&rows| rows > 0)
            .unwrap_or(usize::MAX);
        let probes = share(self.lists.len(), query.probes_percent).unwrap_or(model.probes).max(1);
        if self.accepted.is_none() && probes < self.lists.len() {
            self.lists.select_nth_unstable(probes);
            self.lists.truncate(probes);
        }
        self.lists.sort_unstable();
        let Some(accepted) = &self.accepted else { return probes };
        let mut held = 0;
        let falls_short = |list: &&Candidate| {
            held += accepted[list.number as usize];
            held < query.k
        };
        probes.max(self.lists.iter().take_while(falls_short).count() + 1)
    }

    fn count_accepted(&self) -> Option<Vec<usize>> {
        let mut counts = vec![0; self.index.lists.len()];
        for (place, number) in self.index.places.iter().zip(0..) {
            if let Some(place) = place.filter(|_| self.admits(number)) {
                counts[place.list as usize] += 1;
            }
        }
        (counts.iter().sum::<usize>() < self.section.len()).then_some(counts)
    }

    /// Adds half of the lists that are left. Only a selective scan has any.
    pub(super) fn widen(&mut self) {
        self.probe(((self.lists.len() - self.probed) / 2).max(1));
    }

    fn probe(&mut self, count: usize) {
        let (index, end) = (self.index, self.probed.saturating_add(count).min(self.lists.len()));
        let admits_all =
            self.section.is_whole && self.query.is_deleted.or(self.query.filter).is_none();
        let mut costs = Vec::new();
        let probed = self.lists[self.probed..end].iter();
        let mut rows = Vec::new();
        self.pool.reserve(probed.map(|list| index.lists[list.number as usize].len).sum());
        for at in self.probed..end {
            let list = &index.lists[self.lists[at].number as usize];
            // The limit stops a binary index only between lists.
            let ends_list = index.model.codec == Codec::Signs && self.rows_left > 0;
            let len = if ends_list { list.len } else { list.len.min(self.rows_left) };
            self.rows_left = self.rows_left.saturating_sub(len);
            self.scorer.enter(self.lists[at].number as usize);
            rows.clear();
            rows.extend(0..len);
            if !admits_all {
                rows.retain(|&row| self.admits(list.numbers[row]));
            }
            costs.resize(rows.len(), 0.0);
            self.scorer.rate(&list.codes, &rows, &mut costs);
            let candidate =
                |(&row, &cost): (&usize, _)| Candidate { cost, number: list.numbers[row] };
            self.pool.extend(rows.iter().zip(&costs).map(candidate));
        }
        self.probed = end;
    }

    /// The best `count` rows. As in FAISS, a row displaces another only if it is strictly better,
    /// which settles the many ties of a binary index, and none counts whose cost has overflowed.
    pub(super) fn best(&self, count: usize) -> Vec<Candidate> {
        let mut rows = self.pool.iter().copied().filter(|row| row.cost.is_finite());
        let mut kept: BinaryHeap<_> = rows.by_ref().take(count).collect();
        for row in rows {
            if let Some(mut worst) = kept.peek_mut().filter(|worst| row.cost < worst.cost) {
                *worst = row;
            }
        }
        kept.into_vec()
    }

    pub(super) fn remove(&mut self, taken: &[Candidate]) {
        let mut numbers: Vec<_> = taken.iter().map(|row| row.number).collect();
        numbers.sort_unstable();
        self.pool.retain(|row| numbers.binary_search(&row.number).is_err());
    }
}

/// A percentage of `whole`, rounded as in Go. `None` if it is not set.
fn share(whole: usize, percent: f32) -> Option<usize> {
    (percent > 0.0).then(|| (whole as f32 * (percent / 100.0)) as usize)
}
