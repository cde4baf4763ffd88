//! From tokens to clauses.
//!
//! ```text
//! clause  [ + | - ] [ field : ] target [ ^boost ]
//! target  word [ ~edits ] | number | "phrase" | ( > | >= | < | <= ) ( number | "date" )
//! ```
//!
//! A range or a negative number needs a field.

use std::mem;
use std::ops::Bound;

use zap_analysis::text::PatternBudget;
use zap_analysis::values::parse_query_date;
use zap_segment::dictionary::Fuzzy;

use super::lexer::{Kind, Lexer, Token};
use super::{Fuzziness, Origin, Query, QueryKind, Role, pattern};
use crate::QueryError;
use crate::QueryProblem::{self, Expected};

const A_DATE: &str = r#"a date from 1678 to 2261, such as "2024-02-29" or "2024-02-29T12:00:00Z""#;

type Result<T> = std::result::Result<T, QueryError>;

pub(super) fn parse(text: &str, budget: &mut PatternBudget) -> Result<Vec<(Role, Query)>> {
    let mut lexer = Lexer::new(text);
    let mut parser = Parser { next: lexer.next()?, lexer, taken: 0, patterns: 0, budget };
    let mut clauses = Vec::new();
    while parser.next.kind != Kind::End {
        clauses.push(parser.clause()?);
    }
    Ok(clauses)
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    next: Token,
    /// Where the last token that was taken ends.
    taken: usize,
    patterns: usize,
    budget: &'a mut PatternBudget,
}

impl Parser<'_> {
    fn take(&mut self) -> Result<Token> {
        self.taken = self.next.span.end;
        Ok(mem::replace(&mut self.next, self.lexer.next()?))
    }

    fn take_if(&mut self, kind: Kind) -> Result<Option<Token>> {
        (self.next.kind == kind).then(|| self.take()).transpose()
    }

    fn eat(&mut self, sign: char) -> Result<bool> {
        Ok(self.take_if(Kind::Sign(sign))?.is_some())
    }

    fn clause(&mut self) -> Result<(Role, Query)> {
        let start = self.next.span.start;
        let role = if self.eat('+')? {
            Role::Must
        } else if self.eat('-')? {
            Role::MustNot
        } else {
            Role::Should
        };
        let first = self.take()?;
        let mut query = if matches!(first.kind, Kind::Word | Kind::Quoted) && self.eat(':')? {
            self.target_of_field(&first.text)?
        } else {
            self.target("", first)?
        };
        query.boost = self.take_if(Kind::Boost)?.map_or(Ok(1.0), |token| {
            argument(&token).ok_or(Expected("a number after `^`").at(&token.span))
        })?;
        query.origin = Origin::Text(start..self.taken);
        if let QueryKind::Disjunction { members, .. } = &mut query.kind {
            members.iter_mut().for_each(|member| member.origin = query.origin.clone());
        }
        Ok((role, query))
    }

    fn target_of_field(&mut self, field: &str) -> Result<Query> {
        match self.next.kind {
            Kind::Sign('<' | '>') => self.range(field),
            Kind::Sign('-') => number(field, self.signed("a number after `-`")?),
            _ => self.take().and_then(|token| self.target(field, token)),
        }
    }

    fn target(&mut self, field: &str, token: Token) -> Result<Query> {
        match token.kind {
            Kind::Word => self.word(field, token),
            Kind::Number => number(field, token),
            Kind::Quoted => Ok(Query::phrase(field, token.text)),
            Kind::Tilde => Err(Expected("a word before `~`").at(&token.span)),
            Kind::Sign('<' | '>') => {
                Err(Expected("a field before a range, as in `year:>1850`").at(&token.span))
            }
            _ => Err(Expected("a word, a number or a phrase").at(&token.span)),
        }
    }

    fn word(&mut self, field: &str, Token { text, span, .. }: Token) -> Result<Query> {
        if let Some(tilde) = self.take_if(Kind::Tilde)? {
            let edits = argument(&tilde).map(f64::trunc);
            let edits = edits.filter(|edits| (0.0..=Fuzzy::MAX_EDITS.into()).contains(edits));
            let edits = edits.ok_or(QueryProblem::Fuzziness.at(&tilde.span))? as u8;
            return Ok(Query::any_word(field, text).fuzziness(Fuzziness::Edits(edits)));
        }
        let Some(pattern) = pattern::of_word(&text) else {
            return Ok(Query::any_word(field, text));
        };
        self.patterns += 1;
        if self.patterns > Query::MAX_PATTERNS {
            return Err(QueryProblem::TooManyPatterns.at(&span));
        }
        let query = Query::of(field, pattern);
        let compiled =
            query.automaton(self.budget).map_err(|error| QueryProblem::from(error).at(&span))?;
        Ok(Query { compiled, ..query })
    }

    fn range(&mut self, field: &str) -> Result<Query> {
        let is_minimum = self.take()?.kind == Kind::Sign('>');
        let is_included = self.eat('=')?;
        Ok(match self.take_if(Kind::Quoted)? {
            Some(date) => {
                parse_query_date(&date.text).ok_or(Expected(A_DATE).at(&date.span))?;
                Query::dates::<String>(field, open_range(date.text, is_minimum, is_included))
            }
            None => {
                let bound = value(&self.signed("a number, or a date in quotation marks")?)?;
                Query::numbers(field, open_range(bound, is_minimum, is_included))
            }
        })
    }

    /// Takes a number together with its minus sign.
    fn signed(&mut self, expected: &'static str) -> Result<Token> {
        let sign = if self.eat('-')? { "-" } else { "" };
        let mut number = self.take()?;
        if number.kind != Kind::Number {
            return Err(Expected(expected).at(&number.span));
        }
        number.text.insert_str(0, sign);
        Ok(number)
    }
}

fn open_range<T>(bound: T, is_minimum: bool, is_included: bool) -> (Bound<T>, Bound<T>) {
    let bound = if is_included { Bound::Included(bound) } else { Bound::Excluded(bound) };
    if is_minimum { (bound, Bound::Unbounded) } else { (Bound::Unbounded, bound) }
}

/// A number may have been indexed as text or as a number.
fn number(field: &str, token: Token) -> Result<Query> {
    let value = value(&token)?;
    let members = vec![Query::any_word(field, token.text), Query::numbers(field, value..=value)];
    Ok(Query::of(field, QueryKind::Disjunction { members, min: 0 }))
}

fn value(number: &Token) -> Result<f64> {
    finite(&number.text).ok_or(Expected("a smaller number").at(&number.span))
}

/// The number after `^` or `~`, which is 1 if it is left out.
fn argument(token: &Token) -> Option<f64> {
    if token.text.is_empty() { Some(1.0) } else { finite(&token.text) }
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}
