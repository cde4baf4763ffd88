//! The files in `testdata/bolt`.

#[path = "../../crates/zap-bolt/tests/bolt/listing.rs"]
mod listing;

use std::fs::{self, File};
use std::io::{Read, Write};

use anyhow::Result;
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use zap::{Loss, Segment};

pub(crate) use self::listing::list;
use crate::programs::Reference;
use crate::workspace::{self, testdata};

/// The content of `testdata/bolt/NAME.gz`. Bolt files are mostly zeros, so they are kept compressed.
pub(crate) fn load(name: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    GzDecoder::new(File::open(testdata(&format!("bolt/{name}.gz")))?).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn save(name: &str, bytes: &[u8]) -> Result<()> {
    let mut file =
        GzEncoder::new(File::create(testdata(&format!("bolt/{name}.gz")))?, Compression::best());
    file.write_all(bytes)?;
    Ok(file.try_finish()?)
}

pub(crate) fn write_golden_segments() -> Result<()> {
    for name in ["tiny", "features"] {
        let segment = Segment::open(testdata(&format!("golden/{name}-v17.zap")))?;
        let mut bytes = Vec::new();
        zap_bolt_segment::from_zap(&segment, Loss::all(), &mut bytes)?;
        save(&format!("golden-{name}.bolt"), &bytes)?;
    }
    Ok(())
}

pub(crate) fn write_go_fixture(go: &Reference) -> Result<()> {
    let file = workspace::scratch("bolt-fixture")?.join("changed.bolt");
    go.change_bolt(&file, 1024, 1)?;
    save("changed.bolt", &fs::read(&file)?)?;
    save("changed.entries.txt", go.list_bolt(&file)?.as_bytes())
}
