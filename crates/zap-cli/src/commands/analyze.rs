//! `zap analyze`.

use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use crate::input;
use crate::terminal::{self, Align, Escaped, Table};

/// Show the tokens that a text gives
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  zap analyze \"The whale's flukes\" --analyzer en\n  \
zap analyze 'Moby-Dick' --mapping books.bleve --field title\n\n\
Positions count from 1, and offsets count bytes from 0.")]
pub(super) struct Analyze {
    /// The text
    text: String,

    /// A built-in analyzer, or one that the mapping defines [default: that of the field]
    #[arg(long, value_name = "NAME")]
    analyzer: Option<String>,

    /// A Bleve index mapping as JSON, or an index to take it from [default: Bleve's default mapping]
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,

    /// The field whose analyzer to use [default: the one that a query without a field searches]
    #[arg(long, value_name = "NAME")]
    field: Option<String>,

    /// Print one JSON object: the analyzer's name, and each token's term, position, start and end
    #[arg(long)]
    json: bool,
}

struct Token {
    term: Vec<u8>,
    position: u32,
    span: Range<u32>,
}

impl Analyze {
    pub(super) fn run(self) -> Result<()> {
        let mapping = self.mapping.as_deref().map(input::read_mapping).transpose()?;
        let mapping = mapping.unwrap_or_default();
        let field = self.field.as_deref().unwrap_or(mapping.default_field());
        let name = self.analyzer.as_deref().unwrap_or(mapping.analyzer_name_for_field(field));
        let mut tokens = Vec::new();
        mapping.analyzer_named(name)?.analyze(&self.text, |term, position, span| {
            tokens.push(Token { term: term.to_vec(), position, span });
        });
        if self.json { print_json(name, &tokens) } else { self.print_table(name, &tokens) }
    }

    fn print_table(&self, analyzer: &str, tokens: &[Token]) -> Result<()> {
        let numbers = ["position", "start", "end"].map(|name| (name, Align::Right));
        let texts = ["term", "text"].map(|name| (name, Align::Left));
        let mut table = Table::new(numbers.into_iter().chain(texts));
        for Token { term, position, span } in tokens {
            // Some filters leave offsets that lie outside the text.
            let source = self.text.as_bytes().get(span.start as usize..span.end as usize);
            let numbers = [*position, span.start, span.end].map(|number| number.to_string());
            let texts = [term, source.unwrap_or_default()].map(|it| Escaped::new(it).to_string());
            table.push(numbers.into_iter().chain(texts));
        }
        let mut out = terminal::styled_out();
        let count = terminal::count(tokens.len() as u64, "token");
        writeln!(out, "{count} from the analyzer {}", Escaped::new(analyzer))?;
        table.write(&mut out)?;
        Ok(out.flush()?)
    }
}

fn print_json(analyzer: &str, tokens: &[Token]) -> Result<()> {
    let describe = |Token { term, position, span }: &Token| {
        let term = terminal::bytes_to_json(term);
        json!({"term": term, "position": position, "start": span.start, "end": span.end})
    };
    let tokens: Vec<_> = tokens.iter().map(describe).collect();
    terminal::print_json(&json!({"analyzer": analyzer, "tokens": tokens}))
}
