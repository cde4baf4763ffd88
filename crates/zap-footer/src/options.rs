//! What is kept of a field.

bitflags::bitflags! {
    /// What a segment keeps of a field. Version 17 records these; older versions only obey them.
    ///
    /// Bits that this release does not know are carried along unchanged.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct FieldOptions: u64 {
        /// The field's terms are searchable.
        const INDEXED = 1;
        /// The field's values are stored with the document.
        const STORED = 1 << 1;
        /// Each occurrence of a term has its location, for phrases and highlighting.
        const TERM_VECTORS = 1 << 2;
        /// Each document's terms are listed, for sorting and facets.
        const DOC_VALUES = 1 << 3;
        /// Frequencies are zero, so the field does not contribute to scores.
        const SKIP_FREQ_NORM = 1 << 4;
        /// Doc values are not compressed.
        const DOC_VALUES_UNCOMPRESSED = 1 << 5;
        /// Doc values have one chunk per document.
        const DOC_VALUES_UNCHUNKED = 1 << 6;
        /// The field's vector index may use a GPU.
        const GPU = 1 << 7;

        const _ = !0;
    }
}
