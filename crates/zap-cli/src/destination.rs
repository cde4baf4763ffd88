//! Where a command writes, and the checks that keep it from destroying anything.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::terminal;

#[derive(Debug, clap::Args)]
pub(crate) struct Destination {
    /// Where to write. It appears whole or not at all
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Replace OUT if it exists
    #[arg(long)]
    force: bool,
}

impl Destination {
    /// The output's path, once it is known that writing there harms no input.
    pub(crate) fn checked(&self, inputs: &[impl AsRef<Path>]) -> Result<&Path> {
        self.check(&self.output, inputs).map(|()| self.output.as_path())
    }

    /// The same checks, for any path that the command will write.
    pub(crate) fn check(&self, output: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
        let (shown, directory) = (output.display(), directory_of(output));
        let (Ok(real_directory), true) = (fs::canonicalize(directory), directory.is_dir()) else {
            bail!("{shown}: the directory {} does not exist", directory.display());
        };
        let Some(name) = output.file_name() else {
            bail!("{shown}: the output needs a name of its own")
        };
        let real = fs::canonicalize(output).unwrap_or_else(|_| real_directory.join(name));
        for input in inputs.iter().map(AsRef::as_ref) {
            let Ok(real_input) = fs::canonicalize(input) else { continue };
            if real_input.starts_with(&real) {
                bail!(
                    "{shown}: writing there would replace the input {}; choose another output",
                    input.display()
                );
            }
            if real.starts_with(&real_input) && is_index(&real_input) {
                bail!(
                    "{shown}: this is inside the input {}; choose another output",
                    input.display()
                );
            }
        }

        match fs::symlink_metadata(output) {
            Err(_) => Ok(()),
            Ok(_) if !self.force => bail!("{shown} exists; pass --force to replace it"),
            Ok(_)
                if output.is_dir()
                    && !is_index(output)
                    && fs::read_dir(output)?.next().is_some() =>
            {
                bail!(
                    "{shown} is a directory but not a Bleve index, so --force does not replace it"
                )
            }
            Ok(_) if output.exists() && !output.is_dir() && !output.is_file() => {
                bail!("{shown} is not a regular file, so --force does not replace it")
            }
            Ok(_) => Ok(()),
        }
    }
}

pub(crate) fn is_index(directory: &Path) -> bool {
    directory.join("index_meta.json").exists() || directory.join("store").join("root.bolt").exists()
}

pub(crate) fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether an output of this name is one segment, and not an index.
pub(crate) fn names_segment(output: &Path) -> bool {
    output.extension().is_some_and(|extension| extension == "zap")
}

/// Says what now stands at `output`.
pub(crate) fn report_written(output: &Path, documents: impl Into<u64>) {
    let file = fs::metadata(output).ok().filter(|metadata| metadata.is_file());
    let size = file.map_or(String::new(), |file| format!(", {}", terminal::size(file.len())));
    terminal::note(format_args!(
        "Wrote {}: {}{size}",
        output.display(),
        terminal::count(documents, "document")
    ));
}
