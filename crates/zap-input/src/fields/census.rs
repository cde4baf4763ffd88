//! A count of the spellings in each field of JSON records. It decides what `--coerce` converts,
//! and without that flag gives the warnings that name it.

use foldhash::HashMap;
use zap_segment::{Document, ValueType};

use super::scan::{Scalar, scan};
use super::spellings::{Example, Spellings, Verdict};
use crate::declared::{Expected, Properties};
use crate::decode::Settings;
use crate::values::{ColumnType, Reading};
use crate::{Place, Problem, Result, Warning};

/// No segment can have more fields.
const MAX_FIELDS: usize = 1 << 16;
const MAX_WARNINGS: usize = 10;

/// Something for each field. Document types may expect different things of one name.
#[derive(Debug)]
struct ByField<T>([HashMap<String, T>; Expected::ALL.len()]);

impl<T> Default for ByField<T> {
    fn default() -> Self {
        Self(Default::default())
    }
}

/// The reading of each field that has values to convert.
#[derive(Debug, Default)]
pub(crate) struct Coercions(ByField<Reading>);

impl Coercions {
    pub(super) fn reading(&self, path: &str, expected: Expected) -> Option<Reading> {
        self.0.0[expected.index()].get(path).copied()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Census(ByField<Spellings>);

impl Census {
    /// Counts the values of `record`, or only those of declared fields.
    pub(crate) fn add_record(
        &mut self,
        record: &[u8],
        only_declared: bool,
        settings: &Settings,
        place: impl Fn() -> Place,
    ) {
        let properties = properties_of(record, settings);
        scan(record, |found| {
            let expected = settings.expected(properties, found.path);
            let expected = expected.filter(|it| !only_declared || *it != Expected::Anything);
            if let Some((expected, value)) = expected.and_then(|it| Some((it, found.scalar()?))) {
                self.update(found.path, expected, |field| {
                    field.add(&value, expected, &settings.table, &place);
                });
            }
        });
    }

    /// Counts the stored values of `document` as undeclared, which spares reading its record again.
    pub(crate) fn add_document(
        &mut self,
        document: &Document,
        settings: &Settings,
        place: &impl Fn() -> Place,
    ) {
        for value in document.values() {
            let Some((value_type, bytes)) = value.content() else { continue };
            self.update(value.field(), Expected::Anything, |field| match value_type {
                ValueType::NUMBER => field.numbers += 1,
                ValueType::DATE => field.dates += 1,
                ValueType::TEXT => field.add_stored_text(bytes, &settings.table, place),
                _ => {}
            });
        }
        document.nested().iter().for_each(|child| self.add_document(child, settings, place));
    }

    #[inline]
    fn update(&mut self, name: &str, expected: Expected, change: impl FnOnce(&mut Spellings)) {
        let fields = &mut self.0.0[expected.index()];
        if let Some(field) = fields.get_mut(name) {
            change(field);
        } else if fields.len() < MAX_FIELDS {
            change(fields.entry(name.into()).or_default());
        }
    }

    /// Adds the records that came `later`.
    pub(crate) fn merge(&mut self, later: Self) {
        for (expected, fields) in Expected::ALL.into_iter().zip(later.0.0) {
            for (name, spellings) in fields {
                self.update(&name, expected, |field| field.merge(spellings));
            }
        }
    }

    /// The fields that have values to convert, in the order of their names.
    fn verdicts(&self, settings: &Settings) -> Vec<(&str, Expected, Verdict<'_>)> {
        let mut verdicts = Vec::new();
        for (expected, fields) in Expected::ALL.into_iter().zip(&self.0.0) {
            for (name, field) in fields {
                let verdict = field.verdict(expected, &settings.table).filter(|verdict| {
                    let is_date = verdict.reading.column_type() == ColumnType::Date;
                    expected != Expected::Anything || !is_date || settings.declared.finds_dates
                });
                verdicts.extend(verdict.map(|verdict| (name.as_str(), expected, verdict)));
            }
        }
        verdicts.sort_by_key(|(name, ..)| *name);
        verdicts
    }

    /// What to convert, or an error that names the flag that would settle a field.
    pub(crate) fn decide(&self, settings: &Settings) -> Result<Coercions> {
        let mut coercions = Coercions::default();
        for (name, expected, Verdict { reading, example, doubt }) in self.verdicts(settings) {
            if !settings.coerces(reading.column_type()) {
                continue;
            }
            if let Some((doubt, flags)) = doubt {
                let (shown, line) = (&example.shown, example.place.line);
                let problem = Problem::Ambiguous(format!(
                    "field {name:?} is ambiguous: {shown} at line {line} {doubt}. \
                     Pass {flags}, or keep it as it is with --text-columns {name:?}."
                ));
                return Err(problem.in_file(&example.place.path));
            }
            coercions.0.0[expected.index()].insert(name.into(), reading);
        }
        Ok(coercions)
    }

    /// Warns of the fields whose values were not indexed as what they spell, and returns the names
    /// of those that a flag would mend.
    pub(crate) fn report(&self, settings: &Settings, warn: impl Fn(Warning)) -> Vec<String> {
        let mut verdicts = self.verdicts(settings);
        verdicts.retain(|(name, expected, _)| match expected {
            Expected::Declared(_) => !settings.coerces_all,
            Expected::Anything => settings.may_be_undeclared(name),
        });
        for (nth, (name, expected, verdict)) in (1..).zip(verdicts.iter().take(MAX_WARNINGS)) {
            let mut text = describe(name, *expected, verdict, settings.coerces_all);
            if nth == MAX_WARNINGS && verdicts.len() > nth {
                text += &format!(" (more such fields: {})", verdicts.len() - nth);
            }
            warn(Warning::File { path: verdict.example.place.path.to_path_buf(), text });
        }
        verdicts.retain(|_| !settings.coerces_all);
        verdicts.into_iter().map(|(name, ..)| name.into()).collect()
    }
}

fn describe(name: &str, expected: Expected, verdict: &Verdict<'_>, is_coerced: bool) -> String {
    let Example { shown, place, meaning } = verdict.example;
    let noun = match verdict.reading {
        Reading::Date(_) => "a date",
        other => other.noun(),
    };
    let fate = match (expected, verdict.reading) {
        (Expected::Declared(_), _) => "is left out",
        (_, Reading::Date(_)) => "is indexed as text",
        _ => "is indexed as text, though the field has numbers",
    };
    let remedy = match (verdict.doubt, meaning) {
        _ if is_coerced => "its spelling differs from the field's other values".into(),
        (Some((doubt, flags)), _) => format!("it {doubt}, so pass --coerce with {flags}"),
        (None, Some(meaning)) => format!("it is probably {meaning}, and --coerce reads it so"),
        (None, None) => format!("--coerce reads such a value as {noun}"),
    };
    format!("in field {name:?}, {shown} at line {} {fate}; {remedy}", place.line)
}

/// The part of the mapping that applies to `record`.
pub(super) fn properties_of<'a>(record: &[u8], settings: &'a Settings) -> &'a Properties {
    let (declared, mut name) = (&settings.declared, None);
    if let Some(type_field) = declared.type_field() {
        scan(record, |found| {
            if found.path == type_field
                && found.arrays == 0
                && let Some(Scalar::Text(text)) = found.scalar()
            {
                name = Some(text.into_owned());
            }
        });
    }
    declared.of_type(name.as_deref())
}
