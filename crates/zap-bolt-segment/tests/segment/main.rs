//! Tests of reading, writing, checking and converting.

mod conversions;
#[path = "../../../zap-codec/tests/support/damage.rs"]
mod damage;
mod damaged;
mod example;
#[path = "../../../zap-bolt/tests/bolt/fixture.rs"]
mod fixture;
#[path = "../../../zap-bolt/tests/bolt/listing.rs"]
mod listing;
#[path = "../../../zap-cli/tests/fixtures/readable.rs"]
mod readable;
mod round_trip;

use zap_bolt_segment::BoltSegment;
use zap_segment::{Loss, Result, Segment};

fn bolt_dump(bytes: &[u8]) -> Result<String> {
    let mut text = Vec::new();
    zap_bolt_segment::dump(&BoltSegment::from_bytes(bytes.to_vec())?, &mut text)?;
    Ok(String::from_utf8(text).unwrap())
}

fn zap_dump(bytes: &[u8]) -> Result<String> {
    let mut text = Vec::new();
    zap_segment::dump(&Segment::from_bytes(bytes.to_vec())?, &mut text)?;
    Ok(String::from_utf8(text).unwrap())
}

/// What `write` writes, and what it says was lost.
fn written(write: impl FnOnce(&mut Vec<u8>) -> Result<Loss>) -> Result<(Vec<u8>, Loss)> {
    let mut bytes = Vec::new();
    write(&mut bytes).map(|lost| (bytes, lost))
}
