//! Looks at a node, whether it is in the tree or in another document that a rule has read.
//!
//! The nodes of other documents are numbered after all of the tree's, one document after another.

use std::rc::Rc;
use std::sync::Arc;

use super::evaluator::{Evaluator, Other};
use super::execute::sort;
use super::navigator::{Navigator, Test};
use crate::core::functions::NodeName;
use crate::core::{Axis, Documents, NodeList, NodeTest, Text, Value};
use crate::datatypes::IdRole;
use crate::document::{Document, Node, NodeKind};
use crate::source::limits;
use crate::xml::{NameId, XML_NAMESPACE};

const FIRST_OTHER: u32 = 1 << 31;

/// Whether the node is in a document that a rule has read.
#[inline]
pub fn is_other(node: Node) -> bool {
    node.index() >= FIRST_OTHER as usize
}

impl<'a, N: Navigator<'a>> Evaluator<'a, N> {
    /// The document of a node that is not the tree's, and the node as that knows it.
    pub(super) fn locate(&self, node: Node) -> (Rc<Other>, Node) {
        let others = self.memo.others.borrow();
        let other = &others[others.partition_point(|other| other.first as usize <= node.index()) - 1];
        (Rc::clone(other), node.shifted(other.first.wrapping_neg()))
    }

    pub(super) fn documents(&self, source: &Documents, addresses: &Value<'a>) -> Value<'a> {
        let mut roots = NodeList::new();
        for address in self.strings(addresses).take_while(|_| self.spend(64)) {
            match source.0.load(&address, self.stop) {
                Ok(document) => roots.extend(document.and_then(|document| self.admit(document))),
                Err(error) => self.fail(error),
            }
        }
        sort(&mut roots);
        Value::Nodes(roots)
    }

    fn admit(&self, document: Arc<Document>) -> Option<Node> {
        let mut others = self.memo.others.borrow_mut();
        if let Some(known) = others.iter().find(|other| Arc::ptr_eq(&other.document, &document)) {
            return Some(Node::DOCUMENT.shifted(known.first));
        }
        let first = others.last().map_or(FIRST_OTHER, |last| last.first + last.document.len() as u32);
        self.is_within(limits::OTHER_NODES, (first - FIRST_OTHER) as usize + document.len()).then(|| {
            others.push(Rc::new(Other { document, first }));
            Node::DOCUMENT.shifted(first)
        })
    }

    #[inline]
    pub(super) fn root_of(&self, node: Node) -> Node {
        Node::DOCUMENT.shifted(if is_other(node) { self.locate(node).0.first } else { 0 })
    }

    pub(super) fn parent(&self, node: Node) -> Option<Node> {
        let mut parent = None;
        self.along_passing(Axis::Parent, &Test::new(Axis::Parent, &NodeTest::Node), node, |found| {
            parent = Some(found);
            false
        });
        parent
    }

    pub(super) fn kind(&self, node: Node) -> NodeKind {
        if is_other(node) {
            let (other, node) = self.locate(node);
            return other.document.kind(node);
        }
        self.tree.kind(node)
    }

    pub(super) fn id_role(&self, node: Node) -> IdRole {
        if is_other(node) {
            let (other, node) = self.locate(node);
            return other.document.id_role(node);
        }
        match self.tree.parsed() {
            Some(document) => document.id_role(node),
            None if matches!(self.tree.name(node), (XML_NAMESPACE, _, "id")) => IdRole::Id,
            None => IdRole::None,
        }
    }

    pub(super) fn name(&self, node: Node) -> NodeName<'a> {
        let [namespace, prefix, local] = if is_other(node) {
            let (other, node) = self.locate(node);
            <[&str; 3]>::from(other.document.name_parts(node)).map(|part| Text::Shared(part.into()))
        } else {
            <[&str; 3]>::from(self.tree.name(node)).map(Text::Borrowed)
        };
        NodeName { namespace, prefix, local }
    }

    #[inline]
    pub fn string_value(&self, node: Node) -> Text<'a> {
        if is_other(node) {
            let (other, node) = self.locate(node);
            self.spend(other.document.end(node) - node.index());
            return Text::Shared(other.document.string_value(node).into());
        } else if self.is_halted() {
            return Text::Borrowed("");
        } else if self.tree.parsed().is_none()
            && let Some(reads) = self.memo.reads.borrow_mut().as_mut()
        {
            reads.push(node);
        }
        let (text, work) = self.tree.string_value(node);
        self.spend(work);
        text
    }

    /// For nodes that are sorted.
    pub(super) fn put_in_document_order(&self, nodes: &mut [Node]) {
        let own = nodes.partition_point(|&node| !is_other(node));
        self.tree.put_in_document_order(&mut nodes[..own]);
    }

    /// Visits the nodes on an axis that pass a test, nearest first, while `visit` says to go on.
    #[inline]
    pub fn along_passing(&self, axis: Axis, test: &Test, node: Node, mut visit: impl FnMut(Node) -> bool) -> bool {
        if is_other(node) {
            return self.along_other(axis, test, node, &mut visit);
        }
        self.tree.along(axis, node, |found| !self.tree.passes(test, found) || visit(found))
    }

    fn along_other(&self, axis: Axis, test: &Test, node: Node, visit: &mut dyn FnMut(Node) -> bool) -> bool {
        let (other, node) = self.locate(node);
        let (document, first) = (&*other.document, other.first);
        if let (Axis::Descendant, NodeTest::Name { namespace, local }) = (axis, &test.written) {
            let mut alike = document
                .names()
                .iter()
                .zip(0..)
                .filter(|(name, _)| name.local == *local && name.namespace == *namespace);
            if let (only, None) = (alike.next(), alike.next()) {
                let mut named = only.into_iter().flat_map(|(_, id)| document.descendants_named(node, NameId(id)));
                let work = document.names().len() + (document.end(node) - node.index()) / 8;
                return self.spend(work) && named.all(|found| visit(found.shifted(first)));
            }
        }
        document.along(axis, node, |found| {
            let passes = test.accepts(document.kind(found), || document.name_parts(found));
            self.spend(1) && (!passes || visit(found.shifted(first)))
        })
    }
}
