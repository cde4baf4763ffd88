//! The settings for tables.

use crate::values::{DateOrder, Decimal};

/// The key or column that holds a record's id.
pub(crate) const ID: &str = "_id";

/// How to read CSV and TSV files. Whatever is left at its default is detected.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The ASCII character between cells, which is no quotation mark or line end.
    pub delimiter: Option<u8>,
    /// The line, from 1, that names the columns. Those above it are skipped.
    pub header_line: Option<u64>,
    /// The columns' names, for a table without a header.
    pub columns: Vec<String>,
    /// Columns, or fields of JSON, that stay text, whatever they hold.
    pub text_columns: Vec<String>,
    /// The decimal mark. Setting it also [coerces](crate::Options::coerce) numbers in JSON.
    pub decimal: Option<Decimal>,
    /// The order of day, month and year in dates such as `01/02/2024`. Setting it also
    /// [coerces](crate::Options::coerce) dates in JSON.
    pub date_order: Option<DateOrder>,
    /// Whether quotation marks are ordinary characters.
    pub no_quoting: bool,
    /// Whether a row may lack its last cells, which then count as empty. If not, such a row is bad.
    pub allow_short_rows: bool,
}
