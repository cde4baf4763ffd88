//! How seq-db, which is no part of Bleve, makes tokens of a value and of a query.
//!
//! ```
//! use zap_text::seqdb::{lower_case, words};
//!
//! assert!(words(&lower_case("Not found: cache.go, user_id")).eq(["not", "found", "cache", "go", "user_id"]));
//! ```

use crate::unicode::{self, Category};

/// `text` with each character in lower case, whatever its neighbours are.
pub fn lower_case(text: &str) -> String {
    match text.is_ascii() {
        true => text.to_ascii_lowercase(),
        false => text.chars().map(unicode::to_lower).collect(),
    }
}

/// The runs of letters, digits, `_` and `*` in `text`.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    let belongs = |c| {
        matches!(c, '_' | '*') || unicode::is_letter(c) || unicode::category(c) == Category::Number
    };
    text.split(move |c| !belongs(c)).filter(|word| !word.is_empty())
}
