//! Making one index of indexes and segments: merging, compacting, converting and joining.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use zap::{DocNum, Loss, Merge, RoaringBitmap, Segment, Version};
use zap_analysis::Mapping;

use crate::meta::Meta;
use crate::options::HeldOptions;
use crate::snapshot::{Listed, MAPPING_KEY};
use crate::{Error, Index, IndexSegment, IndexWriter, Result, Snapshot};

/// Bleve's own statistic, which differs between any two indexes.
const BYTES_WRITTEN_KEY: &[u8] = b"TotBytesWritten";

/// Indexes and segments, in order, that are to become one index.
///
/// Of two documents with one id the later stays. The result has the first index's settings and
/// mapping, or the default mapping if there are only segments, and the internal values of all.
///
/// ```no_run
/// use zap_index::{Combine, Index};
///
/// let mut combine = Combine::new();
/// combine.add_index(&Index::open("books.bleve")?)?;
/// combine.write_merged("compact.bleve")?;
/// # Ok::<(), zap_index::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Combine {
    pub(crate) parts: Vec<IndexSegment>,
    meta: Meta,
    /// Its version is the newest so far.
    snapshot: Snapshot,
    /// Where the mapping came from.
    mapped_by: Option<PathBuf>,
    version: Option<Version>,
    settings: Merge,
    replaced_internals: Vec<Vec<u8>>,
}

/// What a [`Combine`] wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Combined {
    /// The number of live documents, nested ones included.
    pub doc_count: u64,
    /// The number of documents that were left out because a later one has their id.
    pub superseded_count: u64,
    /// What the version could not hold, and was allowed to drop.
    pub lost: Loss,
    /// The keys of the internal values that several inputs had, with different values. The last stays.
    pub replaced_internals: Vec<Vec<u8>>,
}

impl Default for Combine {
    fn default() -> Self {
        let internals = [(MAPPING_KEY.to_vec(), Mapping::default().to_json())].into();
        Self::resembling(Meta::default(), Snapshot::new(Version::V11, internals))
    }
}

impl Combine {
    /// One with no inputs yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// One whose result has all that `snapshot` holds but its segments.
    pub(crate) fn resembling(meta: Meta, snapshot: Snapshot) -> Self {
        let (parts, mapped_by, version, settings, replaced_internals) = Default::default();
        Self { parts, meta, snapshot, mapped_by, version, settings, replaced_internals }
    }

    /// Adds the live documents of `index`. It is refused if an earlier mapping differs from its own.
    pub fn add_index(&mut self, index: &Index) -> Result<()> {
        match &self.mapped_by {
            Some(first) if !self.parts.is_empty() && !self.meta.has_geo_terms_like(&index.meta) => {
                let reason = format!("its spatialPlugin differs from that of {}", first.display());
                return Err(Error::Unsupported { path: index.path().to_owned(), reason });
            }
            Some(_) => self.check_mapping(index.internal(MAPPING_KEY), index.path())?,
            None => {
                self.snapshot.internals.clear();
                self.mapped_by = Some(index.path().to_owned());
                self.meta = index.meta.clone();
            }
        }
        for (key, value) in index.internals() {
            let old = self.snapshot.internals.insert(key.to_vec(), value.to_vec());
            if old.is_some_and(|old| old != value) && key != MAPPING_KEY && key != BYTES_WRITTEN_KEY
            {
                self.replaced_internals.push(key.to_vec());
            }
        }
        self.snapshot.updates.unite(&index.snapshot().updates);
        self.snapshot.version = self.snapshot.version.max(index.version());
        self.parts.extend_from_slice(index.segments());
        Ok(())
    }

    /// Adds all documents of `segment`.
    pub fn add_segment(&mut self, segment: &Segment) {
        self.snapshot.version = self.snapshot.version.max(segment.version());
        self.parts.push(IndexSegment::new(segment.clone(), Listed::default(), &Arc::default()));
    }

    /// Says that the segments were built with `mapping`, which was read from `source`. It is
    /// refused if an index has another.
    pub fn set_mapping(&mut self, mapping: &Mapping, source: impl AsRef<Path>) -> Result<()> {
        if self.mapped_by.is_some() {
            return self.check_mapping(Some(&mapping.to_json()), source.as_ref());
        }
        self.snapshot.internals.insert(MAPPING_KEY.to_vec(), mapping.to_json());
        self.mapped_by = Some(source.as_ref().to_owned());
        Ok(())
    }

    /// Chooses the result's version. The default is the newest among the inputs.
    pub fn set_version(&mut self, version: Version) {
        self.version = Some(version);
    }

    /// Rewrites segments as `settings` would, which is to have no inputs: on its threads, with
    /// its observer, and with the losses that it allows.
    pub fn set_merge(&mut self, settings: Merge) {
        self.settings = settings;
    }

