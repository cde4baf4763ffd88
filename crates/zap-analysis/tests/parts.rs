//! The parts of analyzers: an application's own, unknown ones, and settings that are refused.

use serde_json::{Value, json};
use zap_analysis::text::{Token, Tokens};
use zap_analysis::{Mapping, MappingError, Registry};
use zap_segment::Document;

fn mapping(json: Value) -> Mapping {
    Mapping::from_json(json.to_string().as_bytes()).unwrap()
}

/// A mapping with the definitions in `analysis`, and the analyzer `a` of these parts.
fn custom(mut analysis: Value, before: &[&str], tokenizer: &str, after: &[&str]) -> Mapping {
    analysis["analyzers"]["a"] = json!({
        "type": "custom", "char_filters": before, "tokenizer": tokenizer, "token_filters": after,
    });
    mapping(json!({ "analysis": analysis }))
}

fn tokens(mapping: &Mapping, text: &str) -> String {
    let mut tokens = Vec::new();
    mapping.analyzer_named("a").unwrap().analyze(text, |term, position, span| {
        tokens.push(format!("{}@{position}:{span:?}", String::from_utf8_lossy(term)));
    });
    tokens.join(" ")
}

fn refusal(mapping: Mapping) -> String {
    mapping.analyzer_named("a").unwrap_err().to_string()
}

#[test]
fn an_applications_parts_mix_with_the_built_in_ones() {
    let mut registry = Registry::default();
    registry.add_char_filter("twice", |text: &str, out: &mut String| out.extend([text, ",", text]));
    registry.add_tokenizer("commas", |text: &str, tokens: &mut Tokens| {
        for (part, nth) in text.split(',').zip(1..) {
            tokens.push(Token::new(nth, 0..1), part.as_bytes());
        }
    });
    registry.add_token_filter("accent", |tokens: &mut Tokens| {
        tokens.rewrite(|_, term, out| out.extend([term, "É".as_bytes()].concat()));
    });
    let mapping = custom(json!({}), &["twice"], "commas", &["accent", "to_lower", "unique"]);
    assert_eq!(refusal(mapping.clone()), "the character filter `twice` is not supported");
    assert_eq!(tokens(&mapping.with_registry(registry), "A,b"), "aé@1:0..1 bé@2:0..1");
}

#[test]
fn each_use_of_a_filter_keeps_a_state_of_its_own() {
    let mut registry = Registry::default();
    registry.add_token_filter("count", |tokens: &mut Tokens| {
        tokens.with_scratch(|tokens, texts: &mut u8| {
            *texts += 1;
            tokens.rewrite(|_, term, out| out.extend([term, &[*texts]].concat()));
        });
    });
    registry.add_analyzer("a", &[], "single", &["count", "count"]);
    let (mut analyzer, mut terms) = (registry.analyzer("a").unwrap(), Vec::new());
    (0..2).for_each(|_| analyzer.analyze("", |term, _, _| terms.push(term.to_vec())));
    assert_eq!(terms, [[1, 1], [2, 2]]);
}

