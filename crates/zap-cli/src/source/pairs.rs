//! Recognising the formats that have two files.

use std::path::Path;

use anyhow::Result;
use zap_convert::{m3, seqdb};

use super::Source;

/// The pair that `path` plainly belongs to, if any.
pub(super) fn open(path: &Path) -> Result<Option<Source>> {
    // M3 comes first, as its values can spell any other format's signature.
    if let Some(files) = m3::Files::open(path).ok().filter(m3::Files::start_alike) {
        return Ok(Some(Source::M3(files)));
    }
    let is_seqdb = zap::fs::map(path).is_ok_and(|bytes| zap_seqdb::Fraction::is_index(&bytes));
    Ok(is_seqdb.then(|| seqdb::Files::open(path)).transpose()?.map(Source::SeqDb))
}

/// For a file that did not open as a segment: a damaged pair, if its companion is there.
pub(super) fn open_damaged(path: &Path, error: zap::Error) -> Result<Source> {
    seqdb::refuse_newer(path)?;
    if matches!(error.root(), zap::Error::Io(_)) {
        return Err(error.into());
    }
    let extension = path.extension().and_then(|extension| extension.to_str());
    let hint = match (zap_m3::index_path(path), extension) {
        (Some(index), _) if index.exists() => return Ok(Source::M3(m3::Files::open(path)?)),
        (Some(index), _) => format!("as an M3 data file this would need {}", index.display()),
        (_, Some("index")) => return Ok(Source::SeqDb(seqdb::Files::open(path).or(Err(error))?)),
        (_, Some("idx")) => "for M3, name the data file".to_owned(),
        (_, Some("sdocs" | "docs")) => "for seq-db, name the .index file".to_owned(),
        _ if crate::input::names_records(path) => {
            "`zap build` makes an index of records".to_owned()
        }
        _ => return Err(error.into()),
    };
    Err(anyhow::anyhow!("{error}; {hint}"))
}
