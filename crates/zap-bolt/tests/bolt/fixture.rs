//! The files in `testdata/bolt`. The tests of `zap-bolt-segment` include this file too.

use std::fs::File;
use std::io::Read;

use flate2::read::GzDecoder;

pub(crate) const TESTDATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata");

/// The content of `testdata/bolt/NAME.gz`.
pub(crate) fn fixture(name: &str) -> Vec<u8> {
    let (file, mut bytes) = (File::open(format!("{TESTDATA}/bolt/{name}.gz")).unwrap(), Vec::new());
    GzDecoder::new(file).read_to_end(&mut bytes).unwrap();
    bytes
}
