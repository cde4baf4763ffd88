//! Writes, edits and deletes issues and files, and waits until Gitea has indexed each change.
//!
//! Every version of a document has a word of its own, its tag, so one search shows whether the
//! index has that version.

use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use minreq::Method;
use serde_json::{Value, json};

use super::Index;
use super::client::{Client, Repository, issue_document_id};
use super::server::poll;

/// What texts are made of. Gitea's analyzers split camel case and normalise Unicode.
const WORDS: [&str; 8] =
    ["whale", "harbour", "anchor", "compass", "lantern", "Voyage", "mainSail", "café"];
const EXTENSIONS: [&str; 3] = ["go", "py", "java"];

/// The current version of an issue or a file.
struct Document {
    /// Its id in the Bleve index.
    id: String,
    /// An issue's route in the API, or a file's path.
    place: String,
    tag: String,
}

/// A search for a tag, and the only document that it is to find, if any.
type Expectation = (Index, String, Option<String>);

/// The one user of this Gitea, who remembers what is in it.
pub(super) struct Author {
    random: fastrand::Rng,
    tags_used: u32,
    repository: Repository,
    issues: Vec<Document>,
    files: Vec<Document>,
    /// The changes that the indexes may not show yet.
    awaited: Vec<Expectation>,
}

impl Author {
    /// Begins with an empty repository of the given name.
    pub(super) fn new(client: &Client, name: &str, seed: u64) -> Result<Self> {
        Ok(Self {
            random: fastrand::Rng::with_seed(seed),
            tags_used: 0,
            repository: create_repository(client, name)?,
            issues: Vec::new(),
            files: Vec::new(),
            awaited: Vec::new(),
        })
    }

    /// Adds `count` documents to each index, edits and deletes older ones, and waits until
    /// searches show all of that.
    pub(super) fn write_batch(&mut self, client: &Client, count: usize) -> Result<()> {
        self.write_issues(client, count)?;
        self.write_files(client, count)?;
        let doomed = create_repository(client, &format!("doomed-{}", self.tags_used))?;
        let issues =
            [self.open_issue(client, &doomed.route())?, self.open_issue(client, &doomed.route())?];
        self.wait_for_indexes(client)?;

        // Deletions come last, so that no merge drops the deleted documents before we see them.
        // Gitea does not tell its indexer when one issue is deleted, only when a repository is.
        client.call(Method::Delete, &doomed.route(), &Value::Null)?;
        issues.iter().for_each(|issue| self.expect_gone(Index::Issues, issue));
        let at = self.random.usize(..self.files.len());
        let (_, deletion) = self.take_file(client, at, "delete")?;
        self.commit(client, &[deletion])?;
        self.wait_for_indexes(client)
    }

    /// Edits one document, which makes Gitea index it again.
    pub(super) fn edit_and_wait(&mut self, client: &Client, index: Index, id: &str) -> Result<()> {
        let find = |documents: &[Document]| {
            documents.iter().position(|it| it.id == id).with_context(|| format!("{id} is unknown"))
        };
        match index {
            Index::Issues => self.edit_issue(client, find(&self.issues)?)?,
            Index::Code => {
                let change = self.edit_file(client, find(&self.files)?)?;
                self.commit(client, &[change])?;
            }
        }
        // Until the new version is there, a search for the old one may fail.
        self.awaited.reverse();
        self.wait_for_indexes(client)
    }

    fn wait_for_indexes(&mut self, client: &Client) -> Result<()> {
        for (index, tag, id) in self.awaited.drain(..) {
            let goal = format!("the search for {tag} in {} to find {id:?}", index.name());
            poll(&goal, || {
                let answer = client.search(index, &tag)?;
                let ids = answer.hits.iter().map(|hit| &hit.id);
                Ok((ids.eq(&id) && answer.total == answer.hits.len()).then_some(()))
            })?;
        }
        Ok(())
    }

    fn write_issues(&mut self, client: &Client, count: usize) -> Result<()> {
        if !self.issues.is_empty() {
            let at = self.random.usize(..self.issues.len());
            self.edit_issue(client, at)?;
        }
        for _ in 0..count {
            let issue = self.open_issue(client, &self.repository.route())?;
            self.issues.push(issue);
        }
        Ok(())
    }

    fn edit_issue(&mut self, client: &Client, at: usize) -> Result<()> {
        let old = self.issues.swap_remove(at);
        self.expect_gone(Index::Issues, &old);
        let new = self.new_version(Index::Issues, old.id, old.place);
        client.call(Method::Patch, &new.place, &json!({"body": self.text(&new.tag)}))?;
        self.issues.push(new);
        Ok(())
    }

