//! Files as people save them in, records out.
//!
//! This crate reads JSON Lines, JSON, CSV and TSV, gzipped or not. It detects the format, the
//! encoding, and a table's delimiter, header and column types. A guess that could change a record
//! is reported as a [`Warning`], and a file with two meanings is an [`Error`].
//!
//! [`Options`] opens files as an [`Input`], which indexes them as `zap build` does:
//!
//! ```
//! use zap_analysis::Mapping;
//! use zap_input::Options;
//! use zap_segment::Version;
//!
//! # let folder = tempfile::tempdir()?;
//! # let (books, output) = (folder.path().join("books.csv"), folder.path().join("books.zap"));
//! std::fs::write(&books, "isbn;title;price\n0142437247;Moby-Dick;9,50\n")?;
//!
//! let mapping = Mapping::default();
//! let options = Options::new().mapping(&mapping).id_field("isbn");
//! let input = options.on_warning(|warning| eprintln!("{warning}")).open([&books])?;
//! let mut builder = input.builder(Version::V17);
//! let summary = input.add_to(&mut builder, &mapping.mapper()?)?;
//! builder.write_to_path(&output)?;
//! assert_eq!(summary.records, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Or it yields each record as JSON:
//!
//! ```
//! let table = "title;price\nMoby-Dick;9,50\n".as_bytes();
//! let mut records = zap_input::Options::new().open_reader("books.csv", table).records();
//! assert_eq!(records.next().unwrap()?.json(), br#"{"title":"Moby-Dick","price":9.50}"#);
//! # Ok::<(), zap_input::Error>(())
//! ```
//!
//! Messages name a setting by its flag in the `zap` command: `--date-order` is
//! [`TableOptions::date_order`], and `--encoding` is [`Options::encoding`].

#![forbid(unsafe_code)]

mod admission;
mod batches;
mod coercing;
mod declared;
mod decode;
mod error;
mod fields;
mod files;
mod indexing;
mod input;
mod options;
mod record;
mod side_files;
mod tally;
mod values;
mod warning;

pub use self::decode::{Encoding, Format, TableOptions};
pub use self::error::{Error, Place, Problem, Result};
pub use self::files::{is_stdin, names_records};
pub use self::input::Input;
pub use self::options::Options;
pub use self::record::Record;
pub use self::side_files::{read_ids, read_mapping};
pub use self::tally::{LostValues, Summary};
pub use self::values::{DateOrder, Decimal};
pub use self::warning::Warning;
