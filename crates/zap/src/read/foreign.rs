//! Saying what a file is when it has no footer.

use zap_codec::{Cursor, Section};
use zap_stored::Record;

/// A clause that says why `file` is not a whole segment.
pub(crate) fn cause(file: &[u8]) -> &'static str {
    let head = &file[..file.len().min(512)];
    let is_zeros = |bytes: &[u8]| bytes.iter().all(|&byte| byte == 0);
    match file {
        [] => "the file is empty",
        [0x89, b'P', b'N', b'G', ..] => "the file is a PNG image",
        [0xff, 0xd8, 0xff, ..] => "the file is a JPEG image",
        [b'G', b'I', b'F', b'8', ..] => "the file is a GIF image",
        [b'%', b'P', b'D', b'F', ..] => "the file is a PDF document",
        [b'P', b'K', 3, 4, ..] => "the file is a ZIP archive",
        [0x1f, 0x8b, 8, ..] => "the file is compressed with gzip",
        [0, 5, 0x16, 7, ..] => "the file holds macOS attributes (AppleDouble)",
        _ if file.get(16..20) == Some(&[0xed, 0xda, 0x0c, 0xed]) => "the file is a bolt database",
        _ if is_zeros(head) => "the file starts with zeros, as after a crash before it was synced",
        _ if head.iter().all(|&byte| byte >= b' ' || byte.is_ascii_whitespace())
            && head.len() > 8 =>
        {
            "the file is text"
        }
        _ if !starts_with_record(file) => "the file is cut short or is not a segment",
        _ if is_zeros(&file[file.len().saturating_sub(64)..]) => {
            "the segment ends in zeros, as after a crash before it was synced"
        }
        _ => "the segment is cut short",
    }
}

fn starts_with_record(file: &[u8]) -> bool {
    Record::read(&mut Cursor::new(file, Section::Stored), u16::MAX)
        .is_ok_and(|record| record.fields().all(|field| field.is_ok()))
}