    fn open_issue(&mut self, client: &Client, repository_route: &str) -> Result<Document> {
        let tag = self.new_tag();
        let (title, body) = (self.words(2), self.text(&tag));
        let request = json!({"title": title, "body": body, "closed": self.random.u8(..4) == 0});
        let issue = client.call(Method::Post, &format!("{repository_route}/issues"), &request)?;
        let id = issue_document_id(&issue)?;
        self.awaited.push((Index::Issues, tag.clone(), Some(id.clone())));
        Ok(Document { id, place: format!("{repository_route}/issues/{}", issue["number"]), tag })
    }

    fn write_files(&mut self, client: &Client, count: usize) -> Result<()> {
        let mut changes = Vec::new();
        if !self.files.is_empty() {
            let at = self.random.usize(..self.files.len());
            changes.push(self.edit_file(client, at)?);
        }
        for number in 0..count {
            let extension = EXTENSIONS[number % EXTENSIONS.len()];
            let path = format!("src/file{}.{extension}", self.tags_used);
            let new = self.new_version(Index::Code, self.repository.document_id(&path), path);
            let content = BASE64_STANDARD.encode(self.text(&new.tag));
            changes.push(json!({"operation": "create", "path": new.place, "content": content}));
            self.files.push(new);
        }
        self.commit(client, &changes)
    }

    /// Describes a change to a file, which is yet to be committed.
    fn edit_file(&mut self, client: &Client, at: usize) -> Result<Value> {
        let (old, mut update) = self.take_file(client, at, "update")?;
        let new = self.new_version(Index::Code, old.id, old.place);
        update["content"] = BASE64_STANDARD.encode(self.text(&new.tag)).into();
        self.files.push(new);
        Ok(update)
    }

    /// Describes an `operation` that ends a file's current version.
    fn take_file(
        &mut self,
        client: &Client,
        at: usize,
        operation: &str,
    ) -> Result<(Document, Value)> {
        let old = self.files.swap_remove(at);
        self.expect_gone(Index::Code, &old);
        let route = format!("{}/contents/{}", self.repository.route(), old.place);
        let file = client.call(Method::Get, &route, &Value::Null)?;
        let change = json!({"operation": operation, "path": old.place, "sha": file["sha"]});
        Ok((old, change))
    }

    /// Makes one commit, which is one batch for the code index.
    fn commit(&self, client: &Client, changes: &[Value]) -> Result<()> {
        let route = format!("{}/contents", self.repository.route());
        client.call(Method::Post, &route, &json!({"files": changes})).map(drop)
    }

    fn new_version(&mut self, index: Index, id: String, place: String) -> Document {
        let tag = self.new_tag();
        self.awaited.push((index, tag.clone(), Some(id.clone())));
        Document { id, place, tag }
    }

    fn expect_gone(&mut self, index: Index, document: &Document) {
        self.awaited.push((index, document.tag.clone(), None));
    }

    /// A word that no text has yet. It is all letters, as the code index drops digits.
    fn new_tag(&mut self) -> String {
        self.tags_used += 1;
        let letter = |digit: u8| char::from(digit - b'0' + b'a');
        "tag".chars().chain(self.tags_used.to_string().bytes().map(letter)).collect()
    }

    /// Every text has the word `logbook`, so that one search lists a whole index.
    fn text(&mut self, tag: &str) -> String {
        format!("logbook {tag}\n{}\n{}\n", self.words(3), self.words(2))
    }

    fn words(&mut self, count: usize) -> String {
        let words: Vec<_> = (0..count).map(|_| WORDS[self.random.usize(..WORDS.len())]).collect();
        words.join(" ")
    }
}

fn create_repository(client: &Client, name: &str) -> Result<Repository> {
    let created = client.call(Method::Post, "/user/repos", &json!({"name": name}))?;
    Ok(Repository { name: name.to_owned(), id: created["id"].as_u64().context("no id")? })
}

/// Writes an issue and a file while Gitea runs without its indexers. They get into an index only
/// if Gitea fills that index again from its database.
pub(super) fn write_canaries(client: &Client) -> Result<()> {
    let route = create_repository(client, "unindexed")?.route();
    client.call(Method::Post, &format!("{route}/issues"), &json!({"title": "canary"}))?;
    let file = json!({"content": BASE64_STANDARD.encode("canary")});
    client.call(Method::Post, &format!("{route}/contents/bird.go"), &file).map(drop)
}

/// Checks that neither index has what [`write_canaries`] wrote.
pub(super) fn check_canaries(client: &Client) -> Result<()> {
    for index in Index::BOTH {
        let is_absent = client.search(index, "canary")?.hits.is_empty();
        ensure!(is_absent, "Gitea has filled {} again from its database", index.name());
    }
    Ok(())
}
