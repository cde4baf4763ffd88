//! What `zap info` says, in one shape for every format.

use serde::Serialize;
use serde_json::Value;

#[derive(Debug, Default, Serialize)]
pub(crate) struct Info {
    /// `zap`, `bleve`, `bolt`, `m3` or `seqdb`.
    pub(crate) format: &'static str,
    /// The format's name for people.
    #[serde(skip)]
    pub(crate) title: &'static str,
    pub(crate) version: Option<u32>,
    pub(crate) documents: u64,
    pub(crate) bytes: u64,
    /// Facts that only this format has. Keys are in snake case.
    #[serde(flatten, serialize_with = "as_map")]
    pub(crate) details: Vec<(&'static str, Value)>,
    /// The bytes of each section, over all fields.
    #[serde(serialize_with = "as_map")]
    pub(crate) sections: Vec<(&'static str, u64)>,
    pub(crate) fields: Vec<FieldInfo>,
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct FieldInfo {
    pub(crate) name: String,
    pub(crate) terms: u64,
    pub(crate) bytes: u64,
    #[serde(serialize_with = "as_map")]
    pub(crate) sections: Vec<(&'static str, u64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) options: Option<Vec<String>>,
    /// The types of sections that this release does not know.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) unknown_sections: Vec<u16>,
}

impl Info {
    /// Adds `bytes` to the section called `name`.
    pub(crate) fn add_section(&mut self, name: &'static str, bytes: u64) {
        add_bytes(&mut self.sections, name, bytes);
    }

    /// Counts all bytes that no section has yet as `name`.
    pub(crate) fn add_remainder(&mut self, name: &'static str) {
        let counted = self.sections.iter().map(|section| section.1).sum();
        self.add_section(name, self.bytes.saturating_sub(counted));
    }
}

pub(crate) fn add_bytes(sections: &mut Vec<(&'static str, u64)>, name: &'static str, bytes: u64) {
    match sections.iter_mut().find(|section| section.0 == name) {
        Some(section) => section.1 += bytes,
        None if bytes > 0 => sections.push((name, bytes)),
        None => {}
    }
}

fn as_map<S: serde::Serializer>(
    pairs: &[(&str, impl Serialize)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}
