//! The table of results, and its place in `docs/performance.md`.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result};

use super::rows::Goal;
use super::usage::{self, Usage};
use crate::{process, workspace};

/// What one program took for one row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Figures {
    pub(super) seconds: f64,
    /// Peak resident bytes, or 0 if they are not known.
    pub(super) memory: u64,
    /// The bytes that it wrote.
    pub(super) size: Option<u64>,
}

impl Figures {
    pub(super) fn of_program(usage: &Usage, size: Option<u64>) -> Self {
        Self { seconds: usage.seconds, memory: usage.resident, size }
    }

    fn cell(&self) -> String {
        let size = self.size.map(|size| format!(", file {}", megabytes(size))).unwrap_or_default();
        format!("{}, {}{size}", duration(self.seconds), memory(self.memory))
    }
}

/// One row's results.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    pub(super) zap: Figures,
    pub(super) go: Figures,
    pub(super) tantivy: Option<Figures>,
}

/// How many times as fast as a peer we were, over some runs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ratio {
    pub(super) median: f64,
    /// The least and the greatest, if there were several runs.
    range: Option<(f64, f64)>,
}

impl Ratio {
    fn of(ratios: impl Iterator<Item = f64>) -> Option<Self> {
        let mut ratios = Vec::from_iter(ratios);
        ratios.sort_by(f64::total_cmp);
        let range = if let [least, .., most] = ratios[..] { Some((least, most)) } else { None };
        Some(Self { median: *ratios.get(ratios.len() / 2)?, range })
    }

    fn cell(&self, emphasis: &str) -> String {
        let range = self.range.map(|(least, most)| format!(" ({least:.1} to {most:.1})"));
        format!("{emphasis}{:.1}{emphasis}{}", self.median, range.unwrap_or_default())
    }
}

/// One row's medians over some runs. Each ratio is of two programs in the same run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Summary {
    zap: Figures,
    go: Figures,
    tantivy: Option<Figures>,
    pub(super) times_go: Ratio,
    times_tantivy: Option<Ratio>,
}

impl Summary {
    pub(super) const HEADING: &str = "\
        | Work | zap | Go | Times Go | tantivy | Times tantivy | Target | Met |\n\
        |---|---|---|--:|---|--:|---|---|\n";

    /// There must be a run.
    pub(super) fn of(runs: &[Outcome]) -> Self {
        let median = |program: fn(&Outcome) -> Option<Figures>| {
            let mut all = Vec::from_iter(runs.iter().filter_map(program));
            all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
            all.get(all.len() / 2).copied()
        };
        let times = |peer: fn(&Outcome) -> Option<Figures>| {
            Ratio::of(runs.iter().filter_map(|run| Some(peer(run)?.seconds / run.zap.seconds)))
        };
        Self {
            zap: median(|run| Some(run.zap)).expect("there is a run"),
            go: median(|run| Some(run.go)).expect("there is a run"),
            tantivy: median(|run| run.tantivy),
            times_go: times(|run| Some(run.go)).expect("there is a run"),
            times_tantivy: times(|run| run.tantivy),
        }
    }

    /// Its line of the table.
    pub(super) fn line(&self, goal: &Goal) -> String {
        let mut targets =
            vec![(format!("{}× Go", goal.times_go), self.times_go.median >= goal.times_go)];
        if let Some(times) = goal.times_tantivy {
            let is_met = self.times_tantivy.is_some_and(|ratio| ratio.median >= times);
            targets.push((format!("{times}× tantivy"), is_met));
        }
        if let Some(most) = goal.most_memory {
            targets.push((memory(most), (1..=most).contains(&self.zap.memory)));
        }
        if self.zap.size.is_some() {
            targets.push(("Go's file size".into(), self.zap.size <= self.go.size));
        }
        let cells = [
            goal.label.into(),
            self.zap.cell(),
            self.go.cell(),
            self.times_go.cell("**"),
            self.tantivy.map(|figures| figures.cell()).unwrap_or_default(),
            self.times_tantivy.map(|ratio| ratio.cell("")).unwrap_or_default(),
        ];
        line(&cells, &targets)
    }
}

