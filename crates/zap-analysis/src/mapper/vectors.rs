//! The vectors that a value gives.

use zap_segment::vectors::normalize;

use super::json::{Json, Kind};
use super::plan::{Field, FieldType};
use super::sink::Sink;
use crate::VectorField;
use crate::values::vector_from_base64;

/// Whether all of a property's `fields` take an array whole, so that its elements are no values.
pub(super) fn take_whole_arrays(fields: &[Field]) -> bool {
    let is_plain =
        |field: &Field| matches!(field.field_type, FieldType::Vector(it) if !it.is_base64);
    !fields.is_empty() && fields.iter().all(is_plain)
}

/// Whether `value` is of the JSON type in which `field` takes vectors.
pub(super) fn is_offered(field: &VectorField, value: Json<'_>) -> bool {
    match value.kind() {
        Kind::String(text) => field.is_base64 && !text.is_empty(),
        Kind::Array => !field.is_base64 && value.children().next().is_some(),
        _ => false,
    }
}

impl Sink<'_> {
    /// Adds the vectors of `value`, or none at all if one is unfit. `buffer` is scratch space.
    pub(super) fn vectors(
        self,
        field: &VectorField,
        value: Json<'_>,
        buffer: &mut Vec<f32>,
    ) -> Option<()> {
        buffer.clear();
        let dims = field.spec.dims;
        let mut push = |array: Json<'_>| {
            let start = buffer.len();
            for component in array.children() {
                buffer.push(component.as_number()? as f32);
            }
            (matches!(array.kind(), Kind::Array) && buffer.len() - start == dims).then_some(())
        };
        match (value.kind(), value.children().next().map(Json::kind)) {
            (Kind::String(text), _) => {
                *buffer = vector_from_base64(text).filter(|it| it.len() == dims)?
            }
            (_, Some(Kind::Array)) => value.children().try_for_each(push)?,
            _ => push(value)?,
        }
        buffer.chunks(dims).try_for_each(|vector| field.spec.check_vector(vector)).ok()?;
        for vector in buffer.chunks_mut(dims) {
            if field.is_cosine {
                normalize(vector);
            }
            self.out.add_vector(self.name, self.options, field.spec, vector);
        }
        Some(())
    }
}
