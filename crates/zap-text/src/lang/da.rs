//! Danish.

#![cfg(feature = "languages")]

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::Snowball;
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("stemmer_da_snowball", Snowball(Algorithm::Danish));
    registry.add_analyzer("da", &[], "unicode", &["to_lower", "stop_da", "stemmer_da_snowball"]);
}
