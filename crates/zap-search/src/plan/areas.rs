//! Planning searches for geo points.
//!
//! A point is indexed with the cells around it, each 512 times as large as the last. An area is
//! first covered with such cells, and the points in them are then tested one by one. Under the `s2`
//! spatial plugin the cells are S2's.

use std::ops::RangeInclusive;

use zap_analysis::values::PrefixCoded;

use super::Node;
use super::planner::{Leaf, Result};
use super::terms::TermSet;
use crate::Point;
use crate::geo::{Area, Rectangle};

/// How many bits of a point's code the cells leave out: the largest, the step, and the smallest
/// that a search uses, which are about two kilometres wide.
const LARGEST_CELL: u32 = 63;
const CELL_STEP: u32 = 9;
const SMALLEST_CELL: u32 = 36;

const WHOLE_EARTH: RangeInclusive<i64> = i64::MIN..=i64::MAX;

/// The indexed cells that lie within a rectangle, and the smallest ones that its edge crosses.
#[derive(Default)]
struct Cover<'a> {
    inside: TermSet<'a>,
    crossed: TermSet<'a>,
}

impl<'a> Leaf<'_, '_, 'a> {
    pub(super) fn geo_box(&mut self, top_left: Point, bottom_right: Point) -> Result<Node<'a>> {
        let meridians = [top_left.lon, bottom_right.lon];
        self.rectangle(Rectangle::new(meridians, [bottom_right.lat, top_left.lat]), true)
    }

    pub(super) fn circle(&mut self, centre: Point, metres: f64) -> Result<Node<'a>> {
        self.check_points(&[centre])?;
        let area = Area::Circle { centre, metres };
        if self.has_s2_cells()? {
            return self.within_s2_cells(area);
        }
        let cells = self.rectangle(Rectangle::around(centre, metres), false)?;
        Ok(self.within(cells, area))
    }

    pub(super) fn polygon(&mut self, corners: &[Point]) -> Result<Node<'a>> {
        if corners.len() < 3 {
            return Err(self.query.invalid("a polygon needs three points or more"));
        }
        self.check_points(corners)?;
        let area = Area::Polygon(corners.to_vec());
        if self.has_s2_cells()? {
            return self.within_s2_cells(area);
        }
        let cells = self.rectangle(Rectangle::bounding(corners), true)?;
        Ok(self.within(cells, area))
    }

    /// Only under the `s2` plugin do points lack the largest of the usual cells.
    fn has_s2_cells(&self) -> Result<bool> {
        Ok(self.cells(&WHOLE_EARTH, LARGEST_CELL)?.is_empty() && self.field.has_terms()?)
    }

    #[cfg(feature = "shapes")]
    fn within_s2_cells(&mut self, area: Area) -> Result<Node<'a>> {
        use zap_shapes::PointArea;
        let at = |point: &Point| [point.lon, point.lat];
        let cells = self.cell_terms(match &area {
            Area::Rectangle(it) => PointArea::Box(at(&it.south_west), at(&it.north_east)).terms(),
            Area::Circle { centre, metres } => PointArea::Circle(at(centre), *metres).terms(),
            Area::Polygon(all) => PointArea::Polygon(&Vec::from_iter(all.iter().map(at))).terms(),
        })?;
        let cells = self.any_term(cells)?;
        Ok(self.within(cells, area))
    }

    /// Without S2 every point has to be tested, and all score the same.
    #[cfg(not(feature = "shapes"))]
    fn within_s2_cells(&mut self, area: Area) -> Result<Node<'a>> {
        Ok(self.within(self.planner.everything(self.query.boost), area))
    }

    fn check_points(&self, points: &[Point]) -> Result<()> {
        match points.iter().find(|point| !point.is_on_earth()) {
            Some(Point { lon, lat }) => Err(self.query.invalid(format_args!(
                "longitude {lon}, latitude {lat} is not within 180 and 90 degrees"
            ))),
            None => Ok(()),
        }
    }

    fn within(&self, inner: Node<'a>, area: Area) -> Node<'a> {
        Node::Within { inner: Box::new(inner), field: self.field.name.clone(), area }
    }

    /// The points in `rectangle`, and unless `is_exact` some that are near it.
    fn rectangle(&mut self, rectangle: Rectangle, is_exact: bool) -> Result<Node<'a>> {
        let Some(halves) = rectangle.split() else { return self.uncut(rectangle, is_exact) };
        let halves = halves.into_iter().map(|half| self.uncut(half, is_exact));
        Ok(Node::any(halves.collect::<Result<_>>()?, 0))
    }

    /// The same on one side of the date line. A half that starts beyond it holds nothing.
    fn uncut(&mut self, rectangle: Rectangle, is_exact: bool) -> Result<Node<'a>> {
        if self.has_s2_cells()? {
            return self.within_s2_cells(Area::Rectangle(rectangle));
        }
        let mut cover = Cover::default();
        self.cover(&rectangle, &WHOLE_EARTH, LARGEST_CELL, &mut cover)?;
        if !is_exact {
            cover.inside.append(&mut cover.crossed);
        }
        let mut members = Vec::new();
        if !cover.crossed.is_empty() {
            let crossed = self.any_term(cover.crossed)?;
            members.push(self.within(crossed, Area::Rectangle(rectangle)));
        }
        if !cover.inside.is_empty() {
            members.push(self.any_term(cover.inside)?);
        }
        Ok(if members.len() > 1 {
            Node::any(members, 0)
        } else {
            members.pop().unwrap_or(Node::Nothing)
        })
    }

    /// Adds to `cover` from the cells among `codes` that leave out `shift` bits.
    fn cover(
        &self,
        rectangle: &Rectangle,
        codes: &RangeInclusive<i64>,
        shift: u32,
        cover: &mut Cover<'a>,
    ) -> Result<()> {
        for (term, lists) in self.cells(codes, shift)? {
            let Some((first, _)) = PrefixCoded::decode(&term) else { continue };
            let last = first | i64::MAX >> (LARGEST_CELL - shift);
            let cell = Rectangle {
                south_west: Point::from_code(first),
                north_east: Point::from_code(last),
            };
            if rectangle.holds(&cell) {
                cover.inside.insert(term, lists);
            } else if rectangle.meets(&cell) && shift == SMALLEST_CELL {
                cover.crossed.insert(term, lists);
            } else if rectangle.meets(&cell) {
                self.cover(rectangle, &(first..=last), shift - CELL_STEP, cover)?;
            }
        }
        self.check_room(cover.inside.len() + cover.crossed.len())
    }

    fn cells(&self, codes: &RangeInclusive<i64>, shift: u32) -> Result<TermSet<'a>> {
        let [first, last] =
            [codes.start(), codes.end()].map(|&code| PrefixCoded::encode(code, shift));
        self.field.coded(first.zip(last).map(|(first, last)| first..=last))
    }
}
