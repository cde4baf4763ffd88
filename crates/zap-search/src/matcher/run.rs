//! Running a plan on one segment: for all its hits, or for the details of some.

use zap_segment::{DecodeError, DocNum};

use super::assembly::{Assembly, Need};
use super::{Block, Boxed, END, Matcher, Places};
use crate::plan::{Plan, Scoring};
use crate::{Error, Explanation, finite};

/// Takes the hits of one segment.
pub(crate) trait Collector {
    fn needs_scores(&self) -> bool;

    /// Whether it wants no more hits.
    fn is_done(&self) -> bool {
        false
    }

    /// Learns that `doc` matches, which is nested in `root`, before the block that may have `root`.
    fn note_nested(&mut self, _root: u32, _doc: u32) {}

    /// Takes the next live hits, in ascending order. `scores` is empty unless it needs them.
    fn collect(&mut self, docs: &[u32], scores: &[f64]) -> Result<(), DecodeError>;
}

/// What can be told of one hit besides its score.
#[derive(Debug, Default)]
pub(crate) struct Details {
    pub(crate) explanation: Option<Explanation>,
    pub(crate) matches: Vec<TermMatch>,
    /// The documents nested in the hit that match.
    pub(crate) nested: Vec<DocNum>,
}

/// One place where a term matches.
#[derive(Clone, Debug)]
pub(crate) struct TermMatch {
    pub(crate) field: String,
    pub(crate) term: Vec<u8>,
    pub(crate) position: u64,
    pub(crate) start: u64,
    pub(crate) end: u64,
    pub(crate) array_positions: Vec<u64>,
}

impl Plan<'_, '_> {
    /// Gives `collector` the hits of the `index`th segment.
    pub(crate) fn collect(
        &self,
        index: usize,
        collector: &mut impl Collector,
    ) -> Result<(), Error> {
        self.searcher.parts[index].read(|| self.collect_blocks(index, collector))
    }

    fn collect_blocks(
        &self,
        index: usize,
        collector: &mut impl Collector,
    ) -> Result<(), DecodeError> {
        let mut block = Block::new(collector.needs_scores() && self.scoring == Scoring::Scores);
        let need = if block.has_scores { Need::Scores } else { Need::Documents };
        let Some(mut matcher) = self.assemble(index, need, true)? else { return Ok(()) };
        let (part, mut next) = (&self.searcher.parts[index], 0);
        while next != END && !collector.is_done() {
            block.clear();
            next = matcher.fill(next, END, &mut block)?;
            if self.reports_roots {
                next = self.fold_into_roots(index, &mut *matcher, next, &mut block, collector)?;
            }
            part.drop_deleted(&mut block.docs, &mut block.scores);
            block.scores.iter_mut().for_each(|score| *score = finite(*score));
            if collector.needs_scores() {
                block.scores.resize(block.docs.len(), 0.0);
            }
            collector.collect(&block.docs, &block.scores)?;
        }
        Ok(())
    }

    /// Replaces the matches in `block` by their roots, whose scores are the sums of theirs. Nested
    /// documents directly follow their root, so the last family may go on from the match `next`.
    fn fold_into_roots(
        &self,
        index: usize,
        matcher: &mut dyn Matcher<'_>,
        mut next: u32,
        block: &mut Block,
        collector: &mut impl Collector,
    ) -> Result<u32, DecodeError> {
        let roots = &self.searcher.parts[index].roots;
        let last = block.docs.last().map(|&doc| roots.of(doc));
        while next != END && Some(roots.of(next)) == last {
            block.push(next, || matcher.score());
            next = matcher.seek(next + 1)?;
        }
        let mut folded = Block::new(block.has_scores);
        for (at, &doc) in block.docs.iter().enumerate() {
            if folded.docs.last() != Some(&roots.of(doc)) {
                folded.push(roots.of(doc), || 0.0);
            }
            if doc != roots.of(doc) {
                collector.note_nested(roots.of(doc), doc);
            }
            folded.scores.last_mut().into_iter().for_each(|sum| *sum += block.scores[at]);
        }
        *block = folded;
        Ok(next)
    }

    /// The details of `hits`, which are ascending hits of the `index`th segment. As in Bleve, the
    /// matches of phrases are given even without `locations`.
    pub(crate) fn details(
        &self,
        index: usize,
        hits: &[u32],
        explain: bool,
        locations: bool,
    ) -> Result<Vec<Details>, Error> {
        let segment = self.searcher.parts[index].segment;
        let mut all = Vec::from_iter(hits.iter().map(|_| Details::default()));
        if !(explain || locations || self.reports_roots || self.root.has_phrase()) {
            return Ok(all);
        }
        self.inspect(index, hits, explain, locations, |at, doc, explanation, places| {
            let details = &mut all[at];
            let explanations = details.explanation.take().into_iter().chain(explanation);
            details.explanation = explanations.reduce(Explanation::merge);
            details.nested.extend((doc.0 != hits[at]).then_some(doc));
            details.matches.extend(places.sorted().iter().filter_map(|(location, term)| {
                Some(TermMatch {
                    field: segment.field_by_id(location.field)?.name().into_owned(),
                    term: term.to_vec(),
                    position: location.position,
                    start: location.start,
                    end: location.end,
                    array_positions: location.array_positions.iter().collect(),
                })
            }));
            Ok(())
        })?;
        Ok(all)
    }

    /// Calls `visit` for each matching document of `hits`, after the index of its hit there.
    pub(crate) fn inspect(
        &self,
        index: usize,
        hits: &[u32],
        explain: bool,
        locate: bool,
        mut visit: impl FnMut(
            usize,
            DocNum,
            Option<Explanation>,
            &mut Places<'_>,
        ) -> Result<(), DecodeError>,
    ) -> Result<(), Error> {
        let (part, explain) =
            (&self.searcher.parts[index], explain && self.scoring == Scoring::Scores);
        let hit_for = |doc| if self.reports_roots { part.roots.of(doc) } else { doc };
        part.read(|| {
            let need = if explain { Need::Explanations } else { Need::Places };
            let Some(mut matcher) = self.assemble(index, need, false)? else { return Ok(()) };
            let (mut places, mut doc) = (Places::of_query(), 0);
            places.takes_only_phrases = !locate;
            let locate = locate || self.root.has_phrase();
            for (at, &hit) in hits.iter().enumerate() {
                doc = matcher.seek(doc.max(hit))?;
                while doc != END && hit_for(doc) == hit {
                    places.clear();
                    if locate {
                        matcher.locate(&mut places)?;
                    }
                    visit(at, DocNum(doc), explain.then(|| matcher.explain()), &mut places)?;
                    doc = matcher.seek(doc + 1)?;
                }
            }
            Ok(())
        })
    }

    fn assemble(
        &self,
        index: usize,
        need: Need,
        is_leading: bool,
    ) -> Result<Option<Boxed<'_>>, DecodeError> {
        let (part, query_norm) = (&self.searcher.parts[index], self.query_norm);
        Assembly { part, index, query_norm, need, is_leading }.node(&self.root)
    }
}
