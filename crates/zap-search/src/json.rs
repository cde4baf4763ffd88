//! Reading the objects of a request, with the place of each fault.

use serde_json::{Map, Value};

use crate::RequestError;

type Result<T> = std::result::Result<T, RequestError>;

/// A JSON object, and where it lies in the request. As in Go, a member that is null counts as absent.
#[derive(Clone, Copy)]
pub(crate) struct Object<'a> {
    pub(crate) members: &'a Map<String, Value>,
    pub(crate) place: &'a str,
}

impl<'a> Object<'a> {
    pub(crate) fn new(value: &'a Value, place: &'a str) -> Result<Self> {
        let members =
            value.as_object().ok_or_else(|| RequestError::new(place, "expected an object"))?;
        Ok(Self { members, place })
    }

    /// Whether `key` is there, even if it is null.
    pub(crate) fn has(&self, key: &str) -> bool {
        self.members.contains_key(key)
    }

    /// The member `key`. Go takes it in any case of letters.
    pub(crate) fn get(&self, key: &str) -> Option<&'a Value> {
        let in_any_case = || self.members.iter().find(|(name, _)| name.eq_ignore_ascii_case(key));
        self.members.get(key).or_else(|| Some(in_any_case()?.1)).filter(|value| !value.is_null())
    }

    pub(crate) fn place_of(&self, key: &str) -> String {
        if self.place.is_empty() { key.to_owned() } else { format!("{}.{key}", self.place) }
    }

    pub(crate) fn error(&self, key: &str, problem: impl ToString) -> RequestError {
        RequestError::new(self.place_of(key), problem.to_string())
    }

    /// The member `key` as `convert` takes it. If it does not, the error says what was `expected`.
    pub(crate) fn read<T>(
        &self,
        key: &str,
        expected: &str,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<Option<T>> {
        let refuse = || self.error(key, format_args!("expected {expected}"));
        self.get(key).map(|value| convert(value).ok_or_else(refuse)).transpose()
    }

    pub(crate) fn string(&self, key: &str) -> Result<Option<&'a str>> {
        self.read(key, "a string", Value::as_str)
    }

    pub(crate) fn number(&self, key: &str) -> Result<Option<f64>> {
        self.read(key, "a number", Value::as_f64)
    }

    pub(crate) fn integer(&self, key: &str) -> Result<Option<i64>> {
        self.read(key, "a whole number", Value::as_i64)
    }

    pub(crate) fn boolean(&self, key: &str) -> Result<Option<bool>> {
        self.read(key, "true or false", Value::as_bool)
    }

    pub(crate) fn array(&self, key: &str) -> Result<Option<&'a [Value]>> {
        self.read(key, "an array", |value| value.as_array().map(Vec::as_slice))
    }

    pub(crate) fn strings(&self, key: &str) -> Result<Option<Vec<String>>> {
        self.read(key, "an array of strings", strings)
    }
}

pub(crate) fn strings(value: &Value) -> Option<Vec<String>> {
    let text = |item: &Value| item.as_str().or(item.is_null().then_some("")).map(str::to_owned);
    value.as_array()?.iter().map(text).collect()
}
