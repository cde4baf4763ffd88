//! Copying the files that an index's directory holds besides its metadata and segments.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};
use zap_segment::{Effect, Note};

use crate::access::{self, Access};
use crate::directory::{Directory, is_pending_output};
use crate::{Error, Result};

/// Copies the side files of `sources` into `output`. Of two with one name the later stays.
///
/// Returns the new files and folders with the rights that they are to get, each folder before
/// its content.
pub(crate) fn copy(
    sources: &[Directory],
    output: &Directory,
    notes: &mut Vec<Note>,
) -> Result<Vec<(PathBuf, Access)>> {
    let mut made = Vec::new();
    for source in sources.iter().rev() {
        for top in source.side_files()? {
            let walk = WalkDir::new(&top).follow_root_links(false).sort_by_file_name();
            let mut walk = walk.into_iter().filter_entry(|entry| !is_pending_output(entry.path()));
            while let Some(entry) = walk.next() {
                let path = match &entry {
                    Ok(entry) => entry.path().to_owned(),
                    Err(error) => error.path().unwrap_or(&top).to_owned(),
                };
                let to = output.0.join(path.strip_prefix(&source.0).expect("it was listed there"));
                let is_folder = entry.as_ref().is_ok_and(|entry| entry.file_type().is_dir());
                match entry.map_err(io::Error::from).and_then(|entry| copy_entry(&entry, &to)) {
                    Ok(Outcome::Made(access)) => made.push((to, *access)),
                    Ok(Outcome::Done) => {}
                    Ok(Outcome::LeftOut(effect, why)) => {
                        notes.push(Note::new(effect, why).in_file(path));
                        if is_folder {
                            walk.skip_current_dir();
                        }
                    }
                    // A running application has removed it meanwhile.
                    Err(_) if fs::symlink_metadata(&path).is_err_and(is_gone) => {}
                    Err(error) => return Err(Error::io(error, &path)),
                }
            }
        }
    }
    Ok(made)
}

fn is_gone(error: io::Error) -> bool {
    error.kind() == io::ErrorKind::NotFound
}

enum Outcome {
    Made(Box<Access>),
    /// It is in the output, and needs no rights.
    Done,
    LeftOut(Effect, &'static str),
}

fn copy_entry(entry: &DirEntry, to: &Path) -> io::Result<Outcome> {
    let (from, kind) = (entry.path(), entry.file_type());
    if let Ok(existing) = fs::symlink_metadata(to) {
        let is_same = existing.file_type() == kind
            && (kind.is_dir()
                || kind.is_symlink() && fs::read_link(from)? == fs::read_link(to)?
                || kind.is_file() && have_same_bytes(from, to)?);
        return Ok(match is_same {
            true => Outcome::Done,
            false => Outcome::LeftOut(
                Effect::Lost,
                "a later input has another of this name, which stays",
            ),
        });
    }
    if kind.is_symlink() {
        return access::copy_link(from, to).map(|()| Outcome::Done);
    }
    let access = Access::of(from)?;
    if kind.is_dir() {
        fs::create_dir(to)?;
    } else if kind.is_file() {
        let (mut reader, mut writer) = (File::open(from)?, File::create_new(to)?);
        io::copy(&mut reader, &mut writer)?;
        writer.set_modified(reader.metadata()?.modified()?)?;
    } else {
        return Ok(Outcome::LeftOut(
            Effect::Mended,
            "left behind: a socket, pipe or device holds no data",
        ));
    }
    Ok(Outcome::Made(Box::new(access)))
}

fn have_same_bytes(first: &Path, second: &Path) -> io::Result<bool> {
    let (mut first, mut second) =
        (BufReader::new(File::open(first)?), BufReader::new(File::open(second)?));
    loop {
        let (ours, theirs) = (first.fill_buf()?, second.fill_buf()?);
        let len = ours.len().min(theirs.len());
        if len == 0 || ours[..len] != theirs[..len] {
            return Ok(ours.is_empty() && theirs.is_empty());
        }
        first.consume(len);
        second.consume(len);
    }
}
