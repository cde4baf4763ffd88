//! One snapshot's bucket in `root.bolt`.
//!
//! ```text
//! i            internal values, by key
//! m            type, version (big-endian u32 and a spare byte), timeStamp, fileWriterID
//! segment id   p (file name), d (Roaring bitmap of deleted documents), stats, fields
//! ```

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use zap_analysis::Mapping;
use zap_bolt::{Bucket, Entry, key};
use zap_segment::codec::{Problem, Section};
use zap_segment::{DecodeError, RoaringBitmap, Version};

use crate::directory::segment_id;
use crate::tree::{Node, Tree};
use crate::updates::FieldUpdates;
use crate::{Error, Result, meta};

pub(crate) const MAPPING_KEY: &[u8] = b"_mapping";
const SECTION: Section = Section::named(&"snapshots");

pub(crate) type Internals = BTreeMap<Vec<u8>, Vec<u8>>;

/// The state of an index at one moment. Bleve keeps a few, to roll back to.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub(crate) epoch: u64,
    pub(crate) version: Version,
    pub(crate) time: Option<String>,
    pub(crate) segments: Vec<Listed>,
    pub(crate) internals: Internals,
    pub(crate) updates: FieldUpdates,
    /// The rest of its bucket, apart from the segments' buckets.
    pub(crate) unknown: Tree,
}

/// What a snapshot says of one segment.
#[derive(Clone, Debug, Default)]
pub(crate) struct Listed {
    pub(crate) name: String,
    pub(crate) deleted: RoaringBitmap,
    /// JSON that only Bleve's statistics use.
    pub(crate) stats: Option<Vec<u8>>,
    /// The rest of its bucket.
    pub(crate) unknown: Tree,
}

impl Snapshot {
    /// The state before an index's first commit.
    pub(crate) fn new(version: Version, internals: Internals) -> Self {
        let (time, segments, updates, unknown) = Default::default();
        Self { epoch: 0, version, time, segments, internals, updates, unknown }
    }

    /// Its number. Later snapshots have higher ones.
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    /// The version of all its segments.
    pub fn version(&self) -> Version {
        self.version
    }

    /// When it was taken, in RFC 3339, if that is recorded.
    pub fn time(&self) -> Option<&str> {
        self.time.as_deref()
    }

    /// The names of its segments' files, oldest first.
    pub fn segment_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.segments.iter().map(|segment| &segment.name[..])
    }

    /// Its mapping. One that is missing or malformed is damage to the file at `root`.
    pub(crate) fn mapping(&self, root: &Path) -> Result<Mapping> {
        let json = self.internals.get(MAPPING_KEY);
        let json = json.ok_or_else(|| Error::metadata(root, "it holds no mapping"))?;
        Mapping::from_json(json).map_err(|error| Error::metadata(root, error))
    }

    pub(crate) fn to_tree(&self) -> Tree {
        let mut tree = self.unknown.clone();
        let internals = tree.bucket_mut(b"i");
        self.internals.iter().for_each(|(key, value)| internals.put(key, value.clone()));

        let facts = tree.bucket_mut(b"m");
        // Bleve cannot change the mapping of an index that lacks the empty writer id.
        facts.put(b"fileWriterID", "");
        facts.put(b"type", "zap");
        facts.put(b"version", [&self.version.number().to_be_bytes()[..], &[0]].concat());
        self.time.iter().for_each(|time| facts.put(b"timeStamp", time.clone()));

        for segment in &self.segments {
            let id = segment_id(&segment.name).expect("the writer names segments by id");
            *tree.bucket_mut(&key::encode(id)) = segment.to_tree(&self.updates);
        }
        tree
    }
}

impl Listed {
    fn to_tree(&self, updates: &FieldUpdates) -> Tree {
        let mut tree = self.unknown.clone();
        tree.put(b"p", self.name.clone());
        if !self.deleted.is_empty() {
            let mut deleted = Vec::new();
            self.deleted.serialize_into(&mut deleted).expect("a vector takes any bytes");
            tree.put(b"d", deleted);
        }
        if !updates.is_empty() {
            tree.put(b"fields", serde_json::to_vec(updates).expect("every key is a string"));
        }
        self.stats.iter().for_each(|stats| tree.put(b"stats", stats.clone()));
        tree
    }
}

/// Reads the snapshots of one file.
pub(crate) struct SnapshotReader<'a> {
    path: &'a Path,
    /// Buckets that shared pages could make a small file take any time and memory.
    bytes_left: Cell<usize>,
}

impl<'a> SnapshotReader<'a> {
    /// A reader that gives up after `budget` bytes of keys and values.
    pub(crate) fn new(path: &'a Path, budget: usize) -> Self {
        Self { path, bytes_left: Cell::new(budget) }
    }

