//! Unicode normalisation as Go does it: by Unicode 15, and in the stream-safe format.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::decompose_compatible;

use crate::unicode::{Category, category, is_combining, push_chars};

/// The longest run of combining characters that the stream-safe format allows.
const MAX_COMBINING: usize = 30;
/// What breaks up a longer run.
const GRAPHEME_JOINER: char = '\u{34f}';

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    Nfc,
    Nfd,
    Nfkc,
    Nfkd,
}

impl Form {
    /// Bytes that are not UTF-8 pass unchanged.
    pub(super) fn write(self, term: &[u8], out: &mut Vec<u8>) {
        for chunk in term.utf8_chunks() {
            self.write_text(chunk.valid(), out);
            out.extend_from_slice(chunk.invalid());
        }
    }

    fn write_text(self, text: &str, out: &mut Vec<u8>) {
        let (mut written, mut run) = (0, 0);
        for (offset, c) in text.char_indices() {
            if category(c) == Category::Unassigned {
                // A later Unicode may decompose or reorder it. The rest never changes.
                self.write_piece(&text[written..offset], out);
                push_chars(out, [c]);
                (written, run) = (offset + c.len_utf8(), 0);
                continue;
            }
            let (leading, trailing) = combining_ends(c);
            if run + leading > MAX_COMBINING {
                self.write_piece(&text[written..offset], out);
                push_chars(out, [GRAPHEME_JOINER]);
                (written, run) = (offset, 0);
            }
            run = if leading == 0 { trailing } else { run + leading };
        }
        self.write_piece(&text[written..], out);
    }

    fn write_piece(self, text: &str, out: &mut Vec<u8>) {
        match self {
            Self::Nfc => push_chars(out, text.nfc()),
            Self::Nfd => push_chars(out, text.nfd()),
            Self::Nfkc => push_chars(out, text.nfkc()),
            Self::Nfkd => push_chars(out, text.nfkd()),
        }
    }
}

/// How many combining characters the full decomposition of `c` starts and ends with.
fn combining_ends(c: char) -> (usize, usize) {
    let (mut parts, mut leading, mut trailing) = (0, 0, 0);
    decompose_compatible(c, |part| {
        parts += 1;
        trailing = if is_combining(part) { trailing + 1 } else { 0 };
        if trailing == parts {
            leading = parts;
        }
    });
    (leading, trailing)
}
