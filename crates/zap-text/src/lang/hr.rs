//! Croatian, by the rules of Nikola Ljubešić and Ivan Pandžić.

#![cfg(feature = "languages")]

use std::sync::LazyLock;

use regex_automata::meta::Regex;

use super::lists::{list, pairs};
use super::rewrite::Rewrite::Text;
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("hr_suffix_transformation_filter", Text(regularize));
    registry.add_token_filter("stemmer_hr", Text(stem));
    let filters = &["to_lower", "stop_hr", "hr_suffix_transformation_filter", "stemmer_hr"];
    registry.add_analyzer("hr", &[], "unicode", filters);
}

/// Undoes the sound changes of inflection. Where several endings fit, the longest counts; Bleve
/// picks one at random, which matters only for `-teticima`.
fn regularize(word: &mut String) {
    static ENDINGS: LazyLock<Vec<(&str, &str)>> =
        LazyLock::new(|| pairs("croatian_endings").collect());
    let fitting = ENDINGS.iter().filter(|(ending, _)| word.ends_with(ending));
    if let Some((ending, regular)) = fitting.max_by_key(|(ending, _)| ending.len()) {
        word.replace_range(word.len() - ending.len().., regular);
    }
}

/// The first group of a rule's pattern is the stem. It must have a vowel, and `r` can be one.
fn stem(word: &mut String) {
    static RULES: LazyLock<Vec<Regex>> = LazyLock::new(|| {
        list("croatian_rules").map(|rule| Regex::new(rule).expect("the tests use each")).collect()
    });
    let stem_length = |rule: &Regex| {
        let mut groups = rule.create_captures();
        rule.captures(word.as_str(), &mut groups);
        let end = groups.get_group(1)?.end;
        word[..end].contains(['a', 'e', 'i', 'o', 'u', 'r', 'R']).then_some(end)
    };
    let mut fitting = RULES.iter().filter(|rule| rule.is_match(word.as_str()));
    if let Some(length) = fitting.find_map(stem_length) {
        word.truncate(length);
    }
}
