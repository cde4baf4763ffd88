//! Pages, and the elements of branches and leaves.

use zap_codec::{Cursor, DecodeError, Problem, Section};

use crate::MAX_KEY_LEN;

pub(crate) const SECTION: Section = Section::named(&"bolt pages");

pub(crate) const HEADER_LEN: usize = 16;
pub(crate) const ELEMENT_LEN: usize = 16;

pub(crate) const BRANCH: u16 = 0x01;
pub(crate) const LEAF: u16 = 0x02;
pub(crate) const META: u16 = 0x04;
pub(crate) const FREELIST: u16 = 0x10;

/// The flag of a leaf element whose value describes a bucket.
pub(crate) const BUCKET_FLAG: u32 = 1;

/// Every branch has two children or more, so no sound tree is deeper.
pub(crate) const MAX_DEPTH: usize = 64;
pub(crate) const TOO_DEEP: Problem = Problem::Invalid("branch pages form a cycle");
pub(crate) const USED_TWICE: Problem = Problem::Invalid("a page is used twice");

/// The start of every page.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    pub(crate) id: u64,
    pub(crate) kind: u16,
    pub(crate) count: u16,
    /// How many of the following pages belong to this one.
    pub(crate) overflow: u32,
}

impl Header {
    #[inline]
    pub(crate) fn read(cursor: &mut Cursor<'_>) -> Result<Self, DecodeError> {
        Ok(Self {
            id: cursor.u64_le()?,
            kind: cursor.u16_le()?,
            count: cursor.u16_le()?,
            overflow: cursor.u32_le()?,
        })
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        out.extend(self.id.to_le_bytes());
        out.extend(self.kind.to_le_bytes());
        out.extend(self.count.to_le_bytes());
        out.extend(self.overflow.to_le_bytes());
    }

    /// The number of pages, this one included.
    pub(crate) fn span(&self) -> u64 {
        u64::from(self.overflow) + 1
    }
}

/// A file, seen as pages of one size. The last may be cut short.
#[derive(Clone, Copy)]
pub(crate) struct Pages<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) size: u32,
}

impl<'a> Pages<'a> {
    pub(crate) fn count(&self) -> u64 {
        (self.bytes.len() as u64).div_ceil(self.size.into())
    }

    pub(crate) fn offset(&self, id: u64) -> u64 {
        id.saturating_mul(self.size.into())
    }

    /// The header and body of page `id`, which the bytes at offset `named_at` refer to.
    pub(crate) fn page(&self, id: u64, named_at: u64) -> Result<(Header, Cursor<'a>), DecodeError> {
        let start = self.offset(id);
        if start >= self.bytes.len() as u64 {
            let problem = Problem::OutOfRange { what: "a page id", found: id, limit: self.count() };
            return Err(DecodeError::new(SECTION, named_at, problem));
        }
        let mut rest = Cursor::at(self.bytes, start, SECTION)?;
        let header = Header::read(&mut rest)?;
        if header.id != id {
            let problem = Problem::Mismatch { what: "a page's id", expected: id, found: header.id };
            return Err(DecodeError::new(SECTION, start, problem));
        }
        let body_len = self.offset(header.span()) - HEADER_LEN as u64;
        Ok((header, rest.split(body_len.min(rest.remaining()))?))
    }

    /// The branch or leaf on page `id`, which the bytes at offset `named_at` refer to.
    pub(crate) fn node(&self, id: u64, named_at: u64) -> Result<Node<'a>, DecodeError> {
        if id < 2 {
            let problem = Problem::Invalid("the tree leads to a meta page");
            return Err(DecodeError::new(SECTION, named_at, problem));
        }
        let (header, body) = self.page(id, named_at)?;
        Node::new(header, body)
    }

    /// The page that element `index` of `branch` leads to.
    pub(crate) fn child(&self, branch: &Node<'a>, index: usize) -> Result<Node<'a>, DecodeError> {
        let mut element = branch.element(index)?;
        element.take(8)?;
        self.node(element.u64_le()?, branch.offset())
    }
}

/// A branch or a leaf.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    pub(crate) header: Header,
    body: Cursor<'a>,
}