#[test]
fn an_unknown_part_stops_only_the_records_that_need_it() {
    let mapping = mapping(json!({
        "default_mapping": {"properties": {
            "path": {"fields": [{"type": "text", "index": true, "analyzer": "a"}]},
            "day": {"fields": [{"type": "datetime", "date_format": "lunar"}]},
            "more": {"default_analyzer": "own"},
        }},
        "analysis": {"analyzers": {
            "a": {"type": "custom", "tokenizer": "single", "token_filters": ["app/path"]},
        }},
    }));
    assert!(mapping.mapper().is_err());
    let (mut mapper, mut document) = (mapping.lenient_mapper().unwrap(), Document::default());
    let mut map = |record: &str| mapper.map_json(record.as_bytes(), 1, &mut document);
    for (record, start) in [
        (r#"{"path": "a/b"}"#, "cannot index the field `path`: the token filter `app/path` is not"),
        (r#"{"day": "full"}"#, "cannot index the field `day`: the date parser `lunar` is not"),
        (r#"{"more": {"x": "y"}}"#, "cannot index the field `more.x`: the analyzer `own` is not"),
    ] {
        let message = map(record).unwrap_err().to_string();
        assert!(message.starts_with(start) && message.contains("can still"), "{message}");
        assert_eq!(map(r#"{"title": "text", "path": null, "more": {"x": 1}}"#), Ok(()));
    }
    let unknown: Vec<_> = mapping.unknown_parts().unwrap();
    assert_eq!(
        unknown.iter().map(MappingError::to_string).collect::<Vec<_>>(),
        ["date parser `lunar`", "analyzer `own`", "token filter `app/path`"]
            .map(|part| format!("the {part} is not supported"))
    );
    assert_eq!(mapping.validate().as_ref(), Err(&unknown[0]));
}

#[test]
fn settings_that_cannot_work_are_refused_by_name() {
    for (filter, problem) in [
        (json!({"type": "ngram", "min": 1, "max": 1e9}), "`max` to be a number from 0 to 64"),
        (json!({"type": "length"}), "`min` or `max`"),
        (json!({"type": "shingle", "min": 0, "max": 0}), "`max` to be a number from 1 to 64"),
        (json!({"type": "hierarchy", "delimiter": "/"}), "`max` to be a number from 0 to 1024"),
        (
            json!({"type": "truncate_token", "length": -1}),
            "`length` to be a number from 0 to 4294967295",
        ),
        (
            json!({"type": "dict_compound", "dict_token_map": "stop_en", "min_subword_size": -1}),
            "`min_subword_size` to be a number from 0 to 256",
        ),
    ] {
        let mapping = custom(json!({"token_filters": {"f": filter}}), &[], "single", &["f"]);
        assert_eq!(refusal(mapping), format!("the token filter `f` needs {problem}"));
    }
    for (tokenizer, problem) in [
        (json!({"type": "regexp", "regexp": "(a"}), "has an unusable pattern: unclosed group"),
        (
            json!({"type": "exception", "exceptions": ["a"], "tokenizer": "t"}),
            "is made of itself, or lies over 16 parts deep",
        ),
    ] {
        let mapping = custom(json!({"tokenizers": {"t": tokenizer}}), &[], "t", &[]);
        assert_eq!(refusal(mapping), format!("the tokenizer `t` {problem}"));
    }
}

#[test]
fn filters_that_multiply_a_text_are_refused() {
    const GROWS: &str = "has filters that could make a text over 65536 times larger";
    let analysis = json!({
        "char_filters": {
            "double": {"type": "regexp", "regexp": ".+", "replace": "$0$0"},
            "spread": {"type": "regexp", "regexp": "", "replace": "x"},
        },
        "token_filters": {
            "grams": {"type": "ngram", "min": 1, "max": 64},
            "pairs": {"type": "shingle", "min": 2, "max": 2},
        },
    });
    for (before, after, problem) in [
        (&["double"; 17][..], &[][..], GROWS),
        (&["spread"; 17], &[], GROWS),
        (&[], &["grams"; 2], GROWS),
        (&[], &["pairs"; 2], "has more than one shingle filter"),
        (&[], &["to_lower"; 65], "has more than 64 token filters"),
    ] {
        let mapping = custom(analysis.clone(), before, "single", after);
        assert_eq!(refusal(mapping), format!("the analyzer `a` {problem}"));
    }
}

#[test]
fn a_token_map_is_read_from_a_regular_file_of_bounded_size() {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("words.txt");
    let stopping = |path: &std::path::Path| {
        let analysis = json!({
            "token_maps": {"m": {"type": "custom", "filename": path, "tokens": ["e"]}},
            "token_filters": {"f": {"type": "stop_tokens", "stop_token_map": "m"}},
        });
        custom(analysis, &[], "letter", &["f"])
    };
    assert!(refusal(stopping(&path)).starts_with("the token map `m` cannot read the file "));
    assert!(refusal(stopping(scratch.path())).ends_with(": it is not a regular file"));

    std::fs::write(&path, "a\tb # c\r\n| e\nd").unwrap();
    assert_eq!(tokens(&stopping(&path), "a b c d e"), "c@3:4..5 e@5:8..9");

    std::fs::File::create(&path).unwrap().set_len((64 << 20) + 1).unwrap();
    assert!(refusal(stopping(&path)).ends_with(": it is larger than 64 MiB"));
}
