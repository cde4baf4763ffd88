//! Ranking hits by their places in several searches, whose scores cannot be compared.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::answer::Page;
use super::nearest::{Address, Neighbors};
use super::{Request, SortBy};
use crate::json::Object;
use crate::{Error, Explanation, Query, RequestError, SearchHit, SearchResults, Searcher, finite};

const RANK_CONSTANT: &str = "score_rank_constant";
const WINDOW: &str = "score_window_size";

/// How the hits of a request's query and of its [`Knn`](crate::Knn) clauses get one score.
///
/// Each search gives its best hits, up to the window's size, a share that its boost multiplies.
/// Facets then count only the query's hits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Fusion {
    by_rank: bool,
    rank_constant: u32,
    window: Option<usize>,
}

impl Fusion {
    /// Bleve's `rrf`: a hit's share is `1 / (60 + rank)`.
    pub fn reciprocal_rank() -> Self {
        Self { by_rank: true, rank_constant: 60, window: None }
    }

    /// Bleve's `rsf`: a hit's share is its score, scaled so that the window's run from 0 to 1.
    pub fn relative_score() -> Self {
        Self { by_rank: false, ..Self::reciprocal_rank() }
    }

    /// Replaces the 60 of [`reciprocal_rank`](Self::reciprocal_rank).
    pub fn rank_constant(self, rank_constant: u32) -> Self {
        Self { rank_constant, ..self }
    }

    /// Sets how many hits of each search count, and of the result. The default is `from + size`.
    pub fn window(self, window: usize) -> Self {
        Self { window: Some(window), ..self }
    }

    pub(super) fn from_json(json: Object<'_>) -> Result<Option<Self>, RequestError> {
        let fusion = match json.string("score")? {
            Some("rrf") => Self::reciprocal_rank(),
            Some("rsf") => Self::relative_score(),
            _ => return Ok(None),
        };
        let Some(params) = json.get("params") else { return Ok(Some(fusion)) };
        let (params, expected) = (Object::new(params, "params")?, "a whole number from 0 on");
        let constant = params.read(RANK_CONSTANT, expected, |it| it.as_u64()?.try_into().ok())?;
        let window = params.read(WINDOW, expected, |it| it.as_u64()?.try_into().ok())?;
        Ok(Some(Self { rank_constant: constant.unwrap_or(fusion.rank_constant), window, ..fusion }))
    }

    /// The request's `score` and `params`.
    pub(super) fn to_json(self) -> (&'static str, Value) {
        let params = json!({RANK_CONSTANT: self.rank_constant, WINDOW: self.window});
        (if self.by_rank { "rrf" } else { "rsf" }, params)
    }

    pub(super) fn check(self, request: &Request) -> Result<(), RequestError> {
        if let Some(cursor) = &request.cursor {
            return Err(RequestError::new(cursor.name(), "this cannot go with score fusion"));
        }
        if !matches!(&request.sort[..], [only] if matches!(only.by, SortBy::Score) && only.descending)
        {
            return Err(RequestError::new("sort", "score fusion sorts only by descending score"));
        }
        if self.window.is_some_and(|window| window < request.size.max(1)) {
            let problem = "this must be at least 1, and at least the request's size";
            return Err(RequestError::new(format!("params.{WINDOW}"), problem));
        }
        Ok(())
    }

    fn window_of(self, request: &Request) -> usize {
        self.window.unwrap_or(request.page_end())
    }

    /// A hit's share, given the scores of its search's window and its place there.
    fn share(self, weight: f64, scores: &[f64], place: usize) -> (f64, Explanation) {
        if self.by_rank {
            let (rank, constant) = (place + 1, self.rank_constant);
            let share = weight * (1.0 / (f64::from(constant) + rank as f64));
            let message = format!(
                "rrf score (weight={weight:.3}, rank={rank}, rank_constant={constant}), normalized score of"
            );
            return (share, Explanation::leaf(share, message));
        }
        let (max, min) = (scores[0], scores[scores.len() - 1]);
        let scaled = if max > min { (scores[place] - min) / (max - min) } else { 1.0 };
        let message = format!(
            "rsf score (weight={weight:.3}, normalized={scaled:.6}, min={min:.6}, max={max:.6}), normalized score of"
        );
        (weight * scaled, Explanation::leaf(scaled, message))
    }
}

