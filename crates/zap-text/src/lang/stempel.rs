//! Stempel's stemming tables: tries that lead from a word's letters to the edits that make its stem.
//!
//! ```text
//! table   method: text, then one trie, or if the method has an M:
//!         forward: u8, unused: i32, count: i32, tries
//! trie    forward: u8, root: i32, count: i32, patches: text, count: i32, rows
//! row     count: i32, then for each: letter: u16, patch: i32, unused: i32, row: i32, unused: i32
//! text    length: u16, UTF-8
//! ```
//!
//! Numbers are big-endian, and a negative index stands for none. A patch is pairs of letters, each
//! an edit and its argument.

#![cfg(feature = "languages")]

/// These bound the work on a word, and its growth. The Polish table has 8 tries.
const MAX_TRIES: usize = 32;
const MAX_EDITS: usize = 32;

/// Why a file is not a table.
#[derive(Debug, thiserror::Error)]
#[error("{cause} at byte {offset}")]
pub(super) struct Fault {
    cause: &'static str,
    offset: usize,
}

/// One step of a patch, which works from the end of the word towards its start.
#[derive(Clone, Copy)]
enum Edit {
    Skip(usize),
    Delete(usize),
    Replace(char),
    Insert(char),
}

impl Edit {
    /// How many letters of the word it passes.
    fn width(self) -> usize {
        match self {
            Self::Skip(count) | Self::Delete(count) => count,
            Self::Replace(_) => 1,
            Self::Insert(_) => 0,
        }
    }
}

struct Cell {
    letter: u16,
    patch: Option<usize>,
    row: Option<usize>,
}

struct Trie {
    forward: bool,
    root: usize,
    /// An empty patch ends the search through the tries.
    patches: Vec<Vec<Edit>>,
    /// Each is sorted by letter.
    rows: Vec<Vec<Cell>>,
}

impl Trie {
    /// The last patch on the path that `key` takes.
    fn patch(&self, key: &[char]) -> Option<&[Edit]> {
        let (mut row, mut patch) = (self.rows.get(self.root), None);
        for step in 0..key.len() {
            let letter = key[if self.forward { step } else { key.len() - 1 - step }];
            let Some(cells) = row else { break };
            let found = cells.binary_search_by_key(&u32::from(letter), |cell| cell.letter.into());
            let Ok(cell) = found.map(|at| &cells[at]) else { break };
            patch = cell.patch.or(patch);
            row = cell.row.map(|row| &self.rows[row]);
        }
        Some(self.patches[patch?].as_slice()).filter(|edits| !edits.is_empty())
    }
}

/// Tries that each give the next piece of a word's patch.
pub(super) struct Table {
    forward: bool,
    tries: Vec<Trie>,
}

impl Table {
    pub(super) fn parse(bytes: &[u8]) -> Result<Self, Fault> {
        let mut input = Input { bytes, offset: 0 };
        let (mut forward, mut count) = (false, 1);
        if input.text()?.contains('M') {
            forward = input.array()? != [0];
            input.array::<4>()?;
            count = input.number_below(MAX_TRIES + 1, "too many tries")?.unwrap_or(0);
        }
        let tries = (0..count).map(|_| input.trie()).collect::<Result<_, _>>()?;
        if count == 0 || input.offset < bytes.len() {
            return Err(input.fault("the table ends before the file"));
        }
        Ok(Self { forward, tries })
    }

    pub(super) fn stem(&self, word: &mut Vec<char>) {
        // The letters before this place are still to be edited.
        let mut end = word.len();
        for edit in self.edits(word) {
            let Some(start) = end.checked_sub(edit.width()) else { return };
            match edit {
                Edit::Skip(_) => {}
                Edit::Delete(_) => drop(word.drain(start..end)),
                Edit::Replace(letter) => word[start] = letter,
                Edit::Insert(letter) => word.insert(start, letter),
            }
            end = start;
        }
    }

