//! Reading the fixed-size end of a segment.

use zap_codec::{Cursor, DecodeError, Problem, Section};

use crate::{Format, FormatError, Version};

/// An address that is all ones means "none".
pub(crate) const NO_ADDRESS: u64 = u64::MAX;

/// Why a file's last bytes cannot be used as a footer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FooterError {
    /// The last bytes are no footer of any version.
    #[error("footer at offset {offset}: there is none; the file is cut short or is not a segment")]
    Missing {
        /// The file's length.
        offset: u64,
    },
    /// The checksum is right, but the version or the chunk mode is unknown.
    #[error(transparent)]
    Unsupported(FormatError),
    /// The application that wrote the file transformed its data, which usually means encryption.
    #[error(
        "the segment is encrypted or otherwise transformed by its application (writer id {0:?}); \
         only that application can read it"
    )]
    Encrypted(String),
    /// The footer contradicts the file.
    #[error(transparent)]
    Damaged(#[from] DecodeError),
}

/// A footer whose addresses lie within its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Footer {
    /// The version and the chunk mode.
    pub format: Format,
    /// The number of documents, nested ones included.
    pub doc_count: u32,
    /// The address of the table of stored documents' addresses.
    pub stored_index: u64,
    /// The address of the table of field records' addresses.
    pub fields_index: u64,
    /// Up to version 15, the address of the table of each field's doc values.
    pub doc_values_index: Option<u64>,
    /// The CRC-32 that the file states for all bytes before it.
    pub crc: u32,
    /// The address of the footer itself.
    pub offset: u64,
}

impl Footer {
    /// Reads the footer of `file`. The checksum is left to [`check_crc`](Self::check_crc).
    pub fn read(file: &[u8]) -> Result<Self, FooterError> {
        let missing = FooterError::Missing { offset: file.len() as u64 };
        let Some(&[a, b, c, d, ..]) = file.last_chunk::<8>() else { return Err(missing) };
        // Only a right checksum tells a file of the future from a file that is cut short.
        let version = match Version::try_from(u32::from_be_bytes([a, b, c, d])) {
            Ok(version) => version,
            Err(unknown) if ends_in_checksum(file) => {
                return Err(FooterError::Unsupported(unknown));
            }
            Err(_) => return Err(missing),
        };
        let len = match version {
            Version::V17 => 40,
            Version::V16 => 52,
            _ => 44,
        };
        let offset = file.len().checked_sub(len).ok_or(missing)? as u64;
        let mut cursor = Cursor::at(file, offset, Section::FOOTER)?;
        if version >= Version::V17 {
            refuse_writer_id(file, &mut cursor)?;
        }

        let count_at = cursor;
        let doc_count = cursor.u64_be()?;
        let stored_index = address(&mut cursor, offset, "the stored index's address")?;
        if version == Version::V16 {
            cursor.u64_be()?; // The fields index of older versions, which nothing reads.
        }
        let fields_index = address(&mut cursor, offset, "the fields index's address")?;
        let doc_values_index = match version {
            Version::V17 => None,
            Version::V16 => cursor.u64_be().map(|_| None)?,
            _ if doc_count == 0 || { cursor }.u64_be()? == NO_ADDRESS => {
                cursor.u64_be().map(|_| None)?
            }
            _ => Some(address(&mut cursor, offset, "the doc values index's address")?),
        };
        let format = read_format(file, version, &mut cursor)?;
        cursor.u32_be()?;
        let crc = cursor.u32_be()?;

        // Each document takes eight bytes of the stored index, which bounds all per-document tables.
        let limit = ((offset - stored_index) / 8 + 1).min(1 << 32);
        if doc_count >= limit {
            let problem =
                Problem::OutOfRange { what: "the document count", found: doc_count, limit };
            return Err(count_at.error(problem).into());
        }
        let doc_count = doc_count as u32;
        Ok(Self { format, doc_count, stored_index, fields_index, doc_values_index, crc, offset })
    }

    /// Reads all of `file` and compares its CRC-32 with the stated one.
    pub fn check_crc(&self, file: &[u8]) -> Result<(), DecodeError> {
        let covered = &file[..file.len().saturating_sub(4)];
        match crc32fast::hash(covered) {
            actual if actual == self.crc => Ok(()),
            actual => Err(DecodeError::new(
                Section::FOOTER,
                covered.len() as u64,
                Problem::Checksum { stated: self.crc, actual },
            )),
        }
    }
}

/// Whether the last four bytes of `file` are the CRC-32 of the others, whatever its footer says.
pub fn ends_in_checksum(file: &[u8]) -> bool {
    file.split_last_chunk()
        .is_some_and(|(covered, crc)| crc32fast::hash(covered) == u32::from_be_bytes(*crc))
}

fn address(cursor: &mut Cursor<'_>, end: u64, what: &'static str) -> Result<u64, DecodeError> {
    let start = *cursor;
    match cursor.u64_be()? {
        found if found <= end => Ok(found),
        found => Err(start.error(Problem::OutOfRange { what, found, limit: end + 1 })),
    }
}

fn refuse_writer_id(file: &[u8], cursor: &mut Cursor<'_>) -> Result<(), FooterError> {
    let start = *cursor;
    let len = u64::from(cursor.u32_be()?);
    match start.offset().checked_sub(len) {
        _ if len == 0 => Ok(()),
        Some(id_start) if ends_in_checksum(file) => {
            let id = &file[id_start as usize..start.offset() as usize];
            Err(FooterError::Encrypted(String::from_utf8_lossy(&id[..id.len().min(200)]).into()))
        }
        _ => {
            let problem =
                Problem::Invalid("it names a writer id, as in an encrypted file, but is damaged");
            Err(start.error(problem).into())
        }
    }
}

fn read_format(
    file: &[u8],
    version: Version,
    cursor: &mut Cursor<'_>,
) -> Result<Format, FooterError> {
    let start = *cursor;
    let mode = cursor.u32_be()?;
    Format::new(version, mode).map_err(|unknown| match mode {
        0 => start.error(Problem::Invalid("the chunk mode is 0")).into(),
        _ if ends_in_checksum(file) => FooterError::Unsupported(unknown),
        _ => start.error(Problem::Invalid("the chunk mode is not one of this version's")).into(),
    })
}
