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

use zap::codec::{Problem, Section};
use zap::{DecodeError, RoaringBitmap, Version};
use zap_analysis::Mapping;
use zap_bolt::{Bucket, BucketBuilder, Entry, WriteError, key};

use crate::directory::segment_id;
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
}

/// What a snapshot says of one segment.
#[derive(Clone, Debug, Default)]
pub(crate) struct Listed {
    pub(crate) name: String,
    pub(crate) deleted: RoaringBitmap,
    /// JSON that only Bleve's statistics use.
    pub(crate) stats: Option<Vec<u8>>,
}

impl Snapshot {
    pub(crate) fn new(version: Version, internals: Internals) -> Self {
        let (time, segments, updates) = Default::default();
        Self { epoch: 1, version, time, segments, internals, updates }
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

    pub(crate) fn to_bucket(&self) -> Result<BucketBuilder, WriteError> {
        let mut bucket = BucketBuilder::new();
        let internals = self.internals.iter().map(|(key, value)| (&key[..], &value[..]));
        bucket.put_bucket(b"i", bucket_of(internals)?)?;
        let version = [&self.version.number().to_be_bytes()[..], &[0]].concat();
        // Bleve cannot change the mapping of an index that lacks the empty writer id.
        let facts = [(&b"fileWriterID"[..], &b""[..]), (b"type", b"zap"), (b"version", &version)];
        bucket.put_bucket(b"m", bucket_of(facts)?)?;

        let updates = serde_json::to_vec(&self.updates).expect("every key is a string");
        for segment in &self.segments {
            let mut deleted = Vec::new();
            segment.deleted.serialize_into(&mut deleted).expect("a vector takes any bytes");
            let entries = [
                (!segment.deleted.is_empty()).then_some((&b"d"[..], &deleted[..])),
                (!self.updates.is_empty()).then_some((b"fields", &updates)),
                Some((b"p", segment.name.as_bytes())),
                segment.stats.as_deref().map(|stats| (&b"stats"[..], stats)),
            ];
            let id = segment_id(&segment.name).expect("the writer names segments by id");
            bucket.put_bucket(&key::encode(id), bucket_of(entries.into_iter().flatten())?)?;
        }
        Ok(bucket)
    }
}

fn bucket_of<'a>(
    entries: impl IntoIterator<Item = (&'a [u8], &'a [u8])>,
) -> Result<BucketBuilder, WriteError> {
    let mut bucket = BucketBuilder::new();
    entries.into_iter().try_for_each(|(key, value)| bucket.put(key, value))?;
    Ok(bucket)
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
        let (mut segments, mut updates) = (Vec::new(), FieldUpdates::default());
        // Segments sort last, so an encrypted snapshot is refused before its values are decoded.
        for part in self.entries(self.bucket(entry)?)? {
            let bucket = self.bucket(part)?;
            match part.key() {
                b"i" => internals = self.values(bucket)?,
                b"m" => {
                    let values = self.values(bucket)?;
                    version = Some(self.version(&values, part)?);
                    time =
                        values.get(&b"timeStamp"[..]).map(|it| String::from_utf8_lossy(it).into());
                }
                id if key::decode(id).is_none() => return Err(self.invalid(part, "a key is no id")),
                _ => segments.push(self.segment(bucket, &mut updates)?),
            }
        }
        let version = version.ok_or_else(|| self.invalid(entry, "a snapshot has no version"))?;
        let snapshot = Snapshot { epoch, version, time, segments, internals, updates };
        if snapshot.segment_names().collect::<BTreeSet<_>>().len() < snapshot.segments.len() {
            return Err(self.invalid(entry, "a snapshot has the same segment twice"));
        }
        Ok(snapshot)
    }

    fn version(&self, values: &Internals, place: Entry<'_>) -> Result<Version> {
        let value = |key: &str| values.get(key.as_bytes()).map_or(&[][..], Vec::as_slice);
        if !value("fileWriterID").is_empty() {
            return Err(meta::encrypted(self.path, value("fileWriterID")));
        }
        match (value("type"), value("version").first_chunk().copied().map(u32::from_be_bytes)) {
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
                _ => {}
            }
        }
        let nameless = || self.error(bucket.offset(), "a segment has no file name");
        Ok(Listed { name: name.ok_or_else(nameless)?.into(), ..listed })
    }

    pub(crate) fn values(&self, bucket: Bucket<'_>) -> Result<Internals> {
        let entries = self.entries(bucket)?.into_iter();
        let pairs = entries.map(|entry| match (entry.key().len(), entry.value()) {
            (1..=zap_bolt::MAX_KEY_LEN, Some(value)) => Ok((entry.key().to_vec(), value.to_vec())),
            _ => Err(self.invalid(entry, "expected a key and a value")),
        });
        pairs.collect()
    }

    pub(crate) fn entries<'b>(&self, bucket: Bucket<'b>) -> Result<Vec<Entry<'b>>> {
        let entries = bucket.iter().map(|entry| {
            let entry = entry.map_err(|error| Error::decoding(self.path, &error))?;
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