    fn edits(&self, word: &[char]) -> Vec<Edit> {
        let (mut edits, mut rest, mut key, mut previous_width) = (Vec::new(), word, word, 0);
        for trie in &self.tries {
            let Some(piece) = trie.patch(key) else { break };
            let width = piece.iter().map(|edit| edit.width()).sum::<usize>();
            match (edits.last(), piece[0]) {
                (Some(Edit::Skip(_)), Edit::Skip(_)) | (Some(Edit::Delete(_)), Edit::Delete(_)) => {
                    break;
                }
                // After a skip, the next trie sees only the letters that are left.
                (_, Edit::Skip(_)) => {
                    let Some(left) = rest.len().checked_sub(previous_width + width) else { break };
                    rest = if self.forward { &rest[rest.len() - left..] } else { &rest[..left] };
                    key = if rest.is_empty() { key } else { rest };
                }
                _ => {}
            }
            edits.extend(piece);
            previous_width = width;
        }
        edits
    }
}

struct Input<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Input<'a> {
    fn fault(&self, cause: &'static str) -> Fault {
        Fault { cause, offset: self.offset }
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8], Fault> {
        let taken = self.bytes[self.offset..].get(..length);
        let taken = taken.ok_or_else(|| self.fault("the file ends within a value"))?;
        self.offset += length;
        Ok(taken)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        Ok(self.take(N)?.try_into().expect("that many were taken"))
    }

    fn text(&mut self) -> Result<&'a str, Fault> {
        let length = u16::from_be_bytes(self.array()?);
        str::from_utf8(self.take(length.into())?)
            .map_err(|_| self.fault("a text that is not UTF-8 ends"))
    }

    /// `None` if it is negative.
    fn number_below(&mut self, limit: usize, cause: &'static str) -> Result<Option<usize>, Fault> {
        let number = usize::try_from(i32::from_be_bytes(self.array()?)).ok();
        if number.is_some_and(|number| number >= limit) {
            Err(self.fault(cause))
        } else {
            Ok(number)
        }
    }

    /// The length of a list, whose items each take at least two bytes of the file.
    fn count(&mut self) -> Result<usize, Fault> {
        let most = (self.bytes.len() - self.offset) / 2;
        Ok(self.number_below(most + 1, "a list is longer than the file")?.unwrap_or(0))
    }

    fn trie(&mut self) -> Result<Trie, Fault> {
        let forward = self.array()? != [0];
        let root = self.number_below(usize::MAX, "")?.unwrap_or(usize::MAX);
        let patches: Vec<_> = (0..self.count()?).map(|_| self.patch()).collect::<Result<_, _>>()?;
        let count = self.count()?;
        if root >= count {
            return Err(self.fault("a trie has no root"));
        }
        let rows = (0..count).map(|_| self.row(patches.len(), count)).collect::<Result<_, _>>()?;
        Ok(Trie { forward, root, patches, rows })
    }

    fn patch(&mut self) -> Result<Vec<Edit>, Fault> {
        let letters: Vec<_> = self.text()?.chars().collect();
        if letters == ['*'] {
            return Ok(Vec::new());
        }
        let count = |letter: char| (letter as usize).checked_sub('a' as usize).map(|n| n + 1);
        let edit = |pair: &[char]| match *pair {
            ['-', letter] => count(letter).map(Edit::Skip),
            ['D', letter] => count(letter).map(Edit::Delete),
            ['R', letter] => Some(Edit::Replace(letter)),
            ['I', letter] => Some(Edit::Insert(letter)),
            _ => None,
        };
        let edits: Option<Vec<_>> = letters.chunks(2).map(edit).collect();
        edits.filter(|edits| edits.len() <= MAX_EDITS).ok_or_else(|| self.fault("a bad patch ends"))
    }

    fn row(&mut self, patches: usize, rows: usize) -> Result<Vec<Cell>, Fault> {
        let mut cells = Vec::new();
        for _ in 0..self.count()? {
            let letter = u16::from_be_bytes(self.array()?);
            let patch = self.number_below(patches, "a cell names a missing patch")?;
            self.take(4)?;
            let row = self.number_below(rows, "a cell names a missing row")?;
            self.take(4)?;
            cells.push(Cell { letter, patch, row });
        }
        cells.sort_unstable_by_key(|cell| cell.letter);
        Ok(cells)
    }
}
