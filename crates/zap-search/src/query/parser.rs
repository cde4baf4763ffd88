//! From tokens to clauses.
//!
//! ```text
//! clause  [ + | - ] [ field : ] target [ ^boost ]
//! target  word [ ~edits ] | number | "phrase" | ( > | >= | < | <= ) ( number | "date" )
//! ```
//!
//! A range or a negative number needs a field.

use std::mem;

use zap::dictionary::Fuzzy;
use zap_analysis::values::{f64_to_sortable, parse_query_date};

use super::lexer::{Kind, Lexer, Token};
use super::{Clause, Presence, Query, Target, pattern};
use crate::QueryError;
use crate::QueryProblem::{self, Expected};

const A_DATE: &str = r#"a date from 1678 to 2261, such as "2024-02-29" or "2024-02-29T12:00:00Z""#;

type Result<T> = std::result::Result<T, QueryError>;

pub(super) fn parse(text: &str) -> Result<Vec<Clause>> {
    let mut lexer = Lexer::new(text);
    let mut parser = Parser { next: lexer.next()?, lexer, taken: 0, patterns: 0 };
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

    fn clause(&mut self) -> Result<Clause> {
        let start = self.next.span.start;
        let presence = if self.eat('+')? {
            Presence::Required
        } else if self.eat('-')? {
            Presence::Excluded
        } else {
            Presence::Optional
        };
        let first = self.take()?;
        let (field, target) = if matches!(first.kind, Kind::Word | Kind::Quoted) && self.eat(':')? {
            (Some(first.text).filter(|name| !name.is_empty()), self.target_of_field()?)
        } else {
            (None, self.target(first)?)
        };
        let boost = self.take_if(Kind::Boost)?.map_or(Ok(1.0), |token| {
            argument(&token).ok_or(Expected("a number after `^`").at(&token.span))
        })?;
        Ok(Clause { presence, field, target, boost, span: start..self.taken })
    }

    fn target_of_field(&mut self) -> Result<Target> {
        match self.next.kind {
            Kind::Sign('<' | '>') => self.range(),
            Kind::Sign('-') => number(self.signed("a number after `-`")?),
            _ => self.take().and_then(|token| self.target(token)),
        }
    }

    fn target(&mut self, token: Token) -> Result<Target> {
        match token.kind {
            Kind::Word => self.word(token),
            Kind::Number => number(token),
            Kind::Quoted => Ok(Target::Phrase(token.text)),
            Kind::Tilde => Err(Expected("a word before `~`").at(&token.span)),
            Kind::Sign('<' | '>') => {
                Err(Expected("a field before a range, as in `year:>1850`").at(&token.span))
            }
            _ => Err(Expected("a word, a number or a phrase").at(&token.span)),
        }
    }

    fn word(&mut self, Token { text, span, .. }: Token) -> Result<Target> {
        if let Some(tilde) = self.take_if(Kind::Tilde)? {
            let edits = argument(&tilde).map(f64::trunc);
            let edits = edits.filter(|edits| (0.0..=Fuzzy::MAX_EDITS.into()).contains(edits));
            let edits = edits.ok_or(QueryProblem::Fuzziness.at(&tilde.span))? as u8;
            return Ok(Target::Words { text, edits });
        }
        if !pattern::is_pattern(&text) {
            return Ok(Target::Words { text, edits: 0 });
        }
        self.patterns += 1;
        if self.patterns > Query::MAX_PATTERNS {
            return Err(QueryProblem::TooManyPatterns.at(&span));
        }
        let regex = pattern::compile(&text).map_err(|error| QueryProblem::from(error).at(&span))?;
        Ok(Target::Pattern(Box::new(regex)))
    }

    fn range(&mut self) -> Result<Target> {
        let is_minimum = self.take()?.kind == Kind::Sign('>');
        let step = i64::from(!self.eat('=')?);
        let bound = match self.take_if(Kind::Quoted)? {
            Some(date) => parse_query_date(&date.text).ok_or(Expected(A_DATE).at(&date.span))?,
            None => sortable(&self.signed("a number, or a date in quotation marks")?)?,
        };
        // The open end is an infinity, for dates too; only the negative one is within the range.
        Ok(Target::Range(if is_minimum {
            bound.saturating_add(step)..=f64_to_sortable(f64::INFINITY) - 1
        } else {
            f64_to_sortable(f64::NEG_INFINITY)..=bound.saturating_sub(step)
        }))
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

fn number(token: Token) -> Result<Target> {
    Ok(Target::Number { sortable: sortable(&token)?, text: token.text })
}

fn sortable(number: &Token) -> Result<i64> {
    finite(&number.text).map(f64_to_sortable).ok_or(Expected("a smaller number").at(&number.span))
}

/// The number after `^` or `~`, which is 1 if it is left out.
fn argument(token: &Token) -> Option<f64> {
    if token.text.is_empty() { Some(1.0) } else { finite(&token.text) }
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}
