//! Gathering what is left in a torn `root.bolt`.
//!
//! Bolt does not clear the pages that it frees, so the file holds parts of many past states.

use std::collections::BTreeMap;
use std::path::Path;

use serde::de::IgnoredAny;
use zap_analysis::Mapping;
use zap_bolt::{Bucket, key};
use zap_segment::RoaringBitmap;

use crate::Snapshot;
use crate::root::{self, SNAPSHOTS};
use crate::snapshot::{Internals, MAPPING_KEY, SnapshotReader};
use crate::tree::Tree;
use crate::updates::FieldUpdates;

/// The top level, the snapshots, one snapshot, and one of its segments.
const LEVELS: u8 = 4;
/// Old pages point into newer ones, so each is read several times.
const READS_OF_EACH_BYTE: usize = 64;

#[derive(Default)]
pub(super) struct Remains {
    /// The newest snapshot that is whole.
    pub(super) newest: Option<Snapshot>,
    /// By the segment's name.
    pub(super) deleted: BTreeMap<String, RoaringBitmap>,
    /// Those of some snapshot.
    pub(super) internals: Internals,
    /// What some state of the file held besides its snapshots.
    pub(super) unknown: Tree,
    /// As JSON, and as read.
    pub(super) mapping: Option<(Vec<u8>, Mapping)>,
}

impl Remains {
    pub(super) fn find(bytes: &[u8], path: &Path) -> Self {
        let mut remains = Self { mapping: find_mapping(bytes), ..Self::default() };
        let reader = SnapshotReader::new(path, bytes.len().saturating_mul(READS_OF_EACH_BYTE));
        zap_bolt::scan(bytes).for_each(|leaf| remains.search(&reader, leaf, LEVELS));
        remains
    }

    /// Tries `bucket`, and those in it, as each kind that there is.
    fn search(&mut self, reader: &SnapshotReader<'_>, bucket: Bucket<'_>, levels: u8) {
        if let Ok(Some(_)) = bucket.get(MAPPING_KEY) {
            return self.internals.extend(reader.tree(bucket).unwrap_or_default().take_values());
        }
        if let Ok(Some(_)) = bucket.bucket(SNAPSHOTS) {
            self.unknown.unite(&root::without_snapshots(reader, bucket).unwrap_or_default());
        }
        if let Ok(Some(_)) = bucket.get(b"p")
            && let Ok(listed) = reader.segment(bucket, &mut FieldUpdates::default())
        {
            if !listed.deleted.is_empty() {
                *self.deleted.entry(listed.name).or_default() |= listed.deleted;
            }
            return;
        }
        for entry in reader.entries(bucket).unwrap_or_default() {
            let newest = self.newest.as_ref().map(Snapshot::epoch);
            if let Some(epoch) = key::decode(entry.key()).filter(|&epoch| Some(epoch) > newest)
                && let Ok(snapshot) = reader.snapshot(epoch, entry)
            {
                self.newest = Some(snapshot);
            }
            if let (Ok(inner), 2..) = (reader.bucket(entry), levels) {
                self.search(reader, inner, levels - 1);
            }
        }
    }
}

/// A value follows its key, so the mapping can be found even in a page that has lost its header.
fn find_mapping(bytes: &[u8]) -> Option<(Vec<u8>, Mapping)> {
    const CANDIDATES: usize = 64;
    let keys = bytes.windows(MAPPING_KEY.len()).enumerate().filter(|(_, key)| *key == MAPPING_KEY);
    let values = keys.map(|(start, key)| &bytes[start + key.len()..]);
    values.filter(|value| value.starts_with(b"{")).take(CANDIDATES).find_map(|value| {
        let mut stream = serde_json::Deserializer::from_slice(value).into_iter::<IgnoredAny>();
        stream.next()?.ok()?;
        let json = &value[..stream.byte_offset()];
        Some((json.to_vec(), Mapping::from_json(json).ok()?))
    })
}
