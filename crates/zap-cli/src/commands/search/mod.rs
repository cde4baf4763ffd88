//! `zap search`.

mod facets;
mod indexes;
mod listing;
mod requests;

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::builder::{OsStringValueParser, TypedValueParser};
use zap_search::{Highlight, Query, QueryError, Request, Searcher};

use self::facets::{Counted, Counts};
use self::indexes::{Indexes, Opened};
use self::listing::{Entries, Entry, Listing};
use crate::input;
use crate::terminal::{self, Escaped};

/// How many bytes of a query an error shows on either side of its place.
const CONTEXT: usize = 36;

/// Find documents with Bleve's query-string syntax, or answer its JSON search requests
#[derive(Debug, clap::Args)]
#[command(
    override_usage = "zap search [OPTIONS] <PATH>... <QUERY>\n       zap search <PATH>... --request <FILE>",
    after_help = r#"Clauses:
  whale  title:whale          a word, in any field or in one
  +whale  -whale              required, or excluded
  "white whale"               a phrase
  wh?le*  /wh[ai]le/          a wildcard, or a regular expression
  whale~2  whale^3            within two edits, or with three times the weight
  year:>=1851  seen:<"2024-02-29"

Examples:
  zap search books.bleve '+body:"white whale" year:<1900'
  zap search books.bleve more.bleve sea --sort -year --fields title,year --facet tags
  echo '{"query": {"match": "whale"}, "highlight": {}}' | zap search books.bleve --request -"#
)]
pub(super) struct Search {
    /// Segments or indexes, and then the query: clauses, separated by spaces
    #[arg(required = true, value_name = "PATH", value_parser = OsStringValueParser::new().try_map(refuse_flag))]
    words: Vec<PathBuf>,

    /// Answer each of Bleve's JSON search requests in FILE, or in standard input for -, with a line of JSON
    #[arg(long, value_name = "FILE", conflicts_with_all = ["limit", "from", "sort", "fields", "facet"])]
    request: Option<PathBuf>,

    /// The most hits to show
    #[arg(long, value_name = "N", default_value_t = 10)]
    limit: usize,

    /// Skip the first N hits
    #[arg(long, value_name = "N", default_value_t = 0)]
    from: usize,

    /// Order by these fields, descending after a hyphen, and then by score and id
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',', allow_hyphen_values = true)]
    sort: Vec<String>,

    /// Show the stored values of these fields, or of all for '*', in place of a fragment
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',')]
    fields: Vec<String>,

    /// Draw the most frequent values of FIELD among all hits; may be repeated
    #[arg(long, value_name = "FIELD")]
    facet: Vec<String>,

    /// Print one JSON object: the total, and the id and score of each hit
    #[arg(long)]
    json: bool,

    /// The mapping that a segment was built with, or an index that has it [default: an index's own, else Bleve's default]
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
}

impl Search {
    pub(super) fn run(self) -> Result<()> {
        if let Some(file) = &self.request {
            return requests::answer_all(&Indexes::new(&self.open(&self.words)?)?, file);
        }
        let (paths, text) = self.paths_and_query()?;
        let query = Query::parse(text).map_err(|error| point_at(text, &error))?;
        let opened = self.open(paths)?;
        let indexes = Indexes::new(&opened)?;
        indexes.warn_of_unknown_fields(query.fields().chain(self.named_fields().map(Some)));
        let total = self.list(&indexes, &query).map_err(|error| match error.downcast_ref() {
            Some(zap_search::Error::Query(error)) => point_at(text, error),
            _ => error,
        })?;
        if total == 0 {
            indexes.give_hints(&query);
        }
        Ok(())
    }

    fn paths_and_query(&self) -> Result<(&[PathBuf], &str)> {
        let Some((query, paths @ [_, more @ ..])) = self.words.split_last() else {
            bail!("give a query after the path, or a file of requests with --request");
        };
        for path in more {
            ensure!(
                !matches!(path.try_exists(), Ok(false)),
                "{}: there is no such file; a query of several words needs quotation marks",
                path.display()
            );
        }
        Ok((paths, query.to_str().context("the query is not UTF-8")?))
    }

    fn open(&self, paths: &[PathBuf]) -> Result<Vec<Opened>> {
        let mapping = self.mapping.as_deref().map(input::read_mapping).transpose()?;
        Opened::all(paths, mapping.as_ref())
    }

    /// The fields that the flags name.
    fn named_fields(&self) -> impl Iterator<Item = &str> {
        let sorted = self.sort.iter().map(|key| key.strip_prefix(['-', '+']).unwrap_or(key));
        let others = self.fields.iter().chain(&self.facet).map(String::as_str);
        sorted.chain(others).filter(|name| !["*", "_score"].contains(name))
    }

