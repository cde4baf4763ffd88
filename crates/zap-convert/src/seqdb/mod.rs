//! A seq-db fraction on disk, and its documents as records.

mod families;
mod from_zap;
mod to_zap;

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::de::IgnoredAny;
use zap::Loss;
use zap::fs::Bytes;
use zap_seqdb::{Codec, Fraction, Id, WriteError};

pub(crate) use self::from_zap::from_zap;
pub(crate) use self::to_zap::to_zap;
use crate::output::Pair;
use crate::segment::json;
use crate::{Converted, Error, Result};

/// An index file and its documents file, mapped. They must not be changed while they are open.
#[derive(Clone, Debug)]
pub struct Files {
    paths: [PathBuf; 2],
    index: Bytes,
    documents: Bytes,
}

impl Files {
    /// Maps the index file at `path` and the documents file [beside it](zap_seqdb::documents_paths).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let map = |path: &Path| zap::fs::map(path).map_err(|error| Error::in_file(path, error));
        let index = map(path)?;
        let missing = "this seq-db index has no .sdocs or .docs file of the same name beside it";
        let documents = zap_seqdb::documents_paths(path).into_iter().find(|path| path.exists());
        let documents = documents.ok_or_else(|| Error::unsuitable(path, missing))?;
        Ok(Self { index, documents: map(&documents)?, paths: [path.to_owned(), documents] })
    }

    /// Where the index file and the documents file are.
    pub fn paths(&self) -> [&Path; 2] {
        self.paths.each_ref().map(PathBuf::as_path)
    }

    /// The sizes of the index file and of the documents file.
    pub fn sizes(&self) -> [u64; 2] {
        [self.index.len() as u64, self.documents.len() as u64]
    }

    /// The reader. [`blame`](Self::blame) names the file in its errors.
    pub fn fraction(&self) -> Result<Fraction<'_>> {
        Fraction::new(&self.index, &self.documents).map_err(|error| self.blame(error))
    }

    /// Adds the name of the file that `error` is about.
    pub fn blame(&self, error: zap_seqdb::Error) -> Error {
        Error::SeqDb { path: self.paths[usize::from(error.is_in_documents_file())].clone(), error }
    }

    /// The documents are copied, as the index says where each one is within its block.
    pub(crate) fn rewrite(&self, (index, documents): Pair<'_>) -> Result<Converted> {
        let fraction = self.fraction()?;
        fraction.rewrite_index(Codec::default(), index).map_err(|error| match error {
            WriteError::Damaged(error) => self.blame(error),
            other => other.into(),
        })?;
        documents.write_all(&self.documents)?;
        Ok(Converted { doc_count: fraction.lid_count(), lost: Loss::empty() })
    }
}

/// A document as a JSON record on one line: its text, with `id` as `_id` unless it has that key.
/// A text that is no JSON object becomes the value of `_source`.
pub fn record(id: Id, text: &[u8]) -> String {
    let object = str::from_utf8(text).ok().and_then(|text| {
        let keys: HashMap<String, IgnoredAny> = serde_json::from_str(text).ok()?;
        // JSON has raw line breaks only between its tokens.
        Some((keys, text.trim().replace(['\n', '\r'], " ")))
    });
    match object {
        None => format!(r#"{{"_id":"{id}","_source":{}}}"#, json(text)),
        Some((keys, object)) if keys.contains_key("_id") => object,
        Some((keys, _)) if keys.is_empty() => format!(r#"{{"_id":"{id}"}}"#),
        Some((_, object)) => format!(r#"{{"_id":"{id}",{}"#, &object[1..]),
    }
}