    /// Leaves out the documents so far that are called `id`, and says whether one was live.
    pub fn delete(&mut self, id: impl AsRef<[u8]>) -> Result<bool> {
        let mut was_live = false;
        for part in &mut self.parts {
            for doc in part.whole.find_all(&id).map_err(|error| part.blame(error))? {
                was_live |= part.listed.deleted.insert(doc.0);
            }
        }
        Ok(was_live)
    }

    /// The merge of all live documents, for those who want a lone segment.
    pub fn to_merge(&self) -> Merge {
        let add = |merge: Merge, part: &IndexSegment| merge.add(part.segment(), part.deleted());
        self.parts.iter().fold(self.settings.clone(), add).format(self.output_version())
    }

    /// Writes an index of one segment, with no deleted documents.
    pub fn write_merged(&self, path: impl AsRef<Path>) -> Result<Combined> {
        let merge = self.to_merge();
        let lost = merge.losses()?;
        let mut writer = self.writer(path.as_ref())?;
        let renumbering = writer.write_segment(|path| merge.write_to_path(path))?;
        writer.publish()?;
        Ok(self.outcome(renumbering.doc_count().into(), renumbering.superseded_count(), lost))
    }

    /// Writes an index with the same segments and deletions, and so the same scores. Segments of
    /// another version are converted; the others are linked or copied.
    pub fn write_joined(&self, path: impl AsRef<Path>) -> Result<Combined> {
        let conversions = self.conversions();
        let lost = conversions.iter().flatten().map(Merge::losses).collect::<zap::Result<_>>()?;
        let mut writer = self.writer(path.as_ref())?;
        let mut doc_count = 0;
        let superseded = self.to_merge().superseded()?;
        let superseded_count = superseded.iter().map(RoaringBitmap::len).sum();
        for ((part, superseded), conversion) in self.parts.iter().zip(superseded).zip(conversions) {
            let listed = Listed { deleted: superseded | part.deleted(), ..part.listed.clone() };
            let listed = IndexSegment::new(part.whole.clone(), listed, &Arc::default()).listed;
            let Some(merge) = conversion else {
                doc_count += u64::from(part.whole.doc_count()) - listed.deleted.len();
                writer.link(&part.whole, listed)?;
                continue;
            };
            let (numbers, converted) = writer.stage(|path| merge.write_to_path(path))?;
            let renumbered = listed.deleted.iter().filter_map(|doc| numbers.get(0, DocNum(doc)));
            let deleted: RoaringBitmap = renumbered.map(|doc| doc.0).collect();
            doc_count += u64::from(converted.doc_count()) - deleted.len();
            writer.list(converted, Listed { deleted, ..Listed::default() })?;
        }
        writer.publish()?;
        Ok(self.outcome(doc_count, superseded_count, lost))
    }

    /// For each part, how it is rewritten if it has another version than the result.
    fn conversions(&self) -> Vec<Option<Merge>> {
        let version = self.output_version();
        let differs = |part: &IndexSegment| part.whole.version() != version;
        let mut settings = self.settings.clone().keep_duplicate_ids().format(version);
        if version >= Version::V17 && self.parts.len() > 1 && self.parts.iter().any(differs) {
            let held = HeldOptions::of(self.parts.iter().map(IndexSegment::segment));
            settings = held.declared_in(settings);
        }
        let convert =
            |part: &IndexSegment| settings.clone().add(part.segment(), &RoaringBitmap::new());
        self.parts.iter().map(|part| differs(part).then(|| convert(part))).collect()
    }

    fn output_version(&self) -> Version {
        let has_inputs = !self.parts.is_empty() || self.mapped_by.is_some();
        self.version.unwrap_or(if has_inputs { self.snapshot.version } else { Version::LATEST })
    }

    fn writer(&self, path: &Path) -> Result<IndexWriter> {
        let snapshot = Snapshot { version: self.output_version(), ..self.snapshot.clone() };
        IndexWriter::resembling(path, self.meta.clone(), snapshot)
    }

    fn outcome(&self, doc_count: u64, superseded_count: u64, lost: Loss) -> Combined {
        let mut replaced_internals = self.replaced_internals.clone();
        replaced_internals.sort();
        replaced_internals.dedup();
        Combined { doc_count, superseded_count, lost, replaced_internals }
    }

    /// Mappings that say the same are equal, however they are spelled.
    fn check_mapping(&self, other: Option<&[u8]>, source: &Path) -> Result<()> {
        let own = self.snapshot.internals.get(MAPPING_KEY).map(Vec::as_slice);
        let parse = |json: Option<&[u8]>| Mapping::from_json(json?).ok();
        if own == other || parse(own).is_some_and(|own| Some(own) == parse(other)) {
            return Ok(());
        }
        Err(Error::MappingsDiffer(self.mapped_by.clone().unwrap_or_default(), source.to_owned()))
    }
}
