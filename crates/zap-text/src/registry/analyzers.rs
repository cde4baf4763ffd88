//! The analyzers that belong to no language.

use std::sync::Arc;

use super::{Definition, PartError, Registry};
use crate::{Pipeline, TokenFilter};

/// These limits keep the work and the terms proportional to the text.
const MAX_FILTERS: usize = 64;
const MAX_GROWTH: usize = 1 << 16;

pub(super) fn register(registry: &mut Registry) {
    registry.add_analyzer("keyword", &[], "single", &[]);
    registry.add_analyzer("simple", &[], "letter", &["to_lower"]);
    registry.add_analyzer("standard", &[], "unicode", &["to_lower", "stop_en"]);
    registry.add_analyzer("web", &[], "web", &["to_lower", "stop_en"]);
    registry.add_type("custom", |definition| {
        let names = |key| definition.get(key).map_or(Ok(Vec::new()), |_| definition.texts(key));
        let tokenizer = definition.text("tokenizer")?;
        assemble(definition, &names("char_filters")?, tokenizer, &names("token_filters")?)
    });
}

pub(super) fn assemble(
    definition: &Definition<'_>,
    char_filters: &[impl AsRef<str>],
    tokenizer: &str,
    token_filters: &[impl AsRef<str>],
) -> Result<Arc<Pipeline>, PartError> {
    for (count, kind) in [(char_filters.len(), "character"), (token_filters.len(), "token")] {
        if count > MAX_FILTERS {
            return Err(definition.invalid(format!("has more than {MAX_FILTERS} {kind} filters")));
        }
    }
    // Shingles of nothing but fillers have position 0, so a second filter would fill the whole way
    // up to each word again.
    let is_shingle = |name: &str| definition.type_of::<dyn TokenFilter>(name) == Some("shingle");
    if token_filters.iter().filter(|name| is_shingle(name.as_ref())).count() > 1 {
        return Err(definition.invalid("has more than one shingle filter"));
    }
    let pipeline = Pipeline::new(
        char_filters.iter().map(|name| definition.part(name.as_ref())).collect::<Result<_, _>>()?,
        definition.part(tokenizer)?,
        token_filters
            .iter()
            .map(|name| definition.part(name.as_ref()))
            .collect::<Result<_, _>>()?,
    );
    if pipeline.growth() > MAX_GROWTH {
        let problem = format!("has filters that could make a text over {MAX_GROWTH} times larger");
        return Err(definition.invalid(problem));
    }
    Ok(Arc::new(pipeline))
}
