//! Who may use a file: its owner, group, mode and extended attributes, which hold its ACL.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use zap_segment::fs::PendingDir;

/// The access rights of one file or folder, to be given to its counterpart in a new index.
#[derive(Clone, Debug)]
pub(crate) struct Access {
    metadata: fs::Metadata,
    #[cfg(unix)]
    attributes: Vec<(std::ffi::OsString, Vec<u8>)>,
}

/// What to say when [`Access::give_to`] could not set the owner.
pub(crate) const NOT_OWNED: &str = "only root can give it the owner and group of its input; see to \
                                    that before the application starts";

/// Starts an output that only its owner can look into, until it has the rights of its input.
pub(crate) fn private_directory(target: &Path) -> io::Result<PendingDir> {
    let pending = PendingDir::create(target)?;
    #[cfg(unix)]
    fs::set_permissions(pending.path(), std::os::unix::fs::PermissionsExt::from_mode(0o700)).ok();
    Ok(pending)
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown, lchown};

    use xattr::FileExt;

    use super::{Access, File, Path, fs, io};

    const SET_USER_OR_GROUP_ID: u32 = 0o6000;

    impl Access {
        /// Those of `path`, or of what it links to.
        pub(crate) fn of(path: &Path) -> io::Result<Self> {
            let names = xattr::list_deref(path).into_iter().flatten();
            let attributes = names.filter_map(|name| {
                let value = xattr::get_deref(path, &name).ok()??;
                Some((name, value))
            });
            Ok(Self { metadata: fs::metadata(path)?, attributes: attributes.collect() })
        }

        /// Whether a file with these rights can stand for one with `other`'s.
        pub(crate) fn is_like(&self, other: &Self) -> bool {
            let rights = |it: &Self| (it.metadata.uid(), it.metadata.gid(), it.metadata.mode());
            rights(self) == rights(other) && self.attributes == other.attributes
        }

        /// Gives them to `path` and syncs it. Returns whether owner and group could be set too.
        pub(crate) fn give_to(&self, path: &Path) -> io::Result<bool> {
            let file = File::open(path)?;
            let is_owned = self.give_to_open(&file)?;
            file.sync_all().map(|()| is_owned)
        }

        /// The same for an open file, which is not synced.
        pub(crate) fn give_to_open(&self, file: &File) -> io::Result<bool> {
            let (user, group) = (self.metadata.uid(), self.metadata.gid());
            let is_owned = fchown(file, Some(user), Some(group)).is_ok();
            if !is_owned {
                fchown(file, None, Some(group)).ok();
            }
            for (name, value) in &self.attributes {
                // Some need privileges, and some file systems have none.
                file.set_xattr(name, value).ok();
            }
            let mode = match (file.metadata()?.is_dir(), self.metadata.is_dir()) {
                (false, true) => self.metadata.mode() & 0o666,
                (false, false) if !is_owned => self.metadata.mode() & !SET_USER_OR_GROUP_ID,
                _ => self.metadata.mode(),
            };
            match file.set_permissions(fs::Permissions::from_mode(mode & 0o7777)) {
                // File systems such as FAT have one mode for all files.
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {}
                outcome => outcome?,
            }
            Ok(is_owned)
        }
    }

    /// Makes a link at `to` that says what the one at `from` says.
    pub(crate) fn copy_link(from: &Path, to: &Path) -> io::Result<()> {
        std::os::unix::fs::symlink(fs::read_link(from)?, to)?;
        let metadata = fs::symlink_metadata(from)?;
        // A link's owner grants nothing.
        lchown(to, Some(metadata.uid()), Some(metadata.gid())).ok();
        Ok(())
    }
}

#[cfg(unix)]
pub(crate) use self::unix::copy_link;

/// Elsewhere a new file takes its rights from the folder that it is made in.
#[cfg(not(unix))]
impl Access {
    pub(crate) fn of(path: &Path) -> io::Result<Self> {
        Ok(Self { metadata: fs::metadata(path)? })
    }

    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.metadata.permissions() == other.metadata.permissions()
    }

    pub(crate) fn give_to(&self, path: &Path) -> io::Result<bool> {
        if path.is_file() && self.metadata.is_file() {
            File::options().write(true).open(path)?.sync_all()?;
            fs::set_permissions(path, self.metadata.permissions())?;
        }
        Ok(true)
    }

    pub(crate) fn give_to_open(&self, _file: &File) -> io::Result<bool> {
        Ok(true)
    }
}

#[cfg(not(unix))]
pub(crate) fn copy_link(from: &Path, to: &Path) -> io::Result<()> {
    fs::copy(from, to).map(drop)
}
