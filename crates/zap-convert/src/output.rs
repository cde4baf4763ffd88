//! The one or two files of an output, until they are published.

use std::path::{Path, PathBuf};
use std::{fs, io};

use zap::fs::PendingFile;

use crate::{Error, Result};

/// The file that names a pair, and its companion.
pub(crate) type Pair<'a> = (&'a mut PendingFile, &'a mut PendingFile);

pub(crate) struct Output {
    path: PathBuf,
    file: PendingFile,
    companion: Option<PendingFile>,
    /// Another name that the old output's companion may have had.
    stale: Option<PathBuf>,
}

impl Output {
    pub(crate) fn create(path: &Path, companions: Vec<PathBuf>) -> Result<Self> {
        let create =
            |path: &Path| PendingFile::create(path).map_err(|error| Error::in_file(path, error));
        let mut companions = companions.into_iter();
        Ok(Self {
            path: path.to_owned(),
            file: create(path)?,
            companion: companions.next().as_deref().map(create).transpose()?,
            stale: companions.next(),
        })
    }

    pub(crate) fn file(&mut self) -> &mut PendingFile {
        &mut self.file
    }

    pub(crate) fn pair(&mut self) -> Pair<'_> {
        (&mut self.file, self.companion.as_mut().expect("formats of two files have a companion"))
    }

    pub(crate) fn publish(self) -> Result<()> {
        let published = match self.companion {
            Some(companion) => self.file.publish_with(companion),
            None => self.file.publish(),
        };
        published.map_err(|error| Error::in_file(&self.path, error))?;
        let Some(stale) = self.stale else { return Ok(()) };
        match fs::remove_file(&stale) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                Err(Error::in_file(&stale, error))
            }
            _ => Ok(()),
        }
    }
}
