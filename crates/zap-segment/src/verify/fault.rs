//! The kinds of damage, and what each means for a user.

/// The kind of a [`Finding`](crate::Finding).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// A file is missing, empty, cut short, or something other than it should be.
    Unreadable,
    /// A checksum does not match.
    Checksum,
    /// A document's stored record, or its place among nested documents, is damaged.
    Documents,
    /// The stored ids and the terms of `_id` disagree, or two live documents have one id.
    Ids,
    /// A field's terms cannot be listed.
    Dictionary,
    /// A term's hits are whole, but the table that divides them into chunks is wrong.
    ChunkTable,
    /// A term's hits are damaged.
    Postings,
    /// A field's doc values are damaged.
    DocValues,
    /// A thesaurus is damaged.
    Synonyms,
    /// A field's options deny something that the field holds.
    Options,
    /// Another part of a file breaks the rules of its format.
    Structure,
    /// An index's `index_meta.json` or `root.bolt` is damaged, or disagrees with its segments.
    Metadata,
    /// Only a warning: some documents have terms in a field, but not its doc values.
    PartialDocValues,
    /// Only a warning: a segment file in an index's store belongs to no snapshot.
    StrayFile,
    /// A name in an index's store ends in `.zap`, but is no segment id.
    MisnamedFile,
    /// An index's segments have more fields between them than one segment can number.
    TooManyFields,
    /// A vector index is damaged.
    Vectors,
    /// A field's geo shapes are damaged.
    Shapes,
}

impl Fault {
    /// Whether it is damage, and not only a warning.
    pub fn is_damage(self) -> bool {
        !matches!(self, Self::PartialDocValues | Self::StrayFile)
    }

    /// A name for scripts, such as `chunk_table`.
    pub fn name(self) -> &'static str {
        self.texts()[0]
    }

    /// What it means for someone who uses the file, in a sentence or two.
    pub fn meaning(self) -> &'static str {
        self.texts()[1]
    }

    /// What can be done about it, in a sentence or two.
    pub fn advice(self) -> &'static str {
        self.texts()[2]
    }

    fn texts(self) -> [&'static str; 3] {
        match self {
            Self::Unreadable => [
                "unreadable",
                "Nothing in this file can be read as it is, and an index that needs it will not open.",
                "Restore it from a backup if you can. A repair keeps the rest, and whole documents of a cut file.",
            ],
            Self::Checksum => [
                "checksum",
                "Bytes have changed since the file was written. Bleve does not notice, and may give wrong results.",
                "Restore it from a backup or index its documents again: a repair cannot tell what changed.",
            ],
            Self::Documents => [
                "documents",
                "Fetching or merging this document fails, or gives wrong values.",
                "A repair keeps the other documents, and names this one so that you can index it again.",
            ],
            Self::Ids => [
                "ids",
                "Fetching, updating or deleting by id misses a document, or finds the wrong one.",
                "A repair makes the ids agree. Of two documents with one id it keeps the newer.",
            ],
            Self::Dictionary => [
                "dictionary",
                "Searches miss some of this field's terms, or fail.",
                "A repair keeps the terms that can still be reached. Indexing the documents again restores the rest.",
            ],
            Self::Shapes => [
                "shapes",
                "Searches for geo shapes in this field miss documents, find wrong ones, or crash.",
                "A repair keeps the shapes that are whole. Indexing the documents again restores the rest.",
            ],
            Self::ChunkTable => [
                "chunk_table",
                "Bleve gives wrong hits for this term, or crashes. Bleve 2.6.0 is known to write such tables.",
                "A repair mends this and loses nothing. Upgrade Bleve, or it may happen again.",
            ],
            Self::Postings => [
                "postings",
                "A search for this term, and the next merge, fail or give wrong hits.",
                "A repair leaves out this term and keeps the others. Indexing the documents again restores it.",
            ],
            Self::DocValues => [
                "doc_values",
                "Sorting and facets on this field fail or are wrong for some documents.",
                "A repair keeps the values that still decode.",
            ],
            Self::Synonyms => [
                "synonyms",
                "Searches that use this thesaurus fail or miss synonyms.",
                "A repair keeps the entries that still decode.",
            ],
            Self::Vectors => [
                "vectors",
                "Vector searches of this field, and the next merge, fail or miss documents.",
                "A repair keeps the vectors that still decode. Indexing the documents again restores the rest.",
            ],
            Self::Options => [
                "options",
                "Nothing is lost yet, but Bleve's next merge will drop what the options deny.",
                "A repair mends this and loses nothing. Do it before the application runs again.",
            ],
            Self::Structure => [
                "structure",
                "Reading this part fails or gives wrong results.",
                "Restore the file from a backup, or write it again from its source.",
            ],
            Self::Metadata => [
                "metadata",
                "Bleve cannot open the index, or opens an older or empty state and deletes the other segments.",
                "Do not start the application. A repair rebuilds this from the segments.",
            ],
            Self::PartialDocValues => [
                "partial_doc_values",
                "Sorting and facets treat those documents as having no value. A change of mapping causes this.",
                "If that matters, index those documents again.",
            ],
            Self::StrayFile => [
                "stray_file",
                "It is left from a merge, or newer than root.bolt, as in a copy of a running index. Bleve deletes it.",
                "If documents are missing, repair the index before the application starts: that keeps those of a newer file.",
            ],
            Self::MisnamedFile => [
                "misnamed_file",
                "Bleve does not open an index whose store has a .zap file that is not named by a number.",
                "Move it out of the store. A repair leaves it behind.",
            ],
            Self::TooManyFields => [
                "too_many_fields",
                "A merge of these segments overflows Bleve's field ids, and searches then find the wrong documents.",
                "No repair can mend this. Index the documents again under a mapping that makes fewer fields.",
            ],
        }
    }
}
