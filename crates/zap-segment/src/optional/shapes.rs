//! The shapes of a `geoshape_v2` field as an optional section. [`zap_shapes`] has the byte layout.

use zap_codec::{DecodeError, DocNum};
use zap_footer::{FieldOptions, SectionType, Version};
use zap_shapes::{CoveredShape, ShapeSection, write_section};

use super::{Content, Kind, Located, Lose, NewDoc, Part, Sink, Source};
use crate::{Fault, Field, FieldSpace, Result};

/// A shape and its document.
pub(crate) type Entry = (DocNum, CoveredShape);

/// The first version that has this section.
pub(crate) const FIRST_VERSION: Version = Version::V17;

pub(super) struct Shapes;

impl Kind for Shapes {
    fn fault(&self) -> Fault {
        Fault::Shapes
    }

    fn read(&self, section: Located<'_>) -> Result<(), DecodeError> {
        open(section).map(drop)
    }

    fn measure(&self, section: Located<'_>, space: &mut FieldSpace) -> Result<(), DecodeError> {
        space.shapes = open(section)?.size();
        Ok(())
    }

    fn verify(&self, section: Located<'_>, report: &mut dyn FnMut(DecodeError)) {
        if let Ok(shapes) = open(section) {
            shapes
                .decode()
                .filter_map(Result::err)
                .chain(shapes.check_cells().err())
                .for_each(report);
        }
    }

    fn obstacle(&self, section: Located<'_>, version: Version) -> Option<String> {
        let name = section.field.name();
        (version < FIRST_VERSION)
            .then(|| format!("the geo shapes of field {name:?} need version 17"))
    }

    fn is_merged(&self, source: Source<'_>, version: Version) -> bool {
        let is_present = match source {
            Source::Segment(field) => field.section_types().any(|it| it == SectionType::GEO_SHAPES),
            Source::Builder(drafts) => !drafts.shapes.is_empty(),
        };
        is_present && version >= FIRST_VERSION
    }

    fn merge(&self, parts: &[Part<'_>]) -> Result<Option<Box<dyn Content>>> {
        let mut kept = Vec::new();
        for part in parts {
            collect(part, &mut kept).map_err(|error| part.blame(error))?;
        }
        Ok(content(kept))
    }

    fn salvage(
        &self,
        section: Located<'_>,
        new_doc: NewDoc<'_>,
        lose: Lose<'_>,
    ) -> Option<Box<dyn Content>> {
        const ALL: &str =
            "its geo shapes, without which a geometry_v2 query crashes the application";
        let shapes = open(section).map_err(|error| lose(ALL, &error)).ok()?;
        let sound = shapes.decode().filter_map(|it| it.map_err(|it| lose("a geo shape", &it)).ok());
        content(sound.filter_map(|entry| renumber(entry, new_doc)).collect())
    }
}

impl<'a> Field<'a> {
    /// Its shapes, if it is of type `geoshape_v2` and has any in this segment.
    pub fn shapes(&self) -> Result<Option<ShapeSection<'a>>, DecodeError> {
        let mut sections = self.optional_sections();
        sections.find(|it| it.section_type == SectionType::GEO_SHAPES).map(open).transpose()
    }
}

fn open(section: Located<'_>) -> Result<ShapeSection<'_>, DecodeError> {
    let segment = section.field.segment;
    ShapeSection::read(segment.data(), section.address, segment.layout.doc_count)
}

/// Adds the shapes of `part` whose documents stay.
fn collect(part: &Part<'_>, kept: &mut Vec<Entry>) -> Result<(), DecodeError> {
    match part.source {
        Source::Segment(field) => {
            for entry in field.shapes()?.iter().flat_map(ShapeSection::decode) {
                kept.extend(renumber(entry?, &part.new_doc));
            }
        }
        Source::Builder(drafts) => {
            kept.extend(drafts.shapes.iter().filter_map(|it| renumber(it.clone(), &part.new_doc)));
        }
    }
    Ok(())
}

fn renumber((doc, shape): Entry, new_doc: NewDoc<'_>) -> Option<Entry> {
    Some((new_doc(doc)?, shape))
}

/// `None` if there are no shapes, because Go cannot read an empty section.
fn content(mut entries: Vec<Entry>) -> Option<Box<dyn Content>> {
    entries.sort_by_key(|entry| entry.0);
    (!entries.is_empty()).then(|| Box::new(Sorted(entries)) as _)
}

struct Sorted(Vec<Entry>);

impl Content for Sorted {
    /// Go's merge drops the shapes of a field without it.
    fn options(&self) -> FieldOptions {
        FieldOptions::INDEXED
    }

    fn write(&self, out: &mut dyn Sink, _: Version, _: u32) -> Result<u64> {
        let address = out.offset();
        write_section(out, address, &self.0)?;
        Ok(address)
    }
}
