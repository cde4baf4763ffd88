//! Required clauses that may match different documents of one family.

use zap::{Location, RoaringBitmap};

use super::union::Union;
use super::{Boxed, END, Matcher, Result};
use crate::part::{Ancestors, Part};

/// The matches of any clause, within the ancestors that hold a match of each.
pub(super) struct Join<'a> {
    any: Boxed<'a>,
    ancestors: Ancestors,
    complete: RoaringBitmap,
}

impl<'a> Join<'a> {
    /// Takes the clauses twice: the `scouts` are used up in finding the ancestors at `depth`.
    pub(super) fn of(
        mut scouts: Vec<Boxed<'a>>,
        clauses: Vec<Boxed<'a>>,
        part: &Part<'a>,
        mut depth: usize,
    ) -> Result<Option<Boxed<'a>>> {
        // A field may lie less deep than its name suggests. Bleve goes by its first match.
        for scout in &mut scouts {
            depth = part.depth(scout.seek(0)?, depth);
        }
        let ancestors = part.ancestors(depth);
        let mut complete: Option<RoaringBitmap> = None;
        for mut scout in scouts {
            let (mut found, mut doc) = (RoaringBitmap::new(), scout.seek(0)?);
            while doc != END {
                let ancestor = ancestors.of(doc);
                if complete.as_ref().is_none_or(|so_far| so_far.contains(ancestor)) {
                    found.insert(ancestor);
                }
                doc = scout.seek(doc + 1)?;
            }
            complete = Some(found);
        }
        let parts = Union::of(clauses, None).zip(complete);
        Ok(parts.map(|(any, complete)| Box::new(Self { any, ancestors, complete }) as Boxed<'a>))
    }
}

impl<'a> Matcher<'a> for Join<'a> {
    fn seek(&mut self, target: u32) -> Result<u32> {
        let mut doc = self.any.seek(target)?;
        while doc != END && !self.complete.contains(self.ancestors.of(doc)) {
            doc = self.any.seek(doc + 1)?;
        }
        Ok(doc)
    }

    fn score(&self) -> f64 {
        self.any.score()
    }

    fn locate(&mut self, found: &mut Vec<Location<'a>>) -> Result<()> {
        self.any.locate(found)
    }

    fn bound(&self) -> u64 {
        self.any.bound()
    }
}
