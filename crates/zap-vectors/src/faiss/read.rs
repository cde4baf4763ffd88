//! Finding the parts of a serialized index. No count is trusted before its bytes are seen.

use bytes::Bytes;
use zap_codec::{Cursor, DecodeError, Problem};

use super::{DirectMap, Index, List, Model};
use crate::Metric;
use crate::codec::{Codec, Ranges, floats};

type Result<T> = std::result::Result<T, DecodeError>;

/// An application can raise Bleve's own limit.
const DIMS_LIMIT: u64 = 1 << 20;

/// Reads the index that fills `cursor`, which points into `file`.
pub(crate) fn read(file: &Bytes, cursor: Cursor<'_>) -> Result<Index> {
    Reader { file, cursor }.whole(|reader| match reader.peek()? {
        [b'I', b'x', b'F', b'I' | b'2'] => reader.flat(),
        [b'I', b'x', b'M', b'2'] => reader.flat_with_ids(),
        [b'I', b'x', b'S', b'Q'] => reader.flat_scalar(),
        [b'I', b'w', ..] => reader.inverted(),
        _ => Err(reader.unknown()),
    })
}

/// The same for a binary index.
pub(crate) fn read_binary(file: &Bytes, cursor: Cursor<'_>) -> Result<Index> {
    Reader { file, cursor }.whole(|reader| match &reader.peek()? {
        b"IBxF" => reader.binary_flat(),
        b"IBwF" => reader.binary_inverted(),
        _ => Err(reader.unknown()),
    })
}

struct Reader<'a> {
    file: &'a Bytes,
    cursor: Cursor<'a>,
}

struct Parts {
    model: Model,
    lists: Vec<List>,
    direct_map: DirectMap,
}

