//! Working out the names of a cut file's fields. Its records give only their numbers and types.
//!
//! Fields are numbered in the order of their names, so the fields of its siblings narrow down
//! what each number can have been.

use std::collections::{BTreeMap, BTreeSet};

use zap_codec::{DecodeError, DocNum, FieldId};
use zap_footer::FieldRecord;
use zap_stored::{Record, ValueType};

use super::{Effect, Note};
use crate::Segment;

/// Enough to meet all but the rarest of a sibling's fields.
const DOCUMENTS_SAMPLED: u32 = 10_000;

type Name = Vec<u8>;
type Types = BTreeSet<u8>;

/// What is known of the index that a file belongs to.
#[derive(Clone, Debug, Default)]
pub(super) struct Hints {
    pub(super) siblings: Vec<Segment>,
    pub(super) fields: Vec<(Name, Option<ValueType>)>,
}

/// The types of the values that each field has.
#[derive(Debug, Default, PartialEq)]
pub(super) struct StoredTypes(BTreeMap<FieldId, Types>);

impl StoredTypes {
    /// Adds those of `record`, unless it is damaged.
    pub(super) fn add(
        &mut self,
        record: &Record<'_>,
        buffer: &mut Vec<u8>,
    ) -> Result<(), DecodeError> {
        for value in record.values(buffer)?.collect::<Result<Vec<_>, _>>()? {
            self.0.entry(value.field).or_default().insert(value.value_type.0);
        }
        Ok(())
    }

    fn sample(segment: &Segment) -> Self {
        let (mut types, mut buffer) = (Self::default(), Vec::new());
        for doc in (0..segment.doc_count().min(DOCUMENTS_SAMPLED)).map(DocNum) {
            // A damaged record only makes the sample smaller.
            segment.document(doc).and_then(|record| types.add(&record, &mut buffer)).ok();
        }
        types
    }
}

/// The name of a field whose real one is lost.
pub(super) fn placeholder(field: FieldId) -> String {
    format!("recovered_{}", field.0)
}

/// A name for each field id up to the highest in `types`. Those without values are called `_id`.
pub(super) fn infer(
    types: &StoredTypes,
    surviving: &[FieldRecord],
    hints: &Hints,
    notes: &mut Vec<Note>,
) -> Vec<Name> {
    let siblings: Vec<_> = hints.siblings.iter().map(|it| (it, StoredTypes::sample(it))).collect();
    let mut inferred = of_twins(types, &siblings)
        .unwrap_or_else(|| by_order(types, &candidates(&siblings, &hints.fields)));

    let mut names = vec![b"_id".to_vec(); types.0.keys().last().map_or(0, |id| id.index()) + 1];
    let (mut guessed, mut unknown) = (Vec::new(), Vec::new());
    for &id in types.0.keys().filter(|&&id| id != FieldId::ID) {
        names[id.index()] = match (surviving.get(id.index()), inferred.remove(&id)) {
            (Some(field), _) => field.name.clone(),
            (None, Some(name)) => {
                guessed.push(format!("{:?}", String::from_utf8_lossy(&name)));
                name
            }
            (None, None) => {
                unknown.push(placeholder(id));
                placeholder(id).into()
            }
        };
    }
    if !guessed.is_empty() {
        let text = format!("the rest of the index suggests the field names {}", guessed.join(", "));
        notes.push(Note::new(Effect::Uncertain, text));
    }
    if !unknown.is_empty() {
        let text = format!("the names of the fields that are now {}", unknown.join(", "));
        notes.push(Note::new(Effect::Lost, text));
    }
    names
}

/// The names in the siblings that store just the same types under the same ids, if they agree.
fn of_twins(
    types: &StoredTypes,
    siblings: &[(&Segment, StoredTypes)],
) -> Option<BTreeMap<FieldId, Name>> {
    let mut namings = siblings.iter().filter(|sibling| sibling.1 == *types).map(|(twin, _)| {
        let fields = twin.fields().filter(|field| types.0.contains_key(&field.id()));
        fields.map(|field| (field.id(), field.name_bytes().to_vec())).collect::<BTreeMap<_, _>>()
    });
    let first = namings.next()?;
    namings.all(|other| other == first).then_some(first)
}

/// Every known field with its stored types, in the order of ids in a segment that has them all.
fn candidates(
    siblings: &[(&Segment, StoredTypes)],
    declared: &[(Name, Option<ValueType>)],
) -> Vec<(Name, Types)> {
    let mut known = BTreeMap::<Name, Types>::new();
    for (name, stored) in declared {
        known.entry(name.clone()).or_default().extend(stored.map(|value_type| value_type.0));
    }
    for (sibling, types) in siblings {
        for field in sibling.fields() {
            let stored = types.0.get(&field.id()).into_iter().flatten();
            known.entry(field.name_bytes().to_vec()).or_default().extend(stored);
        }
    }
    known.remove(&b"_id"[..]);
    [(b"_id".to_vec(), Types::new())].into_iter().chain(known).collect()
}

/// A field's place among the candidates is its id plus the number of earlier ones that the file
/// lacks, and that number can only grow. Where the least and the greatest agree, the name is known.
fn by_order(types: &StoredTypes, candidates: &[(Name, Types)]) -> BTreeMap<FieldId, Name> {
    let fits =
        |id: FieldId, lacked: usize| types.0[&id].is_subset(&candidates[id.index() + lacked].1);
    let highest = types.0.keys().last().map_or(0, |id| id.index());
    let possible = 0..candidates.len().saturating_sub(highest);

    let (mut rising, mut falling) = (possible.clone(), possible);
    let least = types.0.keys().map(|&id| {
        rising.start = rising.clone().find(|&lacked| fits(id, lacked))?;
        Some(rising.start)
    });
    let Some(least) = least.collect::<Option<Vec<_>>>() else { return BTreeMap::new() };
    let fields = types.0.keys().zip(least).rev();
    let named = fields.filter_map(|(&id, least)| {
        let greatest = falling.clone().rfind(|&lacked| fits(id, lacked))?;
        falling.end = greatest + 1;
        (greatest == least).then(|| (id, candidates[id.index() + least].0.clone()))
    });
    named.collect()
}
