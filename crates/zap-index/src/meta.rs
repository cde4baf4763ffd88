//! `index_meta.json`: the kind of an index, and the settings that Bleve opens it with.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use zap_analysis::SpatialPlugin;
use zap_segment::{Segment, Version};

use crate::directory::{Directory, read_metadata};
use crate::geo::GeoTerms;
use crate::{Error, Result};

const SCORCH: &str = "scorch";
const UPSIDE_DOWN: &str = "upside_down";
const TIMED_STORE: &str = "kvStoreName_actual";
/// The settings that only say where a BoltDB store is, and how to open it.
const STORE_SETTINGS: [&str; 9] = [
    "bucket",
    "create_if_missing",
    "error_if_exists",
    "fillPercent",
    "initialMmapSize",
    "nosync",
    "path",
    "read_only",
    TIMED_STORE,
];
const SPATIAL_PLUGIN: &str = "spatialPlugin";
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
        let meta = Self::read_any(directory);
        let reason = match meta.as_ref().map(|meta| &meta.index_type[..]) {
            Ok(SCORCH) => return meta,
            Ok("" | UPSIDE_DOWN) => {
                Self::read_upside_down(directory)?;
                convert_first(directory)
            }
            Ok(other) => {
                format!("this index is of the type {other:?}, and only scorch has segments")
            }
            Err(_) if directory.store().is_file() => convert_first(directory),
            Err(_) => return meta,
        };
        Err(Error::Unsupported { path: directory.0.clone(), reason })
    }

    fn read_any(directory: &Directory) -> Result<Self> {
        // Bleve finishes an interrupted rewrite by taking this file in place of the other.
        let rewritten = Some(directory.new_meta()).filter(|it| it.is_file());
        let path = rewritten.unwrap_or_else(|| directory.meta());
        read_metadata(&path).and_then(|bytes| Self::parse(&bytes, &path))
    }

    /// Early releases wrote no type, as there was only this one.
    fn names_upside_down(&self) -> bool {
        matches!(&self.index_type[..], "" | UPSIDE_DOWN)
    }

    pub(crate) fn is_upside_down(directory: &Directory) -> bool {
        Self::read_any(directory)
            .map_or_else(|_| directory.store().is_file(), |meta| meta.names_upside_down())
    }

    /// The settings of an `upside_down` index, if its store is BoltDB.
    pub(crate) fn read_upside_down(directory: &Directory) -> Result<Self> {
        let meta = Self::read_any(directory)?;
        // The store `metrics` only times another.
        let inner = meta.setting(TIMED_STORE).and_then(Value::as_str);
        let reason = match inner.filter(|_| meta.storage == "metrics").unwrap_or(&meta.storage) {
            _ if !meta.names_upside_down() => {
                format!("this index is of the type {:?}, not upside_down", meta.index_type)
            }
            "boltdb" => return Ok(meta),
            other => format!(
                "this is an upside_down index in the store {other:?}, and only boltdb is read; \
                 the application has to index its data again as a scorch index"
            ),
        };
        Err(Error::Unsupported { path: directory.0.clone(), reason })
    }

    /// The bucket that an `upside_down` index has been told to use.
    pub(crate) fn bucket(&self) -> Option<&str> {
        self.setting("bucket")?.as_str()
    }

    /// The settings for the conversion of an `upside_down` index, and the keys that are dropped
    /// though they are not its store's. One such as `spatialPlugin` would suddenly take effect.
    pub(crate) fn for_scorch(&self) -> (Self, Vec<&str>) {
        let keys = self.config.iter().flat_map(Map::keys).map(String::as_str);
        let dropped = keys.filter(|key| !STORE_SETTINGS.contains(key)).collect();
        (Self { other: self.other.clone(), ..Self::default() }, dropped)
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

    fn setting(&self, key: &str) -> Option<&Value> {
        self.config.as_ref()?.get(key)
    }

    /// How many snapshots the index keeps, to roll back to.
    pub(crate) fn snapshots_to_keep(&self) -> usize {
        self.setting("numSnapshotsToKeep")
            .and_then(Value::as_f64)
            .map_or(1, |it| it.max(1.0) as usize)
    }

    /// Bleve has one plugin, and opens no index that names another.
    pub(crate) fn spatial_plugin(&self) -> Option<SpatialPlugin> {
        self.setting(SPATIAL_PLUGIN).and_then(Value::as_str).map(|_| SpatialPlugin::S2)
    }

    pub(crate) fn set_spatial_plugin(&mut self, plugin: SpatialPlugin) {
        self.config.get_or_insert_default().insert(SPATIAL_PLUGIN.into(), plugin.name().into());
    }

    /// The terms that the index makes of a geo point.
    pub(crate) fn geo_terms(&self) -> GeoTerms {
        self.spatial_plugin().map_or(GeoTerms::Plain, |_| GeoTerms::S2)
    }

    /// Asks for the spatial plugin if `segments` were indexed with it, and says whether they were.
    pub(crate) fn infer_geo_terms<'a>(
        &mut self,
        segments: impl IntoIterator<Item = &'a Segment>,
    ) -> bool {
        let is_s2 = segments.into_iter().find_map(GeoTerms::of) == Some(GeoTerms::S2);
        if is_s2 {
            self.set_spatial_plugin(SpatialPlugin::S2);
        }
        is_s2
    }

    /// Why Bleve refuses the segment version that the settings pin, if it does.
    pub(crate) fn pinning_problem(&self) -> Option<String> {
        let number = self.setting(PINNED_VERSION)?.as_f64()? as u32;
        match self.setting(PINNED_TYPE).and_then(Value::as_str) {
            None => Some(format!("it sets {PINNED_VERSION} without {PINNED_TYPE}")),
            Some("zap") if number != 0 && Version::try_from(number).is_err() => {
                Some(format!("its {PINNED_VERSION} is {number}, which Bleve does not have"))
            }
            Some(_) => None,
        }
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

fn convert_first(directory: &Directory) -> String {
    format!(
        "this is an upside_down index, Bleve's older kind, which has no segments; \
         make a scorch index of it first, with `zap convert {} -o NEW`",
        directory.0.display()
    )
}

pub(crate) fn encrypted(path: &Path, writer_id: &[u8]) -> Error {
    let id = String::from_utf8_lossy(&writer_id[..writer_id.len().min(200)]);
    let reason = format!(
        "the index is encrypted or otherwise transformed by its application (writer id {id:?}); \
         only that application can read it"
    );
    Error::Unsupported { path: path.to_owned(), reason }
}
