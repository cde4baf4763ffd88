//! A bolt bucket held in memory, so that a rewrite can keep what it does not understand.

use std::collections::BTreeMap;

use zap_bolt::{BucketBuilder, WriteError};

/// A bucket with everything in it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tree {
    entries: BTreeMap<Vec<u8>, Node>,
    sequence: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Value(Vec<u8>),
    Bucket(Tree),
}

impl Tree {
    pub(crate) fn with_sequence(sequence: u64) -> Self {
        Self { sequence, ..Self::default() }
    }

    pub(crate) fn insert(&mut self, key: &[u8], node: Node) {
        self.entries.insert(key.to_vec(), node);
    }

    pub(crate) fn put(&mut self, key: &[u8], value: impl Into<Vec<u8>>) {
        self.insert(key, Node::Value(value.into()));
    }

    pub(crate) fn value(&self, key: &[u8]) -> Option<&[u8]> {
        match self.entries.get(key)? {
            Node::Value(value) => Some(value),
            Node::Bucket(_) => None,
        }
    }

    pub(crate) fn bucket(&self, key: &[u8]) -> Option<&Self> {
        match self.entries.get(key)? {
            Node::Bucket(bucket) => Some(bucket),
            Node::Value(_) => None,
        }
    }

    /// The bucket under `key`. If there is none, an empty one replaces whatever is there.
    pub(crate) fn bucket_mut(&mut self, key: &[u8]) -> &mut Self {
        if self.bucket(key).is_none() {
            self.insert(key, Node::Bucket(Self::default()));
        }
        match self.entries.get_mut(key) {
            Some(Node::Bucket(bucket)) => bucket,
            _ => unreachable!("the bucket was made above"),
        }
    }

    /// Removes whatever is under `key`, and returns it if it is a value.
    pub(crate) fn take(&mut self, key: &[u8]) -> Option<Vec<u8>> {
        match self.entries.remove(key)? {
            Node::Value(value) => Some(value),
            Node::Bucket(_) => None,
        }
    }

    /// Removes and returns the values, and leaves the buckets.
    pub(crate) fn take_values(&mut self) -> BTreeMap<Vec<u8>, Vec<u8>> {
        let keys = self.entries.keys().filter(|key| self.value(key).is_some());
        let keys: Vec<_> = keys.cloned().collect();
        keys.into_iter().filter_map(|key| self.take(&key).map(|value| (key, value))).collect()
    }

    /// Adds the content of `other`, which wins where the two differ. Returns the paths of those
    /// keys, such as `s/t/p`.
    pub(crate) fn unite(&mut self, other: &Self) -> Vec<String> {
        self.sequence = self.sequence.max(other.sequence);
        let mut differing = Vec::new();
        for (key, theirs) in &other.entries {
            let name = key.escape_ascii();
            if let (Some(Node::Bucket(ours)), Node::Bucket(theirs)) =
                (self.entries.get_mut(key), theirs)
            {
                differing.extend(ours.unite(theirs).iter().map(|path| format!("{name}/{path}")));
            } else if self
                .entries
                .insert(key.clone(), theirs.clone())
                .is_some_and(|it| it != *theirs)
            {
                differing.push(name.to_string());
            }
        }
        differing
    }

    pub(crate) fn to_builder(&self) -> Result<BucketBuilder, WriteError> {
        let mut builder = BucketBuilder::new();
        builder.set_sequence(self.sequence);
        for (key, node) in &self.entries {
            match node {
                Node::Value(value) => builder.put(key, value)?,
                Node::Bucket(bucket) => builder.put_bucket(key, bucket.to_builder()?)?,
            }
        }
        Ok(builder)
    }
}
