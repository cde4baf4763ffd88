//! Indexing documents again from their stored values.

use std::collections::BTreeSet;
use std::path::Path;

use zap_analysis::{Exporter, Mapper, Mapping, MappingError};
use zap_segment::{DocNum, Document, Effect, FieldOptions, Note, Segment, SegmentBuilder};

/// Builds a segment at `path` of the documents in `stored`, of which only ids are indexed.
/// Where the mapping does not allow it, documents or values stay stored and unsearchable.
pub(super) fn reindex(
    stored: Segment,
    mapping: &Mapping,
    mapper: Result<Mapper, MappingError>,
    path: &Path,
    notes: &mut Vec<Note>,
) -> zap_segment::Result<Segment> {
    let mut mapper = match mapper {
        Ok(mapper) => mapper,
        Err(error) => {
            let text =
                format!("searches do not find these documents, as the mapping fails: {error}");
            notes.push(Note::new(Effect::Lost, text));
            return Ok(stored);
        }
    };
    let scratch = path.parent().unwrap_or(path);
    // An application that stored no layouts may be too old to read them.
    let plain = !stored.has_date_layouts()?;
    let mut builder = SegmentBuilder::new(stored.version()).temp_dir(scratch).plain_dates(plain);
    let (mut exporter, mut document) =
        (Exporter::new(&stored)?.dates_for(mapping), Document::default());
    let mut unmapped = BTreeSet::new();
    let (edges, docs) = (stored.nesting()?, || (0..stored.doc_count()).map(DocNum));
    let mut roots = docs().filter(|&doc| edges.parent(doc).is_none()).peekable();
    while let Some(root) = roots.next() {
        let id = stored.document(root)?.id();
        if let Err(error) = mapper.map_json(&exporter.record(root)?, 0, &mut document) {
            notes.push(Note::new(Effect::Lost, format!("its terms ({error})")).about(id));
            document.reset(id);
        }
        let family = root.0..roots.peek().map_or(stored.doc_count(), |next| next.0);
        match add_unmapped(&stored, family.map(DocNum), &mut document, &mut unmapped)? {
            0 => notes.push(Note::new(Effect::Lost, "all of it, as nothing was stored").about(id)),
            _ => builder.add(&document)?,
        }
    }

    let count = builder.write_to_path(path)?;
    if count > 0 {
        let text = format!("{count} documents are indexed again, from their stored values alone");
        notes.push(Note::new(Effect::Mended, text));
    }
    notes.extend(unmapped.iter().map(|field| {
        let text = format!("the terms of field {field:?}, which the mapping does not take");
        Note::new(Effect::Lost, text)
    }));
    Segment::open(path)
}

/// Says how the terms of `reindexed` may differ from those that the application made.
pub(super) fn doubt(reindexed: &Segment, mapping: &Mapping) -> Option<Note> {
    // A Go value's `Type` method overrides its type field, and leaves no trace in a segment.
    let text = "the type that the application gave these documents is not known, so searches \
                may miss them until it indexes them again";
    (reindexed.doc_count() > 0 && !mapping.type_names().is_empty())
        .then(|| Note::new(Effect::Uncertain, text))
}

/// Stores in `document` the values of `family` that the mapping did not keep, and lists their
/// fields in `unmapped`. Returns the number of all its values.
fn add_unmapped(
    stored: &Segment,
    family: impl Iterator<Item = DocNum>,
    document: &mut Document,
    unmapped: &mut BTreeSet<String>,
) -> zap_segment::Result<usize> {
    let (mut kept, mut buffer, mut count) = (BTreeSet::new(), Vec::new(), 0);
    collect_stored_fields(document, &mut kept);
    for doc in family {
        for value in stored.document(doc)?.values(&mut buffer)? {
            let value = value?;
            count += 1;
            let name = stored.field_by_id(value.field).map(|field| field.name());
            let Some(name) = name.filter(|name| !kept.contains(&name[..])) else { continue };
            let positions: Vec<_> = value.array_positions.iter().collect();
            let mut added = document.add_value(&name, FieldOptions::STORED);
            added.array_positions(&positions).content(value.value_type, value.bytes);
            unmapped.insert(name.into_owned());
        }
    }
    Ok(count)
}

fn collect_stored_fields(document: &Document, fields: &mut BTreeSet<String>) {
    let stored = document.values().filter(|value| value.content().is_some());
    fields.extend(stored.map(|value| value.field().to_owned()));
    document.nested().iter().for_each(|child| collect_stored_fields(child, fields));
}
