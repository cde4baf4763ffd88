//! Words that are wildcards or regular expressions. Neither is analysed.

use zap::dictionary::{PatternError, Regex};
use zap_analysis::translate_go_regex;

pub(super) fn is_pattern(word: &str) -> bool {
    between_slashes(word).is_some() || word.contains(['*', '?'])
}

pub(super) fn compile(word: &str) -> Result<Regex, PatternError> {
    let pattern = match between_slashes(word) {
        Some(regex) => translate_go_regex(regex)?,
        None => word.chars().map(wildcard_to_regex).collect(),
    };
    Regex::new(&pattern).map_err(|error| match error {
        // The last line is the reason; those before it show the rewritten pattern.
        PatternError::Syntax(message) => {
            let reason = message.lines().last().unwrap_or_default();
            PatternError::Syntax(reason.trim_start_matches("error: ").to_owned())
        }
        other => other,
    })
}

fn between_slashes(word: &str) -> Option<&str> {
    word.strip_prefix('/')?.strip_suffix('/')
}

fn wildcard_to_regex(character: char) -> String {
    match character {
        '*' => ".*".to_owned(),
        '?' => ".".to_owned(),
        _ => character.escape_unicode().to_string(),
    }
}
