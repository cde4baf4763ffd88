//! Turkish.

#![cfg(feature = "languages")]

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::Snowball;
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("stemmer_tr_snowball", Snowball(Algorithm::Turkish));
    let filters = &["apostrophe", "to_lower", "stop_tr", "stemmer_tr_snowball"];
    registry.add_analyzer("tr", &[], "unicode", filters);
}
