//! The highlighting that a request asks for.

use serde::Serialize;

/// Asks for one fragment of up to 200 characters from each field of a hit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[must_use]
pub struct Highlight {
    pub(super) style: HighlightStyle,
    /// `None` stands for the fields that have matches.
    pub(super) fields: Option<Vec<String>>,
}

/// How a fragment marks its matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum HighlightStyle {
    Html,
    Ansi,
}

impl Highlight {
    /// Puts matches between `<mark>` and `</mark>`, and escapes the text for HTML.
    pub fn html() -> Self {
        Self { style: HighlightStyle::Html, fields: None }
    }

    /// Gives matches a yellow background in a terminal. As in Bleve the text is left as it is, with
    /// any control characters that it has.
    pub fn ansi() -> Self {
        Self { style: HighlightStyle::Ansi, fields: None }
    }

    /// Takes fragments from these fields, with matches or not, in place of all that have matches.
    pub fn fields(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { fields: Some(super::strings(names)), ..self }
    }
}
