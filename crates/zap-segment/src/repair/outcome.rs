//! What a repair says of its work.

use std::fmt;
use std::path::{Path, PathBuf};

use zap_footer::Version;

use crate::verify::Quoted;

/// What a [`Note`] means for the repaired copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// Something was put right, and nothing lost by it.
    Mended,
    /// The copy may differ from the original, and nothing can tell how.
    Uncertain,
    /// The copy lacks this.
    Lost,
}

/// One thing that a repair did, or could not do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// What it means for the copy.
    pub effect: Effect,
    /// What happened, in a clause.
    pub text: String,
    /// The damaged file.
    pub file: Option<PathBuf>,
    /// The id of the document that it concerns.
    pub id: Option<Vec<u8>>,
}

impl Note {
    /// A note that names no file and no document yet.
    pub fn new(effect: Effect, text: impl fmt::Display) -> Self {
        Self { effect, text: text.to_string(), file: None, id: None }
    }

    /// Names its file.
    #[must_use]
    pub fn in_file(self, path: impl AsRef<Path>) -> Self {
        Self { file: Some(path.as_ref().to_owned()), ..self }
    }

    /// Names its document.
    #[must_use]
    pub fn about(self, id: &[u8]) -> Self {
        Self { id: Some(id.to_vec()), ..self }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        if let Some(id) = &self.id {
            write!(f, "document {}: ", Quoted(id))?;
        }
        f.write_str(&self.text)
    }
}

/// The result of a [`Repair`](crate::Repair).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repaired {
    /// The copy's version.
    pub version: Version,
    /// The number of documents in the copy, nested ones included.
    pub doc_count: u32,
    /// Whether only stored values and ids were left, so that no search finds the documents.
    pub is_stored_only: bool,
    /// All that was mended, lost or left in doubt. There are none for a sound segment.
    pub notes: Vec<Note>,
}
