//! Writing both files in one pass.

use std::io::{self, Write};

use zap_codec::CountingWriter;

use crate::{HOLE, PostingsId};

/// Why a document could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// Writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// Postings ids must ascend. Nothing of the document was written.
    #[error("postings id {} does not come after {}", .found.0, .previous.0)]
    #[non_exhaustive]
    Unordered {
        /// The id of the document before.
        previous: PostingsId,
        /// The id that was refused.
        found: PostingsId,
    },
    /// The postings id is above [`PostingsId::MAX`]. Nothing of the document was written.
    #[error("a postings id is at most {}", PostingsId::MAX.0)]
    IdTooLarge,
}

/// Writes a data file and its index file, buffered and in constant memory.
#[derive(Debug)]
pub struct Writer<D: Write, I: Write> {
    data: CountingWriter<D>,
    index: CountingWriter<I>,
    previous: Option<PostingsId>,
}

impl<D: Write, I: Write> Writer<D, I> {
    /// Starts both files. They stay empty until the first document.
    pub fn new(data: D, index: I) -> Self {
        Self { data: CountingWriter::new(data), index: CountingWriter::new(index), previous: None }
    }

    /// Adds a document with its names and values. The first postings id becomes the base, and each
    /// one skipped after that leaves a hole of eight bytes.
    pub fn add<N: AsRef<[u8]>, V: AsRef<[u8]>>(
        &mut self,
        postings_id: PostingsId,
        id: &[u8],
        fields: impl IntoIterator<Item = (N, V), IntoIter: ExactSizeIterator>,
    ) -> Result<(), WriteError> {
        self.add_slot(postings_id)?;
        let fields = fields.into_iter();
        self.data.prefixed(id)?;
        self.data.varint(fields.len() as u64)?;
        for (name, value) in fields {
            self.data.prefixed(name.as_ref())?;
            self.data.prefixed(value.as_ref())?;
        }
        Ok(())
    }

    /// Flushes, and returns the data file and the index file.
    pub fn finish(self) -> io::Result<(D, I)> {
        Ok((self.data.finish()?, self.index.finish()?))
    }

    fn add_slot(&mut self, id: PostingsId) -> Result<(), WriteError> {
        match self.previous {
            _ if id > PostingsId::MAX => return Err(WriteError::IdTooLarge),
            Some(previous) if id <= previous => {
                return Err(WriteError::Unordered { previous, found: id });
            }
            Some(previous) => {
                (previous.0 + 1..id.0)
                    .try_for_each(|_| self.index.write_all(&HOLE.to_le_bytes()))?;
            }
            None => self.index.write_all(&u64::from(id.0).to_le_bytes())?,
        }
        self.previous = Some(id);
        Ok(self.index.write_all(&self.data.offset().to_le_bytes())?)
    }
}
