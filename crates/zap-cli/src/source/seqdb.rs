//! The reading commands on a seq-db fraction.

use std::io::Write;

use anyhow::Result;
use zap_convert::seqdb::{Files, find_by_key, record};
use zap_seqdb::{BlockKind, Fraction, Id, Lid};

use super::terms::unknown_field;
use super::{Contents, FieldInfo, Info, TermFilter, TermSink};
use crate::terminal::{self, bytes_to_json};

/// Runs `read` on the fraction, and has any damage that it meets name its file.
fn with_fraction<T>(files: &Files, read: impl FnOnce(&Fraction<'_>) -> Result<T>) -> Result<T> {
    read(&files.fraction()?).map_err(|error| match error.downcast() {
        Ok(damage) => files.blame(damage).into(),
        Err(other) => other,
    })
}

impl Contents for Files {
    fn info(&self) -> Result<Info> {
        with_fraction(self, |fraction| {
            let (stated, [index, documents]) = (fraction.info(), self.sizes());
            let mut info = Info {
                format: "seqdb",
                title: "seq-db fraction",
                version: Some(stated.binary_data_ver.into()),
                documents: fraction.lid_count().into(),
                bytes: index + documents,
                details: vec![
                    ("documents_file", self.paths()[1].to_string_lossy().into()),
                    ("least_mid", stated.from.into()),
                    ("greatest_mid", stated.to.into()),
                    ("index_blocks", fraction.blocks().count().into()),
                ],
                fields: fraction.fields()?.iter().map(field_info).collect(),
                ..Info::default()
            };
            info.add_section("stored", documents);
            for block in fraction.blocks() {
                let name = match block.kind {
                    BlockKind::Tokens | BlockKind::TokenTable => "tokens",
                    BlockKind::Mids | BlockKind::Rids | BlockKind::Pos => "ids",
                    BlockKind::Lids => "lids",
                    _ => continue,
                };
                info.add_section(name, block.stored_len.into());
            }
            info.add_remainder("other");
            Ok(info)
        })
    }

    fn get(&self, id: &[u8], out: &mut dyn Write) -> Result<bool> {
        with_fraction(self, |fraction| {
            let Some(lid) = find(fraction, id)? else { return Ok(false) };
            let mut documents = fraction.documents();
            terminal::json_line(out, record(documents.id(lid)?, documents.text(lid)?).as_bytes())?;
            Ok(true)
        })
    }

    fn export(&self, out: &mut dyn Write) -> Result<()> {
        with_fraction(self, |fraction| {
            let (mut documents, mut previous) = (fraction.documents(), None);
            for lid in fraction.lids() {
                // The LIDs of a document's nested elements repeat its id and its text.
                let id = documents.id(lid)?;
                if previous.replace(id) != Some(id) {
                    terminal::json_line(out, record(id, documents.text(lid)?).as_bytes())?;
                }
            }
            Ok(())
        })
    }

    fn terms(&self, field: &str, filter: &TermFilter, sink: TermSink<'_>) -> Result<()> {
        with_fraction(self, |fraction| {
            let names = fraction.fields()?.iter().map(|field| field.name());
            if !names.clone().any(|name| name == field.as_bytes()) {
                return Err(unknown_field(field, names.map(String::from_utf8_lossy)));
            }
            let prefix = if let TermFilter::Prefix(prefix) = filter { &prefix[..] } else { b"" };
            let mut tokens = fraction.tokens_with_prefix(field.as_bytes(), prefix)?;
            while let Some(token) = tokens.next()? {
                if filter.matches(token.text()) {
                    sink(token.text(), token.lids()?.len() as u64)?;
                }
            }
            Ok(())
        })
    }

    fn dump(&self, out: &mut dyn Write) -> Result<()> {
        with_fraction(self, |fraction| {
            let mut documents = fraction.documents();
            for lid in fraction.lids() {
                let (Id { mid, rid }, text) =
                    (documents.id(lid)?, bytes_to_json(documents.text(lid)?));
                terminal::json_line(
                    out,
                    format!(r#"{{"mid":"{mid}","rid":"{rid}","doc":{text}}}"#).as_bytes(),
                )?;
            }
            let mut tokens = fraction.tokens()?;
            while let Some(token) = tokens.next()? {
                let [field, text] = [token.field(), token.text()].map(bytes_to_json);
                let lids =
                    serde_json::to_string(&Vec::from_iter(token.lids()?.iter().map(|lid| lid.0)))?;
                terminal::json_line(
                    out,
                    format!(r#"{{"field":{field},"token":{text},"lids":{lids}}}"#).as_bytes(),
                )?;
            }
            Ok(())
        })
    }
}

/// Takes `name` for an id as seq-db shows it, for `MID-RID` as a dump has them, or for a text's `_id`.
fn find(fraction: &Fraction<'_>, name: &[u8]) -> Result<Option<Lid>> {
    let decimal = || {
        let (mid, rid) = str::from_utf8(name).ok()?.split_once('-')?;
        Some(Id { mid: mid.parse().ok()?, rid: rid.parse().ok()? })
    };
    for id in [Id::parse(name), decimal()].into_iter().flatten() {
        if let Some(lid) = fraction.documents().find(id)? {
            return Ok(Some(lid));
        }
    }
    Ok(find_by_key(fraction, name)?)
}

/// Fields share their blocks of tokens, so only their LIDs are counted.
fn field_info(field: &zap_seqdb::Field) -> FieldInfo {
    FieldInfo {
        name: String::from_utf8_lossy(field.name()).into_owned(),
        terms: field.token_count().into(),
        bytes: field.lid_space(),
        sections: vec![("lids", field.lid_space())],
        ..FieldInfo::default()
    }
}
