//! Saying what a file is when it has no footer.

use zap_codec::{Cursor, Section};
use zap_stored::Record;

use crate::NoFooter;

/// Why `file` is not a whole segment.
pub(crate) fn cause(file: &[u8]) -> NoFooter {
    let head = &file[..file.len().min(512)];
    let is_zeros = |bytes: &[u8]| bytes.iter().all(|&byte| byte == 0);
    match file {
        [] => NoFooter::Empty,
        [0x89, b'P', b'N', b'G', ..] => NoFooter::Foreign("the file is a PNG image"),
        [0xff, 0xd8, 0xff, ..] => NoFooter::Foreign("the file is a JPEG image"),
        [b'G', b'I', b'F', b'8', ..] => NoFooter::Foreign("the file is a GIF image"),
        [b'%', b'P', b'D', b'F', ..] => NoFooter::Foreign("the file is a PDF document"),
        [b'P', b'K', 3, 4, ..] => NoFooter::Foreign("the file is a ZIP archive"),
        [0x1f, 0x8b, 8, ..] => NoFooter::Foreign("the file is compressed with gzip"),
        [0, 5, 0x16, 7, ..] => NoFooter::Foreign("the file holds macOS attributes (AppleDouble)"),
        _ if file.get(16..20) == Some(&[0xed, 0xda, 0x0c, 0xed]) => {
            NoFooter::Foreign("the file is a bolt database")
        }
        _ if is_zeros(head) => NoFooter::StartsWithZeros,
        _ if head.iter().all(|&byte| byte >= b' ' || byte.is_ascii_whitespace())
            && head.len() > 8 =>
        {
            NoFooter::Foreign("the file is text")
        }
        _ if !starts_with_record(file) => NoFooter::Unrecognised,
        _ if is_zeros(&file[file.len().saturating_sub(64)..]) => NoFooter::EndsInZeros,
        _ => NoFooter::CutShort,
    }
}

fn starts_with_record(file: &[u8]) -> bool {
    Record::read(&mut Cursor::new(file, Section::STORED), u16::MAX)
        .is_ok_and(|record| record.fields().all(|field| field.is_ok()))
}
