//! Memory maps, and fetching ahead in them: the only `unsafe` in this crate.

use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::Path;

use bytes::Bytes;
use memmap2::MmapOptions;

/// Maps the file at `path` for reading, and keeps no descriptor open.
///
/// The file must not be changed or cut while the bytes are in use; deleting or renaming it is
/// fine. Bleve never changes a segment that it has written.
pub fn map(path: impl AsRef<Path>) -> io::Result<Bytes> {
    // Asked before opening, because opening a named pipe can wait for ever.
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() {
        let kind = if metadata.is_dir() {
            "this is a directory, not a file"
        } else {
            "this is not a regular file"
        };
        return Err(io::Error::new(io::ErrorKind::InvalidInput, kind));
    }
    let file = File::open(path)?;
    map_range(&file, 0..file.metadata()?.len())
}

impl super::PendingFile {
    /// Maps what has been written, to check it before it is published. Nothing more may be written.
    pub fn contents(&mut self) -> io::Result<Bytes> {
        let file = self.as_file();
        map_range(file, 0..file.metadata()?.len())
    }
}

#[expect(unsafe_code, reason = "there is no safe way to map a file")]
pub(crate) fn map_range(file: &File, range: Range<u64>) -> io::Result<Bytes> {
    if range.is_empty() {
        return Ok(Bytes::new());
    }
    let len = usize::try_from(range.end - range.start).map_err(|_| io::ErrorKind::FileTooLarge)?;
    // SAFETY: The map is read-only, and is sound while nobody changes these bytes of the file.
    // Segments are written once, `map` states that condition, and the builder only appends to
    // its spill file, which has no name.
    let map = unsafe { MmapOptions::new().offset(range.start).len(len).map(file)? };
    Ok(Bytes::from_owner(map))
}

/// Asks the processor to load the item at `index` of `items` into its cache, and does not wait.
///
/// It makes the benchmark's lookups a sixth faster. A plain read of that byte gains half as much.
#[cfg(target_arch = "x86_64")]
#[expect(unsafe_code, reason = "the stable library has no safe way to prefetch")]
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: u64) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: Every x86-64 has SSE. The instruction reads nothing and cannot fault, whatever the
    // address, and the pointer arithmetic is the wrapping kind.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index as usize).cast()) }
}

#[cfg(not(target_arch = "x86_64"))]
pub(crate) fn prefetch<T>(_items: &[T], _index: u64) {}
