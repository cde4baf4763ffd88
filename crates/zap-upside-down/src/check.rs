//! Looking for damage.

use zap_codec::DecodeError;
use zap_segment::{Error, Fault, Finding, Report, Result};

use crate::Store;
use crate::walk::{Visitor, Walk};

impl Store<'_> {
    /// Checks the pages of the file. Unless `is_quick`, it then decodes every row and compares the
    /// rows with each other, and tells `observe` how much of how much work is done.
    ///
    /// Nothing covers the bytes of a stored value, a frequency or a location, so a change that
    /// leaves them plausible goes unnoticed.
    pub fn check(&self, is_quick: bool, observe: impl FnMut(u64, u64)) -> Report {
        let damage = |error: DecodeError| Finding::decoding(Fault::Structure, &error);
        let mut report: Report = self.bolt.check().into_iter().map(damage).collect();
        if is_quick || !report.is_sound() {
            return report;
        }
        let walked = Walk::new(self, observe).and_then(|mut walk| {
            walk.documents(&mut report)?;
            self.fields().iter().try_for_each(|field| walk.field(field, &mut report))?;
            walk.finish(&mut report)
        });
        match walked {
            Ok(()) => {}
            Err(Error::Damaged(error)) => report.push(damage(error)),
            Err(other) => report.push(Finding::new(Fault::Structure, other)),
        }
        report
    }
}

impl Visitor<'_> for Report {
    fn damage(&mut self, error: DecodeError) -> Result<()> {
        self.disagreement(Finding::decoding(Fault::Structure, &error))
    }

    fn disagreement(&mut self, finding: Finding) -> Result<()> {
        self.push(finding);
        Ok(())
    }

    fn miscount(&mut self, finding: Finding, _: u64, is_bleves_doing: bool) {
        if !is_bleves_doing {
            self.push(finding);
        }
    }
}
