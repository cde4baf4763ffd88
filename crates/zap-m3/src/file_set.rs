//! The checksums that M3 keeps beside the files of an index volume.
//!
//! ```text
//! fileset-TIME-VOLUME-segment-N-docdata.db    and ...-docidx.db
//! fileset-TIME-VOLUME-digest.db               Protocol Buffers: the Adler-32 of each file
//!     2: a segment, for each N in order
//!         2: a file
//!             1: its kind, such as "docdata"
//!             2: its Adler-32
//! fileset-TIME-VOLUME-checkpoint.db           the Adler-32 of the digest file, little-endian
//! ```

use std::path::{Path, PathBuf};

use zap_codec::{Cursor, DecodeError, Problem, Section};

use crate::{DATA, DIGEST, INDEX};

/// The place of a data file in one of M3's index file sets.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileSet {
    /// Where the set's digest file belongs.
    pub digest: PathBuf,
    /// Where its checkpoint file belongs.
    pub checkpoint: PathBuf,
    /// The number of the data file's segment within the set.
    pub segment: usize,
}

impl FileSet {
    /// The set of the data file at `data`, if that is named as M3 names it. No file is opened.
    pub fn of(data: &Path) -> Option<Self> {
        let stem = data.file_name()?.to_str()?.strip_suffix("-docdata.db")?;
        let (volume, segment) = stem.rsplit_once("-segment-")?;
        let path = |kind| data.with_file_name(format!("{volume}-{kind}.db"));
        let segment = segment.parse().ok()?;
        Some(Self { digest: path("digest"), checkpoint: path("checkpoint"), segment })
    }

    /// Compares the data file and the index file with the content of the digest file, and that
    /// with the checkpoint. An error's section is [`DATA`], [`INDEX`] or [`DIGEST`].
    pub fn check(
        &self,
        [data, index]: [&[u8]; 2],
        digest: &[u8],
        checkpoint: Option<&[u8]>,
    ) -> Vec<DecodeError> {
        // M3 takes a checkpoint of another length for one that was never finished.
        if let Some(stated) = checkpoint.and_then(|bytes| bytes.try_into().ok())
            && let Err(error) = compare(u32::from_le_bytes(stated), digest, DIGEST)
        {
            return vec![error];
        }
        match self.stated(digest) {
            Ok([of_data, of_index]) => {
                [compare(of_data, data, DATA), compare(of_index, index, INDEX)]
                    .into_iter()
                    .filter_map(Result::err)
                    .collect()
            }
            Err(error) => vec![error],
        }
    }

    /// The checksums of the data file and of the index file.
    fn stated(&self, digest: &[u8]) -> Result<[u32; 2], DecodeError> {
        let mut volume = Cursor::new(digest, DIGEST);
        for _ in 0..self.segment {
            next_member(&mut volume)?.ok_or_else(|| not_listed(&volume))?;
        }
        let mut segment = next_member(&mut volume)?.ok_or_else(|| not_listed(&volume))?;
        let (mut of_data, mut of_index) = (None, None);
        while let Some(file) = next_member(&mut segment)? {
            match read_file(file)? {
                (b"docdata", checksum) => of_data = Some(checksum),
                (b"docidx", checksum) => of_index = Some(checksum),
                _ => {}
            }
        }
        of_data.zip(of_index).map(Into::into).ok_or_else(|| not_listed(&segment))
    }
}

fn not_listed(place: &Cursor<'_>) -> DecodeError {
    place.error(Problem::Invalid("it has no checksums for the documents of this segment"))
}

fn compare(stated: u32, file: &[u8], section: Section) -> Result<(), DecodeError> {
    match adler2::adler32_slice(file) {
        actual if actual == stated => Ok(()),
        actual => Err(DecodeError::new(section, 0, Problem::Checksum { stated, actual })),
    }
}

/// The next segment of a volume, or the next file of a segment.
fn next_member<'a>(message: &mut Cursor<'a>) -> Result<Option<Cursor<'a>>, DecodeError> {
    while !message.is_empty() {
        if let (2, Value::Bytes(member)) = read_field(message)? {
            return Ok(Some(member));
        }
    }
    Ok(None)
}

/// A file's kind and checksum. Protocol Buffers leave out a number that is 0.
fn read_file(mut message: Cursor<'_>) -> Result<(&[u8], u32), DecodeError> {
    let (mut kind, mut checksum) = (&[][..], 0);
    while !message.is_empty() {
        match read_field(&mut message)? {
            (1, Value::Bytes(text)) => kind = text.rest(),
            (2, Value::Varint(number)) => checksum = number as u32,
            _ => {}
        }
    }
    Ok((kind, checksum))
}

enum Value<'a> {
    Varint(u64),
    Bytes(Cursor<'a>),
    Fixed,
}

fn read_field<'a>(message: &mut Cursor<'a>) -> Result<(u64, Value<'a>), DecodeError> {
    let (start, key) = (*message, message.varint()?);
    let value = match key % 8 {
        0 => Value::Varint(message.varint()?),
        1 => message.take(8).map(|_| Value::Fixed)?,
        2 => Value::Bytes(message.prefixed()?),
        5 => message.take(4).map(|_| Value::Fixed)?,
        _ => return Err(start.error(Problem::Invalid("this is no field of Protocol Buffers"))),
    };
    Ok((key / 8, value))
}
