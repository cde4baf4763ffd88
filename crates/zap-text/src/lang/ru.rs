//! Russian.

#![cfg(feature = "languages")]

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::Snowball;
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("stemmer_ru_snowball", Snowball(Algorithm::Russian));
    registry.add_analyzer("ru", &[], "unicode", &["to_lower", "stop_ru", "stemmer_ru_snowball"]);
}
