//! Reading a document's vectors back from its fields' indexes.

use std::borrow::Cow;

use serde_json::Value;
use zap_segment::vectors::VectorIndex;
use zap_segment::{DecodeError, DocNum, Segment};

use crate::Mapping;
use crate::values::vector_to_base64;

/// One field's vectors, by document.
#[derive(Debug)]
pub(super) struct Column<'a> {
    pub(super) name: Cow<'a, str>,
    index: &'a VectorIndex,
    numbers: Vec<(DocNum, usize)>,
    is_base64: bool,
}

impl<'a> Column<'a> {
    pub(super) fn all(
        segment: &'a Segment,
        mapping: Option<&Mapping>,
    ) -> Result<Vec<Self>, DecodeError> {
        let mut columns = Vec::new();
        for field in segment.fields() {
            let Some(index) = field.vectors()? else { continue };
            let mut numbers: Vec<_> = index.docs().map(|(number, doc)| (doc, number)).collect();
            numbers.sort_unstable();
            let name = field.name();
            let is_base64 =
                mapping.and_then(|it| it.vector_field(&name)).is_some_and(|it| it.is_base64);
            columns.push(Self { name, index, numbers, is_base64 });
        }
        Ok(columns)
    }

    /// The document's only vector, or an array of its several.
    pub(super) fn get(&self, doc: DocNum) -> Option<Value> {
        let from = &self.numbers[self.numbers.partition_point(|entry| entry.0 < doc)..];
        let own = from.iter().take_while(|entry| entry.0 == doc);
        let vectors = own.filter_map(|entry| self.index.vector(entry.1));
        let mut values: Vec<_> = vectors.map(|vector| self.spell(&vector)).collect();
        if values.len() > 1 { Some(values.into()) } else { values.pop() }
    }

    fn spell(&self, vector: &[f32]) -> Value {
        // Widened as it is, 0.1 would print as 0.10000000149011612.
        let short = |x: &f32| x.to_string().parse().ok().filter(|&it: &f64| it as f32 == *x);
        match self.is_base64 {
            true => vector_to_base64(vector).into(),
            false => vector.iter().map(|x| short(x).unwrap_or(f64::from(*x))).collect(),
        }
    }
}