/// A line of a table that ends with its targets and which of them are missed.
pub(super) fn line(cells: &[String], targets: &[(String, bool)]) -> String {
    let all: Vec<_> = targets.iter().map(|target| &target.0[..]).collect();
    let missed: Vec<_> =
        targets.iter().filter(|target| !target.1).map(|target| &target.0[..]).collect();
    let verdict =
        if missed.is_empty() { "yes".into() } else { format!("not {}", missed.join(", ")) };
    format!("| {} | {} | {verdict} |\n", cells.join(" | "), all.join(", "))
}

/// Three figures and a unit.
pub(super) fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (size, unit) = units.into_iter().find(|unit| seconds >= unit.0).unwrap_or((1e-9, "ns"));
    let value = seconds / size;
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$} {unit}")
}

pub(super) fn memory(bytes: u64) -> String {
    if bytes == 0 { "? MiB".into() } else { format!("{} MiB", bytes.div_ceil(1 << 20)) }
}

pub(super) fn megabytes(bytes: u64) -> String {
    format!("{:.1} MB", bytes as f64 / 1e6)
}

/// The processor, the memory and the compilers.
pub(super) fn hardware() -> Result<String> {
    let [processors, memory] =
        ["/proc/cpuinfo", "/proc/meminfo"].map(|path| fs::read_to_string(path).unwrap_or_default());
    let model = usage::value_in(&processors, "model name").unwrap_or(std::env::consts::ARCH);
    let memory = usage::bytes_in(&memory, "MemTotal").map(|bytes| format!(", {} GiB", bytes >> 30));
    let version = |program: &str, argument: &str, word: usize| {
        let printed = String::from_utf8(process::run(Command::new(program).arg(argument))?)?;
        printed.split(' ').nth(word).map(str::to_owned).context("a compiler gave no version")
    };
    Ok(format!(
        "Measured on {} cores ({model}){}, {}; Rust {}, {}.",
        std::thread::available_parallelism()?,
        memory.unwrap_or_default(),
        std::env::consts::OS,
        version("rustc", "--version", 1)?,
        version("go", "version", 2)?,
    ))
}

/// Replaces what `docs/performance.md` has between the marker comments of `name`.
pub(super) fn publish(name: &str, table: &str) -> Result<()> {
    let path = workspace::root().join("docs/performance.md");
    let text = format!("{table}\n{}\n", hardware()?);
    let page = replace(&fs::read_to_string(&path)?, name, &text);
    Ok(fs::write(
        &path,
        page.with_context(|| format!("{} lacks the markers of {name}", path.display()))?,
    )?)
}

fn replace(page: &str, name: &str, text: &str) -> Option<String> {
    let (begin, end) = (format!("<!-- begin {name} -->\n"), format!("<!-- end {name} -->"));
    let (before, rest) = page.split_once(&begin)?;
    Some([before, &begin, text, &end, rest.split_once(&end)?.1].concat())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::rows::Row;

    #[test]
    fn only_what_is_between_the_markers_is_replaced() {
        let page = "a\n<!-- begin x -->\nold\n<!-- end x -->\nb\n";
        assert_eq!(replace(page, "x", "new\n"), Some(page.replace("old", "new")));
        assert_eq!(replace(page, "y", "new\n"), None);
    }

    #[test]
    fn a_line_names_each_missed_target() {
        let figures = |seconds, size| Figures { seconds, memory: 500 << 20, size: Some(size) };
        let run = |go| Outcome {
            zap: figures(1.0, 2),
            go: figures(go, 1),
            tantivy: Some(figures(4.0, 1)),
        };
        let goal = Row::BuildLean.goal().unwrap();
        let line = Summary::of(&[run(20.0)]).line(&goal);
        assert!(line.contains("| **20.0** |"), "{line}");
        assert!(line.ends_with("| not 173 MiB, Go's file size |\n"), "{line}");
        let line = Summary::of(&[run(30.0), run(10.0), run(19.0)]).line(&goal);
        assert!(line.contains("| **19.0** (10.0 to 30.0) |"), "{line}");
        assert!(line.contains("| not 20× Go,"), "{line}");
    }
}
