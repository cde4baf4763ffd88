//! Planning words for terms that are whole values, or seq-db's tokens.

use zap_analysis::text::seqdb::{lower_case, words};

use super::Node;
use super::planner::{Leaf, Result};
use crate::Fuzziness;

impl<'a> Leaf<'_, '_, 'a> {
    /// Whether a text is taken as it is. A query that names an analyzer gets that.
    pub(super) fn is_literal(&self, analyzer: Option<&str>, fuzziness: Fuzziness) -> bool {
        self.planner.searcher.has_literal_terms
            && analyzer.is_none()
            && fuzziness == Fuzziness::EXACT
    }

    /// The value `text` if the field has it, and otherwise its parts between spaces.
    pub(super) fn literal(&mut self, text: &str, needs_all: bool) -> Result<Node<'a>> {
        if let Some(value) = self.whole(text)? {
            return Ok(value);
        }
        let mut parts = Vec::new();
        for part in text.split_whitespace() {
            parts
                .extend(self.whole(part)?.map_or_else(|| self.all_words(part), |it| Ok(Some(it)))?);
        }
        Ok(match needs_all {
            // A query string would leave out a clause of nothing, even a required one.
            _ if parts.is_empty() => self.term(text.as_bytes(), self.query.boost)?,
            true => Node::all(parts),
            false => Node::any(parts, 1),
        })
    }

    /// The term `text`, or else its lower case, if the field has either.
    fn whole(&mut self, text: &str) -> Result<Option<Node<'a>>> {
        for term in [text, &lower_case(text)].map(str::as_bytes) {
            let lists = self.field.lists(term)?;
            if !lists.is_empty() {
                return self.found_term(term, lists, self.query.boost).map(Some);
            }
        }
        Ok(None)
    }

    /// As in seq-db, which has no positions, the words may be anywhere in the field.
    fn all_words(&mut self, text: &str) -> Result<Option<Node<'a>>> {
        let text = lower_case(text);
        let terms = words(&text).map(|word| self.term(word.as_bytes(), self.query.boost));
        let terms = terms.collect::<Result<Vec<_>>>()?;
        Ok((!terms.is_empty()).then(|| Node::all(terms)))
    }
}
