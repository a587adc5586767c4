//! A tree of kinds with the values that rules read. What they do not read is left for `finish`.

use super::preprocess::{Key, KindId, Measure, State, Universe, add};

#[derive(Clone, Debug)]
pub struct Tree {
    /// Node 0 is the document node.
    pub nodes: Vec<TreeNode>,
}

#[derive(Clone, Debug)]
pub struct TreeNode {
    pub kind: KindId,
    /// The fields that are present. `None` leaves the value open.
    pub values: Vec<(Key, Option<String>)>,
    pub children: Vec<usize>,
}

impl Tree {
    /// A document node without children.
    pub fn new() -> Self {
        Self { nodes: vec![TreeNode { kind: KindId::DOCUMENT, values: Vec::new(), children: Vec::new() }] }
    }

    pub fn append(&mut self, parent: usize, kind: KindId) -> usize {
        let node = self.nodes.len();
        self.nodes.push(TreeNode { kind, values: Vec::new(), children: Vec::new() });
        self.nodes[parent].children.push(node);
        node
    }

    /// Appends the children that attain a measure's least size for some content, with all that lies below them.
    pub fn fill(&mut self, universe: &Universe, parent: usize, content: State, measure: Measure) {
        let mut pending = vec![(parent, content, measure)];
        while let Some((parent, content, measure)) = pending.pop() {
            for (kind, holds) in measure.word(content) {
                let child = self.append(parent, kind);
                let is_below = holds
                    && add(universe[kind].weight(), measure.of_state(universe[kind].content)) == measure.of_kind(kind);
                pending.push((child, universe[kind].content, if is_below { measure } else { universe.least() }));
            }
        }
    }
}
