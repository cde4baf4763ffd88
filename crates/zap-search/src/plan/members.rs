//! The members of a union, and which of them each segment has.

use std::ops::{Deref, DerefMut};

use super::Node;

/// With fewer members, asking each for every segment costs little.
const MANY: usize = 64;
/// An index pays if a member is in at most one of so many segments, on average.
const SPARSE: usize = 8;

/// A pattern over thousands of segments has the terms of them all, and each segment only a few.
#[derive(Debug)]
pub(crate) struct Members<'a> {
    nodes: Vec<Node<'a>>,
    /// For each segment, the members that may match there, ascending.
    by_segment: Option<Vec<Vec<usize>>>,
}

impl<'a> Members<'a> {
    pub(super) fn new(nodes: Vec<Node<'a>>) -> Self {
        Self { by_segment: (nodes.len() >= MANY).then(|| index(&nodes)).flatten(), nodes }
    }

    /// In their order, at least those that may match in the `segment`th segment.
    pub(crate) fn in_segment(&self, segment: usize) -> impl Iterator<Item = &Node<'a>> {
        let (all, listed) = match &self.by_segment {
            Some(lists) => (&[][..], lists.get(segment)),
            None => (&self.nodes[..], None),
        };
        all.iter().chain(listed.into_iter().flatten().map(|&member| &self.nodes[member]))
    }
}

/// `None` unless all `nodes` are made of terms, and lie sparsely enough.
fn index(nodes: &[Node<'_>]) -> Option<Vec<Vec<usize>>> {
    let (mut by_segment, mut count) = (Vec::<Vec<usize>>::new(), 0);
    let mut segments = 0;
    for node in nodes {
        visit_segments(node, &mut |segment| {
            (count, segments) = (count + 1, segments.max(segment + 1))
        })?;
    }
    if count * SPARSE > segments * nodes.len() {
        return None;
    }
    by_segment.resize(segments, Vec::new());
    for (member, node) in nodes.iter().enumerate() {
        visit_segments(node, &mut |segment| {
            let members = &mut by_segment[segment];
            members.extend((members.last() != Some(&member)).then_some(member));
        })?;
    }
    Some(by_segment)
}

/// Visits the segments of each term in `node`. `None` if it could match in others.
fn visit_segments(node: &Node<'_>, visit: &mut dyn FnMut(usize)) -> Option<()> {
    match node {
        Node::Term(term) => term.lists.iter().for_each(|list| visit(list.0)),
        Node::Any { members, .. } => members.iter().try_for_each(|it| visit_segments(it, visit))?,
        _ => return None,
    }
    Some(())
}

impl<'a> Deref for Members<'a> {
    type Target = [Node<'a>];

    fn deref(&self) -> &Self::Target {
        &self.nodes
    }
}

/// A member's terms must stay in the same segments.
impl DerefMut for Members<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.nodes
    }
}
