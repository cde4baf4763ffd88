//! A segment as a snapshot sees it.

use std::path::Path;
use std::sync::Arc;

use zap_analysis::Exporter;
use zap_segment::{DecodeError, DocNum, FieldOptions, Finding, RoaringBitmap, Segment};

use crate::directory::{Directory, is_absent};
use crate::snapshot::Listed;
use crate::updates::FieldUpdates;
use crate::{Error, Result, Snapshot};

/// One segment of an index, with its deletions.
#[derive(Clone, Debug)]
pub struct IndexSegment {
    /// As the file has it, and without what changes of mapping have removed.
    pub(crate) whole: Segment,
    visible: Segment,
    pub(crate) listed: Listed,
    updates: Arc<FieldUpdates>,
}

impl IndexSegment {
    pub(crate) fn open_all(directory: &Directory, snapshot: &Snapshot) -> Vec<Result<Self>> {
        let updates = Arc::new(snapshot.updates.clone());
        let open = |listed: &Listed| {
            let path = directory.segment(&listed.name)?;
            let segment = Self::new(open_segment(&path)?, listed.clone(), &updates);
            segment.check_against(snapshot, &path).map(|()| segment)
        };
        snapshot.segments.iter().map(open).collect()
    }

    pub(crate) fn new(whole: Segment, listed: Listed, updates: &Arc<FieldUpdates>) -> Self {
        let visible = match updates.is_empty() {
            true => whole.clone(),
            false => whole.hiding(|field| updates.hidden(field)),
        };
        let mut segment = Self { whole, visible, listed, updates: updates.clone() };
        segment.delete_orphans();
        segment
    }

    /// Deletes the documents that are nested in deleted ones.
    pub(crate) fn delete_orphans(&mut self) {
        // Damaged edges give their error to whoever needs them.
        for (child, parent) in self.whole.nesting().iter().flat_map(|edges| edges.iter()) {
            if self.listed.deleted.contains(parent.0) {
                self.listed.deleted.insert(child.0);
            }
        }
    }

    /// The same segment with `docs`, and those nested in them, deleted too.
    pub(crate) fn without(&self, docs: &RoaringBitmap) -> Self {
        let listed = Listed { deleted: docs | self.deleted(), ..self.listed.clone() };
        Self::new(self.whole.clone(), listed, &self.updates)
    }

    fn check_against(&self, snapshot: &Snapshot, path: &Path) -> Result<()> {
        let (version, count) = (self.whole.version(), self.whole.doc_count());
        let problem = match self.deleted().max() {
            _ if version != snapshot.version => {
                format!("it has version {version}, but root.bolt says {}", snapshot.version)
            }
            Some(doc) if doc >= count => {
                format!("it has {count} documents, but root.bolt deletes number {doc}")
            }
            _ => return Ok(()),
        };
        Err(Error::metadata(path, problem))
    }

    /// The segment, without the terms and doc values that a change of mapping has removed.
    pub fn segment(&self) -> &Segment {
        &self.visible
    }

    /// The name of its file.
    pub fn name(&self) -> &str {
        &self.listed.name
    }

    /// Its deleted documents, nested ones included.
    pub fn deleted(&self) -> &RoaringBitmap {
        &self.listed.deleted
    }

    /// Its documents that are neither deleted nor nested in another.
    pub fn live_documents(&self) -> Result<RoaringBitmap, DecodeError> {
        let mut live = RoaringBitmap::new();
        live.insert_range(..self.whole.doc_count());
        for (DocNum(child), _) in self.whole.nesting()?.iter() {
            live.remove(child);
        }
        Ok(live - self.deleted())
    }

    /// Turns its documents into JSON, without the values that a change of mapping has removed.
    pub fn exporter(&self) -> Result<Exporter<'_>, DecodeError> {
        let is_hidden = |field: &[u8]| self.updates.hidden(field).contains(FieldOptions::STORED);
        Ok(Exporter::new(&self.visible)?.hiding(is_hidden))
    }

    /// Names this segment's file in an error that arose while it was read.
    pub fn blame(&self, error: impl Into<zap_segment::Error>) -> Error {
        self.whole.path().into_iter().fold(error.into(), zap_segment::Error::in_file).into()
    }
}

/// Opens a segment. A file that is missing or no segment is damage to its index.
pub(crate) fn open_segment(path: &Path) -> Result<Segment> {
    Segment::open(path).map_err(|error| match error.root() {
        zap_segment::Error::Io(cause) if !is_absent(cause) => error.into(),
        zap_segment::Error::Unsupported(_) => error.into(),
        _ => Finding::opening(&error).into(),
    })
}