/// The order of hits whose fused scores are equal. Their addresses settle the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum TieBreak {
    /// The query did not find it: the last search that did, and its place there. So the last of a
    /// window, which `rsf` scales to 0, comes before the farther ones that have no share.
    Neighbor(Reverse<usize>, usize),
    Match,
}

/// The hits of all the searches of a request.
#[derive(Debug, Default)]
pub(super) struct Pool {
    hits: BTreeMap<Address, (TieBreak, SearchHit)>,
    /// The query's hits and then each clause's, with their own scores and explanations.
    searches: Vec<Vec<(Address, f64, Option<Explanation>)>>,
}

impl Pool {
    /// Adds the hits of the `index`th index, and returns the results of the query there.
    pub(super) fn add(
        &mut self,
        (index, name): (usize, &str),
        searcher: &Searcher<'_>,
        (request, fusion): (&Request, Fusion),
        neighbors: Neighbors,
    ) -> Result<SearchResults, Error> {
        request.check()?;
        let (query, size) = (request.query.clone().boost(1.0), fusion.window_of(request));
        let plain =
            Request { query, from: 0, size, knn: Vec::new(), fusion: None, ..request.clone() };
        let (results, mut matches) = searcher.find_page(&plain, 0, &Neighbors::new())?;
        let (query, facets) = (Query::nothing(), BTreeMap::new());
        let bare = Request { query, facets, size: neighbors.len(), explain: false, ..plain };
        let (_, others): (_, Page) = searcher.find_page(&bare, 0, &neighbors)?;

        self.searches.resize(1 + request.knn.len(), Vec::new());
        for (ranked, hit) in matches.iter_mut().filter(|(_, hit)| hit.score != 0.0) {
            self.searches[0].push((
                (index, ranked.segment, ranked.doc),
                hit.score,
                hit.explanation.take(),
            ));
        }
        for ((segment, doc), found) in neighbors {
            for near in found {
                self.searches[1 + near.clause].push((
                    (index, segment, doc),
                    near.score,
                    near.explanation,
                ));
            }
        }
        // A hit of the query has its locations and fragments, so it replaces the bare one.
        let others = others.into_iter().map(|it| (TieBreak::Neighbor(Reverse(0), 0), it));
        let matches = matches.into_iter().map(|it| (TieBreak::Match, it));
        for (tie_break, (ranked, hit)) in others.chain(matches) {
            let explanation = request.explain.then(|| Explanation::sum(Vec::new()));
            let hit = SearchHit { index: name.into(), score: 0.0, explanation, ..hit };
            self.hits.insert((index, ranked.segment, ranked.doc), (tie_break, hit));
        }
        Ok(results)
    }

    /// Gives `results` the fused hits, their total and their best score.
    pub(super) fn finish(mut self, request: &Request, fusion: Fusion, results: &mut SearchResults) {
        let window = fusion.window_of(request);
        let weights =
            [request.query.boost].into_iter().chain(request.knn.iter().map(|it| it.boost));
        for (search, (mut found, weight)) in self.searches.into_iter().zip(weights).enumerate() {
            found.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
            let scores: Vec<_> = found.iter().take(window).map(|it| it.1).collect();
            for (place, (address, _, own)) in found.into_iter().enumerate() {
                let (tie_break, hit) =
                    self.hits.get_mut(&address).expect("every search's hits were added");
                if *tie_break != TieBreak::Match {
                    *tie_break = TieBreak::Neighbor(Reverse(search), place);
                }
                if place >= window {
                    continue;
                }
                let (share, explanation) = fusion.share(weight, &scores, place);
                hit.score = finite(hit.score + share);
                if let Some(sum) = &mut hit.explanation {
                    sum.children
                        .push(Explanation { children: own.into_iter().collect(), ..explanation });
                    (sum.value, sum.message) = (hit.score, "sum of".into());
                }
            }
        }
        let mut hits: Vec<_> = self.hits.into_values().collect();
        hits.sort_by(|a, b| b.1.score.total_cmp(&a.1.score).then(a.0.cmp(&b.0)));
        hits.truncate(window);
        results.total = hits.len() as u64;
        results.max_score = hits.first().map_or(0.0, |best| best.1.score.max(0.0));
        results.hits =
            hits.into_iter().skip(request.from).take(request.size).map(|it| it.1).collect();
    }
}
