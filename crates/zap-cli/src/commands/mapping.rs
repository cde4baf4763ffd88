//! `zap mapping`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail};
use serde_json::Value;

use crate::source::Source;
use crate::terminal;

/// Print an index's mapping, as JSON that --mapping takes
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  zap mapping books.bleve > mapping.json")]
pub(super) struct ShowMapping {
    /// A Bleve index directory
    index: PathBuf,
}

impl ShowMapping {
    pub(super) fn run(self) -> Result<()> {
        let (mapping, plugin) = match Source::open(&self.index)? {
            Source::Index(index) => (index.mapping()?, index.spatial_plugin()),
            Source::UpsideDown(index) => (index.mapping()?, None),
            _ => bail!("{}: only an index directory holds a mapping", self.index.display()),
        };
        let mapping: Value = serde_json::from_slice(&mapping.to_json())?;
        let mut out = terminal::data_out();
        terminal::json_line(&mut out, &serde_json::to_vec_pretty(&mapping)?)?;
        out.flush()?;
        if let Some(name) = plugin.map(|plugin| plugin.name()) {
            terminal::warn(format_args!(
                "a mapping does not say that this index has the spatialPlugin {name}; \
                 to keep that, build with --spatial-plugin {name}"
            ));
        }
        Ok(())
    }
}
