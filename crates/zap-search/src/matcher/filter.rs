//! Matchers that pass on some matches of another, with their scores.

use zap_analysis::values::PrefixCoded;
use zap_segment::docvalues::DocValues;
use zap_segment::{DocNum, Field};

use super::{Boxed, END, Matcher, Places, Result};
use crate::geo::Area;
use crate::{Explanation, Point};

/// Chooses among the matches of a matcher.
pub(super) trait Sieve {
    /// `doc` if it passes, or else the next document that might.
    fn next_from(&mut self, doc: u32) -> Result<u32>;
}

pub(super) struct Sifted<'a, S> {
    inner: Boxed<'a>,
    sieve: S,
    doc: Option<u32>,
}

impl<'a, S: Sieve + 'a> Sifted<'a, S> {
    pub(super) fn of(inner: Boxed<'a>, sieve: S) -> Boxed<'a> {
        Box::new(Self { inner, sieve, doc: None })
    }
}

impl<'a, S: Sieve> Matcher<'a> for Sifted<'a, S> {
    fn seek(&mut self, target: u32) -> Result<u32> {
        if let Some(doc) = self.doc.filter(|&doc| doc >= target) {
            return Ok(doc);
        }
        let mut doc = self.inner.seek(target)?;
        while doc != END {
            match self.sieve.next_from(doc)? {
                next if next == doc => break,
                next => doc = self.inner.seek(next)?,
            }
        }
        Ok(*self.doc.insert(doc))
    }

    fn score(&self) -> f64 {
        self.inner.score()
    }

    fn bound(&self) -> u64 {
        self.inner.bound()
    }

    fn locate(&mut self, places: &mut Places<'a>) -> Result<()> {
        self.inner.locate(places)
    }

    fn explain(&self) -> Explanation {
        self.inner.explain()
    }
}

/// The documents that another matcher has.
impl Sieve for Boxed<'_> {
    fn next_from(&mut self, doc: u32) -> Result<u32> {
        self.seek(doc)
    }
}

/// The documents whose point lies in an area. Of several points, Bleve tests only the first.
pub(super) struct Within<'a> {
    points: Points<'a>,
    area: &'a Area,
}

enum Points<'a> {
    Column(DocValues<'a>),
    /// For a field without doc values: each document with the code of its point, ascending.
    Listed(Vec<(u32, i64)>),
}

impl<'a> Within<'a> {
    pub(super) fn new(field: Field<'a>, area: &'a Area) -> Result<Self> {
        if let Some(column) = field.doc_values()? {
            return Ok(Self { points: Points::Column(column), area });
        }
        let (mut terms, mut points) = (field.terms()?, Vec::new());
        while let Some((term, list)) = terms.next()? {
            let Some((code, 0)) = PrefixCoded::decode(term) else { continue };
            let mut docs = list.docs();
            while let Some(doc) = docs.next()? {
                points.push((doc.0, code));
            }
        }
        points.sort_unstable();
        points.dedup_by_key(|&mut (doc, _)| doc);
        Ok(Self { points: Points::Listed(points), area })
    }
}

impl Sieve for Within<'_> {
    fn next_from(&mut self, doc: u32) -> Result<u32> {
        let point = match &mut self.points {
            Points::Column(column) => column.get(DocNum(doc))?.find_map(Point::from_term),
            Points::Listed(points) => {
                let found = points.binary_search_by_key(&doc, |&(doc, _)| doc).ok();
                found.map(|index| Point::from_code(points[index].1))
            }
        };
        Ok(if point.is_some_and(|point| self.area.contains(point)) { doc } else { doc + 1 })
    }
}
