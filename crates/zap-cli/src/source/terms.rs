//! Choosing among a field's terms, and naming a field that exists.

use anyhow::anyhow;
use zap::dictionary::{Automaton, Fuzzy, Regex};

#[derive(Debug)]
pub(crate) enum TermFilter {
    Prefix(Vec<u8>),
    Regex(Box<Regex>),
    Fuzzy(Box<Fuzzy>),
}

impl TermFilter {
    /// For formats whose terms are not in an FST.
    pub(crate) fn matches(&self, term: &[u8]) -> bool {
        match self {
            Self::Prefix(prefix) => term.starts_with(prefix),
            Self::Regex(regex) => accepts(&**regex, term),
            Self::Fuzzy(fuzzy) => accepts(&**fuzzy, term),
        }
    }
}

fn accepts(automaton: &impl Automaton, term: &[u8]) -> bool {
    let state = term.iter().fold(automaton.start(), |state, &byte| automaton.accept(&state, byte));
    automaton.is_match(automaton.accept_eof(&state).as_ref().unwrap_or(&state))
}

/// The error for a field that is not among `known`, with the names that come nearest.
pub(crate) fn unknown_field(
    wanted: &str,
    known: impl Iterator<Item = impl AsRef<str>>,
) -> anyhow::Error {
    const LISTED: usize = 12;
    let lower = wanted.to_lowercase();
    let nearness = |name: &str| match name.to_lowercase() {
        name if !lower.is_empty() && name.contains(&lower) => 0.9,
        name => strsim::jaro(&name, &lower),
    };
    let mut names: Vec<_> =
        known.map(|name| (nearness(name.as_ref()), format!("{:?}", name.as_ref()))).collect();
    let near = names.iter().filter(|name| name.0 > 0.75).count();
    if near > 0 {
        names.sort_by(|a, b| b.0.total_cmp(&a.0));
    }
    let list =
        |len: usize| names.iter().take(len).map(|name| &name.1[..]).collect::<Vec<_>>().join(", ");
    match (near, names.len()) {
        (1.., _) => anyhow!("there is no field {wanted:?}; did you mean {}?", list(near.min(5))),
        (_, 0) => anyhow!("there is no field {wanted:?}, nor any other"),
        (_, ..=LISTED) => anyhow!("there is no field {wanted:?}; the fields are {}", list(LISTED)),
        _ => anyhow!("there is no field {wanted:?}; `zap info` lists the {} fields", names.len()),
    }
}
