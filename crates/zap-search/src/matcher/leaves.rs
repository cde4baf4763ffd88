//! The matchers that have no others within them.

use zap_segment::postings::Docs;
use zap_segment::{DocNum, Hit, Norm, Postings, PostingsList, RoaringBitmap};

use super::{Boxed, END, Matcher, Places, Result};
use crate::Explanation;
use crate::explanation::as_go_text;
use crate::part::Part;
use crate::plan::{Constant, Term, Weight};

const NO_HIT: Hit = Hit { doc: DocNum(END), freq: 0, norm: Norm::Length(0) };

/// The documents that have a term, with its frequency and locations.
pub(super) struct TermMatcher<'a> {
    hit: Hit,
    weight: Weight,
    list: &'a PostingsList<'a>,
    postings: Postings<'a>,
    term: &'a Term<'a>,
    /// The number that the segment's first document has in the whole index.
    first_doc: u64,
}

impl<'a> TermMatcher<'a> {
    pub(super) fn of(
        term: &'a Term<'a>,
        list: &'a PostingsList<'a>,
        query_norm: Option<f64>,
        first_doc: u64,
    ) -> Result<Boxed<'a>> {
        let (mut postings, weight) = (list.postings()?, term.weight.normalized(query_norm));
        let hit = postings.next()?.unwrap_or(NO_HIT);
        Ok(Box::new(Self { hit, weight, list, postings, term, first_doc }))
    }
}

impl<'a> Matcher<'a> for TermMatcher<'a> {
    #[inline]
    fn seek(&mut self, target: u32) -> Result<u32> {
        let hit = match target.saturating_sub(self.hit.doc.0) {
            0 => return Ok(self.hit.doc.0),
            1 => self.postings.next()?,
            _ => self.postings.advance(DocNum(target))?,
        };
        self.hit = hit.unwrap_or(NO_HIT);
        // In a damaged list, skipping may land too early. Leapfrogging would then never end.
        while self.hit.doc.0 < target {
            self.hit = self.postings.next()?.unwrap_or(NO_HIT);
        }
        Ok(self.hit.doc.0)
    }

    #[inline]
    fn score(&self) -> f64 {
        self.weight.score(&self.hit)
    }

    fn bound(&self) -> u64 {
        self.list.len().into()
    }

    fn list(&self) -> Option<&'a PostingsList<'a>> {
        Some(self.list)
    }

    fn locate(&mut self, places: &mut Places<'a>) -> Result<()> {
        let term = self.term.reported_as.as_ref().filter(|_| !places.takes_only_phrases);
        let term = term.filter(|term| places.admit(&self.term.field, &self.term.bytes, term));
        let Some(term) = term else { return Ok(()) };
        self.postings.locations()?.try_for_each(|location| location.map(|it| places.push(it, term)))
    }

    fn explain(&self) -> Explanation {
        let doc = as_go_text(&(self.first_doc + u64::from(self.hit.doc.0)).to_be_bytes());
        self.weight.explain(&self.hit, &self.term.field, &as_go_text(&self.term.bytes), &doc)
    }
}

/// The documents that have a term, and nothing more of them.
pub(super) struct DocMatcher<'a> {
    doc: u32,
    list: &'a PostingsList<'a>,
    docs: Docs<'a>,
}

impl<'a> DocMatcher<'a> {
    pub(super) fn of(list: &'a PostingsList<'a>) -> Result<Boxed<'a>> {
        let mut docs = list.docs();
        Ok(Box::new(Self { doc: docs.next()?.map_or(END, |doc| doc.0), list, docs }))
    }
}

impl<'a> Matcher<'a> for DocMatcher<'a> {
    #[inline]
    fn seek(&mut self, target: u32) -> Result<u32> {
        if target.saturating_sub(self.doc) > 1 {
            self.doc = self.docs.advance(DocNum(target))?.map_or(END, |doc| doc.0);
        }
        while self.doc < target {
            self.doc = self.docs.next()?.map_or(END, |doc| doc.0);
        }
        Ok(self.doc)
    }

    fn score(&self) -> f64 {
        0.0
    }

    fn bound(&self) -> u64 {
        self.list.len().into()
    }

    fn list(&self) -> Option<&'a PostingsList<'a>> {
        Some(self.list)
    }
}

/// Some or all documents, each with the same score.
pub(super) struct ConstantMatcher<'a> {
    chosen: Option<&'a RoaringBitmap>,
    count: u32,
    boost: f64,
    query_norm: Option<f64>,
}

impl<'a> ConstantMatcher<'a> {
    pub(super) fn of(
        constant: &'a Constant,
        index: usize,
        part: &Part<'_>,
        query_norm: Option<f64>,
    ) -> Boxed<'a> {
        let chosen = constant.docs.as_ref().map(|by_segment| &by_segment[index]);
        Box::new(Self {
            chosen,
            count: part.segment.doc_count(),
            boost: constant.boost,
            query_norm,
        })
    }
}

impl Matcher<'_> for ConstantMatcher<'_> {
    fn seek(&mut self, target: u32) -> Result<u32> {
        let doc = self.chosen.map_or(Some(target), |chosen| chosen.range(target..).next());
        Ok(doc.filter(|&doc| doc < self.count).unwrap_or(END))
    }

    fn score(&self) -> f64 {
        self.query_norm.map_or(1.0, |norm| self.boost * norm)
    }

    fn bound(&self) -> u64 {
        self.chosen.map_or(self.count.into(), RoaringBitmap::len)
    }

    fn explain(&self) -> Explanation {
        let (constant, boost) = (Explanation::leaf(1.0, "ConstantScore()"), self.boost);
        let Some(norm) = self.query_norm.filter(|_| self.score() != 1.0) else { return constant };
        let factors = vec![Explanation::leaf(boost, "boost"), Explanation::leaf(norm, "queryNorm")];
        let weight = format!("ConstantScore()^{boost:.6}, product of:");
        let children = vec![Explanation::new(self.score(), weight, factors), constant];
        Explanation::new(self.score(), format!("weight(^{boost:.6}), product of:"), children)
    }
}
