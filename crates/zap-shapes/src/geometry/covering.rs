//! Covering figures with S2 cells.
//!
//! This is S2's method: the largest cells are split first, while the budget of cells lasts. Among
//! equals, the order of the queue decides which are split, and so a query's terms and scores. The
//! crate's coverer has another order than Go's, hence this one.

use s2rst::s2::{Cell, CellId, CellUnion, Level, LevelMod, Point};

use super::part::Part;
use super::regions;

/// Bleve uses no smaller cells. These are about 150 metres wide.
const MAX_LEVEL: u8 = 16;

/// The cells that a covering may have.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    min_level: u8,
    /// From one level that is used to the next.
    step: u8,
    /// It is exceeded only where larger cells are not allowed.
    budget: usize,
}

impl Grid {
    pub(super) const SHAPE_TERMS: Self = Self { min_level: 2, step: 1, budget: 20 };
    pub(super) const QUERY_TERMS: Self = Self { budget: 8, ..Self::SHAPE_TERMS };
    pub(super) const SECTION: Self = Self { min_level: 0, step: 1, budget: 200 };
    pub(super) const POINT_QUERY: Self = Self { min_level: 4, step: 2, budget: 8 };

    /// The cells that cover all `parts`, ascending.
    pub(super) fn cover(self, parts: &[Part]) -> Vec<CellId> {
        let mut search = Search { grid: self, parts, found: Vec::new(), queue: Queue::default() };
        for cell in self.first_cells(parts) {
            if let Some(candidate) = search.candidate(cell) {
                search.offer(candidate);
            }
        }
        while let Some(Split { cell, children, .. }) = search.queue.pop() {
            let cells = search.found.len() + search.queue.0.len() + children.len();
            if cell.level() < self.min_level || children.len() == 1 || cells <= self.budget {
                children.into_iter().for_each(|child| search.offer(child));
            } else {
                search.found.push(cell);
            }
        }
        let (min_level, step) = (Level::new(self.min_level), LevelMod::new(self.step));
        CellUnion::from_cell_ids(search.found).denormalize(min_level, step).to_vec()
    }

    /// `cell`, and the larger ones around it.
    pub(super) fn lineage(self, cell: CellId) -> impl Iterator<Item = CellId> {
        let levels = (self.min_level..=cell.level().as_u8()).step_by(self.step.into());
        levels.map(move |level| cell.parent_at_level(Level::new(level)))
    }

    /// At most six cells, which hold the cap around `parts`.
    fn first_cells(self, parts: &[Part]) -> Vec<CellId> {
        let cap = regions::bounding_cap(parts);
        if cap.is_empty() {
            return Vec::new();
        }
        let cut = cap.cell_union_bound().into_iter().map(|cell| ancestor(cell, MAX_LEVEL));
        let on_grid = |cell: CellId| {
            let level = cell.level().as_u8();
            ancestor(cell, level - level.saturating_sub(self.min_level) % self.step)
        };
        let mut cells: Vec<_> = cut.collect::<CellUnion>().into_iter().map(on_grid).collect();
        cells.dedup();
        cells
    }
}

/// The smallest cell that Bleve has for `point`.
pub(super) fn cell_of(point: Point) -> CellId {
    ancestor(CellId::from_point(&point), MAX_LEVEL)
}

/// The cell itself, if it is no smaller than those of `level`.
fn ancestor(cell: CellId, level: u8) -> CellId {
    cell.parent_at_level(cell.level().min(Level::new(level)))
}

/// A cell that meets the figures.
struct Candidate {
    cell: CellId,
    /// Whether there is no use in splitting it.
    is_final: bool,
}

/// A cell that may be replaced by its children.
struct Split {
    cell: CellId,
    children: Vec<Candidate>,
    /// Large cells come first, then those with few children, then those with few final ones.
    rank: usize,
}

struct Search<'a> {
    grid: Grid,
    parts: &'a [Part],
    found: Vec<CellId>,
    queue: Queue,
}

impl Search<'_> {
    fn candidate(&self, id: CellId) -> Option<Candidate> {
        let (cell, level) = (Cell::from(id), id.level().as_u8());
        self.parts.iter().any(|part| regions::meets(part, &cell)).then(|| Candidate {
            cell: id,
            is_final: level >= self.grid.min_level
                && (level + self.grid.step > MAX_LEVEL
                    || self.parts.iter().any(|part| regions::holds(part, &cell))),
        })
    }

    /// The candidates that lie `depth` levels below `cell`.
    fn below(&self, cell: CellId, depth: u8) -> Vec<Candidate> {
        let children = cell.children().into_iter().filter_map(|child| self.candidate(child));
        match depth {
            1 => children.collect(),
            _ => children.flat_map(|child| self.below(child.cell, depth - 1)).collect(),
        }
    }

    fn offer(&mut self, Candidate { cell, is_final }: Candidate) {
        if is_final {
            return self.found.push(cell);
        }
        let is_allowed = cell.level() >= self.grid.min_level;
        let children = self.below(cell, if is_allowed { self.grid.step } else { 1 });
        let finals = children.iter().filter(|child| child.is_final).count();
        let most = 4usize.pow(self.grid.step.into());
        if is_allowed && finals == most {
            self.found.push(cell);
        } else if !children.is_empty() {
            let rank = (cell.level().as_usize() * most + children.len()) * most + finals;
            self.queue.push(Split { cell, children, rank });
        }
    }
}

/// A binary heap, least rank first, that moves an entry only past one of another rank.
#[derive(Default)]
struct Queue(Vec<Split>);

impl Queue {
    fn push(&mut self, split: Split) {
        let mut place = self.0.len();
        self.0.push(split);
        while let Some(parent) = place.checked_sub(1).map(|it| it / 2)
            && self.0[place].rank < self.0[parent].rank
        {
            self.0.swap(place, parent);
            place = parent;
        }
    }

    fn pop(&mut self) -> Option<Split> {
        let first = (!self.0.is_empty()).then(|| self.0.swap_remove(0))?;
        let mut place = 0;
        loop {
            let family = [place, 2 * place + 1, 2 * place + 2].into_iter();
            match family.filter(|&it| it < self.0.len()).min_by_key(|&it| self.0[it].rank) {
                Some(least) if least != place => {
                    self.0.swap(std::mem::replace(&mut place, least), least)
                }
                _ => return Some(first),
            }
        }
    }
}
