//! A tree in the making, as the evaluator sees it. It has no namespace axis, and only guides repairs.

use std::borrow::Cow;
use std::cell::RefCell;

use super::tree::{Kind, NodeId, Tree};
use crate::core::{Axis, NodeTest, Text};
use crate::document::{Document, Node, NodeKind};
use crate::eval::{Navigator, Test};

#[derive(Clone, Copy)]
pub struct TreeNavigator<'a> {
    pub tree: &'a Tree,
    /// Each node's place in the document, once that is needed. Changes do not reorder the nodes that stay.
    pub places: &'a RefCell<Vec<u32>>,
}

impl From<NodeId> for Node {
    #[inline]
    fn from(id: NodeId) -> Self {
        Self::DOCUMENT.shifted(id.index() as u32)
    }
}

impl From<Node> for NodeId {
    #[inline]
    fn from(node: Node) -> Self {
        Self::at(node.index())
    }
}

impl<'a> Navigator<'a> for TreeNavigator<'a> {
    #[inline(always)]
    fn parsed(&self) -> Option<&'a Document> {
        None
    }

    #[inline]
    fn kind(&self, node: Node) -> NodeKind {
        match self.tree[NodeId::from(node)].kind {
            Kind::Document => NodeKind::Document,
            Kind::Element | Kind::Run | Kind::Turn => NodeKind::Element,
            Kind::Attribute => NodeKind::Attribute,
            Kind::Text => NodeKind::Text,
            Kind::Comment => NodeKind::Comment,
            Kind::Instruction => NodeKind::Instruction,
        }
    }

    #[inline]
    fn name(&self, node: Node) -> (&'a str, &'a str, &'a str) {
        self.tree.name(node.into()).map_or(("", "", ""), |name| (&name.namespace, &name.prefix, &name.local))
    }

    #[inline]
    fn string_value(&self, node: Node) -> (Text<'a>, usize) {
        match self.tree.string_value(node.into()) {
            Cow::Borrowed(text) => (Text::Borrowed(text), 1),
            Cow::Owned(text) => (Text::Shared(text.as_str().into()), text.len()),
        }
    }

    fn by_id(&self, id: &str) -> Option<Node> {
        self.tree.owner(self.tree.holder_of(id)?).map(Node::from)
    }

    #[inline]
    fn along(&self, axis: Axis, node: Node, mut visit: impl FnMut(Node) -> bool) -> bool {
        let (tree, node) = (self.tree, NodeId::from(node));
        let mut visit = |id: NodeId| visit(id.into());
        match axis {
            Axis::Itself => visit(node),
            Axis::Child => tree.children(node).all(visit),
            Axis::Attribute => tree.attributes(node).all(visit),
            Axis::Namespace => true,
            Axis::Descendant => tree.descendants(node).all(visit),
            Axis::DescendantOrSelf => visit(node) && tree.descendants(node).all(visit),
            Axis::Parent => tree.owner(node).is_none_or(visit),
            Axis::Ancestor => tree.lineage(node).skip(1).all(visit),
            Axis::AncestorOrSelf => tree.lineage(node).all(visit),
            Axis::FollowingSibling => tree.siblings(node, true).all(visit),
            Axis::PrecedingSibling => tree.siblings(node, false).all(visit),
            Axis::Following => {
                let owner = tree.owner(node).filter(|_| tree[node].kind == Kind::Attribute);
                let inside = owner.into_iter().flat_map(|owner| tree.children(owner));
                let later = inside.chain(tree.lineage(node).flat_map(|above| tree.siblings(above, true)));
                later.flat_map(|top| [top].into_iter().chain(tree.descendants(top))).all(visit)
            }
            Axis::Preceding => {
                let earlier = tree.lineage(node).flat_map(|above| tree.siblings(above, false));
                earlier
                    .flat_map(|top| tree.descendants(top).collect::<Vec<_>>().into_iter().rev().chain([top]))
                    .all(visit)
            }
        }
    }

    #[inline]
    fn passes(&self, test: &Test, node: Node) -> bool {
        match &test.written {
            NodeTest::Types(types) => self.tree.element_type(node.into()).is_some_and(|id| types.contains(&id)),
            _ => test.accepts(self.kind(node), || self.name(node)),
        }
    }

    fn find_below(
        &self,
        test: &Test,
        node: Node,
        in_order: bool,
        visit: impl FnMut(Node) -> bool,
    ) -> Option<(bool, usize)> {
        let (tree, top) = (self.tree, NodeId::from(node));
        let types = match &test.written {
            NodeTest::Name { local, .. } => tree.blueprint.types_named(local),
            NodeTest::Types(types) => [&types[..], &[]],
            _ => return None,
        };
        // Below a deeper element, a walk is shorter than the lists.
        let is_high = tree[top].kind == Kind::Document || (tree[top].kind == Kind::Element && tree[top].depth == 1);
        let elements = types.into_iter().flatten().flat_map(|&id| tree.elements_of(id));
        let mut found = elements.filter(|&element| element != top).map(Node::from).filter(|&it| self.passes(test, it));
        (is_high && !in_order && !tree[top].is_removed).then(|| (found.all(visit), 0))
    }

    fn put_in_document_order(&self, nodes: &mut [Node]) {
        let (tree, [first, _, ..]) = (self.tree, &*nodes) else { return };
        let mut around: Vec<NodeId> = tree.lineage((*first).into()).collect();
        for &node in &*nodes {
            let common = tree.lineage(node.into()).find_map(|above| around.iter().position(|&own| own == above));
            around.drain(..common.unwrap_or(0));
        }
        let mut places = self.places.borrow_mut();
        if nodes.iter().all(|node| node.index() < places.len()) {
            nodes.sort_by_key(|node| places[node.index()]);
        } else if around.len() > 2 {
            // Nodes that lie close together do not need all the places.
            let inside = tree.subtree(around[0]).map(Node::from).filter(|node| nodes.binary_search(node).is_ok());
            let ordered: Vec<Node> = inside.take(nodes.len()).collect();
            if ordered.len() == nodes.len() {
                nodes.copy_from_slice(&ordered);
            }
        } else {
            places.resize(tree.end().index(), 0);
            tree.subtree(NodeId::DOCUMENT).zip(0..).for_each(|(node, place)| places[node.index()] = place);
            nodes.sort_by_key(|node| places[node.index()]);
        }
    }

    fn changes(&self, seen: usize, visit: impl FnMut(Node)) -> usize {
        self.tree.touched.iter().skip(seen).map(|&id| id.into()).for_each(visit);
        self.tree.touched.len()
    }

    fn is_removed(&self, node: Node) -> bool {
        self.tree[NodeId::from(node)].is_removed
    }
}
