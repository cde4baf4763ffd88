//! What every command says when it meets a damaged file.

use std::error::Error;

use crate::terminal;

/// Adds the way out to an error that damage has caused.
pub(super) fn point_to_repair(error: anyhow::Error) -> anyhow::Error {
    let advice = if matches!(error.downcast_ref(), Some(zap_index::Error::Damaged(_))) {
        "Do not start the application on this index: Bleve may delete segments. \
         `zap verify` lists all damage, and `zap repair` saves what is left."
    } else if error.chain().any(is_damage) {
        "`zap verify` lists all damage, and `zap repair` saves what is left of a segment or an index."
    } else {
        return error;
    };
    terminal::with_line(error, advice)
}

fn is_damage(cause: &(dyn Error + 'static)) -> bool {
    let of_a_segment = match (cause.downcast_ref(), cause.downcast_ref(), cause.downcast_ref()) {
        (Some(zap_index::Error::Segment(error)), _, _)
        | (_, Some(zap_search::Error::Segment(error)), _)
        | (_, _, Some(zap_convert::Error::Segment(error))) => Some(error),
        _ => cause.downcast_ref(),
    };
    match of_a_segment.map(zap::Error::root) {
        Some(zap::Error::NotASegment { cause, .. }) => cause.was_segment(),
        Some(error) => matches!(error, zap::Error::Damaged(_)),
        None => cause.is::<zap::DecodeError>(),
    }
}
