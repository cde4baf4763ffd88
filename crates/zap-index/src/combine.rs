//! Making one index of indexes and segments: merging, compacting, converting and joining.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use zap_analysis::Mapping;
use zap_segment::{DocNum, Loss, Merge, Note, RoaringBitmap, Segment, Version};

use crate::account::Account;
use crate::geo::GeoTerms;
use crate::heritage::Heritage;
use crate::options::HeldOptions;
use crate::snapshot::{Listed, MAPPING_KEY};
use crate::tree::Tree;
use crate::{Error, Index, IndexSegment, IndexWriter, Result, training};

/// Indexes and segments, in order, that are to become one index.
///
/// Of two documents with one id the later stays. The result has the first index's settings,
/// mapping, owner and modes, or the defaults if there are only segments. It has the internal values
/// and [side files](Index::side_files) of all, and whatever else their `root.bolt` holds.
/// Segment ids and epochs go on from theirs, so that Bleve's online backup can too.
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
    /// Its version is the newest so far.
    heritage: Heritage,
    /// Where the mapping came from.
    mapped_by: Option<PathBuf>,
    version: Option<Version>,
    settings: Merge,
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
    /// What else of the inputs' directories was not carried over, and why.
    pub notes: Vec<Note>,
}

impl Default for Combine {
    fn default() -> Self {
        Self::inheriting(Heritage::fresh(Version::V11, &Mapping::default()))
    }
}

impl Combine {
    /// One with no inputs yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// One whose result goes on from `heritage`.
    pub(crate) fn inheriting(heritage: Heritage) -> Self {
        let (parts, mapped_by, version, settings) = Default::default();
        Self { parts, heritage, mapped_by, version, settings }
    }

    /// Adds the live documents of `index`. It is refused if an earlier mapping differs from its own.
    pub fn add_index(&mut self, index: &Index) -> Result<()> {
        if let Some(first) = self.heritage.sources.first()
            && self.heritage.meta.geo_terms() != index.meta.geo_terms()
        {
            let reason = format!(
                "its spatialPlugin differs from that of {}: only one of them has s2",
                first.0.display()
            );
            return Err(Error::Unsupported { path: index.path().to_owned(), reason });
        }
        if self.mapped_by.is_some() {
            self.check_mapping(index.internal(MAPPING_KEY), index.path())?;
        }
        self.heritage.add(index)?;
        self.mapped_by.get_or_insert_with(|| index.path().to_owned());
        self.parts.extend_from_slice(index.segments());
        Ok(())
    }

    /// Adds all documents of `segment`.
    pub fn add_segment(&mut self, segment: &Segment) {
        self.heritage.snapshot.version = self.heritage.snapshot.version.max(segment.version());
        self.parts.push(IndexSegment::new(segment.clone(), Listed::default(), &Arc::default()));
    }

    /// Says that the segments were built with `mapping`, which was read from `source`. It is
    /// refused if an index has another.
    pub fn set_mapping(&mut self, mapping: &Mapping, source: impl AsRef<Path>) -> Result<()> {
        if self.mapped_by.is_some() {
            return self.check_mapping(Some(&mapping.to_json()), source.as_ref());
        }
        self.heritage.snapshot.internals.insert(MAPPING_KEY.to_vec(), mapping.to_json());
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
        let mut lost = merge.losses()?;
        let unknown = self.merged_unknown(&mut lost)?;
        let mut writer = self.writer(path.as_ref(), &mut lost)?;
        let (numbers, segment) = writer.stage(|path| merge.write_to_path(path))?;
        writer.list(segment, Listed { unknown, ..Listed::default() })?;
        let superseded = match numbers.superseded_count() {
            0 => vec![RoaringBitmap::new(); self.parts.len()],
            _ => merge.superseded()?,
        };
        self.publish(writer, numbers.doc_count().into(), &superseded, lost)
    }

    /// Writes an index with the same segments and deletions, and so the same scores. Segments of
    /// another version are converted; the others are linked or copied.
    pub fn write_joined(&self, path: impl AsRef<Path>) -> Result<Combined> {
        let conversions = self.conversions();
        let losses = conversions.iter().flatten().map(Merge::losses);
        let mut lost = losses.collect::<zap_segment::Result<_>>()?;
        let mut writer = self.writer(path.as_ref(), &mut lost)?;
        let mut doc_count = 0;
        let superseded = self.to_merge().superseded()?;
        for ((part, superseded), conversion) in self.parts.iter().zip(&superseded).zip(conversions)
        {
            let listed = part.without(superseded).listed;
            let Some(merge) = conversion else {
                doc_count += u64::from(part.whole.doc_count()) - listed.deleted.len();
                writer.link(&part.whole, listed)?;
                continue;
            };
            let (numbers, converted) = writer.stage(|path| merge.write_to_path(path))?;
            let renumbered = listed.deleted.iter().filter_map(|doc| numbers.get(0, DocNum(doc)));
            let deleted: RoaringBitmap = renumbered.map(|doc| doc.0).collect();
            doc_count += u64::from(converted.doc_count()) - deleted.len();
            writer.list(converted, Listed { deleted, stats: None, ..listed })?;
        }
        self.publish(writer, doc_count, &superseded, lost)
    }

