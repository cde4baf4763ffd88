//! Norwegian.

#![cfg(feature = "languages")]

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::Snowball;
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("stemmer_no_snowball", Snowball(Algorithm::Norwegian));
    registry.add_analyzer("no", &[], "unicode", &["to_lower", "stop_no", "stemmer_no_snowball"]);
}
