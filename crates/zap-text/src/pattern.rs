//! Go's regular expressions, rewritten for Rust's engine.
//!
//! Both descend from RE2 and choose the same matches. They differ in spelling: Go's `\w`, `\d`,
//! `\s` and `\b` are ASCII, and it takes literally several things that are operators in Rust.

use std::fmt::Write;
use std::ops::Range;

use regex_automata::meta::Regex;
use regex_automata::util::syntax;

/// Adding the other case to a class visits each of its characters, of which there can be a million.
const MAX_FOLDED_CLASSES: usize = 32;

/// Why a regular expression cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PatternError(String);

/// Rewrites a regular expression from Go's syntax into that of the `regex` crate.
///
/// Only what cannot be rewritten is an error here; other mistakes show when it is compiled.
///
/// ```
/// assert_eq!(zap_text::translate_go_regex(r"\d+")?, "[0-9]+");
/// # Ok::<(), zap_text::PatternError>(())
/// ```
pub fn translate_go_regex(pattern: &str) -> Result<String, PatternError> {
    translated(pattern).map(|translator| translator.out)
}

fn translated(pattern: &str) -> Result<Translator<'_>, PatternError> {
    let mut translator = Translator { rest: pattern, ..Translator::default() };
    translator.translate().map_err(PatternError)?;
    if translator.may_ignore_case && translator.wide_classes > MAX_FOLDED_CLASSES {
        return Err(PatternError(format!(
            "a pattern that ignores case can have at most {MAX_FOLDED_CLASSES} classes beyond ASCII"
        )));
    }
    Ok(translator)
}

/// What all the patterns of one query, or of one mapping, have taken to compile.
///
/// It counts bytes: those of the automata, and a stand-in for work that leaves none.
#[derive(Clone, Copy, Debug, Default)]
pub struct PatternBudget {
    spent: usize,
}

impl PatternBudget {
    /// The most that they may take together.
    pub const MAX_BYTES: usize = 32 << 20;
    /// A class beyond ASCII is put together from tables, even where it is repeated zero times.
    const CLASS_BYTES: usize = 16 << 10;
    const FOLDED_CLASS_BYTES: usize = 256 << 10;

    /// What has been counted so far.
    pub fn spent(&self) -> usize {
        self.spent
    }

    /// Counts `bytes` more, and fails if that goes past the budget.
    pub fn spend(&mut self, bytes: usize) -> Result<(), PatternError> {
        self.spent = self.spent.saturating_add(bytes);
        if self.spent > Self::MAX_BYTES {
            let most = Self::MAX_BYTES >> 20;
            let problem = format!(
                "the patterns of a query or a mapping may take at most {most} MiB together"
            );
            return Err(PatternError(problem));
        }
        Ok(())
    }

    /// Like [`translate_go_regex`], and counts the work of parsing the result before it is done.
    pub fn translate(&mut self, pattern: &str) -> Result<String, PatternError> {
        let Translator { out, may_ignore_case, wide_classes, .. } = translated(pattern)?;
        let each = if may_ignore_case { Self::FOLDED_CLASS_BYTES } else { Self::CLASS_BYTES };
        self.spend(wide_classes.saturating_mul(each).saturating_add(out.len().saturating_mul(16)))?;
        Ok(out)
    }

    /// Like [`Pattern::new`], within the budget.
    pub(crate) fn compile(&mut self, pattern: &str) -> Result<Pattern, PatternError> {
        let regex = compile(&self.translate(pattern)?).map_err(PatternError)?;
        self.spend(regex.memory_usage()).map(|()| Pattern(regex))
    }
}

/// A compiled regular expression.
#[derive(Clone, Debug)]
pub struct Pattern(pub(crate) Regex);

impl Pattern {
    /// Compiles `pattern`, which is in Go's syntax.
    pub fn new(pattern: &str) -> Result<Self, PatternError> {
        PatternBudget::default().compile(pattern)
    }

    /// Whether it matches anywhere in `text`.
    pub fn is_match(&self, text: &[u8]) -> bool {
        self.0.is_match(text)
    }

    /// Compiles one of this crate's own patterns.
    pub(crate) fn fixed(pattern: &str) -> Self {
        Self::new(pattern).expect("the pattern is well formed")
    }

    /// Copies `text` to `out`, but lets `replace` write what takes the place of each match.
    pub(crate) fn replace_all(
        &self,
        text: &str,
        out: &mut String,
        mut replace: impl FnMut(Range<usize>, &mut String),
    ) {
        let mut copied = 0;
        for found in self.0.find_iter(text) {
            out.push_str(&text[copied..found.start()]);
            replace(found.range(), out);
            copied = found.end();
        }
        out.push_str(&text[copied..]);
    }
}

/// Whether `pattern`, in Go's syntax, has a match of no bytes in some text.
pub(crate) fn may_match_nothing(pattern: &str) -> bool {
    let parsed = translate_go_regex(pattern).ok().and_then(|it| syntax::parse(&it).ok());
    parsed.is_some_and(|it| it.properties().minimum_len() == Some(0))
}

fn compile(translated: &str) -> Result<Regex, String> {
    Regex::new(translated).map_err(|error| match error.syntax_error() {
        // The last line is the reason; those before it show the rewritten pattern.
        Some(syntax) => {
            let message = syntax.to_string();
            message.lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned()
        }
        None => error.to_string(),
    })
}

#[derive(Default)]
struct Translator<'a> {
    rest: &'a str,
    out: String,
    may_ignore_case: bool,
    /// The Unicode classes so far, and the members of brackets that may reach beyond ASCII.
    wide_classes: usize,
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
                '(' if self.rest.starts_with('?') => {
                    let mut flags = self.rest[1..].chars().take_while(char::is_ascii_alphabetic);
                    self.may_ignore_case |= flags.any(|flag| flag == 'i');
                    self.out.push(c);
                }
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
            // A lone digit other than 0 would be a back reference, which Go lacks too.
            '0'..='7' if c == '0' || self.rest.starts_with(|next: char| next.is_digit(8)) => {
                let more = self.rest.chars().take(2).take_while(|next| next.is_digit(8)).count();
                let digits = [c].into_iter().chain((0..more).filter_map(|_| self.next()));
                let code = digits.filter_map(|it| it.to_digit(8)).fold(0, |code, it| code * 8 + it);
                write!(self.out, r"\x{{{code:x}}}")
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
        self.wide_classes += 1;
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
                let is_wide =
                    self.rest.starts_with(r"\x{") || self.rest.starts_with(|c: char| !c.is_ascii());
                self.wide_classes += usize::from(is_wide);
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
        let is_negated = [r"\D", r"\S", r"\W", "[:^"].iter().any(|it| self.rest.starts_with(it));
        self.wide_classes += usize::from(is_negated);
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
