//! The values of `geoshape` and `geoshape_v2` fields.

use zap_segment::ValueType;
use zap_shapes::{Geometry, Shape};

use super::json::{Json, Kind};
use super::plan::ShapeForm;
use super::sink::Sink;

impl ShapeForm {
    pub(super) fn value_type(self) -> ValueType {
        match self {
            Self::Terms => ValueType::GEO_SHAPE,
            // The value that Bleve stores under this type is empty.
            Self::Section => ValueType(b'o'),
        }
    }
}

impl Sink<'_> {
    /// Adds `value` if it is a shape, and then tells whether invalid parts of it were skipped.
    pub(super) fn shape(self, value: Json<'_>, form: ShapeForm) -> Option<bool> {
        let object = matches!(value.kind(), Kind::Object).then(|| value.source())?;
        let (shape, has_skipped) = Shape::from_record(&serde_json::from_str(object).ok()?).ok()?;
        let geometry = Geometry::new(&shape).ok()?;
        match form {
            ShapeForm::Terms => {
                let terms = geometry.index_terms().ok()?;
                let mut value = self.start(form.value_type(), shape.to_string().as_bytes());
                value.shape(&geometry.to_bytes());
                for term in terms {
                    value.token(&term, 1, 0..term.len() as u32);
                }
            }
            ShapeForm::Section => {
                let covered = geometry.covered().ok()?;
                Sink { array_positions: &[], ..self }
                    .start(form.value_type(), b"")
                    .covered_shape(covered);
            }
        }
        Some(has_skipped)
    }
}
