//! A seq-db fraction on disk, and its documents as records.

mod families;
mod from_zap;
mod indexing;
mod terms;
mod times;
mod to_zap;
mod tokens;

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::de::IgnoredAny;
use serde_json::Value;
use zap_analysis::text::seqdb as seqdb_text;
use zap_segment::Loss;
use zap_segment::fs::Bytes;
use zap_seqdb::{Codec, Fraction, Id, Lid, WriteError};

pub(crate) use self::from_zap::from_zap;
pub use self::indexing::{Indexing, Remarks};
pub(crate) use self::to_zap::{is_origin_of, to_zap};
use crate::output::Pair;
use crate::segment::{json, map};
use crate::{Converted, Error, Result, names};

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
        let index = map(path)?;
        check_version(path, &index)?;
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

/// Fails if `path` is, or would be, a file of a fraction whose version is too new to read.
///
/// From version 3 a fraction has no `.index` file, so this looks beside `path` too.
pub fn refuse_newer(path: &Path) -> Result<()> {
    let beside = zap_seqdb::version_paths(path).filter(|_| !path.is_dir()).into_iter().flatten();
    for file in [path.to_owned()].into_iter().chain(beside).filter(|file| file.is_file()) {
        map(&file).map_or(Ok(()), |content| check_version(path, &content))?;
    }
    Ok(())
}

fn check_version(path: &Path, content: &[u8]) -> Result<()> {
    zap_seqdb::check_version(content).map_err(|error| Error::SeqDb { path: path.to_owned(), error })
}

/// The newest document whose text has `id` as its `_id`, be it a string or a number.
///
/// The tokens of that field only suggest where to look: they can be parts of an id, or lack it.
pub fn find_by_key(fraction: &Fraction<'_>, id: &[u8]) -> Result<Option<Lid>, zap_seqdb::Error> {
    if !fraction.fields()?.iter().any(|field| field.name() == names::ID) {
        return Ok(None);
    }
    let (mut documents, wanted) = (fraction.documents(), json(id));
    let lowered = seqdb_text::lower_case(&String::from_utf8_lossy(id));
    let likely =
        [fraction.lids_of(names::ID, id)?, fraction.lids_of(names::ID, lowered.as_bytes())?];
    for lid in likely.into_iter().flatten().chain(fraction.lids()) {
        let text: Value = serde_json::from_slice(documents.text(lid)?).unwrap_or_default();
        let is_wanted =
            |own: &Value| *own == wanted || own.is_number() && own.to_string().as_bytes() == id;
        if text.get("_id").is_some_and(is_wanted) {
            return Ok(Some(lid));
        }
    }
    Ok(None)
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
