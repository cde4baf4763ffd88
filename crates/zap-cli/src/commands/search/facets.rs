//! `zap search --facet`: a field's most frequent values among the hits.

use std::io::{self, Write};

use anstyle::AnsiColor;
use anyhow::Result;
use serde_json::{Value, json};
use zap::ValueType;
use zap_analysis::values;
use zap_search::{Facet, FacetResult};

use super::indexes::Indexes;
use crate::terminal::{self, Align, Escaped, FAINT, Table};

const VALUES_SHOWN: usize = 10;
/// Each index cuts its list before the counts are added, so it is asked for far more than is shown.
const VALUES_COUNTED: usize = 10_000;
const BAR_WIDTH: u64 = 24;
/// The terms of whole numbers and dates, without the coarser ones that serve ranges.
const WHOLE_CODES: &str = r"^ [\x00\x01][\x00-\x7f]{9}$";

/// A field whose values are counted.
pub(super) struct Counted<'a> {
    pub(super) field: &'a str,
    coded_type: Option<ValueType>,
}

/// A field's counts, with numbers and dates decoded.
pub(super) struct Counts<'a> {
    pub(super) field: &'a str,
    values: Vec<(Value, u64)>,
    has_more: bool,
    missing: u64,
}

impl<'a> Counted<'a> {
    pub(super) fn new(indexes: &Indexes<'_>, field: &'a str) -> Result<Self> {
        let mut types = indexes.searchers.iter().map(|searcher| searcher.coded_type(field));
        Ok(Self { field, coded_type: types.find_map(Result::transpose).transpose()? })
    }

    pub(super) fn facet(&self) -> Facet {
        Facet::new(self.field, VALUES_COUNTED).pattern(self.coded_type.map_or("", |_| WHOLE_CODES))
    }

    pub(super) fn counts(&self, result: &FacetResult) -> Counts<'a> {
        let value_type = self.coded_type.unwrap_or(ValueType::TEXT);
        let shown = result.terms.iter().take(VALUES_SHOWN);
        let values = shown.map(|it| (values::to_json(value_type, it.term.as_bytes()), it.count));
        let has_more = result.terms.len() > VALUES_SHOWN;
        Counts { field: self.field, values: values.collect(), has_more, missing: result.missing }
    }
}

impl Counts<'_> {
    pub(super) fn to_json(&self) -> Value {
        let term = |(value, count): &(Value, u64)| json!({ "term": value, "count": count });
        json!({ "terms": Value::from_iter(self.values.iter().map(term)), "missing": self.missing })
    }

    pub(super) fn draw(&self, out: &mut impl Write) -> io::Result<()> {
        let heading = Escaped::new(self.field).to_string();
        let mut table =
            Table::new([(&heading[..], Align::Left), ("hits", Align::Right), ("", Align::Left)]);
        let (ink, most) = (AnsiColor::Blue.on_default(), self.values.first().map_or(1, |it| it.1));
        for (value, count) in &self.values {
            let bar = "█".repeat((count * BAR_WIDTH).div_ceil(most) as usize);
            table.push([terminal::plain(value), count.to_string(), format!("{ink}{bar}{ink:#}")]);
        }
        if self.has_more {
            table.push([format!("{FAINT}…{FAINT:#}")]);
        }
        if self.missing > 0 {
            table.push([format!("{FAINT}(none){FAINT:#}"), self.missing.to_string()]);
        }
        table.write(out)
    }
}
