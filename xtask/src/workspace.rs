//! Where things are.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};

/// The top of the repository.
pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

/// A file or directory of `testdata/`.
pub(crate) fn testdata(name: &str) -> PathBuf {
    root().join("testdata").join(name)
}

/// Where the executable `name` is built: beside this one.
pub(crate) fn executable(name: &str) -> Result<PathBuf> {
    Ok(env::current_exe()?.with_file_name(format!("{name}{}", env::consts::EXE_SUFFIX)))
}

/// An empty directory under `target/`. It stays until the next run, so a failure can be examined.
pub(crate) fn scratch(name: &str) -> Result<PathBuf> {
    let directory = env::current_exe()?.with_file_name("xtask-scratch").join(name);
    make_empty(&directory)?;
    Ok(directory)
}

/// Creates `directory`, or removes all that is in it.
pub(crate) fn make_empty(directory: &Path) -> Result<()> {
    let cleared = if directory.exists() { fs::remove_dir_all(directory) } else { Ok(()) };
    cleared
        .and_then(|()| fs::create_dir_all(directory))
        .with_context(|| format!("cannot empty {}", directory.display()))
}
