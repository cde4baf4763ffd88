//! `zap search`.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::PathBuf;

use anstyle::{AnsiColor, Style};
use anyhow::{Result, anyhow, bail};
use serde_json::{Value, json};
use zap::{RoaringBitmap, Segment};
use zap_analysis::Mapping;
use zap_search::{Fragment, Hit, Query, QueryError, Results, Searcher};

use crate::input;
use crate::source::{Source, unknown_field};
use crate::terminal::{self, Escaped, FAINT, HEADING};

const MATCH: Style = AnsiColor::Magenta.on_default().bold();
/// How many bytes of a query an error shows on either side of its place.
const CONTEXT: usize = 36;

/// Find documents with Bleve's query-string syntax, best first
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Clauses:
  whale  title:whale          a word, in any field or in one
  +whale  -whale              required, or excluded
  "white whale"               a phrase
  wh?le*  /wh[ai]le/          a wildcard, or a regular expression
  whale~2  whale^3            within two edits, or with three times the weight
  year:>=1851  seen:<"2024-02-29"

Example:
  zap search books.bleve '+body:"white whale" year:<1900'"#)]
pub(super) struct Search {
    /// A segment or an index
    path: PathBuf,

    /// Clauses, separated by spaces
    #[arg(allow_hyphen_values = true, value_parser = refuse_flag)]
    query: String,

    /// The most hits to show
    #[arg(long, value_name = "N", default_value_t = 10)]
    limit: usize,

    /// Print one JSON object: the total, and the id and score of each hit
    #[arg(long)]
    json: bool,

    /// The mapping that a segment was built with [default: an index's own, else Bleve's default]
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
}

impl Search {
    pub(super) fn run(self) -> Result<()> {
        let query = Query::parse(&self.query).map_err(|error| self.point_at(&error))?;
        let mapping = self.mapping.as_deref().map(input::read_mapping).transpose()?;
        match Source::open(&self.path)? {
            Source::Segment(segment) => {
                let segments = [(&segment, &RoaringBitmap::new())];
                self.search(&query, &mapping.unwrap_or_default(), segments)
            }
            Source::Index(index) => {
                let segments = index.segments().iter().map(|one| (one.segment(), one.deleted()));
                self.search(&query, &mapping.map_or_else(|| index.mapping(), Ok)?, segments)
            }
            _ => bail!(
                "{}: only segments and indexes can be searched; `zap convert --to zap` makes one",
                self.path.display()
            ),
        }
    }

    fn search<'a>(
        &self,
        query: &Query,
        mapping: &'a Mapping,
        segments: impl IntoIterator<Item = (&'a Segment, &'a RoaringBitmap)>,
    ) -> Result<()> {
        let segments: Vec<_> = segments.into_iter().collect();
        let searcher = Searcher::new(mapping, segments.iter().copied())?;
        warn_of_unknown_fields(query, mapping, segments.iter().map(|&(segment, _)| segment));
        let search = if self.json { Searcher::search } else { Searcher::search_with_fragments };
        let results = search(&searcher, query, self.limit).map_err(|error| match error {
            zap_search::Error::Query(error) => self.point_at(&error),
            error => error.into(),
        })?;
        if self.json { terminal::print_json(&to_json(&results)) } else { print(&results) }
    }

    /// The error, and below it the query with its place marked.
    fn point_at(&self, error: &QueryError) -> anyhow::Error {
        let (query, start) = (self.query.as_str(), error.span.start);
        let from = query.floor_char_boundary(start.saturating_sub(CONTEXT));
        let to = query.ceil_char_boundary(start + CONTEXT);
        let [before, place, shown] = [from..start, start..error.span.end.min(to), from..to]
            .map(|range| Escaped::message(&query[range]).to_string());
        let (indent, width) = (before.chars().count(), place.chars().count().max(1));
        anyhow!("{error}\n  {shown}\n  {}{}", " ".repeat(indent), "^".repeat(width))
    }
}

/// A query may start with a hyphen, so a misspelt flag would pass for one.
fn refuse_flag(text: &str) -> Result<String> {
    if text.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic)) {
        bail!("there is no such flag");
    }
    Ok(text.to_owned())
}

/// Bleve finds nothing in such a field, which looks just like an honest miss.
fn warn_of_unknown_fields<'a>(
    query: &Query,
    mapping: &Mapping,
    segments: impl Iterator<Item = &'a Segment>,
) {
    let known: BTreeSet<_> = segments.flat_map(Segment::fields).map(|field| field.name()).collect();
    for named in query.fields().collect::<BTreeSet<_>>() {
        let field = named.unwrap_or(mapping.default_field());
        if !known.contains(field) {
            let why = if named.is_none() { "name a field, as in title:whale: " } else { "" };
            terminal::warn(format_args!("{why}{}", unknown_field(field, known.iter())));
        }
    }
}

fn to_json(results: &Results<'_>) -> impl serde::Serialize {
    #[derive(serde::Serialize)]
    struct Answer {
        total: u64,
        hits: Vec<Value>,
    }
    let hit = |hit: &Hit<'_>| json!({ "id": terminal::bytes_to_json(hit.id), "score": hit.score });
    Answer { total: results.total, hits: results.hits.iter().map(hit).collect() }
}

fn print(results: &Results<'_>) -> Result<()> {
    let mut out = terminal::styled_out();
    for hit in &results.hits {
        let id = Escaped::new(hit.id);
        writeln!(out, "{HEADING}{id}{HEADING:#}  {FAINT}{:.6}{FAINT:#}", hit.score)?;
        hit.fragment.iter().try_for_each(|fragment| print_fragment(&mut out, fragment))?;
    }
    let total = terminal::count(results.total, "hit");
    match results.hits.len() as u64 {
        shown if shown == results.total || shown == 0 => writeln!(out, "{total}")?,
        shown => writeln!(out, "The best {shown} of {total}")?,
    }
    Ok(out.flush()?)
}

fn print_fragment(out: &mut impl Write, fragment: &Fragment) -> io::Result<()> {
    // A line break becomes a space, which has its length, so the matches stay where they are.
    let text = fragment.text.replace(['\n', '\r', '\t'], " ");
    let ellipsis = |is_cut| if is_cut { "…" } else { "" };
    let field = Escaped::new(&fragment.field);
    write!(out, "  {FAINT}{field}:{FAINT:#} {}", ellipsis(fragment.cut_start))?;
    let mut printed = 0;
    for span in &fragment.matches {
        let [plain, found] =
            [&text[printed..span.start], &text[span.clone()]].map(Escaped::message);
        write!(out, "{plain}{MATCH}{found}{MATCH:#}")?;
        printed = span.end;
    }
    writeln!(out, "{}{}", Escaped::message(&text[printed..]), ellipsis(fragment.cut_end))
}
