//! Writing a sound copy of a damaged index.

mod copies;
mod reindex;
mod remains;
mod salvage;
mod state;
mod unnamed;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use zap_analysis::Mapping;
use zap_segment::{Effect, Loss, Merge, Note, RoaringBitmap, Segment, Version};

use self::salvage::Salvage;
use self::state::State;
use crate::directory::Directory;
use crate::segment::open_segment;
use crate::snapshot::Listed;
use crate::{Combine, Result, verify};

/// How far the epoch is put forward when `root.bolt` may not have had the last one. Bleve's backup
/// needs epochs that only rise, and gaps cost nothing.
const EPOCH_LEAP: u64 = 1 << 32;

/// Saves what can be saved of an index, as a new one that Bleve opens.
///
/// Sound segments are linked or copied, also those that `root.bolt` is too old or too new to name.
/// Damaged ones are [repaired](zap_segment::Repair), and the stored documents of a cut one are indexed
/// again. Metadata that is lost is rebuilt, and all else is carried over as by [`Combine`].
#[derive(Clone, Debug)]
#[must_use]
pub struct IndexRepair {
    path: PathBuf,
    mapping: Option<Mapping>,
}

/// The result of an [`IndexRepair`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RepairedIndex {
    /// The number of live documents in the copy, nested ones included.
    pub doc_count: u64,
    /// All that was mended, lost or left in doubt. There are none for a sound index.
    pub notes: Vec<Note>,
}

impl IndexRepair {
    /// A repair of the index at `path`, which need not open.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), mapping: None }
    }

    /// Gives the mapping to use, in place of Bleve's default, if the index's own is lost.
    pub fn mapping(self, mapping: Mapping) -> Self {
        Self { mapping: Some(mapping), ..self }
    }

    /// Writes the copy to `output`, replacing any index there, whole or not at all.
    pub fn write_to_path(&self, output: impl AsRef<Path>) -> Result<RepairedIndex> {
        let (directory, output) = (Directory::existing(&self.path)?, output.as_ref());
        let mut notes = Vec::new();
        let mut state = State::recover(&directory, self.mapping.as_ref(), &mut notes)?;
        let open = |listed: &Listed| open_segment(&directory.segment(&listed.name)?);
        let opened: Vec<_> = state.heritage.snapshot.segments.iter().map(open).collect();
        let siblings: Vec<_> = opened.iter().flatten().cloned().collect();
        if state.has_lost_settings && state.heritage.meta.infer_geo_terms(&siblings) {
            let text = "it names the spatialPlugin s2, as the segments were indexed with that";
            notes.push(Note::new(Effect::Mended, text).in_file(directory.meta()));
        }
        let version = main_version(&siblings).unwrap_or(state.heritage.snapshot.version);

        let mut salvage = Salvage::new(directory, &state, siblings, version, output, notes)?;
        let mut named = Vec::new();
        for (listed, opened) in state.heritage.snapshot.segments.iter().zip(opened) {
            named.extend(salvage.save(listed, opened)?);
        }
        let named_count = named.len();
        let mut parts = unnamed::add_to(named, &mut salvage)?;
        // Then neither the order of the parts nor the last epoch is known.
        let is_guess = state.older.is_none() || parts.len() > named_count;
        if is_guess {
            salvage.prefer_whole_copies(&mut parts)?;
        }

        let mut heritage = state.heritage.clone();
        if is_guess {
            heritage.snapshot.epoch = heritage.snapshot.epoch.saturating_add(EPOCH_LEAP);
        }
        let mut combine = Combine::inheriting(heritage);
        combine.set_version(version);
        combine.set_merge(Merge::new().allow_loss(Loss::all()));
        combine.parts = parts;

        let mut notes = std::mem::take(&mut salvage.notes);
        notes.extend(notes_on_parts(&combine, is_guess)?);
        let combined = combine.write_joined(output)?;
        if !combined.lost.is_empty() {
            let text = format!("{}, which version {version} cannot hold", combined.lost);
            notes.push(Note::new(Effect::Lost, text));
        }
        notes.extend(combined.notes);
        Ok(RepairedIndex { doc_count: combined.doc_count, notes })
    }
}

/// What there is to say of the segments together.
fn notes_on_parts(combine: &Combine, is_order_a_guess: bool) -> Result<Vec<Note>> {
    let mut notes = Vec::new();
    let superseded = combine.to_merge().superseded()?;
    if let older @ 1.. = superseded.iter().map(RoaringBitmap::len).sum::<u64>() {
        let text = format!("of documents with one id the newest stays; {older} are left out");
        notes.push(Note::new(Effect::Mended, text));
    }
    if is_order_a_guess {
        notes.extend(copies::doubts(&combine.parts, &superseded)?);
    }
    if let Some(problem) = verify::too_many_fields(combine.parts.iter().map(|part| &part.whole)) {
        notes.push(Note::new(Effect::Uncertain, format!("the copy still has {problem}")));
    }
    Ok(notes)
}

/// The version that most of the bytes have.
fn main_version(segments: &[Segment]) -> Option<Version> {
    let mut sizes = BTreeMap::<Version, usize>::new();
    for segment in segments {
        *sizes.entry(segment.version()).or_default() += segment.as_bytes().len();
    }
    sizes.into_iter().max_by_key(|&(_, size)| size).map(|(version, _)| version)
}
