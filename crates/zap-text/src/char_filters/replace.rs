//! The `regexp` character filter, which replaces each match by a template in Go's syntax.

use std::sync::{Arc, LazyLock};

use regex_automata::{Anchored, Input, PatternID};

use crate::pattern::{Pattern, may_match_nothing};
use crate::{CharFilter, Definition, PartError};

struct Replace {
    pattern: Pattern,
    may_be_empty: bool,
    template: Vec<Piece>,
}

enum Piece {
    Text(String),
    Group(usize),
}

pub(super) fn filter(definition: &Definition<'_>) -> Result<Arc<dyn CharFilter>, PartError> {
    let source = definition.text("regexp")?;
    let (pattern, may_be_empty) = (definition.pattern(source)?, may_match_nothing(source));
    let template = parse(definition.text("replace").unwrap_or(" "), &pattern);
    Ok(Arc::new(Replace { pattern, may_be_empty, template }))
}

/// `$name` and `${name}` stand for a group, by name or number, and for nothing if there is no such
/// group. `$$` is a dollar sign, and so is any other `$`.
fn parse(template: &str, pattern: &Pattern) -> Vec<Piece> {
    static REFERENCE: LazyLock<Pattern> =
        LazyLock::new(|| Pattern::fixed(r"\$(?:\$|[\pL\p{Nd}_]+|\{[\pL\p{Nd}_]+\})"));
    let (mut pieces, mut copied) = (Vec::new(), 0);
    let references = template.contains('$').then(|| REFERENCE.0.find_iter(template));
    for found in references.into_iter().flatten() {
        pieces.push(Piece::Text(template[copied..found.start()].to_owned()));
        pieces.extend(match template[found.range()][1..].trim_matches(['{', '}']) {
            "$" => Some(Piece::Text("$".to_owned())),
            name => group_number(name, pattern).map(Piece::Group),
        });
        copied = found.end();
    }
    pieces.push(Piece::Text(template[copied..].to_owned()));
    pieces
}

fn group_number(name: &str, pattern: &Pattern) -> Option<usize> {
    let groups = pattern.0.group_info();
    let number = name.parse().ok().filter(|_| name == "0" || !name.starts_with('0'));
    let number = number.or_else(|| groups.to_index(PatternID::ZERO, name));
    number.filter(|&number| number < groups.group_len(PatternID::ZERO))
}

impl CharFilter for Replace {
    fn filter(&self, text: &str, out: &mut String) {
        self.filter_within(text, out, usize::MAX);
    }

    fn filter_within(&self, text: &str, out: &mut String, limit: usize) {
        let regex = &self.pattern.0;
        let needs_groups = self.template.iter().any(|piece| matches!(piece, Piece::Group(_)));
        let mut groups = needs_groups.then(|| regex.create_captures());
        self.pattern.replace_all(text, out, |found, out| {
            if out.len() > limit {
                return;
            }
            if let Some(groups) = &mut groups {
                regex
                    .search_captures(&Input::new(text).span(found).anchored(Anchored::Yes), groups);
            }
            out.extend(self.template.iter().filter_map(|piece| match piece {
                Piece::Text(literal) => Some(literal.as_str()),
                Piece::Group(number) => text.get(groups.as_ref()?.get_group(*number)?.range()),
            }));
        });
    }

    fn growth(&self) -> usize {
        let size = |piece: &Piece| if let Piece::Text(text) = piece { text.len() } else { 1 };
        // Where the pattern may match nothing, the text stays between the replacements.
        self.template.iter().map(size).sum::<usize>() + usize::from(self.may_be_empty)
    }
}
