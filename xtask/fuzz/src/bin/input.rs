//! A file given to `zap build`: its compression, its encoding, and JSON, CSV or TSV.

#![no_main]

use std::io::Cursor;

use zap::Version;
use zap_analysis::Mapping;
use zap_fuzz::Outcome;
use zap_input::Options;

zap_fuzz::target!(run);

fn run(input: &[u8]) -> Outcome {
    // The length picks the format that the file's name suggests, the size of a block, and flags.
    let name = ["input", "input.json", "input.csv", "input.tsv"][input.len() % 4];
    let options = Options::new().block_size([1, 64, 1 << 16][input.len() % 3]).max_record(2000);
    let options = options.coerce(input.len() % 7 < 3);
    let options = if input.len() % 11 < 2 { options.unwrap_at("a._source") } else { options };
    let file =
        options.threads(1).skip_bad_records(true).open_reader(name, Cursor::new(input.to_vec()));
    // Indexing is much slower than decoding, but it alone locates errors within a record.
    if input.len().is_multiple_of(5) {
        let mut builder = file.builder(Version::V17);
        file.add_to(&mut builder, &Mapping::default().mapper()?)?;
    } else {
        file.records().for_each(drop);
    }
    Ok(())
}
