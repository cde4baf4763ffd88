//! A mapping, then records to index under it.

#![no_main]

use zap_analysis::Mapping;
use zap_fuzz::{Outcome, index_records, two_files};

zap_fuzz::target!(run);

fn run(input: &[u8]) -> Outcome {
    let (json, records) = two_files(input);
    let mapping = Mapping::from_json(json)?;
    Mapping::from_json(&mapping.to_json()).expect("we can read what we wrote");
    mapping.validate().ok();
    for field in mapping.nested_paths().iter().map(String::as_str).chain([mapping.default_field()])
    {
        if let Ok(mut analyzer) = mapping.analyzer_for_field(field) {
            analyzer.analyze("The whale's flukes", |_, _, _| {});
        }
    }
    index_records(&mut mapping.mapper()?, records)
}
