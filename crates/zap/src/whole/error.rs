//! The one error type of calls on a whole index.

use std::path::PathBuf;

use zap_analysis::MappingError;
use zap_search::{QueryError, RequestError};

/// A result with an [`IndexError`].
pub type IndexResult<T> = Result<T, IndexError>;

/// Why a call on an [`Index`](crate::Index), its writer or its searcher failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum IndexError {
    /// Something is already where an index was to be created.
    #[error("{}: this already exists; open it, or remove it first", .0.display())]
    Exists(PathBuf),
    /// The index is missing, locked or damaged, could not be written, or refuses a record.
    #[error(transparent)]
    Index(#[from] zap_index::Error),
    /// The mapping is malformed, or needs something that is not supported.
    #[error(transparent)]
    Mapping(#[from] MappingError),
    /// A query is malformed, or a search failed.
    #[error(transparent)]
    Search(#[from] zap_search::Error),
    /// A Rust value could not become a record, or a stored record does not fit the wanted type.
    #[error("document {id:?}: {error}")]
    #[non_exhaustive]
    Conversion {
        /// The document's id.
        id: String,
        /// What Serde says.
        error: serde_json::Error,
    },
}

impl IndexError {
    /// Whether another writer, or a Bleve application, holds the index's lock.
    pub fn is_locked(&self) -> bool {
        matches!(self, Self::Index(zap_index::Error::Locked(_)))
    }

    pub(super) fn conversion(id: &[u8], error: serde_json::Error) -> Self {
        Self::Conversion { id: String::from_utf8_lossy(id).into_owned(), error }
    }
}

impl From<QueryError> for IndexError {
    fn from(error: QueryError) -> Self {
        Self::Search(error.into())
    }
}

impl From<RequestError> for IndexError {
    fn from(error: RequestError) -> Self {
        Self::Search(error.into())
    }
}

impl From<zap_segment::Error> for IndexError {
    fn from(error: zap_segment::Error) -> Self {
        Self::Index(error.into())
    }
}
