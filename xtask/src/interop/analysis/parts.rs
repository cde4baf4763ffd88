//! Compares every part in Bleve's registry with ours, so that none can be forgotten.

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::{Value, json};
use zap_text::{Analyzer, Catalog, Registry};

use super::texts::Sources;
use super::{DATES, Go, Random, describe};
use crate::process;

/// What to try each type of part with, by section and name.
const SETTINGS: &str = include_str!("settings.json");
const TIMESTAMPS: [&str; 5] =
    ["1709251199", "-1709251199123", "1709251199123456", "1709251199123456789", "9223372036"];

/// A name in Bleve's registry.
#[derive(Deserialize)]
struct Part {
    section: String,
    name: String,
    /// Whether it works without settings.
    ready: bool,
    /// Those of the token map of the same name.
    #[serde(default)]
    words: Vec<String>,
}

/// Checks all parts, and carries on past one that fails.
pub(super) fn check(go: &Go, random: &mut Random) -> Result<()> {
    let parts: Vec<Part> =
        serde_json::from_slice(&process::run(Command::new(go.program).arg("parts"))?)?;
    let settings: Value = serde_json::from_str(SETTINGS)?;
    let sources = Sources::find()?;
    let mut registry = Registry::default();
    registry.set_polish_table(sources.polish_table());
    let mut checker = Checker { go, random, sources, registry, compared: 0, go_panics: 0 };

    let (mut counts, mut failed) = (BTreeMap::<_, usize>::new(), Vec::new());
    for part in &parts {
        *counts.entry(&part.section).or_default() += 1;
        if let Err(error) = checker.check(part, &settings[&part.section][&part.name]) {
            println!("analysis: {} of {}: {error:#}", part.name, part.section);
            failed.push(part.name.as_str());
        }
    }
    ensure!(failed.is_empty(), "these parts are missing or differ: {}", failed.join(", "));
    let Checker { compared, go_panics, .. } = checker;
    println!("analysis: {counts:?} agree on {compared} texts; Bleve panics on {go_panics} more");
    Ok(())
}

struct Checker<'a> {
    go: &'a Go<'a>,
    random: &'a mut Random,
    sources: Sources,
    registry: Registry,
    compared: usize,
    go_panics: usize,
}

impl Checker<'_> {
    /// Tries the part by its own name if it is ready, and as a definition with each of `settings`.
    fn check(&mut self, part: &Part, settings: &Value) -> Result<()> {
        let settings = settings.as_array().map_or(&[][..], Vec::as_slice);
        ensure!(part.ready || !settings.is_empty(), "settings.json has nothing for it");
        if part.ready {
            self.compare(part, &part.name, json!({}), &part.name)?;
        }
        for definition in settings {
            let mut definition = definition.clone();
            let subject = definition["language"].as_str().unwrap_or(&part.name).to_owned();
            definition["type"] = json!(part.name);
            let analysis = json!({ &part.section: { "defined": definition } });
            self.compare(part, "defined", analysis, &subject)?;
        }
        Ok(())
    }

    /// `analysis` knows the part as `name`. `subject` may tell its language.
    fn compare(
        &mut self,
        part: &Part,
        name: &str,
        mut analysis: Value,
        subject: &str,
    ) -> Result<()> {
        if part.section == "date_time_parsers" {
            return self.compare_dates(name, &analysis);
        }
        let mut texts = self.sources.texts(subject, self.random)?;
        let keywords: Vec<_> = texts.iter().take(30).flat_map(|text| text.split(' ')).collect();
        analysis["token_maps"]["keywords"] = json!({ "type": "custom", "tokens": keywords });
        analysis["token_filters"]["mark"] =
            json!({ "type": "keyword_marker", "keywords_token_map": "keywords" });
        texts.extend(part.words.iter().cloned());

        let uses = match part.section.as_str() {
            "analyzers" => return self.compare_tokens(&analysis, name, &texts),
            "char_filters" => vec![json!({ "char_filters": [name], "tokenizer": "whitespace" })],
            // Of a token's type, only cjk_bigram shows anything.
            "tokenizers" => vec![chain(name, &[]), chain(name, &["cjk_bigram"])],
            "token_maps" => {
                analysis["token_filters"]["drop"] =
                    json!({ "type": "stop_tokens", "stop_token_map": name });
                vec![chain("whitespace", &["drop"])]
            }
            // The second has gaps in its positions, keywords, and terms that are not UTF-8.
            _ => vec![
                chain("whitespace", &[name]),
                chain("unicode", &["mark", "to_lower", "stop_en", name]),
            ],
        };
        for mut analyzer in uses {
            analyzer["type"] = json!("custom");
            analysis["analyzers"]["tried"] = analyzer.clone();
            self.compare_tokens(&analysis, "tried", &texts)
                .with_context(|| analyzer.to_string())?;
        }
        Ok(())
    }

    fn compare_tokens(&mut self, analysis: &Value, name: &str, texts: &[String]) -> Result<()> {
        let definitions = serde_json::from_value(analysis.clone())?;
        let mut analyzer = Analyzer::new(Catalog::new(&self.registry, &definitions).get(name)?);
        let lines: String = texts.iter().map(|text| format!("{}\n", json!(text))).collect();
        fs::write(
            self.go.work_dir.join("mapping.json"),
            json!({ "analysis": analysis }).to_string(),
        )?;
        fs::write(self.go.work_dir.join("input.jsonl"), lines)?;
        let panics_before = self.go_panics;
        self.go.check_lines(&["tokens", "mapping.json", name], texts.iter(), |text, theirs| {
            let ours = describe::tokens(&mut analyzer, text);
            if theirs == "PANIC" {
                self.go_panics += 1;
                return Ok(());
            }
            self.compared += 1;
            ensure!(ours == theirs, "differs on {text:?}: {}", first_difference(theirs, &ours));
            Ok(())
        })?;
        ensure!(self.go_panics - panics_before < texts.len() / 2, "Bleve panics on most texts");
        Ok(())
    }

    fn compare_dates(&mut self, name: &str, analysis: &Value) -> Result<()> {
        let field =
            json!({ "type": "datetime", "date_format": name, "index": true, "store": true });
        let mapping = json!({
            "analysis": analysis,
            "default_mapping": { "properties": { "at": { "fields": [field] } } },
        });
        let samples = [&DATES[..], &TIMESTAMPS].concat();
        let record = |_| format!("{}\n", json!({ "at": self.random.near(&samples) }));
        self.go.compare_documents(&mapping.to_string(), &String::from_iter((0..3000).map(record)))
    }
}

fn chain(tokenizer: &str, filters: &[&str]) -> Value {
    json!({ "tokenizer": tokenizer, "token_filters": filters })
}

fn first_difference(theirs: &str, ours: &str) -> String {
    let found = theirs.split(' ').zip(ours.split(' ')).find(|(theirs, ours)| theirs != ours);
    let (theirs, ours) = found.unwrap_or((theirs, ours));
    format!("Go has {theirs:?}, and zap {ours:?}")
}
