//! Bleve's two scoring formulas. The order of their operations is kept, so that scores that tie
//! there tie here.

use std::array;
use std::sync::LazyLock;

use zap_segment::{Hit, Norm};

use crate::Explanation;

/// How soon more occurrences stop adding to a BM25 score.
const SATURATION: f64 = 1.2;
/// How much a field's length counts in BM25.
const LENGTH_SHARE: f64 = 0.75;

/// The [`factors`] of usual frequencies and lengths. Roots would take longer than decoding a hit.
static ROOTS: LazyLock<Roots> = LazyLock::new(|| Roots {
    of_freqs: array::from_fn(|freq| (freq as f64).sqrt()),
    of_lengths: array::from_fn(|length| Norm::Length(length as u32).factor()),
});

struct Roots {
    of_freqs: [f64; 256],
    of_lengths: [f32; 4096],
}

impl Roots {
    #[inline(always)]
    fn factors(&self, hit: &Hit) -> (f64, f64) {
        let norm = match hit.norm {
            Norm::Length(length) => self.of_lengths.get(length as usize).copied(),
            Norm::Factor(factor) => Some(factor),
        };
        match (self.of_freqs.get(hit.freq as usize), norm) {
            (Some(&tf), Some(norm)) => (tf, norm.into()),
            _ => factors(hit),
        }
    }
}

/// What turns a term's hits into scores.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weight {
    boost: f64,
    /// The number of documents with the term, and that of all.
    pub(super) with_term: u64,
    all: u64,
    idf: f64,
    /// Set for BM25.
    average_length: Option<f64>,
    query_norm: Option<f64>,
    /// The term's weight within the query.
    in_query: f64,
}

impl Weight {
    pub(super) fn new(boost: f64, with_term: u64, all: u64, average_length: Option<f64>) -> Self {
        let (having, total) = (with_term as f64, all as f64);
        let idf = match average_length {
            Some(_) => (1.0 + (total - having + 0.5) / (having + 0.5)).ln(),
            None => 1.0 + (total / (having + 1.0)).ln(),
        };
        Self { boost, with_term, all, idf, average_length, query_norm: None, in_query: 1.0 }
    }

    pub(super) fn squared(&self) -> f64 {
        (self.boost * self.idf).powi(2)
    }

    pub(crate) fn normalized(self, query_norm: Option<f64>) -> Self {
        let in_query = query_norm.map_or(1.0, |norm| self.boost * self.idf * norm);
        Self { query_norm, in_query, ..self }
    }

    #[inline]
    pub(crate) fn score(&self, hit: &Hit) -> f64 {
        self.score_by(&ROOTS, hit)
    }

    /// Appends the score of each hit.
    #[inline]
    pub(crate) fn score_all(self, hits: impl Iterator<Item = Hit>, scores: &mut Vec<f64>) {
        let roots = &*ROOTS;
        scores.extend(hits.map(|hit| self.score_by(roots, &hit)));
    }

    #[inline(always)]
    fn score_by(&self, roots: &Roots, hit: &Hit) -> f64 {
        if hit.freq == 0 { 0.0 } else { self.in_document(roots.factors(hit)) * self.in_query }
    }

    #[inline(always)]
    fn in_document(&self, (tf, norm): (f64, f64)) -> f64 {
        match self.average_length {
            None => tf * norm * self.idf,
            Some(average) => {
                self.idf * (tf * SATURATION) / (tf + SATURATION * length_factor(norm, average))
            }
        }
    }

    /// Explains the score of `term` in `field`. `doc` is what Bleve's messages call the document.
    pub(crate) fn explain(&self, hit: &Hit, field: &str, term: &str, doc: &str) -> Explanation {
        let (boost, (tf, norm)) = (self.boost, factors(hit));
        let idf = format!("idf(docFreq={}, maxDocs={})", self.with_term, self.all);
        let idf = Explanation::leaf(self.idf, idf);
        let (model, by_length) = match self.average_length {
            None => {
                ("tf-idf", Explanation::leaf(norm, format!("fieldNorm(field={field}, doc={doc})")))
            }
            Some(average) => ("bm25", saturation(tf, norm, average, field)),
        };
        let frequency = Explanation::leaf(tf, format!("tf(termFreq({field}:{term})={}", hit.freq));
        let in_document = Explanation::new(
            self.in_document((tf, norm)),
            format!("fieldWeight({field}:{term} in {doc}), as per {model} model, product of:"),
            vec![frequency, by_length, idf.clone()],
        );
        let Some(query_norm) = self.query_norm.filter(|_| self.in_query != 1.0) else {
            return in_document;
        };
        let in_query = Explanation::new(
            self.in_query,
            format!("queryWeight({field}:{term}^{boost:.6}), product of:"),
            vec![
                Explanation::leaf(boost, "boost"),
                idf,
                Explanation::leaf(query_norm, "queryNorm"),
            ],
        );
        let message = format!("weight({field}:{term}^{boost:.6} in {doc}), product of:");
        Explanation::new(self.score(hit), message, vec![in_query, in_document])
    }
}

/// What the term's frequency and the field's length contribute.
#[cold]
fn factors(hit: &Hit) -> (f64, f64) {
    (f64::from(hit.freq).sqrt(), f64::from(hit.norm.factor()))
}

#[inline]
fn length_factor(norm: f64, average: f64) -> f64 {
    1.0 - LENGTH_SHARE + LENGTH_SHARE * (1.0 / (norm * norm)) / average
}

fn saturation(tf: f64, norm: f64, average: f64, field: &str) -> Explanation {
    let (factor, length) = (length_factor(norm, average), 1.0 / (norm * norm));
    let by_length = format!(
        "fieldNorm(field={field}), b={LENGTH_SHARE:.6}, fieldLength={length:.6}, \
         avgFieldLength={average:.6})"
    );
    Explanation::new(
        SATURATION / (tf + SATURATION * factor),
        format!("saturation(term:), k1={SATURATION:.6}/(tf={tf:.6} + k1*fieldNorm={factor:.6}))"),
        vec![Explanation::leaf(factor, by_length)],
    )
}