    /// Prints the hits, and returns how many there are in all.
    fn list(&self, indexes: &Indexes<'_>, query: &Query) -> Result<u64> {
        let is_plain = self.sort.is_empty() && self.fields.is_empty() && self.facet.is_empty();
        match &indexes.searchers[..] {
            [only] if is_plain => self.list_best(only, query),
            _ => self.list_by_request(indexes, query),
        }
    }

    fn print<'l>(&self, total: u64, hits: Entries<'l>, facets: Vec<Counts<'l>>) -> Result<u64> {
        let from = (self.from > 0 || !self.sort.is_empty()).then_some(self.from);
        let listing = Listing { total, hits, from, facets };
        if self.json { listing.print_json() } else { listing.print() }.map(|()| total)
    }

    /// Unlike a request, this keeps ids that are not UTF-8, and shows a value of a hit with no matches.
    fn list_best(&self, searcher: &Searcher<'_>, query: &Query) -> Result<u64> {
        let search = if self.json { Searcher::search } else { Searcher::search_with_fragments };
        let results = search(searcher, query, self.from.saturating_add(self.limit))?;
        let hits = results.hits.iter().skip(self.from).map(|hit| Ok(Entry::from(hit)));
        self.print(results.total, Box::new(hits), Vec::new())
    }

    fn list_by_request(&self, indexes: &Indexes<'_>, query: &Query) -> Result<u64> {
        let order = self.sort.iter().map(String::as_str).chain(["-_score", "_id"]);
        let mut request = Request::new(query.clone()).size(self.limit).from(self.from).sort(order);
        request = match self.json || !self.fields.is_empty() {
            true => request.fields(&self.fields),
            false => request.highlight(Highlight::html()),
        };
        let counted = self.facet.iter().map(|field| Counted::new(indexes, field));
        let counted = counted.collect::<Result<Vec<_>>>()?;
        request = counted.iter().fold(request, |request, it| request.facet(it.field, it.facet()));

        let (results, hits) = indexes.answer(&request)?;
        let names_index = indexes.searchers.len() > 1;
        let facets = counted.iter().map(|it| it.counts(&results.facets[it.field])).collect();
        let hits = hits.map(|hit| hit.map(|hit| Entry::new(hit, names_index)));
        self.print(results.total, Box::new(hits), facets)
    }
}

/// The error, and below it the query with its place marked.
fn point_at(query: &str, error: &QueryError) -> anyhow::Error {
    let start = error.span.start;
    let from = query.floor_char_boundary(start.saturating_sub(CONTEXT));
    let to = query.ceil_char_boundary(start + CONTEXT);
    let [before, place, shown] = [from..start, start..error.span.end.min(to), from..to]
        .map(|range| Escaped::message(&query[range]).to_string());
    let (indent, width) = (before.chars().count(), place.chars().count().max(1));
    let marks = format!("  {}{}", " ".repeat(indent), "^".repeat(width));
    terminal::with_line(terminal::with_line(anyhow!("{error}"), format!("  {shown}")), marks)
}

/// A query may start with a hyphen, and clap cannot allow that in a list that flags may follow. So
/// in the arguments of `zap search`, this moves such a query to the end, behind `--`.
pub(super) fn shield_query(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let is_search = arguments.get(1).is_some_and(|command| command == "search");
    if !is_search || arguments.iter().any(|argument| argument == "--") {
        return arguments;
    }
    let search = <Search as clap::Args>::augment_args(clap::Command::new("search"));
    let flag = |word: &OsString| {
        let name = word.to_str()?.strip_prefix("--")?.split('=').next();
        search.get_arguments().find(|flag| flag.get_long() == name)
    };
    let is_query = |&at: &usize| {
        let (before, word) = (&arguments[at - 1], &arguments[at]);
        let is_value = flag(before).is_some_and(|flag| flag.get_action().takes_values())
            && !before.as_encoded_bytes().contains(&b'=');
        let is_flag = flag(word).is_some() || word == "-h" || word == "--help";
        matches!(word.as_encoded_bytes(), [b'-', _, ..]) && !is_value && !is_flag
    };
    if let Some(at) = (2..arguments.len()).rfind(is_query) {
        let query = arguments.remove(at);
        arguments.extend(["--".into(), query]);
    }
    arguments
}

/// A misspelt flag would pass for a query.
fn refuse_flag(word: OsString) -> Result<PathBuf> {
    let name = word.to_str().and_then(|word| word.strip_prefix("--"));
    ensure!(
        !name.is_some_and(|name| name.starts_with(char::is_alphabetic)),
        "there is no such flag"
    );
    Ok(word.into())
}
