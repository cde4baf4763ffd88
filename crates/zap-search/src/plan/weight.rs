//! Bleve's two scoring formulas. The order of their operations is kept, so that scores that tie
//! there tie here.

use zap::Hit;

/// How soon more occurrences stop adding to a BM25 score.
const SATURATION: f64 = 1.2;
/// How much a field's length counts in BM25.
const LENGTH_SHARE: f64 = 0.75;

/// What turns a term's hits into scores.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weight {
    idf: f64,
    /// The term's weight within the query.
    in_query: f64,
    /// Set for BM25.
    average_length: Option<f64>,
}

impl Weight {
    /// For a term in `with_term` of `all` documents.
    pub(super) fn new(boost: f64, with_term: u64, all: u64, average_length: Option<f64>) -> Self {
        let (with_term, all) = (with_term as f64, all as f64);
        let idf = match average_length {
            Some(_) => (1.0 + (all - with_term + 0.5) / (with_term + 0.5)).ln(),
            None => 1.0 + (all / (with_term + 1.0)).ln(),
        };
        Self { idf, in_query: boost * idf, average_length }
    }

    pub(super) fn squared(&self) -> f64 {
        self.in_query * self.in_query
    }

    pub(crate) fn normalized(self, query_norm: f64) -> Self {
        Self { in_query: self.in_query * query_norm, ..self }
    }

    #[inline]
    pub(crate) fn score(&self, hit: &Hit) -> f64 {
        if hit.freq == 0 {
            return 0.0;
        }
        let (tf, norm) = (f64::from(hit.freq).sqrt(), f64::from(hit.norm.factor()));
        let in_document = match self.average_length {
            None => tf * norm * self.idf,
            Some(average) => {
                let length = 1.0 / (norm * norm);
                let damping = SATURATION * (1.0 - LENGTH_SHARE + LENGTH_SHARE * length / average);
                self.idf * (tf * SATURATION) / (tf + damping)
            }
        };
        in_document * self.in_query
    }
}