    pub(crate) fn snapshot(&self, epoch: u64, entry: Entry<'_>) -> Result<Snapshot> {
        let (mut version, mut time, mut internals) = (None, None, Internals::new());
        let (mut segments, mut updates, mut unknown) = <(Vec<_>, FieldUpdates, Tree)>::default();
        // Segments sort last, so an encrypted snapshot is refused before its values are decoded.
        for part in self.entries(self.bucket(entry)?)? {
            match part.key() {
                b"i" => {
                    let tree = unknown.bucket_mut(b"i");
                    *tree = self.tree(self.bucket(part)?)?;
                    internals = tree.take_values();
                }
                b"m" => {
                    let facts = unknown.bucket_mut(b"m");
                    *facts = self.tree(self.bucket(part)?)?;
                    version = Some(self.take_version(facts, part)?);
                    time = facts.take(b"timeStamp").map(|it| String::from_utf8_lossy(&it).into());
                }
                // Bleve goes by the first byte: it passes over these, and takes the rest for segments.
                [b'i', ..] => *unknown.bucket_mut(part.key()) = self.tree(self.bucket(part)?)?,
                [b'm', ..] => unknown.insert(part.key(), self.node(part)?),
                id if key::decode(id).is_none() => return Err(self.invalid(part, "a key is no id")),
                _ => segments.push(self.segment(self.bucket(part)?, &mut updates)?),
            }
        }
        let version = version.ok_or_else(|| self.invalid(entry, "a snapshot has no version"))?;
        let snapshot = Snapshot { epoch, version, time, segments, internals, updates, unknown };
        if snapshot.segment_names().collect::<BTreeSet<_>>().len() < snapshot.segments.len() {
            return Err(self.invalid(entry, "a snapshot has the same segment twice"));
        }
        Ok(snapshot)
    }

    fn take_version(&self, facts: &mut Tree, place: Entry<'_>) -> Result<Version> {
        let [writer_id, kind, number] = ["fileWriterID", "type", "version"]
            .map(|key| facts.take(key.as_bytes()).unwrap_or_default());
        if !writer_id.is_empty() {
            return Err(meta::encrypted(self.path, &writer_id));
        }
        match (&kind[..], number.first_chunk().copied().map(u32::from_be_bytes)) {
            (b"zap", Some(number @ 1..100)) => Version::try_from(number).map_err(|error| {
                Error::Unsupported { path: self.path.to_owned(), reason: error.to_string() }
            }),
            _ => Err(self.invalid(place, "a snapshot names no version of ZAP")),
        }
    }

    /// Reads a segment's bucket, and adds its field updates to `updates`.
    pub(crate) fn segment(&self, bucket: Bucket<'_>, updates: &mut FieldUpdates) -> Result<Listed> {
        let (mut listed, mut name) = (Listed::default(), None);
        for entry in self.entries(bucket)? {
            let value = entry.value().unwrap_or_default();
            match entry.key() {
                b"p" => name = str::from_utf8(value).ok(),
                b"d" => {
                    let bitmap = RoaringBitmap::deserialize_from(value);
                    let invalid = |_| self.invalid(entry, "a segment's deletions are no bitmap");
                    listed.deleted = bitmap.map_err(invalid)?;
                }
                b"stats" => {
                    let stats = serde_json::from_slice::<Option<BTreeMap<String, Counts>>>(value);
                    stats.map_err(|_| self.invalid(entry, "a segment's stats are not JSON"))?;
                    listed.stats = Some(value.to_vec());
                }
                b"fields" => {
                    let own = serde_json::from_slice::<Option<FieldUpdates>>(value);
                    let invalid = |_| self.invalid(entry, "a segment's field updates are not JSON");
                    updates.unite(&own.map_err(invalid)?.unwrap_or_default());
                }
                other => listed.unknown.insert(other, self.node(entry)?),
            }
        }
        let nameless = || self.error(bucket.offset(), "a segment has no file name");
        Ok(Listed { name: name.ok_or_else(nameless)?.into(), ..listed })
    }

    /// Copies `bucket` with all that lies within it.
    pub(crate) fn tree(&self, bucket: Bucket<'_>) -> Result<Tree> {
        self.tree_without(bucket, |_| false)
    }

    /// The same, without the entries of `bucket` itself whose keys are `excluded`.
    pub(crate) fn tree_without(
        &self,
        bucket: Bucket<'_>,
        excluded: fn(&[u8]) -> bool,
    ) -> Result<Tree> {
        let mut tree = Tree::with_sequence(bucket.sequence());
        for entry in self.entries(bucket)?.into_iter().filter(|entry| !excluded(entry.key())) {
            tree.insert(entry.key(), self.node(entry)?);
        }
        Ok(tree)
    }

    fn node(&self, entry: Entry<'_>) -> Result<Node> {
        match entry.value() {
            Some(value) => Ok(Node::Value(value.to_vec())),
            None => self.tree(self.bucket(entry)?).map(Node::Bucket),
        }
    }

    pub(crate) fn entries<'b>(&self, bucket: Bucket<'b>) -> Result<Vec<Entry<'b>>> {
        let entries = bucket.iter().map(|entry| {
            let entry = entry.map_err(|error| Error::decoding(self.path, &error))?;
            if !(1..=zap_bolt::MAX_KEY_LEN).contains(&entry.key().len()) {
                return Err(self.invalid(entry, "a key is empty or too long"));
            }
            let size = 16 + entry.key().len() + entry.value().map_or(0, <[u8]>::len);
            let left = self.bytes_left.get().checked_sub(size);
            self.bytes_left.set(left.ok_or_else(|| self.invalid(entry, "buckets share pages"))?);
            Ok(entry)
        });
        entries.collect()
    }

    pub(crate) fn bucket<'b>(&self, entry: Entry<'b>) -> Result<Bucket<'b>> {
        let bucket = entry.bucket().map_err(|error| Error::decoding(self.path, &error))?;
        bucket.ok_or_else(|| self.invalid(entry, "expected a bucket, but found a value"))
    }

    fn invalid(&self, place: Entry<'_>, rule: &'static str) -> Error {
        self.error(place.offset(), rule)
    }

    fn error(&self, offset: u64, rule: &'static str) -> Error {
        Error::decoding(self.path, &DecodeError::new(SECTION, offset, Problem::Invalid(rule)))
    }
}

type Counts = Option<BTreeMap<String, u64>>;
