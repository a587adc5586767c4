//! What the evaluator asks of a tree.

use crate::core::{Axis, NodeTest, Text};
use crate::document::{Document, Node, NodeKind};

/// A step's test, made ready for one tree.
#[derive(Clone)]
pub struct Test {
    /// The kind of node that it asks for, if any.
    pub kind: Option<NodeKind>,
    pub written: NodeTest,
    /// The tree's own numbers for the names or types that pass.
    pub ids: Vec<u32>,
}

/// A tree whose document node is `Node::DOCUMENT`, and whose text lives for `'a`.
pub trait Navigator<'a> {
    /// The tree as a parsed document, if it is one. Then it never changes, and its nodes compare in document order.
    fn parsed(&self) -> Option<&'a Document>;

    fn kind(&self, node: Node) -> NodeKind;

    /// The namespace, prefix and local name, each perhaps empty.
    fn name(&self, node: Node) -> (&'a str, &'a str, &'a str);

    /// With the amount of work that it took.
    fn string_value(&self, node: Node) -> (Text<'a>, usize);

    fn by_id(&self, id: &str) -> Option<Node>;

    /// Visits the nodes on an axis, nearest first, while `visit` says to go on. Says whether it always did.
    fn along(&self, axis: Axis, node: Node, visit: impl FnMut(Node) -> bool) -> bool;

    /// Fills in `Test::ids`.
    fn resolve(&self, _test: &mut Test) {}

    fn passes(&self, test: &Test, node: Node) -> bool;

    /// True only if no node passes.
    fn lacks(&self, _test: &Test) -> bool {
        false
    }

    /// As `along` the descendant axis, for the nodes that pass, if the tree has a quicker way to find them. Unless
    /// `in_order`, they may come in any order. Gives the work that it took too.
    fn find_below(
        &self,
        test: &Test,
        node: Node,
        in_order: bool,
        visit: impl FnMut(Node) -> bool,
    ) -> Option<(bool, usize)>;

    /// For nodes that are sorted. A parsed document has nothing to do.
    fn put_in_document_order(&self, _nodes: &mut [Node]) {}

    /// Visits the nodes whose values were set since there had been `seen` changes, and gives the number now.
    fn changes(&self, seen: usize, _visit: impl FnMut(Node)) -> usize {
        seen
    }

    fn is_removed(&self, _node: Node) -> bool {
        false
    }
}

impl Test {
    pub fn new(axis: Axis, written: &NodeTest) -> Self {
        let kind = match (written, axis) {
            (NodeTest::Node, _) => None,
            (NodeTest::Text, _) => Some(NodeKind::Text),
            (NodeTest::Comment, _) => Some(NodeKind::Comment),
            (NodeTest::Instruction(_), _) => Some(NodeKind::Instruction),
            (_, Axis::Attribute) => Some(NodeKind::Attribute),
            (_, Axis::Namespace) => Some(NodeKind::Namespace),
            _ => Some(NodeKind::Element),
        };
        Self { kind, written: written.clone(), ids: Vec::new() }
    }

    /// Whether a node of this kind and name passes. No name tells a type.
    #[inline]
    pub fn accepts<'n>(&self, kind: NodeKind, name: impl FnOnce() -> (&'n str, &'n str, &'n str)) -> bool {
        self.kind.is_none_or(|wanted| wanted == kind)
            && match &self.written {
                NodeTest::Name { namespace, local } => {
                    matches!(name(), (own, _, part) if part == &**local && own == &**namespace)
                }
                NodeTest::Namespace(namespace) => name().0 == &**namespace,
                NodeTest::Instruction(Some(target)) => name().2 == &**target,
                NodeTest::Types(_) => false,
                NodeTest::Any | NodeTest::Node | NodeTest::Text | NodeTest::Comment | NodeTest::Instruction(None) => {
                    true
                }
            }
    }
}
