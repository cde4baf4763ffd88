//! Go's regular expressions, for searching dictionaries.

use zap_segment::dictionary::PatternError;

/// Rewrites a regular expression from Go's syntax into that of the `regex` crate.
///
/// Only what cannot be rewritten is an error here; other mistakes show when it is compiled.
///
/// ```
/// assert_eq!(zap_analysis::translate_go_regex(r"\d+")?, "[0-9]+");
/// # Ok::<(), zap_segment::dictionary::PatternError>(())
/// ```
pub fn translate_go_regex(pattern: &str) -> Result<String, PatternError> {
    zap_text::translate_go_regex(pattern).map_err(|error| PatternError::Syntax(error.to_string()))
}
