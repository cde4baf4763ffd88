//! What happens to indexes in the field, done to a copy of `testdata/bleve/v17.bleve`.
//! The repair tests of `zap-cli` include this file too.

use std::path::Path;
use std::{fs, io};

/// It has 37 of the index's 84 live documents, whose records take its first tenth.
const SEGMENT: &str = "store/000000000003.zap";
const ROOT: &str = "store/root.bolt";
const META: &str = "index_meta.json";
const PAGE: usize = 4096;

type Change = fn(&mut Vec<u8>);

pub(crate) struct Accident {
    pub(crate) name: &'static str,
    file: &'static str,
    /// What becomes of the file's bytes, unless it is gone.
    change: Option<Change>,
    /// Words that `zap verify` is to say.
    #[allow(dead_code, reason = "only the tests of zap-cli check it")]
    pub(crate) cause: &'static str,
    /// The number of documents that a repair is to have.
    pub(crate) documents: usize,
}

const fn accident(
    name: &'static str,
    (file, change): (&'static str, Option<Change>),
    cause: &'static str,
    documents: usize,
) -> Accident {
    Accident { name, file, change, cause, documents }
}

pub(crate) const ACCIDENTS: &[Accident] = &[
    accident("segment-missing", (SEGMENT, None), "the file is missing", 47),
    accident("segment-empty", (SEGMENT, Some(Vec::clear)), "the file is empty", 47),
    accident("segment-png", (SEGMENT, Some(|it| *it = b"\x89PNG\r\n\x1a\n".into())), "PNG", 47),
    accident("segment-halved", (SEGMENT, Some(|it| it.truncate(60_000))), "cut short", 84),
    accident("segment-stub", (SEGMENT, Some(|it| it.truncate(3_000))), "cut short", 56),
    accident("segment-tail", (SEGMENT, Some(|it| it.truncate(it.len() - 9))), "cut short", 84),
    accident("segment-hole", (SEGMENT, Some(|it| it[40_000..41_000].fill(0))), "checksum", 84),
    accident("root-missing", (ROOT, None), "the file is missing", 90),
    accident("root-empty", (ROOT, Some(Vec::clear)), "the file is empty", 90),
    accident("root-headless", (ROOT, Some(|it| it[..2 * PAGE].fill(0))), "root.bolt", 84),
    accident("root-meta-0", (ROOT, Some(|it| it[..PAGE].fill(0))), "root.bolt", 84),
    accident("root-meta-1", (ROOT, Some(|it| it[PAGE..2 * PAGE].fill(0))), "root.bolt", 84),
    accident("root-cut", (ROOT, Some(|it| it.truncate(6 * PAGE))), "root.bolt", 84),
    accident("meta-missing", (META, None), "the file is missing", 84),
    accident("meta-empty", (META, Some(Vec::clear)), "the file is empty", 84),
];

impl Accident {
    /// Copies the index `sound` to `damaged`, and damages that.
    pub(crate) fn befall(&self, sound: &Path, damaged: &Path) -> io::Result<()> {
        copy_index(sound, damaged)?;
        let path = damaged.join(self.file);
        let Some(change) = self.change else { return fs::remove_file(path) };
        let mut bytes = fs::read(&path)?;
        change(&mut bytes);
        fs::write(path, bytes)
    }
}

pub(crate) fn copy_index(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to.join("store"))?;
    let stored = fs::read_dir(from.join("store"))?;
    let stored = stored.map(|entry| Ok(Path::new("store").join(entry?.file_name())));
    stored.chain([Ok(META.into())]).try_for_each(|name: io::Result<_>| {
        name.and_then(|name| fs::write(to.join(&name), fs::read(from.join(&name))?))
    })
}
