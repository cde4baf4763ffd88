//! Unicode normalisation as Go does it: by Unicode 15, in the stream-safe format, and with a
//! composition step that departs from the standard in rare cases.

use std::sync::Arc;

use unicode_normalization::char::{canonical_combining_class, compose, decompose_compatible};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use crate::unicode::{Category, category, is_combining, push_chars};
use crate::{Definition, PartError, TokenFilter, Tokens};

/// The longest run of combining characters that the stream-safe format allows.
const MAX_COMBINING: usize = 30;
/// What breaks up a longer run.
const GRAPHEME_JOINER: char = '\u{34f}';

/// A Unicode normal form.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    /// Canonical composition.
    Nfc,
    /// Canonical decomposition.
    Nfd,
    /// Compatibility composition.
    Nfkc,
    /// Compatibility decomposition.
    Nfkd,
}

pub(super) fn filter(definition: &Definition<'_>) -> Result<Arc<dyn TokenFilter>, PartError> {
    Ok(Arc::new(match definition.text("form")? {
        "nfc" => Form::Nfc,
        "nfd" => Form::Nfd,
        "nfkc" => Form::Nfkc,
        "nfkd" => Form::Nfkd,
        _ => return Err(definition.needs("form", "nfc, nfd, nfkc or nfkd")),
    }))
}

impl TokenFilter for Form {
    fn filter(&self, tokens: &mut Tokens) {
        tokens.rewrite_non_ascii(|term, chars, out| self.write(term, chars, out));
    }
}

impl Form {
    /// Bytes that are not UTF-8 pass unchanged. `chars` is scratch space.
    fn write(self, term: &[u8], chars: &mut Vec<char>, out: &mut Vec<u8>) {
        for chunk in term.utf8_chunks() {
            let mut rest = chunk.valid();
            while !rest.is_empty() {
                let (length, cut_short) = cluster_length(rest);
                self.normalize(&rest[..length], chars);
                push_chars(out, chars.iter().copied().chain(cut_short.then_some(GRAPHEME_JOINER)));
                rest = &rest[length..];
            }
            out.extend_from_slice(chunk.invalid());
        }
    }

    fn normalize(self, cluster: &str, chars: &mut Vec<char>) {
        chars.clear();
        // A later Unicode may decompose or reorder what Go does not know. The rest never changes.
        let known = cluster.trim_start_matches(is_unassigned);
        chars.extend(cluster[..cluster.len() - known.len()].chars());
        match self {
            Self::Nfc | Self::Nfd => chars.extend(known.nfd()),
            Self::Nfkc | Self::Nfkd => chars.extend(known.nfkd()),
        }
        if matches!(self, Self::Nfc | Self::Nfkc) {
            recompose(chars);
        }
    }
}

fn is_unassigned(c: char) -> bool {
    category(c) == Category::Unassigned
}

/// The length of the first character with those that combine with it, and whether it has too many.
fn cluster_length(text: &str) -> (usize, bool) {
    let mut run = 0;
    for (offset, c) in text.char_indices() {
        let (leading, trailing) = combining_ends(c);
        if leading == 0 && offset > 0 {
            return (offset, false);
        }
        run += if leading == 0 { trailing } else { leading };
        if run > MAX_COMBINING {
            return (offset, true);
        }
    }
    (text.len(), false)
}

/// How many combining characters the full decomposition of `c` starts and ends with.
fn combining_ends(c: char) -> (usize, usize) {
    let (mut parts, mut leading, mut trailing) = (0, 0, 0);
    if !c.is_ascii() && !is_unassigned(c) {
        decompose_compatible(c, |part| {
            parts += 1;
            trailing = if is_combining(part) { trailing + 1 } else { 0 };
            if trailing == parts {
                leading = parts;
            }
        });
    }
    (leading, trailing)
}

/// Composes a decomposed cluster. From its first Hangul vowel or final on, Go composes only Hangul.
fn recompose(chars: &mut Vec<char>) {
    let class = |c| if is_unassigned(c) { 0 } else { canonical_combining_class(c) };
    let (mut base, mut index, mut only_hangul) = (0, 1, false);
    while let Some(&c) = chars.get(index) {
        // A halfwidth voicing mark is no starter to Go, as its compatibility form combines.
        if !is_combining(c) && combining_ends(c).0 == 0 {
            (base, index, only_hangul) = (index, index + 1, false);
            continue;
        }
        only_hangul |= is_jamo_tail(c);
        let mut composed = None;
        if only_hangul || is_nfc_quick([c].into_iter()) == IsNormalized::Maybe {
            let class_before = class(chars[index - 1]);
            if class_before == 0 {
                base = index - 1;
            }
            if base == index - 1 || class_before < class(c) {
                composed = match only_hangul {
                    true => compose(chars[base], c).filter(|_| is_jamo_tail(c)),
                    false => compose_in_any_plane(chars[base], c),
                };
            }
        }
        match composed {
            Some(composed) => {
                chars[base] = composed;
                chars.remove(index);
            }
            None => index += 1,
        }
    }
}

fn is_jamo_tail(c: char) -> bool {
    ('\u{1160}'..='\u{11ff}').contains(&c)
}

/// Go looks a pair up by the low 16 bits of each character, so U+10041 composes as if it were `A`.
fn compose_in_any_plane(base: char, mark: char) -> Option<char> {
    [0, 0x1_0000].into_iter().find_map(|plane| {
        let moved = |c: char| char::from_u32(u32::from(c) & 0xffff | plane);
        compose(moved(base)?, moved(mark)?).filter(|&c| !is_unassigned(c))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_accent_composes_across_a_halfwidth_voicing_mark_as_in_go() {
        let mut out = Vec::new();
        Form::Nfc.write("K\u{ff9e}\u{302e}\u{301}".as_bytes(), &mut Vec::new(), &mut out);
        assert_eq!(out, "\u{1e30}\u{ff9e}\u{302e}".as_bytes());
    }
}
