//! How large a record may be. Past these limits, indexing it could exhaust a machine's memory.

use zap_segment::Document;
use zap_text::Tokens;

use crate::RecordError;

/// Arrays and objects count too.
pub(super) const MAX_VALUES: usize = 1 << 22;
const MAX_TOKENS: usize = Tokens::MAX_BOUNDED;
/// What a document may take beyond four times its record.
const MAX_GROWTH: usize = 1 << 30;

pub(super) const TOO_MANY_VALUES: RecordError =
    RecordError::TooLarge { what: "values", limit: MAX_VALUES };
pub(super) const TOO_MANY_TOKENS: RecordError = RecordError::TooLarge {
    what: "tokens (a number or a date has 16), and 512 MiB of them from one text",
    limit: MAX_TOKENS,
};

/// What is left for a document, once those that it is nested in have had their part.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Room {
    tokens: usize,
    bytes: usize,
}

impl Room {
    pub(super) fn for_record(record: &str) -> Self {
        Self {
            tokens: MAX_TOKENS,
            bytes: record.len().saturating_mul(4).saturating_add(MAX_GROWTH),
        }
    }

    /// What `document` leaves, unless it takes too much.
    #[inline]
    pub(super) fn after(self, document: &Document) -> Result<Self, RecordError> {
        match (
            self.tokens.checked_sub(document.token_count()),
            self.bytes.checked_sub(document.memory()),
        ) {
            (Some(tokens), Some(bytes)) => Ok(Self { tokens, bytes }),
            (None, _) => Err(TOO_MANY_TOKENS),
            (_, None) => {
                let what = "GiB of names, values and tokens beyond four times its own size";
                Err(RecordError::TooLarge { what, limit: MAX_GROWTH >> 30 })
            }
        }
    }
}