/// One element of a leaf.
#[derive(Clone, Copy)]
pub(crate) struct Item<'a> {
    pub(crate) key: &'a [u8],
    pub(crate) value: Cursor<'a>,
    pub(crate) is_bucket: bool,
}

impl<'a> Node<'a> {
    fn new(header: Header, body: Cursor<'a>) -> Result<Self, DecodeError> {
        let node = Self { header, body };
        match (header.kind, header.count) {
            (LEAF, _) | (BRANCH, 1..) => Ok(node),
            (BRANCH, 0) => Err(node.error(Problem::Invalid("a branch page has no children"))),
            _ => Err(node.error(Problem::Invalid("expected a branch or leaf page"))),
        }
    }

    /// The leaf that a small bucket keeps within its parent's value.
    pub(crate) fn inline(mut bytes: Cursor<'a>) -> Result<Self, DecodeError> {
        let node = Self {
            header: Header { id: 0, overflow: 0, ..Header::read(&mut bytes)? },
            body: bytes,
        };
        if !node.is_leaf() {
            return Err(node.error(Problem::Invalid("an inline bucket is not a leaf page")));
        }
        Ok(node)
    }

    pub(crate) fn is_inline(&self) -> bool {
        self.header.id == 0
    }

    pub(crate) fn is_leaf(&self) -> bool {
        self.header.kind == LEAF
    }

    pub(crate) fn len(&self) -> usize {
        self.header.count.into()
    }

    pub(crate) fn offset(&self) -> u64 {
        self.body.offset() - HEADER_LEN as u64
    }

    pub(crate) fn error(&self, problem: Problem) -> DecodeError {
        DecodeError::new(SECTION, self.offset(), problem)
    }

    /// The page from element `index` on.
    #[inline]
    fn element(&self, index: usize) -> Result<Cursor<'a>, DecodeError> {
        let mut cursor = self.body;
        cursor.take((index * ELEMENT_LEN) as u64)?;
        Ok(cursor)
    }

    /// The key of element `index`, and the page after that key.
    #[inline]
    fn key_and_rest(&self, index: usize) -> Result<(&'a [u8], Cursor<'a>), DecodeError> {
        let mut data = self.element(index)?;
        let mut element = data;
        if self.is_leaf() {
            element.take(4)?;
        }
        let (position, len) = (element.u32_le()?, u64::from(element.u32_le()?));
        if !(1..=MAX_KEY_LEN as u64).contains(&len) {
            return Err(data.error(Problem::Invalid("a key is empty or longer than bolt allows")));
        }
        data.take(position.into())?;
        Ok((data.take(len)?, data))
    }

    #[inline]
    pub(crate) fn key(&self, index: usize) -> Result<&'a [u8], DecodeError> {
        self.key_and_rest(index).map(|(key, _)| key)
    }

    /// Element `index` of a leaf.
    #[inline]
    pub(crate) fn item(&self, index: usize) -> Result<Item<'a>, DecodeError> {
        let mut element = self.element(index)?;
        let flags = element.u32_le()?;
        element.take(8)?;
        let (key, mut rest) = self.key_and_rest(index)?;
        let value = rest.split(element.u32_le()?.into())?;
        if flags > BUCKET_FLAG {
            return Err(self.error(Problem::Invalid("an entry has unknown flags")));
        }
        // Values that overlapped could add up to far more bytes than the file has.
        if index + 1 < self.len() {
            let next = element.offset();
            element.take(4)?;
            if next + u64::from(element.u32_le()?) < rest.offset() {
                return Err(value.error(Problem::Invalid("a value overlaps the next entry")));
            }
        }
        Ok(Item { key, value, is_bucket: flags == BUCKET_FLAG })
    }

    /// In a leaf, the first element that is not below `key`. In a branch, the child that would
    /// hold `key`.
    pub(crate) fn search(&self, key: &[u8]) -> Result<usize, DecodeError> {
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.midpoint(high);
            match self.key(middle)?.cmp(key) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Ok(middle),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        Ok(if self.is_leaf() { low } else { low.saturating_sub(1) })
    }
}
