//! JSON records: through the mapper into a segment, and as text through every kind of analyzer.

#![no_main]

use std::cell::RefCell;

use serde_json::Value;
use zap_analysis::{Analyzer, Mapper, Mapping};
use zap_fuzz::{Outcome, index_records};

zap_fuzz::target!(run);

const FIELDS: &[u8] =
    include_bytes!("../../../../crates/zap-analysis/tests/data/fields.mapping.json");
const ANALYZERS: &[u8] =
    include_bytes!("../../../../crates/zap-analysis/tests/data/analyzers.mapping.json");

thread_local! {
    /// They are reused, as in a build, so that what one record leaves behind meets the next.
    static TOOLS: RefCell<(Vec<Mapper>, Vec<Analyzer>)> = RefCell::new((mappers(), analyzers()));
}

fn mappers() -> Vec<Mapper> {
    let mappings = [Mapping::default(), Mapping::from_json(FIELDS).unwrap()];
    mappings.iter().map(|mapping| mapping.mapper().unwrap()).collect()
}

fn analyzers() -> Vec<Analyzer> {
    let (mapping, json) = (
        Mapping::from_json(ANALYZERS).unwrap(),
        serde_json::from_slice::<Value>(ANALYZERS).unwrap(),
    );
    let custom = json["analysis"]["analyzers"].as_object().unwrap().keys().map(String::as_str);
    let names = custom.chain(["standard", "simple", "keyword", "en"]);
    names.map(|name| mapping.analyzer_named(name).unwrap()).collect()
}

fn run(input: &[u8]) -> Outcome {
    let text = String::from_utf8_lossy(input);
    zap_analysis::values::parse_query_date(&text);
    TOOLS.with_borrow_mut(|(mappers, analyzers)| {
        // The length picks the tools, so that the fuzzer can steer the choice.
        let (mapper, analyzer) = (input.len() % mappers.len(), input.len() % analyzers.len());
        analyzers[analyzer].analyze(&text, |_, _, _| {});
        index_records(&mut mappers[mapper], input)
    })
}
