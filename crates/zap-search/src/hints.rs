//! Likely reasons why a query finds nothing.

use std::collections::BTreeSet;
use std::fmt;

use zap_segment::{Field, FieldOptions};

use crate::query::Origin;
use crate::{Query, QueryKind as Kind, Role, Searcher};

/// Each check is a search of its own, so only so many clauses are looked into.
const MAX_CLAUSES: usize = 16;
/// How many other fields are searched for a clause.
const MAX_FIELDS: usize = 256;
/// How many of the fields that have a word are spelled out.
const FIELDS_SHOWN: usize = 8;

/// A likely reason why a query finds nothing. It prints as a sentence for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hint {
    /// The analyzer leaves no term of a text, which is usually all stop words.
    #[non_exhaustive]
    Dropped {
        /// The field that is searched.
        field: String,
        /// The text.
        text: String,
    },
    /// A query string has `AND`, `OR` or `NOT`, which are ordinary words there.
    Operator(String),
    /// This pattern or term is not analysed, and would match but for its capitals.
    Capitals(String),
    /// A range of numbers or dates is asked of this field, which has neither.
    RangeOnText(String),
    /// This field has values, but no terms.
    NotIndexed(String),
    /// A field has this text as one term, which the analyzer does not make of the query.
    #[non_exhaustive]
    WholeTerm {
        /// The field that is searched.
        field: String,
        /// The term.
        term: String,
    },
    /// The default field lacks a text that other fields have.
    #[non_exhaustive]
    InOtherFields {
        /// The default field.
        field: String,
        /// The text.
        text: String,
        /// The fields in which it is found.
        others: Vec<String>,
    },
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Dropped { field, text } => {
                write!(
                    f,
                    "the analyzer of {field:?} drops {text:?}, as it does stop words and signs"
                )
            }
            Self::Operator(word) => write!(
                f,
                "{word} is taken as a word; write +whale to require a word, and -whale to exclude one"
            ),
            Self::Capitals(pattern) => {
                write!(f, "{pattern:?} is not analysed, and matches only in lower case")
            }
            Self::RangeOnText(field) => {
                write!(f, "the field {field:?} has no numbers or dates for a range to match")
            }
            Self::WholeTerm { field, term } => write!(
                f,
                "{field:?} has the term {term:?}, but the query is analysed; \
                 a regular expression between slashes is not"
            ),
            Self::NotIndexed(field) => write!(f, "the field {field:?} is not indexed"),
            Self::InOtherFields { field, text, others } => {
                let mut names: Vec<_> =
                    others.iter().take(FIELDS_SHOWN).map(|name| format!("{name:?}")).collect();
                let more = others.len() - names.len();
                names.extend((more > 0).then(|| format!("{more} more")));
                let last = names.pop().unwrap_or_default();
                let and = if names.is_empty() { "" } else { " and " };
                let names = names.join(", ");
                write!(
                    f,
                    "{text:?} is not found in {field:?}, but in {names}{and}{last}; name a field"
                )
            }
        }
    }
}

impl<'a> Searcher<'a> {
    /// For a query that finds nothing, the likely reasons that the index bears out.
    ///
    /// It runs further searches, so call it only when someone will read the answer. A check that
    /// fails gives no hint.
    pub fn hints(&self, query: &Query) -> Vec<Hint> {
        let mut clauses = wanted_clauses(query);
        let mut hints: Vec<_> = clauses.iter().find_map(|it| operator(it)).into_iter().collect();
        clauses.retain(|clause| operator(clause).is_none());

        // A query string leaves out a clause of stop words, so it matters only if all are such.
        let is_all_dropped = clauses.iter().all(|clause| self.dropped(clause).is_some());
        for clause in clauses.into_iter().filter(|clause| !self.finds(clause)) {
            let is_left_out = matches!(clause.origin, Origin::Text(_)) && !is_all_dropped;
            let reason = (self.not_indexed(clause))
                .or_else(|| self.whole_term(clause))
                .or_else(|| self.dropped(clause).filter(|_| !is_left_out))
                .or_else(|| self.capitals(clause))
                .or_else(|| self.range_on_text(clause));
            for hint in reason.into_iter().chain(self.in_other_fields(clause)) {
                if !hints.contains(&hint) {
                    hints.push(hint);
                }
            }
        }
        hints
    }

    fn finds(&self, query: &Query) -> bool {
        self.search(query, 0).is_ok_and(|results| results.total > 0)
    }

    fn field_of<'q>(&'q self, clause: &'q Query) -> &'q str {
        clause.field().unwrap_or(self.mapping.default_field())
    }

