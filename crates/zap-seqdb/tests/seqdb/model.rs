//! A fraction's content as plain collections.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use zap_seqdb::{BlockKind, Error, Fraction, Id, Info, Lid, Writer};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Model {
    /// By LID, from 1.
    pub(crate) documents: Vec<(Id, Vec<u8>)>,
    pub(crate) tokens: BTreeMap<(Vec<u8>, Vec<u8>), Vec<Lid>>,
}

pub(crate) type Files = (Vec<u8>, Vec<u8>);

pub(crate) fn writer() -> Writer<Vec<u8>, Vec<u8>> {
    Writer::new(Vec::new(), Vec::new())
}

impl Model {
    /// Documents that share each MID in pairs.
    pub(crate) fn with_documents(count: u32) -> Self {
        let document = |lid| (id(lid), format!("text {lid}").into());
        Self { documents: (1..=count).map(document).collect(), ..Self::default() }
    }

    pub(crate) fn add(&mut self, field: &str, token: &str, lids: impl IntoIterator<Item = u32>) {
        self.tokens.insert((field.into(), token.into()), lids.into_iter().map(Lid).collect());
    }

    pub(crate) fn read(fraction: &Fraction<'_>) -> Result<Self, Error> {
        let (mut model, mut documents) = (Self::default(), fraction.documents());
        for lid in fraction.lids() {
            model.documents.push((documents.id(lid)?, documents.text(lid)?.into()));
        }
        let mut tokens = fraction.tokens()?;
        while let Some(token) = tokens.next()? {
            model.tokens.insert((token.field().into(), token.text().into()), token.lids()?);
        }
        Ok(model)
    }

    pub(crate) fn write(&self, mut writer: Writer<Vec<u8>, Vec<u8>>, info: Info) -> Files {
        for lids in self.documents.chunk_by(|a, b| a.0 == b.0) {
            writer.add_document(lids[0].0, &lids[0].1).unwrap();
            for _ in 1..lids.len() {
                writer.repeat_document().unwrap();
            }
        }
        for ((field, token), lids) in &self.tokens {
            writer.add_token(field, token, lids).unwrap();
        }
        writer.finish(info).unwrap()
    }
}

pub(crate) fn id(lid: u32) -> Id {
    Id { mid: 1_000_000 - u64::from(lid / 2) * 10, rid: 9 - u64::from(lid % 2) }
}

pub(crate) fn with_prefix(
    fraction: &Fraction<'_>,
    field: &[u8],
    prefix: &[u8],
) -> Result<Vec<Vec<u8>>, Error> {
    let (mut tokens, mut found) = (fraction.tokens_with_prefix(field, prefix)?, Vec::new());
    while let Some(token) = tokens.next()? {
        found.push(token.text().to_vec());
    }
    Ok(found)
}

/// The kind, the extension fields and the content of each block.
pub(crate) fn blocks(fraction: &Fraction<'_>) -> Vec<(BlockKind, [u64; 2], Vec<u8>)> {
    let content = |block| fraction.block_content(block).unwrap().into_owned();
    fraction.blocks().map(|block| (block.kind, block.ext, content(block))).collect()
}

/// A fraction that seq-db wrote.
pub(crate) fn sample(case: &str) -> Files {
    let index = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join(format!("../../testdata/seqdb/{case}/fraction.index"));
    let documents =
        zap_seqdb::documents_paths(&index).into_iter().find_map(|path| fs::read(path).ok());
    (fs::read(index).unwrap(), documents.unwrap())
}
