//! The names of a file's parts.

use std::fmt;

/// The part of a file that a decoder was reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Section(&'static &'static str); // One word, as every cursor carries it.

impl Section {
    /// The fixed-size end of a segment.
    pub const FOOTER: Self = Self(&"footer");
    /// The field records and their index.
    pub const FIELDS: Self = Self(&"fields");
    /// Stored documents and their index.
    pub const STORED: Self = Self(&"stored documents");
    /// The edges from nested documents to their parents.
    pub const NESTED: Self = Self(&"nested documents");
    /// A term dictionary.
    pub const DICTIONARY: Self = Self(&"dictionary");
    /// A postings record and its bitmap of documents.
    pub const POSTINGS: Self = Self(&"postings");
    /// A term's stream of frequencies and norms.
    pub const FREQUENCIES: Self = Self(&"frequencies");
    /// A term's stream of locations.
    pub const LOCATIONS: Self = Self(&"locations");
    /// A field's doc values.
    pub const DOC_VALUES: Self = Self(&"doc values");
    /// A thesaurus.
    pub const SYNONYMS: Self = Self(&"synonyms");
    /// A vector index.
    pub const VECTORS: Self = Self(&"vectors");

    /// A part of a format other than ZAP: `Section::named(&"bolt pages")`.
    pub const fn named(name: &'static &'static str) -> Self {
        Self(name)
    }
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}
