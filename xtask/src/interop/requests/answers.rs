//! Asking both programs, and judging their answers.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;

use super::difference::{self, Difference, Likeness};
use super::{Session, faults, write_lines};

/// How often Go is asked again, in case its answer depends on the order of a map or of goroutines.
const RETRIES: usize = 12;
const FILE: &str = "requests.jsonl";

/// What a program made of one request.
#[derive(Debug)]
pub(super) enum Answer {
    Result(Value),
    Refused(String),
    /// A panic, or a result that Go cannot print.
    Failed(String),
}

/// How the two answers to one request compare.
#[derive(Debug)]
pub(super) enum Verdict {
    SameHits,
    SameWithoutHits,
    BothRefuse,
    /// The same but for the order of hits whose scores differ by rounding alone.
    Rounding,
    /// Go gives several answers, and ours is one of them.
    GoVaries,
    /// Go's answer is wrong or missing, in the way that this says, and we do not fail.
    GoFails(&'static str),
    Differs(Difference),
}

impl Verdict {
    pub(super) fn label(&self) -> &'static str {
        match self {
            Self::SameHits => "agree",
            Self::SameWithoutHits => "agree on no hits",
            Self::BothRefuse => "both refuse",
            Self::Rounding => "swap near ties",
            Self::GoVaries => "vary in Go",
            Self::GoFails(how) => how,
            Self::Differs(_) => "DIFFER",
        }
    }

    pub(super) fn difference(&self) -> Option<&Difference> {
        if let Self::Differs(difference) = self { Some(difference) } else { None }
    }
}

/// Indexes in the session's directory that are searched as one.
pub(super) struct Indexes<'a> {
    pub(super) session: &'a Session<'a>,
    pub(super) names: Vec<String>,
    pub(super) has_synonyms: bool,
}

