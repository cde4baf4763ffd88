//! Tokens and documents in the form in which `xtask/reference/analyze` prints Bleve's.

use std::fmt::Write;

use serde_json::{Value, json};
use zap_analysis::Analyzer;
use zap_segment::{Document, FieldOptions};

/// `TERM:POSITION:START:END ` for each token.
pub(crate) fn tokens(analyzer: &mut Analyzer, text: &str) -> String {
    let mut line = String::new();
    analyzer.analyze(text, |term, position, span| {
        let _ = write!(line, "{}:{position}:{}:{} ", escape(term), span.start, span.end);
    });
    line
}

/// Everything is sorted, because Go visits an object's members in random order.
pub(crate) fn document(mapped: &Document) -> Value {
    let mut values: Vec<_> = mapped.values().map(value).collect();
    values.sort();
    let mut nested: Vec<_> = mapped.nested().iter().map(document).collect();
    nested.sort_by(|a, b| a["id"].as_str().cmp(&b["id"].as_str()));
    json!({ "id": escape(mapped.id()), "values": values, "nested": nested })
}

fn value(value: zap_segment::Value<'_>) -> String {
    let mut line = format!("{} {}", escape(value.field().as_bytes()), value.options().bits());
    line.extend(value.array_positions().iter().map(|position| format!("[{position}]")));
    if let Some((value_type, bytes)) = value.content() {
        line += &format!(" {}={}", char::from(value_type.0), escape(bytes));
    }
    if !value.options().contains(FieldOptions::INDEXED) {
        return line;
    }
    let mut tokens: Vec<_> = value.tokens().map(|token| escape(token.term)).collect();
    if value.options().contains(FieldOptions::TERM_VECTORS) {
        for (text, token) in tokens.iter_mut().zip(value.tokens()) {
            let _ = write!(text, ":{}:{}:{}", token.position, token.span.start, token.span.end);
        }
        tokens.sort();
    } else {
        tokens.sort();
        tokens.dedup();
    }
    line += &format!(" #{}", value.tokens().len());
    line.extend(tokens.iter().flat_map(|token| [" ", token]));
    line
}

fn escape(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for &byte in bytes {
        if byte.is_ascii_graphic() && byte != b'%' {
            text.push(byte.into());
        } else {
            let _ = write!(text, "%{byte:02X}");
        }
    }
    text
}
