//! Warning of an output that some releases of Bleve misread, though they know its version.

use std::path::Path;

use zap::{Segment, Version};

use crate::source::Source;
use crate::terminal;

/// Looks at what has been published as `output`, and says what to run for those releases.
pub(super) fn warn_of_older(output: &Path) {
    // It was checked before it was published, so only someone else can have spoilt it.
    let segments: Vec<Segment> = match Source::open(output) {
        Ok(Source::Segment(segment)) => vec![segment],
        Ok(Source::Index(index)) => {
            index.segments().iter().map(|it| it.segment().clone()).collect()
        }
        _ => return,
    };
    let output = output.display();
    // The releases that read later versions all know layouts.
    let mut old = segments.iter().filter(|segment| segment.version() <= Version::V15);
    if old.any(|segment| segment.has_date_layouts() == Ok(true)) {
        terminal::warn(format_args!(
            "Bleve before 2.3.10 shows these stored dates wrongly, as each has its layout after it. \
             For those releases, run `zap convert {output} --plain-dates -o NEW`"
        ));
    }
    // An index that uses the section of shapes is not for 2.6.0 in any case.
    let mut fields = segments.iter().flat_map(Segment::fields);
    let has_shapes = fields.any(|field| matches!(field.shapes(), Ok(Some(_))));
    if !has_shapes && segments.iter().any(Segment::lists_new_sections) {
        terminal::warn(format_args!(
            "Bleve 2.6.0 panics on this index, as its segments list a type of section from a later \
             release. For 2.6.0, run `zap compact {output} -o NEW`"
        ));
    }
}
