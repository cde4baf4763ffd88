//! Sections whose content is not decoded, so that no rewrite can keep them.

use zap_footer::Version;

use super::{Content, Kind, Located, Lose, NewDoc};

pub(super) const NOT_REWRITTEN: &str = "it cannot be rewritten";

/// A section of a type that this release does not know.
pub(super) struct Unknown;

impl Kind for Unknown {
    fn obstacle(&self, section: Located<'_>, _: Version) -> Option<String> {
        let (name, number) = (section.field.name(), section.section_type.0);
        Some(format!("field {name:?} has a section of type {number}"))
    }

    fn salvage(
        &self,
        section: Located<'_>,
        _: NewDoc<'_>,
        lose: Lose<'_>,
    ) -> Option<Box<dyn Content>> {
        lose(&format!("its section of type {}", section.section_type.0), &NOT_REWRITTEN);
        None
    }
}
