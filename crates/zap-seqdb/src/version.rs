//! Telling a fraction of a later version from a damaged one.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::block::HEADER_LEN;
use crate::info::{MAGIC, VERSION};
use crate::{BlockKind, Error};

/// The extensions of a fraction's files, in any version.
const EXTENSIONS: [&str; 8] =
    ["index", "sdocs", "docs", "info", "offsets", "tokens", "ids", "lids"];

/// Fails if `file`, an `.index` or an `.info` file, states a version that is too new to read.
///
/// Nothing but the version is looked at, as a later one may have changed all the rest.
pub fn check_version(file: &[u8]) -> Result<(), Error> {
    #[derive(Deserialize)]
    struct Stated {
        binary_data_ver: u64,
    }
    let in_index = file.get(HEADER_LEN as usize..).and_then(|block| block.strip_prefix(MAGIC));
    let json = in_index.or(file.strip_prefix(MAGIC)).unwrap_or(file);
    let offset = (file.len() - json.len()) as u64;
    let json = &json[..json.len().min(BlockKind::Info.max_len() as usize)];
    match Stated::deserialize(&mut serde_json::Deserializer::from_slice(json)) {
        Ok(Stated { binary_data_ver: found }) if found > VERSION.into() && json[0] == b'{' => {
            Err(Error::too_new(offset, found))
        }
        _ => Ok(()),
    }
}

/// The files that may state the version of the fraction that `path` is a part of: `NAME.index`
/// and, from version 3, `NAME.info`. `None` if no fraction has a file with its extension.
pub fn version_paths(path: &Path) -> Option<[PathBuf; 2]> {
    let is_part = EXTENSIONS.contains(&path.extension()?.to_str()?);
    is_part.then(|| ["index", "info"].map(|extension| path.with_extension(extension)))
}
