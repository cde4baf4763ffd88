//! Wildcards and regular expressions. Neither is analysed.

use std::sync::Arc;

use zap_analysis::text::{self, PatternBudget};
use zap_segment::dictionary::{PatternError, Regex};

use super::{Query, QueryKind};

/// The pattern that a word of a query string stands for, if it is one.
pub(super) fn of_word(word: &str) -> Option<QueryKind> {
    match word.strip_prefix('/').and_then(|rest| rest.strip_suffix('/')) {
        Some(regex) => Some(QueryKind::Regexp(regex.to_owned())),
        None => word.contains(['*', '?']).then(|| QueryKind::Wildcard(word.to_owned())),
    }
}

/// A pattern's automaton, and what it took of a [`PatternBudget`].
#[derive(Debug)]
pub(crate) struct Compiled {
    pub(crate) regex: Regex,
    cost: usize,
}

/// Counts `bytes` against the budget of a query's patterns.
pub(crate) fn spend(budget: &mut PatternBudget, bytes: usize) -> Result<(), PatternError> {
    budget.spend(bytes).map_err(unusable)
}

fn unusable(error: text::PatternError) -> PatternError {
    PatternError::Syntax(error.to_string())
}

impl Query {
    /// The automaton of its wildcard or regular expression, if it is either. One that parsing has
    /// built counts against `budget` all the same.
    pub(crate) fn automaton(
        &self,
        budget: &mut PatternBudget,
    ) -> Result<Option<Arc<Compiled>>, PatternError> {
        if let Some(compiled) = &self.compiled {
            return spend(budget, compiled.cost).map(|()| Some(compiled.clone()));
        }
        let before = budget.spent();
        let pattern = match &self.kind {
            QueryKind::Regexp(text) | QueryKind::Wildcard(text) if text.len() > Self::MAX_LEN => {
                return Err(PatternError::Syntax(format!(
                    "it has more than {} bytes",
                    Self::MAX_LEN
                )));
            }
            QueryKind::Regexp(regex) => {
                budget.translate(regex.strip_prefix('^').unwrap_or(regex)).map_err(unusable)?
            }
            QueryKind::Wildcard(word) => word.chars().map(wildcard_to_regex).collect(),
            _ => return Ok(None),
        };
        let regex = Regex::new(&pattern).map_err(|error| match error {
            // The last line is the reason; those before it show the rewritten pattern.
            PatternError::Syntax(message) => {
                let reason = message.lines().last().unwrap_or_default();
                PatternError::Syntax(reason.trim_start_matches("error: ").to_owned())
            }
            other => other,
        })?;
        spend(budget, regex.cost())?;
        Ok(Some(Arc::new(Compiled { regex, cost: budget.spent() - before })))
    }
}

fn wildcard_to_regex(character: char) -> String {
    match character {
        '*' => ".*".to_owned(),
        '?' => ".".to_owned(),
        _ => character.escape_unicode().to_string(),
    }
}
