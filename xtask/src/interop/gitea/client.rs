//! Requests to Gitea: changes through its API, and searches of its two indexes.

use anyhow::{Context, Result, ensure};
use minreq::{Method, Request, Response};
use serde_json::Value;

use super::Index;
use super::server::PATIENCE;

/// The Gitea user who owns every repository.
pub(super) const USER: &str = "reader";

/// A document that a search found.
#[derive(Debug, PartialEq)]
pub(super) struct Hit {
    /// Its id in the Bleve index.
    pub(super) id: String,
    /// What Gitea shows of it.
    pub(super) shown: String,
}

/// The result of one search.
#[derive(Debug)]
pub(super) struct Answer {
    pub(super) hits: Vec<Hit>,
    /// The number of matches in the index, which includes those that Gitea's database lacks.
    pub(super) total: usize,
}

/// A repository of [`USER`].
pub(super) struct Repository {
    pub(super) name: String,
    pub(super) id: u64,
}

impl Repository {
    /// Where the API has it.
    pub(super) fn route(&self) -> String {
        format!("/repos/{USER}/{}", self.name)
    }

    /// The id of one of its files in the code index.
    pub(super) fn document_id(&self, path: &str) -> String {
        format!("{}_{path}", base36(self.id))
    }
}

/// The id in the issue index of an issue that the API has described.
pub(super) fn issue_document_id(issue: &Value) -> Result<String> {
    issue["id"].as_u64().map(base36).context("the issue has no id")
}

fn base36(number: u64) -> String {
    let digit = char::from_digit((number % 36) as u32, 36).expect("it is below 36");
    if number < 36 { digit.into() } else { format!("{}{digit}", base36(number / 36)) }
}

/// The address of a running Gitea, and the token of its user.
pub(super) struct Client {
    address: String,
    authorization: String,
}

impl Client {
    pub(super) fn new(port: u16, token: &str) -> Self {
        Self {
            address: format!("http://127.0.0.1:{port}"),
            authorization: format!("token {token}"),
        }
    }

    /// Calls the API, and returns its reply, or null if that is empty.
    pub(super) fn call(&self, method: Method, route: &str, body: &Value) -> Result<Value> {
        let response = self.send(method, &format!("/api/v1{route}"), body.to_string())?;
        let reply = response.as_str()?;
        Ok(if reply.is_empty() { Value::Null } else { reply.parse()? })
    }

    /// Searches `index`. The `query` is the words, and then any other parameters, as in a URL.
    pub(super) fn search(&self, index: Index, query: &str) -> Result<Answer> {
        match index {
            Index::Issues => self.search_issues(query),
            Index::Code => self.search_code(query),
        }
    }

    fn search_issues(&self, query: &str) -> Result<Answer> {
        // Of two values for `state` Gitea takes the first, so the query can override this one.
        let response =
            self.get(&format!("/api/v1/repos/issues/search?q={query}&state=all&limit=1000"))?;
        let issues: Vec<Value> = serde_json::from_slice(response.as_bytes())?;
        let hit = |issue: &Value| {
            Ok(Hit { id: issue_document_id(issue)?, shown: issue["title"].to_string() })
        };
        Ok(Answer {
            hits: issues.iter().map(hit).collect::<Result<_>>()?,
            total: response.header("x-total-count").context("the total is missing")?.parse()?,
        })
    }

    /// Code search has no API, so this reads the web page.
    fn search_code(&self, query: &str) -> Result<Answer> {
        let response = self.get(&format!("/explore/code?q={query}"))?;
        let page = between(response.as_str()?, "role=\"main\"", "<footer")?;
        ensure!(!page.contains("ui error message"), "Gitea says that code search is unavailable");
        let mut parts = page.split("repo-search-result");
        // The total is the sum of the facet on languages, which comes before the first hit.
        let facet = parts.next().unwrap_or_default().split("class=\"detail\"").skip(1);
        let counts = facet.map(|rest| Ok(between(rest, ">", "<")?.parse::<usize>()?));
        let total = counts.sum::<Result<_>>()?;
        let repositories = self.call(Method::Get, "/user/repos?limit=1000", &Value::Null)?;
        let mut hits =
            parts.map(|html| code_hit(html, &repositories)).collect::<Result<Vec<_>>>()?;
        // The page is in order of score, and scores change when deleted documents are dropped.
        hits.sort_by(|a, b| a.id.cmp(&b.id));
        Ok(Answer { hits, total })
    }

    fn get(&self, path: &str) -> Result<Response> {
        self.send(Method::Get, path, String::new())
    }

    fn send(&self, method: Method, path: &str, body: String) -> Result<Response> {
        let described = format!("{method} {path}");
        let response = Request::new(method, format!("{}{path}", self.address))
            .with_header("Authorization", &self.authorization)
            .with_header("Content-Type", "application/json")
            .with_body(body)
            .with_follow_redirects(false)
            .with_timeout(PATIENCE.as_secs())
            .send()
            .with_context(|| described.clone())?;
        let (status, reply) = (response.status_code, String::from_utf8_lossy(response.as_bytes()));
        ensure!(
            status / 100 == 2,
            "Gitea answers {described} with {status}: {:.200}",
            reply.trim()
        );
        Ok(response)
    }
}

/// Reads one hit of the page. Its commit, lines, language and date are the index's stored values.
fn code_hit(html: &str, repositories: &Value) -> Result<Hit> {
    let name = between(html, &format!("href=\"/{USER}/"), "\"")?;
    let link = between(html, "/src/commit/", "\"")?;
    let (_commit, path) = link.split_once('/').context("a hit has no path")?;
    let known = repositories.as_array().into_iter().flatten().find(|it| it["name"] == name);
    let id = known.and_then(|it| it["id"].as_u64()).context("a hit has no repository")?;
    Ok(Hit {
        id: Repository { name: name.to_owned(), id }.document_id(path),
        shown: between(html, ">", "</relative-time>")?.to_owned(),
    })
}

fn between<'a>(html: &'a str, start: &str, end: &str) -> Result<&'a str> {
    let found = html.split_once(start).and_then(|(_, rest)| rest.split_once(end));
    found.map(|(inside, _)| inside).with_context(|| format!("Gitea's page lacks {start}…{end}"))
}
