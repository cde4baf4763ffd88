//! Shapes to and from GeoJSON.

use std::cell::Cell;
use std::fmt;

use serde_json::Value;

use crate::shape::{A_RADIUS, NESTED_COLLECTION, Result, require};
use crate::{Position, Shape, ShapeError};

const A_POSITION: ShapeError = ShapeError::Invalid("expected a position: [longitude, latitude]");

impl Shape {
    /// Reads the shape of a query. The case of `type` is free, and altitudes are ignored.
    pub fn from_json(json: &Value) -> Result<Self> {
        Reader { is_record: false, has_skipped: Cell::new(false) }.shape(json)
    }

    /// Reads the shape of a record as Bleve does, which skips each position that is not just two
    /// numbers and each member that is invalid. Also tells whether any was skipped.
    pub fn from_record(json: &Value) -> Result<(Self, bool)> {
        let reader = Reader { is_record: true, has_skipped: Cell::new(false) };
        Ok((reader.shape(json)?, reader.has_skipped.get()))
    }

    /// The shape as GeoJSON.
    pub fn to_json(&self) -> Value {
        // Only a coordinate that is not finite makes the text invalid.
        serde_json::from_str(&self.to_string()).unwrap_or_default()
    }
}

struct Reader {
    is_record: bool,
    has_skipped: Cell<bool>,
}

impl Reader {
    fn shape(&self, json: &Value) -> Result<Shape> {
        let coordinates = &json["coordinates"];
        let shape = match type_of(json)?.as_str() {
            "point" => Shape::Point(self.position(coordinates)?),
            "multipoint" => Shape::MultiPoint(self.positions(coordinates)?),
            "linestring" => Shape::LineString(self.positions(coordinates)?),
            "multilinestring" => Shape::MultiLineString(self.lines(coordinates)?),
            "polygon" => Shape::Polygon(self.lines(coordinates)?),
            "multipolygon" => Shape::MultiPolygon(self.list(coordinates, Self::lines)?),
            "geometrycollection" => {
                Shape::Collection(self.list(&json["geometries"], Self::member)?)
            }
            "circle" => Shape::Circle {
                centre: named_position(coordinates)
                    .map_or_else(|| self.position(coordinates), Ok)?,
                radius: json["radius"].as_str().ok_or(ShapeError::Invalid(A_RADIUS))?.to_owned(),
            },
            "envelope" => {
                let corners = self.positions(coordinates)?.try_into();
                Shape::Envelope(
                    corners.or(Err(ShapeError::Invalid("an envelope has two corners")))?,
                )
            }
            other => return Err(ShapeError::UnknownType(other.to_owned())),
        };
        shape.check().map(|()| shape)
    }

    fn member(&self, json: &Value) -> Result<Shape> {
        require(type_of(json)? != "geometrycollection", NESTED_COLLECTION)?;
        self.shape(json)
    }

    fn position(&self, json: &Value) -> Result<Position> {
        match json.as_array().map(Vec::as_slice) {
            Some([lon, lat, more @ ..]) if more.is_empty() || !self.is_record => {
                lon.as_f64().zip(lat.as_f64()).map(Position::from).ok_or(A_POSITION)
            }
            _ => Err(A_POSITION),
        }
    }

    fn positions(&self, json: &Value) -> Result<Vec<Position>> {
        self.list(json, Self::position)
    }

    fn lines(&self, json: &Value) -> Result<Vec<Vec<Position>>> {
        self.list(json, Self::positions)
    }

    fn list<T>(&self, json: &Value, read: fn(&Self, &Value) -> Result<T>) -> Result<Vec<T>> {
        let items = json.as_array().ok_or(ShapeError::Invalid("expected an array in a shape"))?;
        let mut list = Vec::new();
        for item in items {
            match read(self, item) {
                Ok(item) => list.push(item),
                Err(_) if self.is_record => self.has_skipped.set(true),
                Err(error) => return Err(error),
            }
        }
        require(!list.is_empty(), "a shape's list is empty").map(|()| list)
    }
}

fn type_of(json: &Value) -> Result<String> {
    let name = json["type"].as_str().ok_or(ShapeError::Invalid("a shape needs a `type`"))?;
    Ok(name.to_lowercase())
}

fn named_position(json: &Value) -> Option<Position> {
    Some([json.get("lon").or(json.get("lng"))?.as_f64()?, json["lat"].as_f64()?])
}

/// Bleve stores a shape in this form: `type` first and in lower case, and whole numbers bare.
impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, content): (_, &dyn Json) = match self {
            Self::Point(position) => ("point", position),
            Self::MultiPoint(positions) => ("multipoint", positions),
            Self::LineString(line) => ("linestring", line),
            Self::MultiLineString(lines) => ("multilinestring", lines),
            Self::Polygon(rings) => ("polygon", rings),
            Self::MultiPolygon(polygons) => ("multipolygon", polygons),
            Self::Collection(members) => ("geometrycollection", members),
            Self::Circle { centre, .. } => ("circle", centre),
            Self::Envelope(corners) => ("envelope", &corners.to_vec()),
        };
        let key = if matches!(self, Self::Collection(_)) { "geometries" } else { "coordinates" };
        write!(f, r#"{{"type":"{name}","{key}":"#)?;
        content.write(f)?;
        if let Self::Circle { radius, .. } = self {
            write!(f, r#","radius":{}"#, Value::from(radius.as_str()))?;
        }
        f.write_str("}")
    }
}

trait Json {
    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result;
}

impl Json for Position {
    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{},{}]", self[0], self[1])
    }
}

impl Json for Shape {
    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

impl<T: Json> Json for Vec<T> {
    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[")?;
        for (index, item) in self.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { "," })?;
            item.write(f)?;
        }
        f.write_str("]")
    }
}
