//! The matches of one matcher, with a second that adds to their scores and a third that vetoes.

use super::{Boxed, END, Matcher, Places, Result};
use crate::Explanation;

pub(super) struct Boolean<'a> {
    main: Boxed<'a>,
    bonus: Option<Boxed<'a>>,
    needs_bonus: bool,
    veto: Option<Boxed<'a>>,
    /// The match, once there has been a seek, and whether `bonus` has it.
    doc: Option<u32>,
    has_bonus: bool,
}

impl<'a> Boolean<'a> {
    pub(super) fn of(
        main: Boxed<'a>,
        bonus: Option<Boxed<'a>>,
        needs_bonus: bool,
        veto: Option<Boxed<'a>>,
    ) -> Boxed<'a> {
        Box::new(Self { main, bonus, needs_bonus, veto, doc: None, has_bonus: false })
    }

    fn bonus(&self) -> Option<&Boxed<'a>> {
        self.bonus.as_ref().filter(|_| self.has_bonus)
    }
}

impl<'a> Matcher<'a> for Boolean<'a> {
    fn seek(&mut self, target: u32) -> Result<u32> {
        if let Some(doc) = self.doc.filter(|&doc| doc >= target) {
            return Ok(doc);
        }
        let mut doc = self.main.seek(target)?;
        while doc != END {
            if !has(&mut self.veto, doc)? {
                self.has_bonus = has(&mut self.bonus, doc)?;
                if self.has_bonus || !self.needs_bonus {
                    break;
                }
            }
            doc = self.main.seek(doc + 1)?;
        }
        Ok(*self.doc.insert(doc))
    }

    fn score(&self) -> f64 {
        self.main.score() + self.bonus().map_or(0.0, |bonus| bonus.score())
    }

    fn bound(&self) -> u64 {
        self.main.bound()
    }

    fn locate(&mut self, places: &mut Places<'a>) -> Result<()> {
        self.main.locate(places)?;
        self.bonus.as_mut().filter(|_| self.has_bonus).map_or(Ok(()), |bonus| bonus.locate(places))
    }

    fn explain(&self) -> Explanation {
        Explanation::sum(
            [&self.main].into_iter().chain(self.bonus()).map(|it| it.explain()).collect(),
        )
    }
}

fn has(matcher: &mut Option<Boxed<'_>>, doc: u32) -> Result<bool> {
    matcher.as_mut().map_or(Ok(false), |matcher| Ok(matcher.seek(doc)? == doc))
}
