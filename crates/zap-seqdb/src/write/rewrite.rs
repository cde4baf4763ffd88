//! Writing a fraction's index again.

use std::io::Write;

use super::index::IndexBuilder;
use crate::{Codec, Fraction, WriteError};

impl Fraction<'_> {
    /// Checks the fraction, then encodes its index afresh for the same documents file.
    ///
    /// The info is kept as it is. The index gets the first layout of its version, which later
    /// readers take too. One that seq-db wrote so keeps its blocks, apart from their compression.
    pub fn rewrite_index(&self, codec: Codec, mut out: impl Write) -> Result<(), WriteError> {
        if let Some(finding) = self.check().into_iter().next() {
            return Err(finding.into());
        }
        let (mut index, mut documents) = (IndexBuilder::new(codec), self.documents());
        for lid in self.lids() {
            index.add_id(documents.id(lid)?, documents.pos_of(lid)?)?;
        }
        let mut tokens = self.tokens()?;
        while let Some(token) = tokens.next()? {
            index.add_token(token.field(), token.text(), &token.lids()?)?;
        }
        let info = self.registry.content(&self.registry.info)?;
        index.write(&info, self.info().binary_data_ver, &self.document_blocks, &mut out)
    }
}