    /// The field called `name` in each segment that has it.
    fn fields_named(&self, name: &str) -> Vec<Field<'a>> {
        self.parts.iter().filter_map(|part| part.segment.field(name)).collect()
    }

    fn not_indexed(&self, clause: &Query) -> Option<Hint> {
        let name = clause.field()?;
        // Segments before version 17 do not record a field's options.
        let lacks_terms = |field: &Field<'_>| match field.options() {
            Some(options) if options.contains(FieldOptions::INDEXED) => false,
            _ => field.term_count().is_ok_and(|count| count == 0),
        };
        let fields = self.fields_named(name);
        (!fields.is_empty() && fields.iter().all(lacks_terms))
            .then(|| Hint::NotIndexed(name.into()))
    }

    fn dropped(&self, clause: &Query) -> Option<Hint> {
        let (Kind::Match { text, analyzer, .. } | Kind::MatchPhrase { text, analyzer, .. }) =
            &clause.kind
        else {
            return None;
        };
        let field = self.field_of(clause);
        let mut analyzer = match analyzer {
            Some(name) => self.named_analyzer(name).ok()?,
            None => self.analyzer(field).ok()?,
        };
        let mut has_terms = false;
        analyzer.analyze(text, |_, _, _| has_terms = true);
        (!has_terms).then(|| Hint::Dropped { field: field.into(), text: text.clone() })
    }

    fn whole_term(&self, clause: &Query) -> Option<Hint> {
        let (Kind::Match { text, .. } | Kind::MatchPhrase { text, .. }) = &clause.kind else {
            return None;
        };
        let field = clause.field()?;
        let is_term = |term: &String| self.finds(&Query::of(field, Kind::Term(term.clone())));
        // A phrase of one word can fail for want of positions, and then the analyzer is not at fault.
        let is_analysed_away = |term: &String| {
            let mut is_made = false;
            if let Ok(mut analyzer) = self.analyzer(field) {
                analyzer.analyze(text, |made, _, _| is_made |= made == term.as_bytes());
            }
            !is_made
        };
        let term = [text.clone(), text.to_lowercase()].into_iter().find(is_term);
        term.filter(is_analysed_away).map(|term| Hint::WholeTerm { field: field.into(), term })
    }

    fn capitals(&self, clause: &Query) -> Option<Hint> {
        let text = text_of(clause).filter(|text| text.chars().any(char::is_uppercase))?;
        let kind = match &clause.kind {
            Kind::Term(_) => Kind::Term(text.to_lowercase()),
            Kind::Prefix(_) => Kind::Prefix(text.to_lowercase()),
            Kind::Wildcard(_) => Kind::Wildcard(text.to_lowercase()),
            // In lower case, `\W` would mean its opposite.
            Kind::Regexp(_) => Kind::Regexp(format!("(?i){}", text.trim_start_matches('^'))),
            _ => return None,
        };
        self.finds(&Query::of(self.field_of(clause), kind)).then(|| Hint::Capitals(text.into()))
    }

    fn range_on_text(&self, clause: &Query) -> Option<Hint> {
        let name = self.field_of(clause);
        let is_range = matches!(clause.kind, Kind::NumericRange(..) | Kind::DateRange { .. });
        let is_text =
            || !self.fields_named(name).is_empty() && matches!(self.coded_type(name), Ok(None));
        (is_range && is_text()).then(|| Hint::RangeOnText(name.into()))
    }

    fn in_other_fields(&self, clause: &Query) -> Option<Hint> {
        let (text, field) = (text_of(clause)?, self.field_of(clause));
        if field != self.mapping.default_field() {
            return None;
        }
        let fields = self.parts.iter().flat_map(|part| part.segment.fields());
        let names: BTreeSet<_> = fields.map(|field| field.name()).collect();
        let names = names.into_iter().filter(|name| name != field && name != "_all");
        let mut moved = clause.clone();
        let others: Vec<_> = (names.take(MAX_FIELDS).map(String::from))
            .filter(|name| {
                moved.field = Some(name.clone());
                self.finds(&moved)
            })
            .collect();
        let (field, text) = (field.to_owned(), text.to_owned());
        (!others.is_empty()).then_some(Hint::InOtherFields { field, text, others })
    }
}

/// The first clauses that look in a field, but for those that exclude documents.
fn wanted_clauses(query: &Query) -> Vec<&Query> {
    let (mut pending, mut found) = (vec![query], Vec::new());
    while found.len() < MAX_CLAUSES
        && let Some(query) = pending.pop()
    {
        match &query.kind {
            Kind::Boolean { clauses, .. } | Kind::QueryString { clauses, .. } => {
                let wanted = clauses.iter().filter(|(role, _)| *role != Role::MustNot);
                pending.extend(wanted.map(|(_, clause)| clause).rev());
            }
            // A number in a query string is one clause, though it has two members.
            Kind::Disjunction { .. } if matches!(query.origin, Origin::Text(_)) => {
                found.push(query)
            }
            Kind::Conjunction(members) | Kind::Disjunction { members, .. } => {
                pending.extend(members.iter().rev());
            }
            Kind::All | Kind::None | Kind::Ids(_) => {}
            _ => found.push(query),
        }
    }
    found
}

fn text_of(clause: &Query) -> Option<&str> {
    match &clause.kind {
        Kind::Match { text, .. }
        | Kind::MatchPhrase { text, .. }
        | Kind::Fuzzy { term: text, .. }
        | Kind::Term(text)
        | Kind::Prefix(text)
        | Kind::Wildcard(text)
        | Kind::Regexp(text) => Some(text),
        _ => None,
    }
}

fn operator(clause: &Query) -> Option<Hint> {
    let is_bare_word =
        matches!((&clause.origin, &clause.kind), (Origin::Text(_), Kind::Match { .. }));
    let word = text_of(clause).filter(|_| is_bare_word && clause.field.is_none())?;
    ["AND", "OR", "NOT"].contains(&word).then(|| Hint::Operator(word.into()))
}
