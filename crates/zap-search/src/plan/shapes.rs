//! Planning searches for geo shapes. Their documents are found here, and matched as a set.

use zap_segment::{DocNum, Field, RoaringBitmap};
use zap_shapes::{FramedShapes, Geometry, Relation, Shape, ShapeError};

use super::planner::{Leaf, Result};
use super::terms::TermSet;
use super::{Constant, Node};
use crate::part::Part;

type Found = std::result::Result<RoaringBitmap, ShapeError>;

impl<'a> Leaf<'_, '_, 'a> {
    /// The cells around the shape give the candidates and their scores.
    pub(super) fn shape(&mut self, shape: &Shape, relation: Option<Relation>) -> Result<Node<'a>> {
        let geometry = Geometry::new(shape).map_err(|error| self.query.invalid(error))?;
        let cells = self.cell_terms(geometry.query_terms())?;
        let inner = Box::new(self.any_term(cells.clone())?);
        let filter = self.found(|part, field| {
            let Some(relation) = relation else { return Ok(RoaringBitmap::new()) };
            let is_found = |bytes: &[u8]| geometry.finds(&Geometry::from_bytes(bytes)?, relation);
            sift(field, &candidates(part, field, &cells)?, is_found)
        })?;
        Ok(Node::Filtered { inner, filter: Box::new(filter) })
    }

    pub(super) fn shape_v2(&mut self, shape: &Shape, relation: Relation) -> Result<Node<'a>> {
        let geometry = Geometry::new(shape).map_err(|error| self.query.invalid(error))?;
        self.found(|part, field| {
            let mut docs = RoaringBitmap::new();
            for entry in field.shapes()?.iter().flat_map(|section| section.entries()) {
                let entry = entry?;
                if part.is_live(entry.doc.0) && geometry.finds_entry(&entry, relation)? {
                    docs.insert(entry.doc.0);
                }
            }
            Ok(docs)
        })
    }

    pub(super) fn cell_terms(
        &self,
        tokens: std::result::Result<Vec<String>, ShapeError>,
    ) -> Result<TermSet<'a>> {
        let tokens = tokens.map_err(|error| self.query.invalid(error))?;
        let terms = tokens.into_iter().map(String::into_bytes);
        terms.map(|term| self.field.lists(&term).map(|lists| (term, lists))).collect()
    }

    /// The documents that `find` gives in each segment that has the field.
    fn found(&self, find: impl Fn(&Part<'a>, Field<'a>) -> Found) -> Result<Node<'a>> {
        let mut by_segment = Vec::new();
        for part in &self.planner.searcher.parts {
            let found = part.segment.field(&self.field.name).map(|field| find(part, field));
            by_segment.push(match found.transpose() {
                Ok(docs) => docs.unwrap_or_default(),
                Err(ShapeError::Damaged(error)) => part.read(|| Err(error))?,
                Err(error) => {
                    return Err(self.query.invalid(format_args!("in the index, {error}")));
                }
            });
        }
        let (boost, count) = (self.query.boost, by_segment.iter().map(RoaringBitmap::len).sum());
        Ok(Node::Constant(Constant { docs: Some(by_segment), boost, count }))
    }
}

/// The live documents that have one of `cells`.
fn candidates(part: &Part<'_>, field: Field<'_>, cells: &TermSet<'_>) -> Found {
    let mut found = RoaringBitmap::new();
    for cell in cells.keys() {
        let Some(list) = field.postings_list(cell)? else { continue };
        let mut docs = list.docs();
        while let Some(DocNum(doc)) = docs.next()? {
            found.extend(part.is_live(doc).then_some(doc));
        }
    }
    Ok(found)
}

/// Those of `candidates` that have a shape whose bytes `is_found` accepts.
fn sift(
    field: Field<'_>,
    candidates: &RoaringBitmap,
    is_found: impl Fn(&[u8]) -> std::result::Result<bool, ShapeError>,
) -> Found {
    let has_one = |shapes: FramedShapes| {
        let mut verdicts = shapes.iter().map(|shape| is_found(shape?));
        verdicts.find(|verdict| *verdict != Ok(false)).unwrap_or(Ok(false))
    };
    let mut found = RoaringBitmap::new();
    if let Some(mut column) = field.doc_values()? {
        for doc in candidates {
            found.extend(has_one(FramedShapes::new(column.get(DocNum(doc))?))?.then_some(doc));
        }
        return Ok(found);
    }
    // `_all` has no doc values, and each of its shapes is a term.
    let mut terms = field.terms()?.prefix(FramedShapes::PREFIX);
    while let Some((term, list)) = terms.next()? {
        let (mut docs, mut holders) = (list.docs(), Vec::new());
        while let Some(DocNum(doc)) = docs.next()? {
            holders.extend(candidates.contains(doc).then_some(doc));
        }
        if !holders.is_empty() && has_one(FramedShapes::new([term]))? {
            found.extend(holders);
        }
    }
    Ok(found)
}
