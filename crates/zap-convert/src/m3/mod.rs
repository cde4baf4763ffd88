//! M3's document files on disk, and their documents as records.

mod from_zap;
mod to_zap;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value;
use zap_m3::{Document, Documents, FileSet, Writer};
use zap_segment::fs::Bytes;
use zap_segment::{DecodeError, Loss};

pub(crate) use self::from_zap::{from_zap, is_origin_of};
pub(crate) use self::to_zap::to_zap;
use crate::output::Pair;
use crate::segment::{json, map};
use crate::{Converted, Error, Result, names};

/// A data file and its index file, mapped. They must not be changed while they are open.
#[derive(Clone, Debug)]
pub struct Files {
    paths: [PathBuf; 2],
    data: Bytes,
    index: Bytes,
}

impl Files {
    /// Maps the data file at `path` and the index file [beside it](zap_m3::index_path).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let paths = [path.as_ref().to_owned(), index_path(path.as_ref())?];
        Ok(Self { data: map(&paths[0])?, index: map(&paths[1])?, paths })
    }

    /// Where the data file and the index file are.
    pub fn paths(&self) -> [&Path; 2] {
        self.paths.each_ref().map(PathBuf::as_path)
    }

    /// The sizes of the data file and of the index file.
    pub fn sizes(&self) -> [u64; 2] {
        [self.data.len() as u64, self.index.len() as u64]
    }

    /// Whether the first documents are where the index says. The format has no other signature.
    pub fn start_alike(&self) -> bool {
        self.documents()
            .is_ok_and(|documents| documents.iter().take(2).all(|document| document.is_ok()))
    }

    /// The reader. [`blame`](Self::blame) names the file in its errors.
    pub fn documents(&self) -> Result<Documents<'_>> {
        Documents::new(&self.data, &self.index).map_err(|error| self.blame(error))
    }

    /// Every document in order, with errors that name their file.
    pub fn walk(&self) -> Result<impl Iterator<Item = Result<Document<'_>>>> {
        Ok(self.documents()?.iter().map(|document| document.map_err(|error| self.blame(error))))
    }

    /// Adds the name of the file that `error` is about.
    pub fn blame(&self, error: DecodeError) -> Error {
        Error::in_file(&self.paths[usize::from(error.section() == zap_m3::INDEX)], error)
    }

    /// The file set that the pair is in, if its digest file is there. Only that has checksums.
    pub fn file_set(&self) -> Option<FileSet> {
        FileSet::of(&self.paths[0]).filter(|set| set.digest.exists())
    }

    /// What the checksums of the [`file_set`](Self::file_set) show to be damaged.
    pub(crate) fn check_digest(&self) -> Result<Vec<Error>> {
        let Some(set) = self.file_set() else { return Ok(Vec::new()) };
        let checkpoint = set.checkpoint.exists().then(|| map(&set.checkpoint)).transpose()?;
        let errors =
            set.check([&self.data, &self.index], &map(&set.digest)?, checkpoint.as_deref());
        let blame = |error: DecodeError| match error.section() == zap_m3::DIGEST {
            true => Error::in_file(&set.digest, error),
            false => self.blame(error),
        };
        Ok(errors.into_iter().map(blame).collect())
    }

    /// A conversion would give changed bytes a new checksum, or none.
    fn expect_unchanged(&self) -> Result<()> {
        self.check_digest()?.into_iter().next().map_or(Ok(()), Err)
    }

    pub(crate) fn rewrite(&self, (data, index): Pair<'_>) -> Result<Converted> {
        self.expect_unchanged()?;
        let mut writer = Writer::new(data, index);
        for document in self.walk()? {
            let document = document?;
            writer.add(document.postings_id(), document.id(), document.fields())?;
        }
        writer.finish()?;
        Ok(Converted { doc_count: self.documents()?.doc_count(), lost: Loss::empty() })
    }
}

/// A document as a JSON record: `_id`, then its fields, with an array for a repeated name.
pub fn record(document: &Document<'_>) -> String {
    let mut fields = BTreeMap::<_, Vec<_>>::new();
    for (name, value) in document.fields() {
        let name = String::from_utf8_lossy(&names::into_zap(name)).into_owned();
        fields.entry(name).or_default().push(json(value));
    }
    let mut record = format!("{{\"_id\":{}", json(document.id()));
    for (name, mut values) in fields {
        let value = if values.len() == 1 { values.remove(0) } else { values.into() };
        record += &format!(",{}:{value}", Value::from(name));
    }
    record + "}"
}

pub(crate) fn index_path(data: &Path) -> Result<PathBuf> {
    let rule = "an M3 data file must be called NAME.data, or have docdata in its name";
    zap_m3::index_path(data).ok_or_else(|| Error::unsuitable(data, rule))
}