impl Indexes<'_> {
    /// A verdict for each request.
    pub(super) fn judge(&self, requests: &[Value]) -> Result<Vec<Verdict>> {
        let ours = self.ours(requests)?;
        let mut verdicts = self.judge_once(requests.iter().zip(&ours).collect())?;
        for names in self.orders() {
            let doubtful: Vec<_> = (0..requests.len())
                .filter(|&number| verdicts[number].difference().is_some())
                .flat_map(|number| [number; RETRIES])
                .collect();
            let again = doubtful.iter().map(|&number| (&requests[number], &ours[number])).collect();
            let reordered = Indexes { names, ..*self };
            for (&number, verdict) in doubtful.iter().zip(reordered.judge_once(again)?) {
                if verdict.difference().is_none() {
                    verdicts[number] = Verdict::GoVaries;
                }
            }
        }
        Ok(verdicts)
    }

    /// The names in each rotation, forwards and backwards. An alias's answer depends on which index
    /// answers first, and under one order of names that is nearly always the same one.
    fn orders(&self) -> Vec<Vec<String>> {
        let rotated = |first: usize| [&self.names[first..], &self.names[..first]].concat();
        let both_ways = |names: Vec<_>| [names.clone(), names.into_iter().rev().collect()];
        (0..self.names.len()).map(rotated).flat_map(both_ways).collect()
    }

    /// The same without asking Go again, which is quicker where many are expected to differ.
    pub(super) fn judge_roughly(&self, requests: &[Value]) -> Result<Vec<Verdict>> {
        self.judge_once(requests.iter().zip(&self.ours(requests)?).collect())
    }

    fn judge_once(&self, asked: Vec<(&Value, &Answer)>) -> Result<Vec<Verdict>> {
        let requests: Vec<_> = asked.iter().map(|&(request, _)| request.clone()).collect();
        let answers = asked.into_iter().zip(self.theirs(&requests)?);
        answers.map(|((request, ours), theirs)| self.verdict(request, &theirs, ours)).collect()
    }

    fn verdict(&self, request: &Value, theirs: &Answer, ours: &Answer) -> Result<Verdict> {
        let differs = |place, text: &str| Verdict::Differs(Difference::new(place, text.trim()));
        let (theirs, ours) = match (theirs, ours) {
            (_, Answer::Failed(why)) => return Ok(differs("we fail", why)),
            (Answer::Failed(why), _) if why.contains("panic") => {
                return Ok(Verdict::GoFails("Go panics"));
            }
            (Answer::Failed(_), _) => return Ok(Verdict::GoFails("Go's score is no number")),
            (Answer::Refused(_), Answer::Refused(_)) => return Ok(Verdict::BothRefuse),
            (Answer::Refused(why), _) => return Ok(differs("only Go refuses", why)),
            (_, Answer::Refused(why)) => return Ok(differs("only we refuse", why)),
            (Answer::Result(theirs), Answer::Result(ours)) => (theirs, ours),
        };
        let verdict = self.compare(request, theirs, ours)?;
        if verdict.difference().is_none() {
            return Ok(verdict);
        }
        if let Some(fault) = faults::spoiling(request, self.has_synonyms, self.names.len() > 1) {
            return Ok(Verdict::GoFails(fault));
        }
        let (mut theirs, mut ours) = (theirs.clone(), ours.clone());
        if !faults::set_aside(request, &mut theirs, &mut ours) {
            return Ok(verdict);
        }
        Ok(match self.compare(request, &theirs, &ours)? {
            differs @ Verdict::Differs(_) => differs,
            _ => Verdict::GoFails("agree where Go is right"),
        })
    }

    fn compare(&self, request: &Value, theirs: &Value, ours: &Value) -> Result<Verdict> {
        Ok(match difference::between(request, theirs, ours) {
            Ok(Likeness::Same) if ours["total_hits"] == 0 => Verdict::SameWithoutHits,
            Ok(Likeness::Same) => Verdict::SameHits,
            Ok(Likeness::Swapped) => Verdict::Rounding,
            Ok(Likeness::OtherPage(_)) if self.near_ties_swap(request)? => Verdict::Rounding,
            Ok(Likeness::OtherPage(difference)) | Err(difference) => Verdict::Differs(difference),
        })
    }

    /// Whether the lists of all hits agree but for rounding, which can move a hit to another page.
    fn near_ties_swap(&self, request: &Value) -> Result<bool> {
        let mut whole = [request.clone()];
        (whole[0]["from"], whole[0]["size"]) = (0.into(), 10_000.into());
        whole[0]["facets"] = Value::Null;
        Ok(match (&self.theirs(&whole)?[0], &self.ours(&whole)?[0]) {
            (Answer::Result(theirs), Answer::Result(ours)) => {
                matches!(difference::between(request, theirs, ours), Ok(Likeness::Swapped))
            }
            _ => false,
        })
    }

    pub(super) fn theirs(&self, requests: &[Value]) -> Result<Vec<Answer>> {
        self.ask(self.session.go.path(), "requests", &[FILE], requests)
    }

    pub(super) fn ours(&self, requests: &[Value]) -> Result<Vec<Answer>> {
        self.ask(self.session.zap.path(), "search", &["--request", FILE], requests)
    }

    /// A program that stops at a request is started again on those after it.
    fn ask(
        &self,
        program: &Path,
        subcommand: &str,
        last_arguments: &[&str],
        requests: &[Value],
    ) -> Result<Vec<Answer>> {
        let mut command = Command::new(program);
        command.current_dir(&self.session.directory);
        command.arg(subcommand).args(&self.names).args(last_arguments);
        let mut answers = Vec::new();
        while answers.len() < requests.len() {
            write_lines(self.session, FILE, &requests[answers.len()..])?;
            let output = command.output()?;
            for line in str::from_utf8(&output.stdout)?.lines() {
                answers.push(Answer::from(serde_json::from_str::<Value>(line)?));
            }
            if output.status.success() {
                break;
            }
            let said = String::from_utf8_lossy(&output.stderr);
            ensure!(!said.contains("Usage:") && !said.starts_with("reference:"), "{said}");
            let error = said.find("error: ").filter(|_| output.status.code() == Some(2));
            answers.push(match error.filter(|_| !said.contains("panic")) {
                Some(start) => Answer::Refused(said[start..].to_owned()),
                None => Answer::Failed(said.into_owned()),
            });
        }
        ensure!(answers.len() == requests.len(), "{command:?} did not answer each request once");
        Ok(answers)
    }
}

impl From<Value> for Answer {
    fn from(line: Value) -> Self {
        match (line["error"].as_str(), line["unprintable"].as_str()) {
            (Some(why), _) => Self::Refused(why.to_owned()),
            (_, Some(why)) => Self::Failed(why.to_owned()),
            _ => Self::Result(line),
        }
    }
}
