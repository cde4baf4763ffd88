//! Reading `root.bolt` and its segments while Bleve may be changing them, and writing a new one.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::thread;
use std::time::Duration;

use zap_bolt::{Bolt, Bucket, BucketBuilder, WriteError, key};

use crate::directory::{Directory, read_metadata};
use crate::snapshot::SnapshotReader;
use crate::tree::Tree;
use crate::{Error, IndexSegment, Result, Snapshot};

pub(crate) const SNAPSHOTS: &[u8] = b"s";
const ATTEMPTS: u64 = 200;
/// Enough for both meta pages of any system's page size.
const HEAD_LEN: usize = 128 << 10;

/// A copy of `root.bolt` from between two commits.
pub(crate) struct Root {
    pub(crate) bytes: Vec<u8>,
    /// Newest first. The first is the state of the index, unless another was asked for.
    pub(crate) snapshots: Vec<Result<Snapshot>>,
    /// Those of the first snapshot, if it can be read.
    pub(crate) segments: Vec<Result<IndexSegment>>,
}

impl Root {
    /// Reads the file, and opens the segments of the snapshot `epoch`, or else of the newest.
    ///
    /// A commit never overwrites the pages of the commit before, so a copy is whole if no commit
    /// ended while it was made. Segments do not change, and stay readable once they are mapped;
    /// but a commit may delete one before that, so a missing one is believed only if none came.
    pub(crate) fn read(directory: &Directory, epoch: Option<u64>) -> Result<Self> {
        let path = directory.root();
        for attempt in 0..ATTEMPTS {
            thread::sleep(Duration::from_micros(attempt * attempt));
            let bytes = read_metadata(&path)?;
            if has_changed(&path, &bytes)? {
                continue;
            }
            let snapshots = snapshots(&bytes, &path, epoch)?;
            let segments = match &snapshots[0] {
                Ok(snapshot) => IndexSegment::open_all(directory, snapshot),
                Err(_) => Vec::new(),
            };
            if segments.iter().all(Result::is_ok) || !has_changed(&path, &bytes)? {
                return Ok(Self { bytes, snapshots, segments });
            }
        }
        Err(Error::Busy(directory.0.clone()))
    }

    /// All that the file holds besides its snapshots.
    pub(crate) fn unknown(&self, directory: &Directory) -> Result<Tree> {
        let path = directory.root();
        let top = Bolt::open(&self.bytes).map_err(|error| Error::decoding(&path, &error))?.root();
        without_snapshots(&SnapshotReader::new(&path, self.bytes.len()), top)
    }

    /// What breaks the rules of bolt files, also where no snapshot is affected.
    pub(crate) fn faults(&self, directory: &Directory) -> Vec<Error> {
        let errors = Bolt::open(&self.bytes).map_or_else(|error| vec![error], |bolt| bolt.check());
        errors.iter().map(|error| Error::decoding(&directory.root(), error)).collect()
    }
}

/// Whether the file's meta pages, which come first, are no longer those of `copy`.
fn has_changed(path: &Path, copy: &[u8]) -> Result<bool> {
    let len = Bolt::open(copy).map_or(HEAD_LEN, |bolt| 2 * bolt.page_size() as usize);
    let mut head = Vec::new();
    let read = File::open(path).and_then(|file| file.take(len as u64).read_to_end(&mut head));
    read.map_err(|error| Error::io(error, path))?;
    Ok(head != copy[..len.min(copy.len())])
}

/// At least one, newest first; but the one of the epoch `first` before all.
fn snapshots(bytes: &[u8], path: &Path, first: Option<u64>) -> Result<Vec<Result<Snapshot>>> {
    let reader = SnapshotReader::new(path, bytes.len());
    let bucket = Bolt::open(bytes).and_then(|bolt| bolt.root().bucket(SNAPSHOTS));
    let bucket = bucket.map_err(|error| Error::decoding(path, &error))?;
    let entries = bucket.map(|bucket| reader.entries(bucket)).transpose()?.into_iter().flatten();
    // Other keys hold what vector search has been trained on.
    let mut epochs: Vec<_> = entries.filter_map(|it| Some((key::decode(it.key())?, it))).collect();
    epochs.sort_by_key(|&(epoch, _)| std::cmp::Reverse((Some(epoch) == first, epoch)));
    match (epochs.first(), first) {
        (None, _) => Err(Error::metadata(path, "it holds no snapshot")),
        (Some(&(found, _)), Some(wanted)) if found != wanted => {
            let reason = format!("there is no snapshot {wanted}");
            Err(Error::Unsupported { path: path.to_owned(), reason })
        }
        _ => Ok(epochs.into_iter().map(|(epoch, entry)| reader.snapshot(epoch, entry)).collect()),
    }
}

/// Copies the file's top level, and all within it but the snapshots.
pub(crate) fn without_snapshots(reader: &SnapshotReader<'_>, top: Bucket<'_>) -> Result<Tree> {
    let mut tree = Tree::default();
    for entry in reader.entries(top)? {
        let bucket = reader.bucket(entry)?;
        *tree.bucket_mut(entry.key()) = match entry.key() {
            SNAPSHOTS => reader.tree_without(bucket, |key| key::decode(key).is_some())?,
            _ => reader.tree(bucket)?,
        };
    }
    Ok(tree)
}

/// Writes a file that holds `snapshot` and the `unknown` rest.
pub(crate) fn write(
    snapshot: &Snapshot,
    unknown: &Tree,
    out: impl Write,
) -> Result<(), WriteError> {
    content([snapshot], unknown)?.write(out).map(drop)
}

/// The top level of a file that holds `snapshots` and the `unknown` rest.
pub(crate) fn content<'a>(
    snapshots: impl IntoIterator<Item = &'a Snapshot>,
    unknown: &Tree,
) -> Result<BucketBuilder, WriteError> {
    let mut top = unknown.clone();
    for snapshot in snapshots {
        *top.bucket_mut(SNAPSHOTS).bucket_mut(&key::encode(snapshot.epoch)) = snapshot.to_tree();
    }
    top.to_builder()
}
