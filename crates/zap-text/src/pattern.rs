//! Go's regular expressions, rewritten for Rust's engine.
//!
//! Both descend from RE2 and choose the same matches. They differ in spelling: Go's `\w`, `\d`,
//! `\s` and `\b` are ASCII, and it takes literally several things that are operators in Rust.

use std::fmt::Write;

use regex_automata::meta::Regex;
use zap::dictionary::PatternError;

/// Rewrites a regular expression from Go's syntax into that of the `regex` crate.
///
/// Only what cannot be rewritten is an error here; other mistakes show when it is compiled.
///
/// ```
/// assert_eq!(zap_analysis::translate_go_regex(r"\d+")?, "[0-9]+");
/// # Ok::<(), zap::dictionary::PatternError>(())
/// ```
pub fn translate_go_regex(pattern: &str) -> Result<String, PatternError> {
    let mut translator = Translator { rest: pattern, out: String::new() };
    translator.translate().map_err(PatternError::Syntax)?;
    Ok(translator.out)
}

/// Compiles `pattern`, or says why not.
pub(crate) fn compile_pattern(pattern: &str) -> Result<Regex, String> {
    let translated = translate_go_regex(pattern).map_err(|error| error.to_string())?;
    Regex::new(&translated).map_err(|error| match error.syntax_error() {
        // The last line is the reason; those before it show the rewritten pattern.
        Some(syntax) => {
            let message = syntax.to_string();
            message.lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned()
        }
        None => error.to_string(),
    })
}

struct Translator<'a> {
    rest: &'a str,
    out: String,
}

impl<'a> Translator<'a> {
    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// Takes everything up to `end`, which is dropped, or else all that is left.
    fn take_until(&mut self, end: &str) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_once(end).unwrap_or((self.rest, ""));
        taken
    }

    fn literal(&mut self, c: char) {
        let _ = write!(self.out, r"\x{{{:x}}}", u32::from(c));
    }

    fn translate(&mut self) -> Result<(), String> {
        while let Some(c) = self.next() {
            match c {
                '\\' if self.eat("Q") => {
                    self.take_until(r"\E").chars().for_each(|c| self.literal(c))
                }
                '\\' => _ = self.escape()?,
                '[' => self.class()?,
                '{' if !starts_repetition(self.rest) => self.literal(c),
                _ => self.out.push(c),
            }
        }
        Ok(())
    }

    /// Rewrites what follows a backslash. Says whether that was a single character.
    fn escape(&mut self) -> Result<bool, String> {
        let c = self.next().ok_or("it ends in a backslash")?;
        let negation = if c.is_ascii_uppercase() { "^" } else { "" };
        let _ = match c {
            'd' | 'D' => write!(self.out, "[{negation}0-9]"),
            'w' | 'W' => write!(self.out, "[{negation}0-9A-Za-z_]"),
            's' | 'S' => write!(self.out, r"[{negation}\t\n\f\r ]"),
            'b' | 'B' => write!(self.out, r"(?-u:\{c})"),
            'A' | 'z' | 'a' | 'f' | 'n' | 'r' | 't' | 'v' => write!(self.out, r"\{c}"),
            'x' if self.eat("{") => {
                let digits = self.take_until("}");
                write!(self.out, r"\x{{{digits}}}")
            }
            'x' => {
                let digits: String = [self.next(), self.next()].into_iter().flatten().collect();
                write!(self.out, r"\x{digits}")
            }
            'p' | 'P' => {
                self.unicode_class(c == 'P');
                return Ok(false);
            }
            _ if c.is_ascii() && !c.is_ascii_alphanumeric() => {
                self.literal(c);
                return Ok(true);
            }
            _ => return Err(format!(r"the escape `\{c}` is not supported")),
        };
        Ok(!"dDwWsS".contains(c))
    }

    fn unicode_class(&mut self, negated: bool) {
        let name = match self.next() {
            Some('{') => self.take_until("}").to_owned(),
            letter => letter.into_iter().collect(),
        };
        let negation = if negated != name.starts_with('^') { "^" } else { "" };
        let name = name.trim_start_matches('^');
        // Characters newer than Go's tables are in no class but those of unassigned ones.
        let newer = match name {
            "Any" | "C" | "Cn" => r"\P{age=15.0}",
            _ => r"&&\p{age=15.0}",
        };
        let _ = write!(self.out, r"[{negation}\p{{{name}}}{newer}]");
    }

    fn class(&mut self) -> Result<(), String> {
        let opening = if self.eat("^") { "[^" } else { "[" };
        self.out.push_str(opening);
        // The first member may be `]`.
        loop {
            if self.class_member()? && !self.rest.starts_with("-]") && self.eat("-") {
                self.out.push('-');
                self.class_member()?;
            }
            if self.eat("]") {
                self.out.push(']');
                return Ok(());
            }
        }
    }

    /// Says whether the member is a single character, which may start a range.
    fn class_member(&mut self) -> Result<bool, String> {
        match self.next().ok_or("a `[` is not closed")? {
            '\\' => return self.escape(),
            '[' if self.rest.starts_with(':') && self.rest.contains(":]") => {
                let name = self.take_until(":]");
                let _ = write!(self.out, "[{name}:]");
                return Ok(false);
            }
            c => self.literal(c),
        }
        Ok(true)
    }
}

/// Whether the text after a `{` makes it `{n}`, `{n,}` or `{n,m}`.
fn starts_repetition(text: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let rest = text.trim_start_matches(is_digit);
    let end = rest.strip_prefix(',').map_or(rest, |rest| rest.trim_start_matches(is_digit));
    rest.len() < text.len() && end.starts_with('}')
}
