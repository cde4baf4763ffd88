//! Required clauses that may match different documents of one family.

use zap_segment::RoaringBitmap;

use super::filter::Sieve;
use super::{Boxed, END, Result};
use crate::part::{Ancestors, Part};

/// The documents within the ancestors that hold a match of each clause.
pub(super) struct Join {
    ancestors: Ancestors,
    complete: RoaringBitmap,
}

impl Join {
    /// Uses up `scouts`, one for each clause, in finding those ancestors at `depth`.
    pub(super) fn new(
        mut scouts: Vec<Boxed<'_>>,
        part: &Part<'_>,
        mut depth: usize,
    ) -> Result<Self> {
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
        Ok(Self { ancestors, complete: complete.unwrap_or_default() })
    }
}

impl Sieve for Join {
    fn next_from(&mut self, doc: u32) -> Result<u32> {
        Ok(if self.complete.contains(self.ancestors.of(doc)) { doc } else { doc + 1 })
    }
}