impl Reader<'_> {
    fn whole(mut self, read: impl FnOnce(&mut Self) -> Result<Parts>) -> Result<Index> {
        let (bytes, offset) = (self.file.slice_ref(self.cursor.rest()), self.cursor.offset());
        let Parts { model, lists, direct_map } = read(&mut self)?;
        self.cursor.expect_end("bytes follow the index")?;
        Ok(Index { model, lists, places: Vec::new(), direct_map, bytes, offset })
    }

    fn peek(&self) -> Result<[u8; 4]> {
        { self.cursor }.array()
    }

    fn unknown(&self) -> DecodeError {
        self.cursor.error(Problem::Invalid("this is no kind of index that Bleve writes here"))
    }

    /// Reads a number of `N` bytes that the rest of the index determines.
    fn expect<const N: usize>(&mut self, what: &'static str, expected: usize) -> Result<()> {
        let (start, mut bytes) = (self.cursor, [0; 8]);
        bytes[..N].copy_from_slice(&self.cursor.array::<N>()?);
        match (u64::from_le_bytes(bytes), expected as u64) {
            (found, expected) if found == expected => Ok(()),
            (found, expected) => Err(start.error(Problem::Mismatch { what, expected, found })),
        }
    }

    fn below(&self, found: u64, limit: u64, what: &'static str) -> Result<usize> {
        let error = || self.cursor.error(Problem::OutOfRange { what, found, limit });
        usize::try_from(found).ok().filter(|_| found < limit).ok_or_else(error)
    }

    fn count(&mut self, what: &'static str) -> Result<usize> {
        let found = self.cursor.u64_le()?;
        self.below(found, u32::MAX.into(), what)
    }

    fn items(&mut self, count: u64, size: usize) -> Result<Bytes> {
        Ok(self.file.slice_ref(self.cursor.take(count.saturating_mul(size as u64))?))
    }

    /// Reads a count, then that many items.
    fn array(&mut self, size: usize) -> Result<Bytes> {
        let count = self.cursor.u64_le()?;
        self.items(count, size)
    }

    fn dims(&mut self) -> Result<usize> {
        match self.cursor.u32_le()? {
            0 => Err(self.cursor.error(Problem::Invalid("the vectors have no dimensions"))),
            dims => self.below(dims.into(), DIMS_LIMIT, "the number of dimensions"),
        }
    }

    fn metric(&mut self) -> Result<Metric> {
        let found = self.cursor.u32_le()?;
        Ok([Metric::InnerProduct, Metric::L2][self.below(found.into(), 2, "the metric")?])
    }

    /// Reads a tag and a header, as a flat model and the number of vectors.
    fn header(&mut self) -> Result<(Model, usize)> {
        self.cursor.take(4)?;
        let (dims, count) = (self.dims()?, self.count("the number of vectors")?);
        self.cursor.take(16)?;
        self.expect::<1>("the mark of a trained index", 1)?;
        Ok((Model::flat(dims, self.metric()?, Codec::Floats), count))
    }

    fn binary_header(&mut self) -> Result<(Model, usize)> {
        self.cursor.take(4)?;
        let model = Model::flat(self.dims()?, Metric::L2, Codec::Signs);
        self.expect::<4>("the size of a code", model.code_size())?;
        let count = self.count("the number of vectors")?;
        self.expect::<1>("the mark of a trained index", 1)?;
        self.expect::<4>("the metric of a binary index", 1)?;
        Ok((model, count))
    }

    /// Reads the codes of a flat index, whose length is given in items of `unit` bytes.
    fn codes(&mut self, model: Model, len: usize, unit: usize) -> Result<Parts> {
        self.expect::<8>("the length of the codes", len.saturating_mul(model.code_size() / unit))?;
        let (offset, codes) = (self.cursor.offset(), self.items(len as u64, model.code_size())?);
        let lists = vec![List { len, codes, offset, ..List::default() }];
        Ok(Parts { model, lists, direct_map: DirectMap::None })
    }

    fn flat(&mut self) -> Result<Parts> {
        if !matches!(&self.peek()?, b"IxFI" | b"IxF2") {
            return Err(self.unknown());
        }
        let (model, count) = self.header()?;
        self.codes(model, count, 4)
    }

    fn binary_flat(&mut self) -> Result<Parts> {
        if &self.peek()? != b"IBxF" {
            return Err(self.unknown());
        }
        let (model, count) = self.binary_header()?;
        self.codes(model, count, 1)
    }

    fn flat_with_ids(&mut self) -> Result<Parts> {
        let (outer, count) = self.header()?;
        let mut parts = self.flat()?;
        self.check_inner(&parts, &outer, count)?;
        self.expect::<8>("the number of ids", count)?;
        parts.lists[0].ids = self.items(count as u64, 8)?;
        Ok(parts)
    }

    fn check_inner(&self, inner: &Parts, outer: &Model, count: usize) -> Result<()> {
        let found = (inner.model.dims, inner.model.metric, inner.lists[0].len);
        let problem = Problem::Invalid("an index and the one inside it differ in size or metric");
        if found == (outer.dims, outer.metric, count) {
            Ok(())
        } else {
            Err(self.cursor.error(problem))
        }
    }

    fn flat_scalar(&mut self) -> Result<Parts> {
        let (mut model, count) = self.header()?;
        model.codec = self.ranges(model.dims)?;
        self.codes(model, count, 1)
    }

    fn ranges(&mut self, dims: usize) -> Result<Codec> {
        let kind = self.cursor.u32_le()?;
        let is_four_bits = self.below(kind.into(), 2, "the kind of quantizer")? == 1;
        self.cursor.take(8)?; // How it was trained.
        self.expect::<8>("the quantizer's number of dimensions", dims)?;
        self.expect::<8>("the size of a code", if is_four_bits { dims.div_ceil(2) } else { dims })?;
        self.expect::<8>("the length of the ranges", 2 * dims)?;
        let minima = floats(&self.items(dims as u64, 4)?).collect();
        let widths = floats(&self.items(dims as u64, 4)?).collect();
        Ok(Codec::Scalar(Ranges { is_four_bits, minima, widths }))
    }

    fn inverted(&mut self) -> Result<Parts> {
        let tag = self.peek()?;
        if !matches!(&tag, b"IwFl" | b"IwSq" | b"Iwrq") {
            return Err(self.unknown());
        }
        let (mut model, count) = self.header()?;
        let direct_map = self.centroids(&mut model, Self::flat)?;
        if &tag == b"IwSq" {
            model.codec = self.ranges(model.dims)?;
        } else if &tag == b"Iwrq" {
            model.codec = Codec::RaBitQ;
            self.expect::<8>("the quantizer's number of dimensions", model.dims)?;
            self.expect::<8>("the size of a code", model.code_size())?;
            self.expect::<4>("the quantizer's metric", (model.metric == Metric::L2).into())?;
        }
        if model.codec.is_residual() {
            self.expect::<8>("the size of a code", model.code_size())?;
            self.expect::<1>("the mark of residual codes", 1)?;
        }
        if &tag == b"Iwrq" {
            self.cursor.u8()?; // The bits of a query, which Bleve sets anew for each search.
        }
        Ok(Parts { lists: self.lists(&model, count)?, model, direct_map })
    }

    fn binary_inverted(&mut self) -> Result<Parts> {
        let (mut model, count) = self.binary_header()?;
        let direct_map = self.centroids(&mut model, Self::binary_flat)?;
        Ok(Parts { lists: self.lists(&model, count)?, model, direct_map })
    }

    /// Reads the probes and the centroids into `model`, and then the direct map.
    fn centroids(
        &mut self,
        model: &mut Model,
        flat: fn(&mut Self) -> Result<Parts>,
    ) -> Result<DirectMap> {
        let list_count = self.count("the number of lists")?;
        model.probes = self.count("the number of probes")?;
        if list_count == 0 || model.probes == 0 {
            return Err(self.cursor.error(Problem::Invalid("the index has no lists or no probes")));
        }
        let centroids = flat(self)?;
        self.check_inner(&centroids, model, list_count)?;
        model.centroids = centroids.lists[0].codes.clone();
        let kind = self.cursor.u8()?;
        Ok(match (self.below(kind.into(), 3, "the kind of direct map")?, self.array(8)?) {
            (0, _) => DirectMap::None,
            (1, places) => DirectMap::Array(places),
            _ => DirectMap::Pairs(self.array(16)?),
        })
    }

    fn lists(&mut self, model: &Model, count: usize) -> Result<Vec<List>> {
        if &self.peek()? != b"ilar" {
            return Err(self.unknown());
        }
        self.cursor.take(4)?;
        self.expect::<8>("the number of lists", model.list_count())?;
        self.expect::<8>("the size of a code", model.code_size())?;
        let sizes = self.sizes(model.list_count())?;
        let (found, expected) = (sizes.iter().map(|&size| size as u64).sum(), count as u64);
        if found != expected {
            let what = "the sum of the lists' sizes";
            return Err(self.cursor.error(Problem::Mismatch { what, expected, found }));
        }
        let list = |len: usize| {
            let offset = self.cursor.offset();
            let (codes, ids) =
                (self.items(len as u64, model.code_size())?, self.items(len as u64, 8)?);
            Ok(List { len, codes, ids, offset, numbers: Vec::new() })
        };
        sizes.into_iter().map(list).collect()
    }

    fn sizes(&mut self, list_count: usize) -> Result<Vec<usize>> {
        match &self.cursor.array()? {
            b"full" => {
                self.expect::<8>("the number of sizes", list_count)?;
                (0..list_count).map(|_| self.count("a list's size")).collect()
            }
            b"sprs" => {
                let mut sizes = vec![0; list_count];
                for _ in 0..self.count("the number of sizes")? / 2 {
                    let list = self.cursor.u64_le()?;
                    let list = self.below(list, list_count as u64, "a list's number")?;
                    sizes[list] = self.count("a list's size")?;
                }
                Ok(sizes)
            }
            _ => Err(self.cursor.error(Problem::Invalid("the lists' sizes are in no known form"))),
        }
    }
}
