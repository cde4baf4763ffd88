//! The reading commands on an `upside_down` index.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail};
use walkdir::WalkDir;
use zap_analysis::{Omission, Omissions, RecordWriter};
use zap_index::UpsideDownIndex;
use zap_upside_down::{Document, Store};

use super::index::size_of;
use super::terms::unknown_field;
use super::{Contents, FieldInfo, Info, TermFilter, TermSink};
use crate::terminal;

impl Contents for UpsideDownIndex {
    fn info(&self) -> Result<Info> {
        let store = self.store()?;
        let census = terminal::while_working("Reading", || store.census(drop));
        let census = census.map_err(|error| self.blame(error))?;
        let mut info = Info {
            format: "upside_down",
            title: "Bleve upside_down index",
            version: Some(store.version().into()),
            documents: census.documents,
            bytes: self.store_len(),
            ..Info::default()
        };
        info.add_section("stored", census.stored_bytes);
        for (field, counted) in store.fields().iter().zip(&census.fields) {
            let sections = vec![
                ("postings", counted.postings_bytes),
                ("dictionary", counted.dictionary_bytes),
            ];
            sections.iter().for_each(|&(name, bytes)| info.add_section(name, bytes));
            let options = [("indexed", counted.hits > 0), ("stored", counted.is_stored)];
            info.fields.push(FieldInfo {
                name: field.name().into_owned(),
                terms: counted.terms,
                bytes: counted.postings_bytes + counted.dictionary_bytes,
                sections,
                options: Some(options.iter().filter(|it| it.1).map(|it| it.0.into()).collect()),
                ..FieldInfo::default()
            });
        }
        info.fields.sort_by(|a, b| a.name.cmp(&b.name));
        info.add_section("back_index", census.back_index_bytes);
        info.add_section("internal_values", census.internal_bytes);
        info.add_remainder("pages_and_padding");

        let side_files = self.side_files()?;
        let walk = |path| WalkDir::new(path).follow_root_links(false).into_iter().flatten();
        let side_bytes = size_of(side_files.iter().flat_map(walk).map(|it| it.into_path()));
        let meta_bytes = size_of([self.path().join("index_meta.json")]);
        info.add_section("side_files", side_bytes);
        info.add_section("metadata", meta_bytes);
        info.bytes += side_bytes + meta_bytes;

        let keys = store.internals().map(|it| it.map(|(key, _)| String::from_utf8_lossy(key)));
        let keys = keys.collect::<Result<_, _>>().map_err(|error| self.blame(error))?;
        let name = |path: &PathBuf| path.file_name().unwrap_or_default().display().to_string();
        info.details =
            vec![("internal_values", keys), ("side_files", side_files.iter().map(name).collect())];
        Ok(info)
    }

    fn get(&self, id: &[u8], out: &mut dyn Write) -> Result<bool> {
        let (store, mapping) = (self.store()?, self.mapping().ok());
        let Some(document) = store.document(id).map_err(|error| self.blame(error))? else {
            return Ok(false);
        };
        print(&store, &document, &mut RecordWriter::new(mapping.as_ref()), out).map(|()| true)
    }

    fn export(&self, out: &mut dyn Write) -> Result<()> {
        // Documents can be exported even if the mapping cannot be read.
        let (store, mapping) = (self.store()?, self.mapping().ok());
        let mut writer = RecordWriter::new(mapping.as_ref());
        for document in store.documents() {
            print(&store, &document.map_err(|error| self.blame(error))?, &mut writer, out)?;
        }
        Ok(())
    }

    fn omissions(&self, id: Option<&[u8]>) -> Result<Omissions> {
        let Some(id) = id else { return Ok(UpsideDownIndex::omissions(self)?) };
        let (store, mut omissions) = (self.store()?, Omissions::default());
        if let Some(document) = store.document(id).map_err(|error| self.blame(error))? {
            for field in document.unstored_fields().map_err(|error| self.blame(error))? {
                store.field(field).inspect(|field| omissions.add(Omission::Unstored, field.name()));
            }
        }
        Ok(omissions)
    }

    fn terms(&self, name: &str, filter: &TermFilter, sink: TermSink<'_>) -> Result<()> {
        let store = self.store()?;
        let Some(field) = store.fields().iter().find(|field| field.name() == name) else {
            return Err(unknown_field(name, store.fields().iter().map(|field| field.name())));
        };
        for entry in store.terms(field.id()) {
            let (term, documents) = entry.map_err(|error| self.blame(error))?;
            if filter.matches(term) {
                sink(term, documents)?;
            }
        }
        Ok(())
    }

    fn dump(&self, _: &mut dyn Write) -> Result<()> {
        bail!(
            "a dump is of one segment. Make one of this index with `zap convert INDEX -o all.zap`"
        )
    }
}

fn print(
    store: &Store<'_>,
    document: &Document<'_>,
    writer: &mut RecordWriter<'_>,
    out: &mut dyn Write,
) -> Result<()> {
    let values = document.values().filter_map(|it| Some((store.field(it.field)?.name(), it)));
    Ok(terminal::json_line(out, &writer.record(document.id(), values))?)
}
