//! The caller's choices, and the limits that follow from them.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread;

use zap_analysis::Mapping;

use crate::declared::Declared;
use crate::decode::{Encoding, Format, Settings, TableOptions};
use crate::warning::{Listener, Warning};

const DEFAULT_MEMORY: usize = 512 << 20;
/// A record may be this long however small the memory budget is.
const MIN_RECORD_LIMIT: usize = 64 << 20;
const MIN_BLOCK: usize = 16 << 10;
/// Larger blocks leave fewer runs to merge, but their terms no longer sort within the CPU's cache.
const BEST_BLOCK: usize = 2 << 20;
pub(crate) const MAX_BLOCK: usize = 4 << 20;
/// A block of text takes about this many times its size while it is indexed.
const BLOCK_GROWTH: usize = 16;

/// How to read records. Whatever is not set is detected from each file's content.
///
/// [`open`](Self::open) and [`open_reader`](Self::open_reader) apply the options to some input.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) settings: Settings,
    pub(crate) excluded: Vec<PathBuf>,
    pub(crate) requires_ids: bool,
    pub(crate) skips_bad_records: bool,
    pub(crate) threads: usize,
    pub(crate) memory: usize,
    block_size: Option<usize>,
    pub(crate) listener: Listener,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// Detects everything, stops at a bad record, and uses every core and about 512 MiB.
    pub fn new() -> Self {
        let settings = Settings {
            format: None,
            encoding: None,
            table: TableOptions::default(),
            id_field: None,
            declared: Arc::new(Declared::new(&Mapping::default())),
            coerces_all: false,
            wrapper: None,
            max_record: DEFAULT_MEMORY / 2,
            temp_dir: std::env::temp_dir(),
        };
        Self {
            settings,
            excluded: Vec::new(),
            requires_ids: false,
            skips_bad_records: false,
            threads: 0,
            memory: DEFAULT_MEMORY,
            block_size: None,
            listener: Listener::new(drop),
        }
    }

    /// The format of every file.
    pub fn format(mut self, format: Format) -> Self {
        self.settings.format = Some(format);
        self
    }

    /// The encoding of files without a byte-order mark.
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.settings.encoding = Some(encoding.0);
        self
    }

    /// How to read CSV and TSV files.
    pub fn table(mut self, table: TableOptions) -> Self {
        self.settings.table = table;
        self
    }

    /// Reads each column that `mapping` declares as the declared type, whatever it looks like.
    /// It also tells which JSON values to [coerce](Self::coerce), or to warn of.
    pub fn mapping(mut self, mapping: &Mapping) -> Self {
        self.settings.declared = Arc::new(Declared::new(mapping));
        self
    }

    /// Whether JSON values are read as a table's cells are, where Bleve would leave them out or
    /// index them as text: `"12.5"` in a field of numbers, or `"31 Jan 2024"`. A field or column
    /// that the [mapping](Self::mapping) declares a date then also takes numbers, such as
    /// milliseconds since 1970.
    ///
    /// JSON is then read twice, through a temporary copy. Setting [`TableOptions::date_order`] or
    /// [`TableOptions::decimal`] has this effect on strings that spell dates or numbers.
    pub fn coerce(mut self, coerce: bool) -> Self {
        self.settings.coerces_all = coerce;
        self
    }

    /// Takes the records of JSON files from under a key or dotted path, such as `data` for
    /// `{"total":2,"data":[...]}`. A path that ends in `_source` keeps the `_id` beside that.
    pub fn unwrap_at(mut self, path: impl Into<String>) -> Self {
        self.settings.wrapper = Some(path.into());
        self
    }

    /// The key or column that holds the id of a record without `_id`.
    pub fn id_field(mut self, name: impl Into<String>) -> Self {
        self.settings.id_field = Some(name.into());
        self
    }

    /// Whether a record without an id is bad. If not, its id is its number in the input, from 1.
    ///
    /// Require them when adding to an existing index, where numbers would replace earlier records.
    pub fn require_ids(mut self, required: bool) -> Self {
        self.requires_ids = required;
        self
    }

    /// Whether indexing counts bad records and goes on, instead of stopping at the first.
    pub fn skip_bad_records(mut self, skip: bool) -> Self {
        self.skips_bad_records = skip;
        self
    }

    /// Passes over `file`, such as a mapping, if it is found in a folder of records.
    pub fn exclude(mut self, file: impl Into<PathBuf>) -> Self {
        self.excluded.push(file.into());
        self
    }

    /// The number of threads that will index the records; 0 means one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// About how many bytes indexing may use. This also sets the [longest
    /// record](Self::max_record) to half of that, or to 64 MiB if that is more.
    pub fn memory(mut self, bytes: usize) -> Self {
        self.memory = bytes;
        self.max_record((bytes / 2).max(MIN_RECORD_LIMIT))
    }

    /// Refuses a record of more than about `bytes`, before it fills memory.
    pub fn max_record(mut self, bytes: usize) -> Self {
        self.settings.max_record = bytes;
        self
    }

    /// About how many bytes of records are read at a time and given to one thread. The default
    /// follows from the memory and the threads. It does not change the result.
    pub fn block_size(mut self, bytes: usize) -> Self {
        self.block_size = Some(bytes.clamp(1, MAX_BLOCK));
        self
    }

    /// Where temporary files go, such as the copy of a large table. The default is the system's.
    pub fn temp_dir(mut self, directory: impl Into<PathBuf>) -> Self {
        self.settings.temp_dir = directory.into();
        self
    }

    /// Calls `callback`, from any thread, with each warning. Without one they are discarded.
    pub fn on_warning(mut self, callback: impl Fn(Warning) + Send + Sync + 'static) -> Self {
        self.listener = Listener::new(callback);
        self
    }

    /// The threads share half of the memory for their blocks; the builder keeps the other half.
    pub(crate) fn bytes_per_block(&self) -> usize {
        let threads = match self.threads {
            0 => thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        let fitting = (self.memory / 2 / threads / BLOCK_GROWTH).clamp(MIN_BLOCK, BEST_BLOCK);
        self.block_size.unwrap_or(fitting)
    }
}
