//! Making a field's options cover its content.
//!
//! Go's merge of version 17 drops whatever a field's options deny, and recent releases give the
//! result only the options that all inputs share. So too few options lose data, even that of
//! other segments, while too many cost nothing.

use zap_footer::FieldOptions;

/// What is declared of a field, and what has been written of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    pub(super) declared: Option<FieldOptions>,
    pub(super) used: FieldOptions,
    pub(super) has_terms: bool,
    pub(super) has_frequencies: bool,
}

impl Evidence {
    pub(super) fn new(declared: Option<FieldOptions>) -> Self {
        // Go reads doc values wrongly if they have one of these without the other.
        let raw = FieldOptions::DOC_VALUES_UNCOMPRESSED | FieldOptions::DOC_VALUES_UNCHUNKED;
        let declared = declared.map(|all| if all.contains(raw) { all } else { all - raw });
        Self { declared, used: FieldOptions::empty(), has_terms: false, has_frequencies: false }
    }

    #[inline]
    pub(super) fn note_terms(&mut self, has_frequencies: bool, has_locations: bool) {
        self.has_terms = true;
        self.has_frequencies |= has_frequencies;
        self.used |= FieldOptions::INDEXED;
        if has_locations {
            self.used |= FieldOptions::TERM_VECTORS;
        }
    }

    pub(super) fn options(&self) -> FieldOptions {
        self.used | self.declared.unwrap_or_else(|| self.guess())
    }

    /// A field without terms may have held only stop words, and one without anything may have
    /// lost its documents; neither proves that an option was off.
    fn guess(&self) -> FieldOptions {
        let if_terms_existed = FieldOptions::INDEXED | FieldOptions::DOC_VALUES;
        match self.has_terms {
            true if self.has_frequencies => FieldOptions::empty(),
            true => FieldOptions::SKIP_FREQ_NORM,
            false if self.used.is_empty() => if_terms_existed | FieldOptions::STORED,
            false if self.used.contains(FieldOptions::INDEXED) => FieldOptions::empty(),
            false => if_terms_existed,
        }
    }
}
