//! Temporary files for the parts of a segment that grow with it, and cannot be written at once.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::Path;
use std::sync::Arc;

/// With a smaller share, files would cost more time than they save memory.
const MIN_SHARE: usize = 256 << 10;

/// How large one buffer may grow, and where the rest goes. The default has no limit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Allowance(Option<(usize, Arc<Path>)>);

impl Allowance {
    pub(crate) fn new(bytes: usize, directory: Arc<Path>) -> Self {
        Self(Some((bytes, directory)))
    }

    /// One of so many equal parts.
    pub(crate) fn share(&self, parts: usize) -> Self {
        Self(self.0.clone().map(|(bytes, directory)| ((bytes / parts).max(MIN_SHARE), directory)))
    }

    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        self.0.as_ref().map_or(usize::MAX, |limit| limit.0)
    }

    pub(crate) fn aside(&self) -> Aside {
        Aside { directory: self.0.as_ref().map(|limit| limit.1.clone()), file: None, len: 0 }
    }
}

/// Bytes in a nameless file, which is made when the first of them come.
#[derive(Debug, Default)]
pub(crate) struct Aside {
    directory: Option<Arc<Path>>,
    file: Option<BufWriter<File>>,
    len: u64,
}

impl Aside {
    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// Reads all that was written.
    pub(crate) fn into_reader(self) -> io::Result<Box<dyn Read>> {
        let Some(file) = self.file else { return Ok(Box::new(io::empty())) };
        let mut file = file.into_inner().map_err(io::IntoInnerError::into_error)?;
        file.rewind()?;
        Ok(Box::new(io::BufReader::with_capacity(64 << 10, file)))
    }

    pub(crate) fn copy_to(self, out: &mut impl Write) -> io::Result<()> {
        if self.len > 0 { io::copy(&mut self.into_reader()?, out).map(drop) } else { Ok(()) }
    }
}

impl Write for Aside {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let file = match &mut self.file {
            Some(file) => file,
            none => {
                let made =
                    self.directory.as_ref().map_or_else(tempfile::tempfile, tempfile::tempfile_in);
                none.insert(BufWriter::new(made?))
            }
        };
        file.write(bytes).inspect(|&written| self.len += written as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_mut().map_or(Ok(()), Write::flush)
    }
}
