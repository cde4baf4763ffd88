//! Automata for regular expressions and for near spellings.

use std::fmt;
use std::sync::OnceLock;

use fst::Automaton;
use levenshtein_automata::{DFA, Distance, LevenshteinAutomatonBuilder, SINK_STATE};
use regex_automata::dfa::{Automaton as _, StartKind, dense};
use regex_automata::util::{primitives::StateID, start};
use regex_automata::{Anchored, MatchKind, nfa::thompson};

/// Why a pattern cannot become an automaton.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PatternError {
    /// The regular expression is malformed or uses an unsupported feature.
    #[error("{0}")]
    Syntax(String),
    /// The regular expression's automaton would be too large.
    #[error("the pattern needs an automaton of more than {} MiB", Regex::MAX_BYTES >> 20)]
    TooComplex,
    /// More edits were asked for than are supported.
    #[error("at most {} edits are supported, not {}", Fuzzy::MAX_EDITS, .0)]
    TooManyEdits(u8),
    /// The word is too long to search for near spellings.
    #[error("a fuzzy word can have at most {} bytes", Fuzzy::MAX_WORD_LEN)]
    WordTooLong,
}

/// Matches the terms that a regular expression matches from start to end.
#[derive(Clone, Debug)]
pub struct Regex {
    dfa: dense::DFA<Vec<u32>>,
    start: StateID,
    cost: usize,
}

impl Regex {
    /// The largest automaton that is built.
    const MAX_BYTES: usize = 4 << 20;

    /// Compiles `pattern`, in the syntax of the `regex` crate.
    pub fn new(pattern: &str) -> Result<Self, PatternError> {
        let limit = Some(Self::MAX_BYTES);
        let nfa = thompson::Compiler::new()
            .configure(
                thompson::Config::new()
                    .nfa_size_limit(limit)
                    .which_captures(thompson::WhichCaptures::None),
            )
            .build(pattern)
            .map_err(|error| match std::error::Error::source(&error) {
                _ if error.size_limit().is_some() => PatternError::TooComplex,
                Some(cause) => PatternError::Syntax(cause.to_string()),
                None => PatternError::Syntax(error.to_string()),
            })?;
        // `All` keeps the longer alternative of `a|ab` alive after the shorter has matched.
        let config = dense::Config::new()
            .match_kind(MatchKind::All)
            .start_kind(StartKind::Anchored)
            .accelerate(false)
            .dfa_size_limit(limit)
            .determinize_size_limit(limit);
        let dfa =
            dense::Builder::new().configure(config).build_from_nfa(&nfa).map_err(|error| {
                if error.is_size_limit_exceeded() {
                    PatternError::TooComplex
                } else {
                    PatternError::Syntax(error.to_string())
                }
            })?;
        let start = dfa
            .start_state(&start::Config::new().anchored(Anchored::Yes))
            .map_err(|error| PatternError::Syntax(error.to_string()))?;
        // Building a state of the automaton may visit every branch of the expression.
        let branches = nfa.states().iter().filter(|state| state.is_epsilon()).count();
        let states = dfa.memory_usage() / (size_of::<StateID>() * dfa.stride());
        let visits = states.saturating_mul(branches).min(Self::MAX_BYTES);
        let cost = nfa.memory_usage() + dfa.memory_usage() + visits;
        Ok(Self { dfa, start, cost })
    }

    /// About how many bytes it took to compile, which its time is in step with too.
    pub fn cost(&self) -> usize {
        self.cost
    }
}

impl Automaton for Regex {
    type State = usize;

    fn start(&self) -> usize {
        self.start.as_usize()
    }

    #[inline]
    fn is_match(&self, &state: &usize) -> bool {
        self.dfa.is_match_state(self.dfa.next_eoi_state(StateID::must(state)))
    }

    #[inline]
    fn can_match(&self, &state: &usize) -> bool {
        !self.dfa.is_dead_state(StateID::must(state))
    }

    #[inline]
    fn accept(&self, &state: &usize, byte: u8) -> usize {
        self.dfa.next_state(StateID::must(state), byte).as_usize()
    }
}

/// Matches the terms within a few edits of a word. As in Bleve, an edit inserts, deletes or
/// replaces a character, or swaps two neighbours.
pub struct Fuzzy {
    dfa: DFA,
}

impl Fuzzy {
    /// The most edits that can be allowed.
    pub const MAX_EDITS: u8 = 2;
    /// The longest word, in bytes. The automaton grows with it.
    const MAX_WORD_LEN: usize = 256;

    /// Matches the terms within `edits` edits of `word`.
    pub fn new(word: &str, edits: u8) -> Result<Self, PatternError> {
        static BUILDERS: [OnceLock<LevenshteinAutomatonBuilder>; Fuzzy::MAX_EDITS as usize + 1] =
            [const { OnceLock::new() }; _];

        let builder = BUILDERS.get(usize::from(edits)).ok_or(PatternError::TooManyEdits(edits))?;
        if word.len() > Self::MAX_WORD_LEN {
            return Err(PatternError::WordTooLong);
        }
        Ok(Self {
            dfa: builder
                .get_or_init(|| LevenshteinAutomatonBuilder::new(edits, true))
                .build_dfa(word),
        })
    }

    /// How many edits `term` is from the word, if it matches.
    pub fn edits(&self, term: &[u8]) -> Option<u8> {
        match self.dfa.eval(term) {
            Distance::Exact(edits) => Some(edits),
            Distance::AtLeast(_) => None,
        }
    }
}

impl Automaton for Fuzzy {
    type State = u32;

    fn start(&self) -> u32 {
        self.dfa.initial_state()
    }

    #[inline]
    fn is_match(&self, &state: &u32) -> bool {
        matches!(self.dfa.distance(state), Distance::Exact(_))
    }

    #[inline]
    fn can_match(&self, &state: &u32) -> bool {
        state != SINK_STATE
    }

    #[inline]
    fn accept(&self, &state: &u32, byte: u8) -> u32 {
        self.dfa.transition(state, byte)
    }
}

impl fmt::Debug for Fuzzy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fuzzy").field("states", &self.dfa.num_states()).finish()
    }
}
