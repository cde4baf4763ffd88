//! Hungarian.

#![cfg(feature = "languages")]

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::Snowball;
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("stemmer_hu_snowball", Snowball(Algorithm::Hungarian));
    registry.add_analyzer("hu", &[], "unicode", &["to_lower", "stop_hu", "stemmer_hu_snowball"]);
}
