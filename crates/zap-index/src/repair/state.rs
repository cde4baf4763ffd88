//! Deciding what an index consisted of, from its metadata or from what is left of it.

use zap::{Effect, Note, Version};
use zap_analysis::Mapping;
use zap_bolt::Bolt;

use super::remains::Remains;
use crate::directory::{Directory, read_metadata, segment_id};
use crate::meta::Meta;
use crate::root::Root;
use crate::snapshot::{Listed, MAPPING_KEY};
use crate::{Error, Result, Snapshot};

pub(super) struct State {
    pub(super) meta: Meta,
    pub(super) snapshot: Snapshot,
    pub(super) mapping: Mapping,
    /// The snapshots before it, newest first. `None` if it had to be rebuilt, so that the order
    /// of its segments is a guess.
    pub(super) older: Option<Vec<Snapshot>>,
}

impl State {
    /// `fallback` is the mapping to take if the index's own is lost.
    pub(super) fn recover(
        directory: &Directory,
        fallback: Option<&Mapping>,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        let meta = Meta::read(directory).or_else(|error| {
            let text = format!("written anew, with default settings ({})", cause(error)?);
            notes.push(Note::new(Effect::Mended, text).in_file(directory.meta()));
            Ok::<_, Error>(Meta::default())
        })?;

        let root = directory.root();
        let remains = || Remains::find(&read_metadata(&root).unwrap_or_default(), &root);
        let (mut snapshot, older) = match trusted_snapshots(directory, notes) {
            Ok((newest, older)) => (newest, Some(older)),
            Err(error) => (rebuild(directory, &cause(error)?, remains(), notes)?, None),
        };
        let mapping = snapshot.mapping(&root).unwrap_or_else(|_| {
            let (json, mapping) = replace_mapping(remains().mapping, fallback, notes);
            snapshot.internals.insert(MAPPING_KEY.to_vec(), json);
            mapping
        });
        if fallback.is_some_and(|given| *given != mapping) {
            notes.push(Note::new(Effect::Mended, "the index's own mapping survives, and is kept"));
        }
        Ok(Self { meta, snapshot, mapping, older })
    }

    /// The segments that may have been merged into `lost`: those that the last snapshot before
    /// it had, and that are no longer in use.
    pub(super) fn sources_of(&self, lost: &str) -> impl Iterator<Item = &Listed> {
        let has = |snapshot: &Snapshot, name: &str| snapshot.segment_names().any(|it| it == name);
        let before = self.older.iter().flatten().find(|snapshot| !has(snapshot, lost));
        let segments = before.into_iter().flat_map(|snapshot| &snapshot.segments);
        segments.filter(move |listed| !has(&self.snapshot, &listed.name))
    }
}

fn cause(error: Error) -> Result<String> {
    error.into_finding().map(|finding| finding.problem)
}

/// The newest snapshot and the older ones, if nothing suggests that there was a newer one still.
fn trusted_snapshots(
    directory: &Directory,
    notes: &mut Vec<Note>,
) -> Result<(Snapshot, Vec<Snapshot>)> {
    let root = Root::read(directory, None)?;
    if let Some(fault) = root.faults(directory).into_iter().next() {
        if Bolt::open_older(&root.bytes).is_err() {
            return Err(fault);
        }
        let text = format!("written anew ({})", cause(fault)?);
        notes.push(Note::new(Effect::Mended, text).in_file(directory.root()));
    }
    let named = root.snapshots.iter().flatten().flat_map(Snapshot::segment_names).collect();
    let strays = directory.stray_files(&named)?;
    let mut snapshots = root.snapshots.into_iter();
    let newest = snapshots.next().expect("there is at least one")?;
    let note =
        |path| Note::new(Effect::Mended, "left behind, as no snapshot names it").in_file(path);
    notes.extend(strays.into_iter().map(note));
    Ok((newest, snapshots.flatten().collect()))
}

/// A snapshot of the segment files, with what `remains` know of them.
fn rebuild(
    directory: &Directory,
    cause: &str,
    mut remains: Remains,
    notes: &mut Vec<Note>,
) -> Result<Snapshot> {
    let mut names = directory.segment_names()?;
    if names.is_empty() {
        let text = "any documents that the index had, as no segment file is left";
        notes.push(Note::new(Effect::Lost, text).in_file(directory.store()));
    }
    let last_state = remains.newest.take();
    let source = match &last_state {
        Some(snapshot) => {
            format!("deletions and internal values are those of snapshot {}", snapshot.epoch)
        }
        None if remains.deleted.is_empty() => "no record of deletions is left".into(),
        None => "only some deletions could be recovered".into(),
    };
    let mut snapshot = last_state.unwrap_or(Snapshot::new(Version::LATEST, remains.internals));

    // If all of that snapshot is here, older files that it does not name were merged into it.
    if snapshot.segment_names().all(|named| names.iter().any(|name| name == named)) {
        let newest = snapshot.segment_names().filter_map(segment_id).max();
        let is_merged = |name: &mut String| {
            segment_id(name) <= newest && snapshot.segment_names().all(|named| named != name)
        };
        notes.extend(names.extract_if(.., is_merged).map(|name| {
            let text = "left behind, as it seems to have been merged into a newer segment";
            Note::new(Effect::Uncertain, text).in_file(directory.store().join(name))
        }));
    }
    // Bleve can give a file's name to another after a restart, so old pages are a last resort.
    let whole = snapshot.segments.drain(..).map(|listed| (listed.name, listed.deleted));
    remains.deleted.extend(whole);
    let listed = |name: String| {
        let deleted = remains.deleted.remove(&name).unwrap_or_default();
        Listed { name, deleted, stats: None }
    };
    snapshot.segments = names.into_iter().map(listed).collect();

    let texts = [
        format!("rebuilt from the segments ({cause}); {source}, so deleted documents may be back"),
        "do not start the application on the damaged index: Bleve would delete every segment"
            .into(),
    ];
    notes.extend(texts.map(|text| Note::new(Effect::Uncertain, text).in_file(directory.root())));
    if snapshot.internals.is_empty() {
        let text = "any internal values that the application kept here";
        notes.push(Note::new(Effect::Lost, text).in_file(directory.root()));
    }
    Ok(snapshot)
}

fn replace_mapping(
    found: Option<(Vec<u8>, Mapping)>,
    fallback: Option<&Mapping>,
    notes: &mut Vec<Note>,
) -> (Vec<u8>, Mapping) {
    let spelled = |mapping: Mapping| (mapping.to_json(), mapping);
    let (effect, text, mapping) = match (found, fallback) {
        (Some(found), _) => (Effect::Mended, "the mapping, from the remains of root.bolt", found),
        (None, Some(given)) => (Effect::Mended, "the mapping, as given", spelled(given.clone())),
        (None, None) => (
            Effect::Lost,
            "the mapping; Bleve's default stands in, and searches may miss unless the index had it",
            spelled(Mapping::default()),
        ),
    };
    notes.push(Note::new(effect, text));
    mapping
}
