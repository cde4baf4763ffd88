//! `index_meta.json`: the kind of an index, and the settings that Bleve opens it with.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use zap::Version;

use crate::directory::{Directory, read_metadata};
use crate::{Error, Result};

const SCORCH: &str = "scorch";
const PINNED_TYPE: &str = "forceSegmentType";
const PINNED_VERSION: &str = "forceSegmentVersion";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Meta {
    storage: String,
    #[serde(default)]
    index_type: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    config: Option<Map<String, Value>>,
    #[serde(flatten)]
    other: Map<String, Value>,
}

impl Default for Meta {
    fn default() -> Self {
        Self { storage: SCORCH.into(), index_type: SCORCH.into(), config: None, other: Map::new() }
    }
}

impl Meta {
    pub(crate) fn read(directory: &Directory) -> Result<Self> {
        // Bleve finishes an interrupted rewrite by taking this file in place of the other.
        let rewritten = Some(directory.0.join("index_meta.json_temp")).filter(|it| it.is_file());
        let path = rewritten.unwrap_or_else(|| directory.meta());
        let meta = read_metadata(&path).and_then(|bytes| Self::parse(&bytes, &path));
        let reason = match meta.as_ref().map(|meta| &meta.index_type[..]) {
            Ok(SCORCH) => return meta,
            Ok("" | "upside_down") => UPSIDE_DOWN.into(),
            Ok(other) => {
                format!("this index is of the type {other:?}, and only scorch has segments")
            }
            Err(_) if directory.store().is_file() => UPSIDE_DOWN.into(),
            Err(_) => return meta,
        };
        Err(Error::Unsupported { path: directory.0.clone(), reason })
    }

    /// Bleve 2.6 may append the id of whatever transformed the JSON, and that id's length.
    fn parse(bytes: &[u8], path: &Path) -> Result<Self> {
        let trailer = bytes.split_last_chunk().and_then(|(rest, len)| {
            rest.split_at_checked(rest.len().checked_sub(u32::from_be_bytes(*len) as usize)?)
        });
        let json = match trailer {
            None => bytes,
            Some((json, [])) => json,
            Some((_, writer_id)) => return Err(encrypted(path, writer_id)),
        };
        serde_json::from_slice(json)
            .map_err(|error| Error::metadata(path, format!("this is not Bleve's JSON: {error}")))
    }

    /// Whether both indexes turn a place into the same terms.
    pub(crate) fn has_geo_terms_like(&self, other: &Self) -> bool {
        let plugin = |meta: &Self| meta.config.as_ref()?.get("spatialPlugin").cloned();
        plugin(self) == plugin(other)
    }

    /// Plain JSON, which every release reads. Older versions are pinned, so that Bleve goes on
    /// writing them.
    pub(crate) fn to_json(&self, version: Version) -> Vec<u8> {
        let mut meta = self.clone();
        let is_pinned = meta.config.as_ref().is_some_and(|it| it.contains_key(PINNED_VERSION));
        if is_pinned || version != Version::LATEST {
            let config = meta.config.get_or_insert_default();
            config.insert(PINNED_TYPE.into(), "zap".into());
            config.insert(PINNED_VERSION.into(), version.number().into());
        }
        serde_json::to_vec(&meta).expect("every key is a string")
    }
}

const UPSIDE_DOWN: &str = "this is an upside_down index, Bleve's older kind, which has no segments; \
    the application has to index its data again as a scorch index";

pub(crate) fn encrypted(path: &Path, writer_id: &[u8]) -> Error {
    let id = String::from_utf8_lossy(&writer_id[..writer_id.len().min(200)]);
    let reason = format!(
        "the index is encrypted or otherwise transformed by its application (writer id {id:?}); \
         only that application can read it"
    );
    Error::Unsupported { path: path.to_owned(), reason }
}
