//! How a score came about.

use serde::{Deserialize, Serialize};

const MERGED: &str = "sum of merged explanations:";

/// A value, and those that it was computed from. The messages are Bleve's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The score, or a factor of it.
    pub value: f64,
    /// What the value is, or how its children combine.
    pub message: String,
    /// Whether this is a disjunction of which only some members match.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub partial_match: bool,
    /// The values that it is made of.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub children: Vec<Explanation>,
}

impl Explanation {
    pub(crate) fn new(value: f64, message: impl Into<String>, children: Vec<Self>) -> Self {
        Self {
            value: crate::finite(value),
            message: message.into(),
            partial_match: false,
            children,
        }
    }

    pub(crate) fn leaf(value: f64, message: impl Into<String>) -> Self {
        Self::new(value, message, Vec::new())
    }

    pub(crate) fn sum(children: Vec<Self>) -> Self {
        Self::new(children.iter().map(|child| child.value).sum(), "sum of:", children)
    }

    /// Adds up the scores of two documents of one family, or of two clauses of a nested conjunction.
    pub(crate) fn merge(self, other: Self) -> Self {
        let value = self.value + other.value;
        let (first, second) = match (self.message == MERGED, other.message == MERGED) {
            (false, true) => (other, self),
            _ => (self, other),
        };
        let parts = |it: Self| if it.message == MERGED { it.children } else { vec![it] };
        Self::new(value, MERGED, parts(first).into_iter().chain(parts(second)).collect())
    }
}

/// Bytes as Go puts them into JSON: each one that is not UTF-8 is replaced.
pub(crate) fn as_go_text(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| char::REPLACEMENT_CHARACTER));
    }
    text
}