    /// The unknown keys that `root.bolt` has for the parts, for the one segment that replaces them.
    fn merged_unknown(&self, lost: &mut Loss) -> Result<Tree> {
        let mut unknown = Tree::default();
        for part in &self.parts {
            if let Some(key) = unknown.unite(&part.listed.unknown).first() {
                let detail = format!("root.bolt gives each segment a {key:?} of its own");
                *lost |=
                    self.accept(Loss::UNKNOWN_SECTIONS, detail).map_err(|it| part.blame(it))?;
            }
        }
        Ok(unknown)
    }

    fn accept(&self, loss: Loss, detail: String) -> zap_segment::Result<Loss> {
        match self.settings.allowed_loss().contains(loss) {
            true => Ok(loss),
            false => Err(zap_segment::Error::WouldLose { loss, detail }),
        }
    }

    /// For each part, how it is rewritten if its version or its dates are not what the result needs.
    fn conversions(&self) -> Vec<Option<Merge>> {
        let version = self.output_version();
        // Damaged records give their error to the conversion.
        let differs = |part: &IndexSegment| {
            part.whole.version() != version
                || self.settings.has_plain_dates() && part.whole.has_date_layouts() != Ok(false)
        };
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
        self.version.unwrap_or(if has_inputs {
            self.heritage.snapshot.version
        } else {
            Version::LATEST
        })
    }

    fn writer(&self, path: &Path, lost: &mut Loss) -> Result<IndexWriter> {
        let mut heritage = self.heritage.clone();
        let version = self.output_version();
        heritage.snapshot.version = version;
        if heritage.sources.is_empty() {
            heritage.meta.infer_geo_terms(self.parts.iter().map(IndexSegment::segment));
        }
        self.check_geo_terms(heritage.meta.geo_terms())?;

        let open = |source| training::open(&heritage.unknown, source)?.ok();
        let trained = heritage.sources.iter().rev().find_map(open);
        if let Some(trained) = trained.filter(|trained| trained.version() != version) {
            let detail =
                format!("what vector search was trained on needs version {}", trained.version());
            let blame = |error| trained.path().into_iter().fold(error, zap_segment::Error::in_file);
            *lost |= self.accept(Loss::VECTORS, detail).map_err(blame)?;
            training::forget(&mut heritage.unknown);
        }
        IndexWriter::inheriting(path, heritage)
    }

    /// Refuses a lone segment whose geo points the result's searches would miss.
    fn check_geo_terms(&self, wanted: GeoTerms) -> Result<()> {
        let mut lone = self.parts.iter().filter(|part| part.name().is_empty());
        let Some(odd) = lone.find(|part| GeoTerms::of(&part.whole).is_some_and(|it| it != wanted))
        else {
            return Ok(());
        };
        let (own, others) =
            if wanted == GeoTerms::S2 { ("without", "with") } else { ("with", "without") };
        let reason = format!(
            "its geo points were indexed {own} the spatialPlugin s2, and the other inputs {others} \
             it, so geo searches would miss its documents"
        );
        Err(Error::Unsupported { path: odd.whole.path().unwrap_or(Path::new("")).into(), reason })
    }

    fn publish(
        &self,
        writer: IndexWriter,
        doc_count: u64,
        superseded: &[RoaringBitmap],
        lost: Loss,
    ) -> Result<Combined> {
        let inputs = self.parts.iter().zip(superseded).collect();
        let account = Account { inputs, keeps_nested: !lost.contains(Loss::NESTED) };
        Ok(Combined {
            doc_count,
            superseded_count: superseded.iter().map(RoaringBitmap::len).sum(),
            lost,
            replaced_internals: self.heritage.replaced_internals.iter().cloned().collect(),
            notes: writer.publish_if_balanced(Some(&account))?,
        })
    }

    /// Mappings that say the same are equal, however they are spelled.
    fn check_mapping(&self, other: Option<&[u8]>, source: &Path) -> Result<()> {
        let own = self.heritage.snapshot.internals.get(MAPPING_KEY).map(Vec::as_slice);
        let parse = |json: Option<&[u8]>| Mapping::from_json(json?).ok();
        if own == other || parse(own).is_some_and(|own| Some(own) == parse(other)) {
            return Ok(());
        }
        Err(Error::MappingsDiffer(self.mapped_by.clone().unwrap_or_default(), source.to_owned()))
    }
}
