//! Showing bytes and numbers.

use std::fmt::{self, Write};

/// Bytes from a file, with everything that could steer a terminal or break a line spelled out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Escaped<'a> {
    bytes: &'a [u8],
    doubles_backslashes: bool,
}

impl<'a> Escaped<'a> {
    /// Distinct bytes stay distinct, as a backslash is doubled.
    pub(crate) fn new(bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self { bytes: bytes.as_ref(), doubles_backslashes: true }
    }

    /// For running text, whose backslashes are left alone.
    pub(crate) fn message(text: &'a str) -> Self {
        Self { bytes: text.as_bytes(), doubles_backslashes: false }
    }
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for chunk in self.bytes.utf8_chunks() {
            for character in chunk.valid().chars() {
                match character {
                    '\\' if self.doubles_backslashes => f.write_str("\\\\"),
                    '\0'..' ' | '\x7f' => write!(f, "{}", (character as u8).escape_ascii()),
                    _ if is_layout_control(character) => character.escape_unicode().fmt(f),
                    _ => f.write_char(character),
                }?;
            }
            write!(f, "{}", chunk.invalid().escape_ascii())?;
        }
        Ok(())
    }
}

/// The controls beyond ASCII, and the marks that reorder or break a line.
pub(super) fn is_layout_control(character: char) -> bool {
    matches!(
        character,
        '\u{7f}'..'\u{a0}' | '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    )
}

/// A size such as `1.5 MiB`.
pub(crate) fn size(bytes: u64) -> String {
    match bytes.checked_ilog(1024).unwrap_or(0).min(4) {
        0 => format!("{bytes} B"),
        power => {
            let unit = ["KiB", "MiB", "GiB", "TiB"][power as usize - 1];
            format!("{:.1} {unit}", bytes as f64 / 1024f64.powi(power as i32))
        }
    }
}

/// A count such as `1 document` or `1,200 documents`.
pub(crate) fn count(number: impl Into<u64>, noun: &str) -> String {
    let number = number.into();
    format!("{} {noun}{}", indicatif::HumanCount(number), if number == 1 { "" } else { "s" })
}
