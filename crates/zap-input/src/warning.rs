//! Telling the caller what reading guessed or left out.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::decode::Warn;
use crate::error::{Place, name_of};

/// Something that the user should know, though reading goes on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// A guess about a file, or something in a file or folder that was left out.
    #[non_exhaustive]
    File {
        /// The file or folder.
        path: PathBuf,
        /// What was guessed or left out.
        text: String,
    },
    /// A bad record was skipped. Only the first ten are reported; the summary counts all.
    #[non_exhaustive]
    Skipped {
        /// Where it is.
        place: Place,
        /// What is wrong with it.
        reason: String,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File { path, text } => write!(f, "{}: {text}", name_of(path)),
            Self::Skipped { place, reason } => write!(f, "skipped {place}: {reason}"),
        }
    }
}

/// The caller's callback for warnings.
#[derive(Clone)]
pub(crate) struct Listener(Arc<dyn Fn(Warning) + Send + Sync>);

impl Listener {
    pub(crate) fn new(callback: impl Fn(Warning) + Send + Sync + 'static) -> Self {
        Self(Arc::new(callback))
    }

    pub(crate) fn warn(&self, warning: Warning) {
        (self.0)(warning);
    }

    /// A callback for a decoder, which does not know its file's name.
    pub(crate) fn about(&self, path: &Path) -> Warn {
        let (listener, path) = (self.clone(), path.to_owned());
        Arc::new(move |text| listener.warn(Warning::File { path: path.clone(), text }))
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Listener").finish_non_exhaustive()
    }
}
