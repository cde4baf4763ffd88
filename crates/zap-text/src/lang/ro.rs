//! Romanian.

#![cfg(feature = "languages")]

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::Snowball;
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("stemmer_ro_snowball", Snowball(Algorithm::Romanian));
    registry.add_analyzer("ro", &[], "unicode", &["to_lower", "stop_ro", "stemmer_ro_snowball"]);
}
