//! From bytes to UTF-8 with line feeds: gzip, byte-order marks, encodings and line ends.
//!
//! Bytes that cannot be decoded come out as invalid UTF-8, so that whoever splits the text into
//! records can name their line. Clean UTF-8 is never copied.

use std::io::{self, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use super::{Result, Stream, Warn, peek};
use crate::Problem;

pub(super) const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";
pub(crate) const NOT_UTF8: &str = "the text is not valid in the file's encoding";
const READ_AS_WESTERN: &str =
    "this is not UTF-8, so it is read as Windows-1252; for records, --encoding names another";

/// How many bytes are decoded at a time, and sampled to guess an encoding.
const CHUNK: usize = 64 << 10;
const MAGIC_LEN: usize = 64;

/// Files that are mistaken for text, by their first bytes.
const NOT_TEXT: [(&[u8], &str); 9] = [
    (b"PK\x03\x04", "a ZIP archive or a workbook; unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"),
    (b"\xfd7zXZ", "compressed with xz; unpack it first"),
    (b"BZh91AY", "compressed with bzip2; unpack it first"),
    (b"\x1f\x8b", "gzipped twice; unpack it first"),
    (b"PAR1\x15", "a Parquet file; export it as JSON Lines or CSV"),
    (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32; save it as UTF-8"),
];

/// The text in `bytes`. A byte-order mark outranks `encoding`, as it does in browsers.
pub(crate) fn open_text(
    bytes: Stream,
    encoding: Option<&'static Encoding>,
    warn: Warn,
) -> Result<Stream> {
    let (mut head, mut bytes) = peek(bytes, MAGIC_LEN)?;
    if head.starts_with(b"\x1f\x8b") {
        (head, bytes) = peek(Box::new(Gunzip(MultiGzDecoder::new(bytes))), MAGIC_LEN)?;
    }
    if let Some((_, what)) = NOT_TEXT.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(Problem::Unsupported(format!("this is {what}")));
    }
    let marked = Encoding::for_bom(&head);
    bytes.read_exact(&mut head.clone()[..marked.map_or(0, |(_, len)| len)])?;
    let known = marked.map(|(marked, _)| marked).or(encoding).or_else(|| unmarked_utf16(&head));
    let decoding = match known {
        None if head.iter().filter(|&&byte| byte < b'\t').count() > 2 => {
            return Err(Problem::Unsupported(
                "this is not text; for the records of a segment, use `zap export`".into(),
            ));
        }
        None => Decoding::AsciiSoFar,
        Some(known) if known == UTF_8 => Decoding::Utf8,
        Some(known) => Decoding::Known(known.new_decoder_without_bom_handling()),
    };
    let text = Transcoder { bytes, decoding, decoded: Cursor::default(), warn };
    Ok(Box::new(LineFeeds { text, follows_return: false }))
}

/// Every format here starts with mostly ASCII, which in UTF-16 has a zero in every other byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, odd) if odd > head.len() / 4 => Some(UTF_16LE),
        (even, 0) if even > head.len() / 4 => Some(UTF_16BE),
        _ => None,
    }
}

/// Decompresses gzip, and names it in errors.
struct Gunzip(MultiGzDecoder<Stream>);

impl Read for Gunzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::new(error.kind(), format!("the gzip data is damaged or cut short: {error}"))
        })
    }
}

enum Decoding {
    /// Only ASCII has been read. The first other byte will decide between UTF-8 and Windows-1252.
    AsciiSoFar,
    Utf8,
    GuessedWestern,
    Known(Decoder),
    Ended,
}

struct Transcoder {
    bytes: Stream,
    decoding: Decoding,
    decoded: Cursor<Vec<u8>>,
    warn: Warn,
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.decoded.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            match self.decoding {
                Decoding::Ended => return Ok(0),
                Decoding::Utf8 => return self.bytes.read(buffer),
                Decoding::GuessedWestern | Decoding::Known(_) => self.decode_chunk()?,
                Decoding::AsciiSoFar => {
                    let len = self.bytes.read(buffer)?;
                    let ascii = Encoding::ascii_valid_up_to(&buffer[..len]);
                    if ascii < len {
                        self.decide(buffer[ascii..len].to_vec())?;
                    }
                    if ascii > 0 || len == 0 {
                        return Ok(ascii);
                    }
                }
            }
        }
    }
}

impl Transcoder {
    /// Chooses an encoding from the bytes that follow the ASCII, starting with `unread`.
    fn decide(&mut self, unread: Vec<u8>) -> io::Result<()> {
        let rest = std::mem::replace(&mut self.bytes, Box::new(io::empty()));
        let (sample, bytes) = peek(Box::new(Cursor::new(unread).chain(rest)), CHUNK)?;
        (self.bytes, self.decoding) = (bytes, Decoding::Utf8);
        if !has_utf8(&sample) && is_western(&sample) {
            (self.warn)(READ_AS_WESTERN.into());
            self.decoding = Decoding::GuessedWestern;
        }
        Ok(())
    }

    fn decode_chunk(&mut self) -> io::Result<()> {
        let mut chunk = Vec::with_capacity(CHUNK);
        let is_last = self.bytes.by_ref().take(CHUNK as u64).read_to_end(&mut chunk)? < CHUNK;
        self.decoded = Cursor::new(match &mut self.decoding {
            Decoding::Known(decoder) => decode(decoder, &chunk, is_last),
            // The file mixes encodings. Windows-1252 would garble its UTF-8 silently, whereas as
            // UTF-8 the other bytes give bad records.
            _ if has_utf8(&chunk) => {
                self.decoding = Decoding::Utf8;
                chunk
            }
            _ => WINDOWS_1252.decode_without_bom_handling(&chunk).0.into_owned().into_bytes(),
        });
        if is_last {
            self.decoding = Decoding::Ended;
        }
        Ok(())
    }
}

fn decode(decoder: &mut Decoder, mut bytes: &[u8], is_last: bool) -> Vec<u8> {
    let (mut text, mut buffer) = (Vec::new(), [0; 4096]);
    loop {
        let (result, read, written) =
            decoder.decode_to_utf8_without_replacement(bytes, &mut buffer, is_last);
        text.extend_from_slice(&buffer[..written]);
        bytes = &bytes[read..];
        match result {
            DecoderResult::InputEmpty => return text,
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => text.push(0xff),
        }
    }
}

/// Whether `bytes` have more UTF-8 sequences than a legacy encoding would form by chance.
fn has_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        invalid += chunk.invalid().len();
    }
    valid * 16 > invalid
}

/// Whether `bytes` look like Windows-1252, where accented letters stand among ASCII ones. Other
/// scripts give long runs of bytes beyond ASCII.
fn is_western(bytes: &[u8]) -> bool {
    const UNASSIGNED: [u8; 5] = [0x81, 0x8d, 0x8f, 0x90, 0x9d];
    let runs = || bytes.split(u8::is_ascii).map(<[u8]>::len);
    let in_long_runs: usize = runs().filter(|&len| len >= 4).sum();
    in_long_runs * 4 <= runs().sum() && !bytes.iter().any(|byte| UNASSIGNED.contains(byte))
}

/// Turns CR LF, and CR alone, into LF.
struct LineFeeds {
    text: Transcoder,
    follows_return: bool,
}

impl Read for LineFeeds {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.text.read(buffer)?;
            if len == 0 || !self.follows_return && memchr::memchr(b'\r', &buffer[..len]).is_none() {
                return Ok(len);
            }
            let mut kept = 0;
            for index in 0..len {
                let byte = buffer[index];
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(!(self.follows_return && byte == b'\n'));
                self.follows_return = byte == b'\r';
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}
