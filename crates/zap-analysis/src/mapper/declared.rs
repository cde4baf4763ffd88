//! The fields that a mapping can give, where they do not depend on the records.

use zap_segment::{FieldOptions, ValueType};

use super::Mapper;
use super::plan::{ALL, Field, FieldType, Property};

impl Mapper {
    /// Every field that a record can give, with the type of its values if they are stored.
    /// There is no such list if any part of the mapping is dynamic.
    pub fn static_fields(&self) -> Option<Vec<(&str, Option<ValueType>)>> {
        let mut fields = Vec::new();
        let types = self.plan.types.values().chain([&self.plan.default_mapping]);
        for of_type in types.filter(|of_type| of_type.enabled) {
            fields.extend(of_type.has_all().then_some((ALL, None)));
            collect(of_type, &mut fields)?;
        }
        Some(fields)
    }
}

fn collect<'a>(property: &'a Property, out: &mut Vec<(&'a str, Option<ValueType>)>) -> Option<()> {
    // A property with fields is meant for plain values, which have no members to be dynamic. Shapes do.
    let has_members = property.fields.is_empty() || property.fields.iter().any(Field::takes_shapes);
    if property.dynamic.is_some() && has_members {
        return None;
    }
    for field in &property.fields {
        let value_type = match field.field_type {
            FieldType::Text(_) => ValueType::TEXT,
            FieldType::Number => ValueType::NUMBER,
            FieldType::Date(_) => ValueType::DATE,
            FieldType::Boolean => ValueType::BOOLEAN,
            FieldType::GeoPoint => ValueType::GEO_POINT,
            FieldType::Ip => ValueType::IP,
            FieldType::Vector(_) => {
                out.push((&field.name, None));
                continue;
            }
            #[cfg(feature = "shapes")]
            FieldType::Shape(form) => form.value_type(),
        };
        out.push((&field.name, field.options.contains(FieldOptions::STORED).then_some(value_type)));
    }
    property.properties.values().try_for_each(|member| collect(member, out))
}
