//! The matches of one matcher, with a second that adds to their scores and a third that vetoes.

use zap::Location;

use super::{Boxed, END, Matcher, Result};

pub(super) struct Boolean<'a> {
    main: Boxed<'a>,
    bonus: Option<Boxed<'a>>,
    veto: Option<Boxed<'a>>,
    /// Whether `bonus` has the current match.
    has_bonus: bool,
}

impl<'a> Boolean<'a> {
    pub(super) fn of(
        main: Boxed<'a>,
        bonus: Option<Boxed<'a>>,
        veto: Option<Boxed<'a>>,
    ) -> Boxed<'a> {
        if bonus.is_none() && veto.is_none() {
            return main;
        }
        Box::new(Self { main, bonus, veto, has_bonus: false })
    }
}

impl<'a> Matcher<'a> for Boolean<'a> {
    fn seek(&mut self, target: u32) -> Result<u32> {
        let mut doc = self.main.seek(target)?;
        while has(&mut self.veto, doc)? {
            doc = self.main.seek(doc + 1)?;
        }
        self.has_bonus = has(&mut self.bonus, doc)?;
        Ok(doc)
    }

    fn score(&self) -> f64 {
        let bonus = self.bonus.as_ref().filter(|_| self.has_bonus);
        self.main.score() + bonus.map_or(0.0, |bonus| bonus.score())
    }

    fn locate(&mut self, found: &mut Vec<Location<'a>>) -> Result<()> {
        self.main.locate(found)?;
        self.bonus.as_mut().filter(|_| self.has_bonus).map_or(Ok(()), |bonus| bonus.locate(found))
    }

    fn bound(&self) -> u64 {
        self.main.bound()
    }
}

fn has(matcher: &mut Option<Boxed<'_>>, doc: u32) -> Result<bool> {
    match matcher {
        Some(matcher) if doc != END => Ok(matcher.seek(doc)? == doc),
        _ => Ok(false),
    }
}
