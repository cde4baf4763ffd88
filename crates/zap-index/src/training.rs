//! The file in which Bleve keeps what vector search was trained on.
//!
//! It is a segment that belongs to no snapshot. The bucket `s/t` of `root.bolt` names it, and Bleve
//! does not open the index if it cannot load it.

use zap_segment::Segment;

use crate::Result;
use crate::directory::Directory;
use crate::root::SNAPSHOTS;
use crate::segment::open_segment;
use crate::tree::Tree;

const TRAINING: &[u8] = b"t";

/// Opens the file, if `root` names one.
pub(crate) fn open(root: &Tree, directory: &Directory) -> Option<Result<Segment>> {
    let name = String::from_utf8_lossy(root.bucket(SNAPSHOTS)?.bucket(TRAINING)?.value(b"p")?);
    Some(directory.segment(&name).and_then(|path| open_segment(&path)))
}

/// Makes the index an untrained one.
pub(crate) fn forget(root: &mut Tree) {
    root.bucket_mut(SNAPSHOTS).take(TRAINING);
}
