//! Reading whole postings lists a block at a time, for queries that skip little.

use zap_segment::postings::{self, Docs, Probe};
use zap_segment::{DocNum, Postings, PostingsList};

use super::buffered::{Batches, Buffered};
use super::{Block, Boxed, Result};
use crate::plan::Weight;

/// Shorter lists are read hit by hit. A query may have thousands, and a block takes 2 KB.
pub(super) const LEAST_LEN: u32 = 32;
/// Common documents are gathered until they are this many.
const LEAST_BATCH: usize = 64;

/// The hits of a term, with their scores.
pub(super) struct ScoredHits<'a> {
    postings: Postings<'a>,
    weight: Weight,
    decoded: postings::Block,
}

impl<'a> ScoredHits<'a> {
    pub(super) fn of(list: &PostingsList<'a>, weight: Weight) -> Result<Boxed<'a>> {
        let hits = Self { postings: list.postings()?, weight, decoded: Default::default() };
        Ok(Buffered::new(hits, list.len().into(), true).boxed())
    }
}

impl Batches for ScoredHits<'_> {
    fn refill(&mut self, target: u32, batch: &mut Block) -> Result<()> {
        if skips_some(&self.decoded, target)
            && let Some(hit) = self.postings.advance(DocNum(target))?
        {
            batch.push(hit.doc.0, || self.weight.score(&hit));
        }
        self.postings.next_block(&mut self.decoded)?;
        batch.docs.extend_from_slice(self.decoded.docs());
        self.weight.score_all(self.decoded.hits(), &mut batch.scores);
        Ok(())
    }
}

/// The documents that some lists all have, from their bitmaps alone.
pub(super) struct CommonDocs<'a> {
    rarest: Docs<'a>,
    others: Vec<Probe<'a>>,
    decoded: postings::Block,
    sifted: Vec<u32>,
}

impl<'a> CommonDocs<'a> {
    /// `others` should come from rarer to more common.
    pub(super) fn new(rarest: &PostingsList<'a>, others: &[&PostingsList<'a>]) -> Result<Self> {
        let others = others.iter().map(|list| list.probe()).collect::<Result<_>>()?;
        Ok(Self { rarest: rarest.docs(), others, decoded: Default::default(), sifted: Vec::new() })
    }

    pub(super) fn of(rarest: &PostingsList<'a>, others: &[&PostingsList<'a>]) -> Result<Boxed<'a>> {
        Ok(Buffered::new(Self::new(rarest, others)?, rarest.len().into(), false).boxed())
    }
}

impl Batches for CommonDocs<'_> {
    fn refill(&mut self, target: u32, batch: &mut Block) -> Result<()> {
        if skips_some(&self.decoded, target) {
            self.sifted.extend(self.rarest.advance(DocNum(target))?.map(|doc| doc.0));
        }
        let mut has_more = true;
        while has_more && batch.docs.len() < LEAST_BATCH {
            has_more = self.rarest.next_block(&mut self.decoded)?;
            self.sifted.extend_from_slice(self.decoded.docs());
            self.others.iter_mut().try_for_each(|probe| probe.retain(&mut self.sifted))?;
            batch.docs.append(&mut self.sifted);
        }
        Ok(())
    }
}

/// Whether there may be hits between those that were `decoded` last and `target`.
fn skips_some(decoded: &postings::Block, target: u32) -> bool {
    decoded.docs().last().map_or(0, |last| last + 1) < target
}
