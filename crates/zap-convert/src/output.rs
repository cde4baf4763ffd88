//! The one or two files of an output, until they are published.

use std::path::{Path, PathBuf};
use std::{fs, io};

use zap_segment::fs::{Bytes, PendingFile};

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
        // Following a link would part a file from its companion.
        let link = companions.iter().map(PathBuf::as_path).chain([path]).find(|it| it.is_symlink());
        if let Some(link) = link.filter(|_| !companions.is_empty()) {
            let problem = "this is a link, and the output is a pair of files; name the real file";
            return Err(Error::in_file(link, io::Error::other(problem)));
        }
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

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// What has been written to the file and to its companion, if it has one.
    pub(crate) fn contents(&mut self) -> io::Result<(Bytes, Bytes)> {
        let companion = self.companion.as_mut().map(PendingFile::contents).transpose()?;
        Ok((self.file.contents()?, companion.unwrap_or_default()))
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
