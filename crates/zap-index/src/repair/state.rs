//! Deciding what an index consisted of, from its metadata or from what is left of it.

use std::collections::BTreeSet;

use zap_analysis::Mapping;
use zap_bolt::Bolt;
use zap_segment::{Effect, Note, Version};

use super::remains::Remains;
use crate::directory::{Directory, read_metadata, segment_id};
use crate::heritage::Heritage;
use crate::meta::Meta;
use crate::root::Root;
use crate::snapshot::{Listed, MAPPING_KEY};
use crate::tree::Tree;
use crate::{Error, Result, Snapshot, training};

pub(super) struct State {
    /// Its snapshot lists the segments that the index is taken to have.
    pub(super) heritage: Heritage,
    pub(super) mapping: Mapping,
    /// The snapshots before that one, newest first. `None` if it had to be rebuilt, so that the
    /// order of its segments is a guess.
    pub(super) older: Option<Vec<Snapshot>>,
    /// Whether `index_meta.json` was lost, so that defaults stand in for its settings.
    pub(super) has_lost_settings: bool,
}

impl State {
    /// `fallback` is the mapping to take if the index's own is lost.
    pub(super) fn recover(
        directory: &Directory,
        fallback: Option<&Mapping>,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        let meta = Meta::read(directory);
        let has_lost_settings = meta.is_err();
        let meta = meta.or_else(|error| {
            let text = format!("written anew, with default settings ({})", cause(error)?);
            notes.push(Note::new(Effect::Mended, text).in_file(directory.meta()));
            Ok::<_, Error>(Meta::default())
        })?;
        if let Some(problem) = meta.pinning_problem() {
            let text = format!("it now pins the version of the segments ({problem})");
            notes.push(Note::new(Effect::Mended, text).in_file(directory.meta()));
        }

        let root = directory.root();
        let remains = || Remains::find(&read_metadata(&root).unwrap_or_default(), &root);
        let (mut snapshot, older, mut unknown) = match read_trusted(directory, notes) {
            Ok((newest, older, unknown)) => (newest, Some(older), unknown),
            Err(error) => {
                let mut remains = remains();
                let unknown = std::mem::take(&mut remains.unknown);
                (rebuild(directory, &cause(error)?, remains, notes)?, None, unknown)
            }
        };
        let mapping = snapshot.mapping(&root).unwrap_or_else(|_| {
            let (json, mapping) = replace_mapping(remains().mapping, fallback, notes);
            snapshot.internals.insert(MAPPING_KEY.to_vec(), json);
            mapping
        });
        if fallback.is_some_and(|given| *given != mapping) {
            notes.push(Note::new(Effect::Mended, "the index's own mapping survives, and is kept"));
        }
        check_training(directory, &mut unknown, notes)?;

        let snapshots = [&snapshot].into_iter().chain(older.iter().flatten());
        let last_segment_id =
            directory.last_segment_id(snapshots.flat_map(Snapshot::segment_names))?;
        let sources = vec![directory.clone()];
        let heritage =
            Heritage { unknown, sources, last_segment_id, ..Heritage::new(meta, snapshot) };
        Ok(Self { heritage, mapping, older, has_lost_settings })
    }

    /// The snapshot and those before it, newest first.
    pub(super) fn snapshots(&self) -> impl Iterator<Item = &Snapshot> {
        [&self.heritage.snapshot].into_iter().chain(self.older.iter().flatten())
    }

    /// The names of the segments that may have been merged into one of `lost`, be it by way of
    /// others that `is_gone` too: those that the last snapshot before it had.
    pub(super) fn sources_of<'a>(
        &'a self,
        lost: &'a [String],
        is_gone: impl Fn(&str) -> bool,
    ) -> BTreeSet<&'a str> {
        let has = |snapshot: &Snapshot, name: &str| snapshot.segment_names().any(|it| it == name);
        let mut pending: Vec<_> = lost.iter().map(String::as_str).collect();
        let mut sources = BTreeSet::new();
        while let Some(name) = pending.pop() {
            let mut since = self.snapshots().skip_while(|snapshot| !has(snapshot, name));
            let Some(before) = since.find(|snapshot| !has(snapshot, name)) else { continue };
            for source in before.segment_names().filter(|it| !has(&self.heritage.snapshot, it)) {
                if sources.insert(source) && is_gone(source) {
                    pending.push(source);
                }
            }
        }
        sources
    }
}

fn cause(error: Error) -> Result<String> {
    error.into_finding().map(|finding| finding.problem)
}

/// The newest snapshot, the older ones and the rest of `root.bolt`, if nothing in the file
/// suggests that it had a newer one still.
fn read_trusted(
    directory: &Directory,
    notes: &mut Vec<Note>,
) -> Result<(Snapshot, Vec<Snapshot>, Tree)> {
    let root = Root::read(directory, None)?;
    if let Some(fault) = root.faults(directory).into_iter().next() {
        if Bolt::open_older(&root.bytes).is_err() {
            return Err(fault);
        }
        let text = format!("written anew ({})", cause(fault)?);
        notes.push(Note::new(Effect::Mended, text).in_file(directory.root()));
    }
    let unknown = root.unknown(directory).or_else(|error| {
        let text = format!("what the application kept here besides snapshots ({})", cause(error)?);
        notes.push(Note::new(Effect::Lost, text).in_file(directory.root()));
        Ok::<_, Error>(Tree::default())
    })?;
    let mut snapshots = root.snapshots.into_iter();
    let newest = snapshots.next().expect("there is at least one")?;
    Ok((newest, snapshots.flatten().collect(), unknown))
}

/// Bleve does not open an index whose trained vector index it cannot load.
fn check_training(directory: &Directory, root: &mut Tree, notes: &mut Vec<Note>) -> Result<()> {
    let problem = match training::open(root, directory) {
        Some(Err(error)) => Some(cause(error)?),
        Some(Ok(trained)) => trained.check_crc().err().map(|error| error.to_string()),
        None => None,
    };
    if let Some(problem) = problem {
        let text = format!("what vector search was trained on ({problem}); the vectors are kept");
        notes.push(Note::new(Effect::Lost, text).in_file(directory.store()));
        training::forget(root);
    }
    Ok(())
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
        Some(snapshot) => format!("deletions are those of snapshot {}", snapshot.epoch),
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
        Listed { name, deleted, ..Listed::default() }
    };
    snapshot.segments = names.into_iter().map(listed).collect();

    let texts = [
        format!("rebuilt from the segments ({cause}); {source}, so deleted documents may be back"),
        "do not start the application on the damaged index: Bleve would delete every segment"
            .into(),
    ];
    notes.extend(texts.map(|text| Note::new(Effect::Uncertain, text).in_file(directory.root())));
    let (effect, text) = match snapshot.internals.is_empty() {
        true => (Effect::Lost, "any internal values that the application kept here"),
        false => (
            Effect::Uncertain,
            "the internal values come from its remains, so some may be missing or out of date",
        ),
    };
    notes.push(Note::new(effect, text).in_file(directory.root()));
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
            "the mapping. Bleve's default stands in, so searches can miss documents or fail outright. \
             Let the application make an empty index, and repair again with --mapping THAT_INDEX",
            spelled(Mapping::default()),
        ),
    };
    notes.push(Note::new(effect, text));
    mapping
}
