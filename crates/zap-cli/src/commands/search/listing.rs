//! The answer to a query string, for people or as one JSON object.

use std::collections::BTreeMap;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use anyhow::Result;
use serde_json::{Map, Value, json};
use zap_search::{Error, Fragment, Hit, SearchHit};

use super::facets::Counts;
use crate::terminal::{self, Escaped, FAINT, HEADING, Streamed};

const MATCH: Style = AnsiColor::Magenta.on_default().bold();

/// Each is made when it is printed.
pub(super) type Entries<'a> = Box<dyn Iterator<Item = Result<Entry, Error>> + 'a>;

pub(super) struct Listing<'a> {
    pub(super) total: u64,
    pub(super) hits: Entries<'a>,
    /// Where the hits start, unless they are the best ones.
    pub(super) from: Option<usize>,
    pub(super) facets: Vec<Counts<'a>>,
}

#[derive(Default)]
pub(super) struct Entry {
    id: Vec<u8>,
    score: f64,
    index: Option<String>,
    fields: Map<String, Value>,
    /// A field's name, and a piece of its text that is escaped and styled.
    fragment: Option<(String, String)>,
}

impl From<&Hit<'_>> for Entry {
    fn from(hit: &Hit<'_>) -> Self {
        let fragment = hit.fragment.as_ref().map(|it| (it.field.clone(), styled(it)));
        Self { id: hit.id.to_vec(), score: hit.score, fragment, ..Self::default() }
    }
}

impl Entry {
    /// Takes a hit whose fragments are HTML, and shows the one with the most matches.
    pub(super) fn new(hit: SearchHit, names_index: bool) -> Self {
        let pieces =
            hit.fragments.into_iter().filter_map(|(field, mut all)| Some((field, all.pop()?)));
        let best = pieces.rev().max_by_key(|(_, html)| html.matches("<mark>").count());
        Self {
            id: hit.id.into_bytes(),
            score: hit.score,
            index: names_index.then_some(hit.index),
            fields: hit.fields,
            fragment: best.map(|(field, html)| (field, styled_html(&html))),
        }
    }

    fn to_json(&self) -> Value {
        let mut json = json!({ "id": terminal::bytes_to_json(&self.id), "score": self.score });
        if let Some(index) = &self.index {
            json["index"] = index.as_str().into();
        }
        if !self.fields.is_empty() {
            json["fields"] = self.fields.clone().into();
        }
        json
    }

    fn print(&self, out: &mut impl Write) -> io::Result<()> {
        let id = Escaped::new(&self.id);
        let index = self.index.as_ref().map(|name| format!("  {}", Escaped::new(name)));
        let (score, index) = (self.score, index.unwrap_or_default());
        writeln!(out, "{HEADING}{id}{HEADING:#}  {FAINT}{score:.6}{index}{FAINT:#}")?;
        let values = self.fields.iter().map(|(field, value)| {
            let all = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            (field.clone(), all.iter().map(terminal::plain).collect::<Vec<_>>().join(", "))
        });
        self.fragment.iter().cloned().chain(values).try_for_each(|(field, text)| {
            writeln!(out, "  {FAINT}{}:{FAINT:#} {text}", Escaped::new(&field))
        })
    }
}

impl Listing<'_> {
    pub(super) fn print_json(self) -> Result<()> {
        #[derive(serde::Serialize)]
        struct Answer<'a, H> {
            total: u64,
            hits: H,
            #[serde(skip_serializing_if = "BTreeMap::is_empty")]
            facets: BTreeMap<&'a str, Value>,
        }
        terminal::print_json(&Answer {
            total: self.total,
            hits: Streamed::new(self.hits.map(|hit| hit.map(|hit| hit.to_json()))),
            facets: self.facets.iter().map(|counts| (counts.field, counts.to_json())).collect(),
        })
    }

    pub(super) fn print(self) -> Result<()> {
        let mut out = terminal::styled_out();
        let mut shown = 0;
        for hit in self.hits {
            hit?.print(&mut out)?;
            shown += 1;
        }
        let total = terminal::count(self.total, "hit");
        match (shown, self.from) {
            (shown, _) if shown as u64 == self.total || shown == 0 => writeln!(out, "{total}")?,
            (shown, None) => writeln!(out, "The best {shown} of {total}")?,
            (shown, Some(from)) => writeln!(out, "{} to {} of {total}", from + 1, from + shown)?,
        }
        self.facets.iter().try_for_each(|counts| counts.draw(&mut out))?;
        Ok(out.flush()?)
    }
}

fn on_one_line(text: &str) -> String {
    Escaped::message(&text.replace(['\n', '\r', '\t'], " ")).to_string()
}

fn styled(fragment: &Fragment) -> String {
    let ellipsis = |is_cut| if is_cut { "…" } else { "" };
    let (mut shown, mut done) = (ellipsis(fragment.cut_start).to_owned(), 0);
    for span in &fragment.matches {
        let [plain, found] =
            [done..span.start, span.clone()].map(|it| on_one_line(&fragment.text[it]));
        shown += &format!("{plain}{MATCH}{found}{MATCH:#}");
        done = span.end;
    }
    shown + &on_one_line(&fragment.text[done..]) + ellipsis(fragment.cut_end)
}

/// In the `html` style, unlike in `ansi`, a text cannot pass for a mark.
fn styled_html(html: &str) -> String {
    let (start, end) = (MATCH.to_string(), format!("{MATCH:#}"));
    let marks = [("<mark>", &start[..]), ("</mark>", &end[..])];
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&#34;", "\""), ("&#39;", "'"), ("&amp;", "&")];
    marks
        .into_iter()
        .chain(entities)
        .fold(on_one_line(html), |text, (from, to)| text.replace(from, to))
}
