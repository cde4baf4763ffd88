//! The reading commands on M3's document files.

use std::collections::{BTreeMap, HashSet};
use std::io::Write;

use anyhow::Result;
use serde_json::Value;
use zap_convert::m3::{Files, record};

use super::terms::unknown_field;
use super::{Contents, FieldInfo, Info, TermFilter, TermSink};
use crate::terminal::{self, bytes_to_json};

impl Contents for Files {
    fn info(&self) -> Result<Info> {
        // Each field's distinct values, and the bytes of its names and values.
        let mut fields = BTreeMap::<_, (HashSet<_>, usize)>::new();
        for document in self.walk()? {
            for (name, value) in document?.fields() {
                let (values, bytes) = fields.entry(name).or_default();
                values.insert(value);
                *bytes += name.len() + value.len();
            }
        }
        let fields = fields.into_iter().map(|(name, (values, bytes))| FieldInfo {
            name: String::from_utf8_lossy(name).into_owned(),
            terms: values.len() as u64,
            bytes: bytes as u64,
            sections: vec![("data", bytes as u64)],
            ..FieldInfo::default()
        });
        let (documents, [data, index]) = (self.documents()?, self.sizes());
        Ok(Info {
            format: "m3",
            title: "M3 documents",
            version: None,
            documents: documents.doc_count().into(),
            bytes: data + index,
            details: vec![
                ("index_file", self.paths()[1].to_string_lossy().into()),
                ("base", documents.base().0.into()),
                ("holes", (documents.slot_count() - documents.doc_count()).into()),
            ],
            sections: vec![("data", data), ("index", index)],
            fields: fields.collect(),
        })
    }

    /// As in a segment, the last of several documents with one id is meant.
    fn get(&self, id: &[u8], out: &mut dyn Write) -> Result<bool> {
        let mut found = None;
        for document in self.walk()? {
            found = Some(document?).filter(|document| document.id() == id).or(found);
        }
        let Some(document) = found else { return Ok(false) };
        terminal::json_line(out, record(&document).as_bytes())?;
        Ok(true)
    }

    fn export(&self, out: &mut dyn Write) -> Result<()> {
        self.walk()?
            .try_for_each(|document| Ok(terminal::json_line(out, record(&document?).as_bytes())?))
    }

    /// M3 indexes each value whole, so the values are the terms.
    fn terms(&self, field: &str, filter: &TermFilter, sink: TermSink<'_>) -> Result<()> {
        // Each value's number of documents, and the last one counted.
        let (mut names, mut counts) = (BTreeMap::new(), BTreeMap::<_, (u64, Option<_>)>::new());
        for document in self.walk()? {
            let document = document?;
            for (name, value) in document.fields() {
                names.entry(name).or_insert_with(|| String::from_utf8_lossy(name));
                if name == field.as_bytes() && filter.matches(value) {
                    let ((count, last), this) =
                        (counts.entry(value).or_default(), document.postings_id());
                    *count += u64::from(last.replace(this) != Some(this));
                }
            }
        }
        if !names.contains_key(field.as_bytes()) {
            return Err(unknown_field(field, names.values()));
        }
        counts.into_iter().try_for_each(|(value, (count, _))| sink(value, count))
    }

    fn dump(&self, out: &mut dyn Write) -> Result<()> {
        for document in self.walk()? {
            let document = document?;
            let (postings_id, id) = (document.postings_id().0, bytes_to_json(document.id()));
            let pairs = document
                .fields()
                .map(|(name, value)| Value::from_iter([name, value].map(bytes_to_json)));
            let fields = Value::from_iter(pairs);
            let line = format!(r#"{{"postings_id":{postings_id},"id":{id},"fields":{fields}}}"#);
            terminal::json_line(out, line.as_bytes())?;
        }
        Ok(())
    }
}
