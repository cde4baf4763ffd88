//! A file given to `zap build`: its compression, its encoding, and JSON, CSV or TSV.

#![no_main]

#[allow(dead_code, unused_imports, reason = "the command uses the rest")]
#[path = "../../../../crates/zap-cli/src/input/decode/mod.rs"]
mod decode;

use std::sync::Arc;

use decode::{Decoder, Format, Settings};
use zap_fuzz::Outcome;

zap_fuzz::target!(run);

fn run(input: &[u8]) -> Outcome {
    // The length picks the format that the file's name suggests, and the size of a block.
    let named = [None, Some(Format::Json), Some(Format::Csv), Some(Format::Tsv)][input.len() % 4];
    let block_len = [1, 64, 1 << 16][input.len() % 3];
    let settings = Settings {
        format: None,
        encoding: None,
        table: Default::default(),
        id_field: None,
        declared: Default::default(),
        max_record: 2000,
        temp_dir: std::env::temp_dir(),
    };
    let bytes = Box::new(std::io::Cursor::new(input.to_vec()));
    let mut decoder = Decoder::new(bytes, named, &settings, Arc::new(drop))?;
    while let Some(block) = decoder.next(block_len)? {
        block.records().for_each(|record| _ = record.locate(7));
        decoder.share_done();
    }
    Ok(())
}
