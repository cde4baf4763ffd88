//! Serializing an index as FAISS does.

use super::Model;
use crate::Metric;
use crate::codec::{Codec, Ranges};

/// The precision of a query against RaBitQ codes.
const QUERY_BITS: u8 = 4;

/// An index that is ready to be written. Its vectors are in the order of their numbers.
pub(crate) struct Draft {
    pub(crate) model: Model,
    pub(crate) codes: Vec<u8>,
    /// The list of each vector.
    pub(crate) lists: Vec<u32>,
}

impl Draft {
    /// Appends the index. Without `ids`, a vector's id is its number.
    pub(crate) fn write(&self, ids: Option<&[i64]>, out: &mut Vec<u8>) {
        let (model, count) = (&self.model, self.lists.len());
        out.reserve(self.codes.len() + model.centroids.len() + 24 * count + 8 * model.dims + 256);
        let mut out = Writer(out);
        match ids {
            _ if !model.is_flat() => self.write_inverted(ids, &mut out),
            None => out.flat(model, &model.codec, &self.codes),
            Some(ids) => {
                out.header(b"IxM2", model, count);
                out.flat(model, &model.codec, &self.codes);
                out.size(count);
                ids.iter().for_each(|&id| out.word(id));
            }
        }
    }

    fn write_inverted(&self, ids: Option<&[i64]>, out: &mut Writer<'_>) {
        let (model, count) = (&self.model, self.lists.len());
        let tag = match model.codec {
            Codec::Floats => b"IwFl",
            Codec::Scalar(_) => b"IwSq",
            Codec::RaBitQ => b"Iwrq",
            Codec::Signs => b"IBwF",
        };
        out.header(tag, model, count);
        out.size(model.list_count());
        out.size(model.probes);
        out.flat(model, model.codec.of_centroids(), &model.centroids);

        // The direct map is an array of places, or an empty one and then pairs of id and place.
        out.0.push(if ids.is_some() { 2 } else { 1 });
        ids.inspect(|_| out.size(0));
        out.size(count);
        let mut members = vec![Vec::new(); model.list_count()];
        for (number, &list) in self.lists.iter().enumerate() {
            ids.inspect(|ids| out.word(ids[number]));
            out.word(i64::from(list) << 32 | members[list as usize].len() as i64);
            members[list as usize].push(number);
        }

        out.quantizer(model);
        out.sizes(model, &members);
        let size = model.code_size();
        for members in &members {
            members
                .iter()
                .for_each(|number| out.0.extend_from_slice(&self.codes[number * size..][..size]));
            members
                .iter()
                .for_each(|&number| out.word(ids.map_or(number as i64, |ids| ids[number])));
        }
    }
}

struct Writer<'a>(&'a mut Vec<u8>);

impl Writer<'_> {
    fn int(&mut self, value: usize) {
        self.0.extend((value as u32).to_le_bytes());
    }

    fn word(&mut self, value: i64) {
        self.0.extend(value.to_le_bytes());
    }

    fn size(&mut self, value: usize) {
        self.word(value as i64);
    }

    fn metric(&mut self, model: &Model) {
        self.int((model.metric == Metric::L2).into());
    }

    fn header(&mut self, tag: &[u8; 4], model: &Model, count: usize) {
        self.0.extend(tag);
        self.int(model.dims);
        if model.codec == Codec::Signs {
            self.int(model.code_size());
            self.size(count);
        } else {
            [count, 1 << 20, 1 << 20].into_iter().for_each(|value| self.size(value));
        }
        self.0.push(1); // It is trained.
        self.metric(model);
    }

    fn flat(&mut self, model: &Model, codec: &Codec, codes: &[u8]) {
        let (tag, unit) = match (codec, model.metric) {
            (Codec::Signs, _) => (b"IBxF", 1),
            (Codec::Scalar(_), _) => (b"IxSQ", 1),
            (_, Metric::L2) => (b"IxF2", 4),
            (_, Metric::InnerProduct) => (b"IxFI", 4),
        };
        self.header(tag, model, codes.len() / codec.code_size(model.dims));
        if let Codec::Scalar(ranges) = codec {
            self.ranges(model, ranges);
        }
        self.size(codes.len() / unit);
        self.0.extend_from_slice(codes);
    }

    fn ranges(&mut self, model: &Model, ranges: &Ranges) {
        [ranges.is_four_bits.into(), 0, 0].into_iter().for_each(|value| self.int(value));
        [model.dims, model.code_size(), 2 * model.dims].into_iter().for_each(|it| self.size(it));
        self.0.extend(ranges.minima.iter().chain(&ranges.widths).flat_map(|x| x.to_le_bytes()));
    }

    fn quantizer(&mut self, model: &Model) {
        match &model.codec {
            Codec::Floats | Codec::Signs => return,
            Codec::Scalar(ranges) => self.ranges(model, ranges),
            Codec::RaBitQ => {
                self.size(model.dims);
                self.size(model.code_size());
                self.metric(model);
            }
        }
        self.size(model.code_size());
        self.0.push(1); // The codes are residual.
        if model.codec == Codec::RaBitQ {
            self.0.push(QUERY_BITS);
        }
    }

    fn sizes(&mut self, model: &Model, members: &[Vec<usize>]) {
        self.0.extend(b"ilar");
        self.size(members.len());
        self.size(model.code_size());
        self.0.extend(b"full");
        self.size(members.len());
        members.iter().for_each(|list| self.size(list.len()));
    }
}
