//! Where a command writes, and the checks that keep it from destroying anything.

use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use zap::fs::{OutputPlace, Overlap};
use zap_index::OutputGuard;

use crate::source::Source;
use crate::{input, terminal};

#[derive(Debug, clap::Args)]
pub(crate) struct Destination {
    /// Where to write. It appears whole or not at all
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Replace OUT if it exists, unless it is an input or an application has it open
    #[arg(long)]
    force: bool,

    /// Keeps applications out of what is being replaced, until the command ends.
    #[arg(skip)]
    guards: RefCell<Vec<OutputGuard>>,
}

impl Destination {
    /// The output's path, once it is known that writing there harms no input and no open index.
    pub(crate) fn checked(&self, inputs: &[impl AsRef<Path>]) -> Result<&Path> {
        self.check(&self.output, inputs).map(|()| self.output.as_path())
    }

    /// The same checks, for any path that the command will write.
    pub(crate) fn check(&self, output: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
        let (shown, directory) = (output.display(), directory_of(output));
        ensure!(
            directory.is_dir(),
            "{shown}: the directory {} does not exist",
            directory.display()
        );
        ensure!(output.file_name().is_some(), "{shown}: the output needs a name of its own");
        let place = spare(output, inputs)?;
        self.guards.borrow_mut().push(OutputGuard::acquire(output)?);

        let output = place.path();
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

    /// Refuses if the output would replace one of `inputs`, which were found after the first check.
    pub(crate) fn spare(&self, inputs: &[impl AsRef<Path>]) -> Result<()> {
        spare(&self.output, inputs).map(drop)
    }

    /// Whether something is there that an output with no documents must not replace.
    pub(crate) fn has_content(&self) -> bool {
        let Ok(place) = OutputPlace::of(&self.output) else { return false };
        let has_bytes = match fs::read_dir(place.path()) {
            Ok(mut entries) => entries.next().is_some(),
            Err(_) => fs::metadata(place.path()).is_ok_and(|file| file.len() > 0),
        };
        has_bytes && !Source::open(place.path()).is_ok_and(|source| source.is_empty())
    }

    /// An empty input most often means that an earlier step failed, so it replaces nothing.
    pub(crate) fn refuse_if_empty(&self, is_input_empty: bool) -> Result<()> {
        ensure!(
            !(is_input_empty && self.has_content()),
            "{}: the input gives no documents, so --force does not replace this; remove it first \
             if you want an empty output",
            self.output.display()
        );
        Ok(())
    }
}

/// Resolves `output`, and refuses it if writing there would harm one of `inputs`.
fn spare(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<OutputPlace> {
    let place = OutputPlace::of(output).with_context(|| output.display().to_string())?;
    for path in inputs.iter().map(AsRef::as_ref) {
        let (harm, name) = (place.overlap(path), path.display());
        let problem = match harm {
            Some(Overlap::Inside) => format!("this is inside the input {name}"),
            Some(_) => format!("writing there would replace the input {name}"),
            None if input::is_stdin(path) && place.holds_standard_input() => {
                "writing there would replace the file on standard input".into()
            }
            // A pipe does not tell where its bytes come from, as in `cat a.csv | zap build -`.
            None if is_stream(path) && place.path().is_file() && input::names_records(output) => {
                "this file of records may be the source of the piped input".into()
            }
            None => continue,
        };
        bail!("{}: {problem}; choose another output", output.display());
    }
    Ok(place)
}

fn is_stream(path: &Path) -> bool {
    input::is_stdin(path) || fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir())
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
