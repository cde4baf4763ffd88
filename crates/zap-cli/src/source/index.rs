//! The reading commands on a whole Bleve index.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use serde_json::{Value, json};
use walkdir::WalkDir;
use zap::DocNum;
use zap::dictionary::Automaton;
use zap_analysis::Omissions;
use zap_index::{Index, IndexSegment, LiveTerms};

use super::info::{VectorInfo, add_bytes};
use super::terms::unknown_field;
use super::{Contents, FieldInfo, Info, TermFilter, TermSink, name_file};
use crate::terminal;

impl Contents for Index {
    fn info(&self) -> Result<Info> {
        let mut info = Info {
            format: "bleve",
            title: "Bleve index",
            version: Some(self.version().number()),
            documents: self.doc_count()?,
            ..Info::default()
        };
        let mut fields = BTreeMap::<String, FieldInfo>::new();
        for segment in self.segments() {
            let own =
                segment.segment().info().map_err(|error| name_file(error, &path_of(segment)))?;
            own.sections.iter().for_each(|&(name, bytes)| info.add_section(name, bytes));
            for field in own.fields {
                add_field(fields.entry(field.name.clone()).or_default(), field);
            }
        }
        for field in fields.values_mut().filter(|_| self.segments().len() > 1) {
            let terms = Index::terms(self, &field.name, |field| field.terms())?;
            field.terms = terms.map(|term| term.map(|_| 1)).sum::<Result<_, _>>()?;
        }
        info.fields = fields.into_values().collect();

        let (strays, side_files) = (self.stray_files()?, self.side_files()?);
        let store = self.path().join("store");
        let older: BTreeSet<_> =
            self.snapshots().iter().flat_map(|it| it.segment_names()).collect();
        let older = &older - &self.snapshot().segment_names().collect();
        // Only a plain name can be a segment of this index.
        let older = older.iter().filter_map(|name| Some(store.join(Path::new(name).file_name()?)));
        info.add_section("older_snapshots", size_of(older));
        info.add_section("stray_files", size_of(&strays));
        let walk = |path| WalkDir::new(path).follow_root_links(false).into_iter().flatten();
        info.add_section(
            "side_files",
            size_of(side_files.iter().flat_map(walk).map(|it| it.into_path())),
        );
        info.add_section(
            "metadata",
            size_of([store.join("root.bolt"), self.path().join("index_meta.json")]),
        );
        info.bytes = info.sections.iter().map(|section| section.1).sum();
        info.details = details(self, &strays, &side_files)?;
        Ok(info)
    }

    fn get(&self, id: &[u8], out: &mut dyn Write) -> Result<bool> {
        let Some((segment, doc)) = self.find(id)? else { return Ok(false) };
        let mapping = self.mapping().ok();
        let record = segment.exporter().and_then(|it| it.dates_for(mapping.as_ref()).record(doc));
        terminal::json_line(out, &record.map_err(|error| segment.blame(error))?)?;
        Ok(true)
    }

    fn export(&self, out: &mut dyn Write) -> Result<()> {
        print_records(self, false, out)
    }

    fn export_with_vectors(&self, out: &mut dyn Write) -> Result<Omissions> {
        print_records(self, true, out)?;
        let mut omissions = Index::omissions(self)?;
        omissions.keep_vectors(self.segments().iter().map(|it| it.segment()));
        Ok(omissions)
    }

    fn omissions(&self, id: Option<&[u8]>) -> Result<Omissions> {
        let Some(id) = id else { return Ok(Index::omissions(self)?) };
        let mut omissions = Omissions::default();
        if let Some((segment, doc)) = self.find(id)? {
            omissions.add_document(segment.segment(), doc);
        }
        Ok(omissions)
    }

