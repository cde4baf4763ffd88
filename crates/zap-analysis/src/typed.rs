//! Reading an exported record into a Rust type.
//!
//! An index keeps values under dotted names, and nothing at all of an empty array or object. So the
//! shape of a record cannot be told from the index alone, and the wanted type settles it.

use std::cell::RefCell;
use std::collections::BTreeSet;

use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, Deserializer, Error as _, IntoDeserializer, Visitor};
use serde_json::{Error, Map, Value};

/// Objects deeper than this keep their dotted names. A record may not be deeper either.
const MAX_DEPTH: usize = 128;

/// Reads a record that an [`Exporter`](crate::Exporter) wrote as a `T`, in the shape that it had
/// before it was indexed.
///
/// Dotted names become objects. Where `T` wants a list, an object of lists becomes a list of
/// objects, a lone value a list of one, and an absent value an empty list. Only a struct with a
/// field called `_id` gets the id.
///
/// ```
/// #[derive(Debug, PartialEq, serde::Deserialize)]
/// struct Book { authors: Vec<Author>, tags: Vec<String> }
/// #[derive(Debug, PartialEq, serde::Deserialize)]
/// struct Author { name: String }
///
/// let book: Book = zap_analysis::from_exported(br#"{"_id":"moby","authors.name":["Melville"]}"#)?;
/// assert_eq!(book, Book { authors: vec![Author { name: "Melville".into() }], tags: vec![] });
/// # Ok::<(), serde_json::Error>(())
/// ```
pub fn from_exported<T: DeserializeOwned>(record: &[u8]) -> Result<T, Error> {
    let required = Required::default();
    loop {
        let known = required.borrow().len();
        let value = serde_json::from_slice(record)?;
        match T::deserialize(Stored { value, depth: 0, required: &required }) {
            Err(_) if required.borrow().len() > known => {}
            outcome => return outcome,
        }
    }
}

/// The absent fields that their structs have no default for, by the names of both. Serde reveals
/// them only by failing, so the next attempt offers each as empty.
type Required = RefCell<BTreeSet<(&'static str, &'static str)>>;

/// A part of the record. Null stands for one of which nothing is stored.
struct Stored<'a> {
    value: Value,
    depth: usize,
    required: &'a Required,
}

impl Stored<'_> {
    fn inner(&self, value: Value) -> Self {
        Self { value, depth: self.depth + 1, required: self.required }
    }

    /// The members of an object, with dotted names gathered under their first part, or under the
    /// one of `fields` that they start with.
    fn members(&mut self, fields: &[&str]) -> Map<String, Value> {
        let mut members = Map::new();
        let Value::Object(flat) = self.value.take() else { return members };
        for (name, value) in flat {
            if self.depth == 0 && name == "_id" && !fields.contains(&"_id") {
                continue;
            }
            let declared = fields.iter().map(|field| field.len()).filter(|&len| {
                let ends_there = matches!(name.as_bytes().get(len), None | Some(b'.'));
                ends_there && name.get(..len).is_some_and(|head| fields.contains(&head))
            });
            let end = declared.max().or(name.find('.')).filter(|_| self.depth < MAX_DEPTH);
            let Some((head, rest)) = end.and_then(|end| Some((&name[..end], name.get(end + 1..)?)))
            else {
                members.insert(name, value);
                continue;
            };
            match members.entry(head).or_insert_with(|| Map::new().into()) {
                Value::Object(group) => group.insert(rest.into(), value),
                // A plain value has that name too.
                _ => members.insert(name, value),
            };
        }
        members
    }

    fn object<'de>(&self, members: Map<String, Value>) -> impl de::MapAccess<'de, Error = Error> {
        MapDeserializer::new(
            members.into_iter().map(|(name, value)| (Key(name), self.inner(value))),
        )
    }
}

/// Turns an object of lists into a list of objects.
fn transpose(members: Map<String, Value>) -> Vec<Value> {
    let mut objects: Vec<Map<String, Value>> = Vec::new();
    for (name, column) in members {
        let column = if let Value::Array(items) = column { items } else { vec![column] };
        objects.resize(objects.len().max(column.len()), Map::new());
        for (object, item) in objects.iter_mut().zip(column).filter(|(_, item)| !item.is_null()) {
            object.insert(name.clone(), item);
        }
    }
    let or_null = |object: Map<_, _>| if object.is_empty() { Value::Null } else { object.into() };
    objects.into_iter().map(or_null).collect()
}

impl<'de> Deserializer<'de> for Stored<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.value {
            Value::Object(_) => self.deserialize_map(visitor),
            Value::Array(_) => self.deserialize_seq(visitor),
            plain => plain.deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.value.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Error> {
        let items = match self.value.take() {
            Value::Null => Vec::new(),
            Value::Array(items) => items,
            Value::Object(members) => transpose(members),
            lone => vec![lone],
        };
        SeqDeserializer::new(items.into_iter().map(|item| self.inner(item)))
            .deserialize_any(visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        _len: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Error> {
        if !(self.value.is_object() || self.value.is_null()) {
            return self.deserialize_any(visitor);
        }
        let members = self.members(&[]);
        visitor.visit_map(self.object(members))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        mut self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        if !(self.value.is_object() || self.value.is_null()) {
            return self.deserialize_any(visitor);
        }
        let mut members = self.members(fields);
        let absent: Vec<_> = fields.iter().filter(|&&field| !members.contains_key(field)).collect();
        for &&field in absent.iter().filter(|it| self.required.borrow().contains(&(name, **it))) {
            members.insert(field.into(), Value::Null);
        }
        let mut object = Tracked { object: self.object(members), last_key: None };
        visitor.visit_map(&mut object).map_err(|error| {
            let is_missed = |field| error.to_string() == Error::missing_field(field).to_string();
            let missed = absent.iter().filter(|field| is_missed(field));
            self.required.borrow_mut().extend(missed.map(|&&field| (name, field)));
            match object.last_key {
                Some(key) if absent.contains(&&&key[..]) => {
                    Error::custom(format_args!("{key}: no value is stored"))
                }
                Some(key) => Error::custom(format_args!("{key}: {error}")),
                None => error,
            }
        })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        mut self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        if !self.value.is_object() {
            return self.value.deserialize_enum(name, variants, visitor);
        }
        let members = self.members(variants);
        visitor.visit_enum(MapAccessDeserializer::new(self.object(members)))
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct tuple_struct identifier ignored_any
    }
}

impl IntoDeserializer<'_, Error> for Stored<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// An object's members, and the key of the one that is being read, for an error to name.
struct Tracked<M> {
    object: M,
    last_key: Option<String>,
}

impl<'de, M: de::MapAccess<'de, Error = Error>> de::MapAccess<'de> for Tracked<M> {
    type Error = Error;

    fn next_key_seed<S: de::DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.last_key = self.object.next_key()?;
        self.last_key.clone().map(|key| seed.deserialize(Key(key))).transpose()
    }

    fn next_value_seed<S: de::DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        self.object.next_value_seed(seed)
    }
}

/// A member's name. As in JSON, it can stand for a number.
struct Key(String);

macro_rules! parse_key {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            serde_json::from_str::<Value>(&self.0)?.$method(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Key {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_string(self.0)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        Value::String(self.0).deserialize_enum(name, variants, visitor)
    }

    parse_key! {
        deserialize_bool deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64
    }

    serde::forward_to_deserialize_any! {
        i128 u128 f32 f64 char str string bytes byte_buf option unit unit_struct seq tuple
        tuple_struct map struct identifier ignored_any
    }
}

impl IntoDeserializer<'_, Error> for Key {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
