//! What `zap info` says, in one shape for every format.

use std::collections::BTreeSet;
use std::fmt;

use serde::Serialize;
use serde_json::Value;
use zap::vectors::VectorIndex;

#[derive(Debug, Default, Serialize)]
pub(crate) struct Info {
    /// `zap`, `bleve`, `upside_down`, `bolt`, `m3` or `seqdb`.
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) vectors: Option<VectorInfo>,
}

#[derive(Debug, Serialize)]
pub(crate) struct VectorInfo {
    count: usize,
    dims: usize,
    metric: String,
    optimized_for: &'static str,
    /// The kinds of index that its segments have.
    indexes: BTreeSet<String>,
}

impl VectorInfo {
    pub(crate) fn new(index: &VectorIndex) -> Self {
        let (spec, shape) = (index.spec(), index.lists_and_probes().map_or("flat", |_| "IVF"));
        let binary = if index.faiss_bytes().1.is_some() { "binary " } else { "" };
        Self {
            count: index.len(),
            dims: spec.dims,
            metric: spec.metric.to_string(),
            optimized_for: spec.optimization.name(),
            indexes: [format!("{binary}{shape} {}", index.encoding())].into(),
        }
    }

    /// Adds another segment's.
    pub(crate) fn join(mut self, other: Self) -> Self {
        self.count += other.count;
        self.indexes.extend(other.indexes);
        self
    }
}

impl fmt::Display for VectorInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { count, dims, metric, indexes, .. } = self;
        let indexes = Vec::from_iter(indexes.iter().cloned()).join(", ");
        write!(f, "{count} × {dims} vectors ({metric}; {indexes})")
    }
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