    fn terms(&self, name: &str, filter: &TermFilter, sink: TermSink<'_>) -> Result<()> {
        let fields = self.segments().iter().flat_map(|segment| segment.segment().fields());
        let known: BTreeSet<_> = fields.map(|field| field.name()).collect();
        if !known.contains(name) {
            return Err(unknown_field(name, known.iter()));
        }
        match filter {
            TermFilter::Prefix(prefix) => {
                drain(Index::terms(self, name, |field| Ok(field.terms()?.prefix(prefix)))?, sink)
            }
            TermFilter::Regex(regex) => {
                drain(Index::terms(self, name, |it| it.search(&**regex))?, sink)
            }
            TermFilter::Fuzzy(fuzzy) => {
                drain(Index::terms(self, name, |it| it.search(&**fuzzy))?, sink)
            }
        }
    }

    fn dump(&self, _: &mut dyn Write) -> Result<()> {
        bail!(
            "a dump is of one segment. Name a file in its store, or make one segment of the index \
             with `zap merge INDEX -o all.zap`"
        )
    }
}

fn drain<A: Automaton>(mut terms: LiveTerms<'_, A>, sink: TermSink<'_>) -> Result<()> {
    terms.try_for_each(|entry| {
        let (term, documents) = entry?;
        sink(&term, documents)
    })
}

fn path_of(segment: &IndexSegment) -> PathBuf {
    segment.segment().path().unwrap_or(Path::new(segment.name())).to_owned()
}

/// Files that Bleve has removed meanwhile count as empty.
pub(super) fn size_of(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> u64 {
    let files = paths.into_iter().filter_map(|path| path.as_ref().symlink_metadata().ok());
    files.filter(|file| file.is_file()).map(|file| file.len()).sum()
}

fn print_records(index: &Index, has_vectors: bool, out: &mut dyn Write) -> Result<()> {
    // Documents can be exported even if the mapping cannot be read.
    let mapping = index.mapping().ok();
    for segment in index.segments() {
        let blame = |error| segment.blame(error);
        let mut exporter = segment.exporter().map_err(blame)?.dates_for(mapping.as_ref());
        if has_vectors {
            exporter = exporter.with_vectors(mapping.as_ref()).map_err(blame)?;
        }
        for doc in segment.live_documents().map_err(blame)? {
            terminal::json_line(out, &exporter.record(DocNum(doc)).map_err(blame)?)?;
        }
    }
    Ok(())
}

fn add_field(total: &mut FieldInfo, field: FieldInfo) {
    total.name = field.name;
    total.terms += field.terms;
    total.bytes += field.bytes;
    field.sections.iter().for_each(|&(name, bytes)| add_bytes(&mut total.sections, name, bytes));
    for option in field.options.into_iter().flatten() {
        let options = total.options.get_or_insert_default();
        if !options.contains(&option) {
            options.push(option);
        }
    }
    total.vectors = total.vectors.take().into_iter().chain(field.vectors).reduce(VectorInfo::join);
    total.unknown_sections.extend(field.unknown_sections);
    total.unknown_sections.sort_unstable();
    total.unknown_sections.dedup();
}

fn details(
    index: &Index,
    strays: &[PathBuf],
    side_files: &[PathBuf],
) -> Result<Vec<(&'static str, Value)>> {
    let (mut segments, mut deleted_total) = (Vec::new(), 0);
    for segment in index.segments() {
        let live = segment.live_documents().map_err(|error| segment.blame(error))?.len();
        deleted_total += segment.deleted().len();
        segments.push(json!({
            "file": segment.name(),
            "documents": live,
            "deleted_documents": segment.deleted().len(),
            "bytes": segment.segment().as_bytes().len(),
        }));
    }
    let snapshots = index.snapshots().iter().map(|snapshot| {
        let mut facts =
            json!({"epoch": snapshot.epoch(), "segments": snapshot.segment_names().len()});
        snapshot.time().inspect(|&time| facts["time"] = time.into());
        facts
    });
    let internals = index.internals().map(|(key, _)| String::from_utf8_lossy(key));
    let name = |path: &PathBuf| {
        path.strip_prefix(index.path()).unwrap_or(path).to_string_lossy().into_owned()
    };
    Ok(vec![
        ("deleted_documents", deleted_total.into()),
        ("segments", segments.into()),
        ("snapshots", snapshots.collect()),
        ("internal_values", internals.collect()),
        ("side_files", side_files.iter().map(name).collect()),
        ("stray_files", strays.iter().map(name).collect()),
    ])
}
