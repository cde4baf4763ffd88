//! Character properties as Bleve sees them.
//!
//! Its word boundaries are those of Unicode 8, and everything else is Unicode 15, as in Go 1.21 to
//! 1.26. Crates follow the newest Unicode, so the tables here are generated from Go's behaviour.

mod categories;
mod combining;
mod folding;
mod word_classes;

use std::sync::LazyLock;

/// A character's part in word boundaries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WordClass {
    Other,
    /// A mark or a format character, which belongs to the character before it.
    Extend,
    Letter,
    Hebrew,
    Digit,
    Katakana,
    /// Han or Hiragana: a word by itself.
    Ideograph,
    /// Like `_`, which joins anything.
    Connector,
    /// Like `:`, which joins two letters.
    MidLetter,
    /// Like `,`, which joins two digits.
    MidDigit,
    /// Like `.`, which joins two letters or two digits.
    MidBoth,
    /// Half of a country's flag.
    Flag,
}

/// As much of the general category as analysis needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Category {
    Lower,
    Upper,
    /// Any other letter.
    Caseless,
    Number,
    Other,
    Unassigned,
}

/// Looks `code` up in a list of the code points at which a property changes.
fn search<T: Copy>(runs: &[(u32, T)], code: u32) -> T {
    runs[runs.partition_point(|&(first, _)| first <= code) - 1].1
}

/// A property that is asked for so often that the Basic Multilingual Plane is spelled out.
struct Table<T: 'static> {
    basic_plane: Vec<T>,
    runs: &'static [(u32, T)],
}

impl<T: Copy> Table<T> {
    fn new(runs: &'static [(u32, T)]) -> Self {
        let mut basic_plane = Vec::new();
        for (&(_, value), &(end, _)) in runs.iter().zip(&runs[1..]) {
            basic_plane.resize(end.min(0x1_0000) as usize, value);
        }
        Self { basic_plane, runs }
    }

    fn get(&self, c: char) -> T {
        self.basic_plane.get(c as usize).copied().unwrap_or_else(|| search(self.runs, c.into()))
    }
}

pub(crate) fn word_class(c: char) -> WordClass {
    static TABLE: LazyLock<Table<WordClass>> =
        LazyLock::new(|| Table::new(word_classes::WORD_CLASSES));
    TABLE.get(c)
}

pub(crate) fn category(c: char) -> Category {
    static TABLE: LazyLock<Table<Category>> = LazyLock::new(|| Table::new(categories::CATEGORIES));
    TABLE.get(c)
}

pub(crate) fn is_letter(c: char) -> bool {
    matches!(category(c), Category::Lower | Category::Upper | Category::Caseless)
}

pub(crate) fn is_hangul(c: char) -> bool {
    search(word_classes::HANGUL, c.into())
}

/// Whether normalisation may reorder `c` or compose it with the character before it.
pub(crate) fn is_combining(c: char) -> bool {
    search(combining::COMBINING, c.into())
}

/// Whether `c` is an accent, a vowel sign or another mark that belongs to the letter before it.
pub(crate) fn is_mark(c: char) -> bool {
    category(c) == Category::Other && unicode_normalization::char::is_combining_mark(c)
}

/// The ASCII that `c` looks like, if it is not ASCII itself.
pub(crate) fn folded(c: char) -> Option<&'static str> {
    let index = folding::FOLDING.binary_search_by_key(&c, |&(from, _)| from).ok()?;
    Some(folding::FOLDING[index].1)
}

/// The one-to-one lower case. Unicode never changes a case pair; it only adds new ones.
pub(crate) fn to_lower(c: char) -> char {
    match category(c) {
        Category::Lower | Category::Unassigned => c,
        _ => c.to_lowercase().next().unwrap_or(c),
    }
}

/// Decodes as Go does: each byte that is not part of a character becomes U+FFFD.
pub(crate) fn lossy_chars(bytes: &[u8]) -> impl Iterator<Item = char> {
    bytes.utf8_chunks().flat_map(|chunk| {
        let replacements = chunk.invalid().iter().map(|_| char::REPLACEMENT_CHARACTER);
        chunk.valid().chars().chain(replacements)
    })
}

pub(crate) fn push_chars(bytes: &mut Vec<u8>, chars: impl IntoIterator<Item = char>) {
    for c in chars {
        if c.is_ascii() {
            bytes.push(c as u8);
        } else {
            bytes.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
        }
    }
}
