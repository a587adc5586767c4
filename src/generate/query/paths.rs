//! Location paths and predicates.

use rustc_hash::FxHashMap;

use super::{Focus, Nodes, Query, Value};
use crate::core::{Axis, Expr, Function, NodeTest, Start, Step};
use crate::datatypes::Comparison;
use crate::generate::tree::{Kind, NodeId, hash_text};
use crate::solve::is_sequence;

/// The nodes of a step, by the hash of each value that their key has had.
#[derive(Default)]
pub struct Index {
    nodes: FxHashMap<u64, Nodes>,
    /// How many of the tree's touched values it has caught up with.
    seen: usize,
}

impl Query<'_> {
    /// A node such that the expression has one value at all the contexts that share it, `current()` aside.
    pub(super) fn anchor(self, expr: &Expr, focus: Focus) -> Option<NodeId> {
        match expr {
            // At the top, nothing is asked twice.
            _ if focus.node == NodeId::DOCUMENT => None,
            Expr::Path(Start::Context, steps) => {
                let climb = steps.iter().take_while(|step| matches!(step.axis, Axis::Parent | Axis::Ancestor)).count();
                let is_worth_it = climb > 0 && steps[climb..].iter().any(|step| step.axis != Axis::Attribute);
                let above = is_worth_it.then(|| self.steps(&[focus.node], &steps[..climb], focus))?;
                above.first().copied().filter(|_| above.len() == 1)
            }
            Expr::Path(Start::Nodes(start), _) if matches!(**start, Expr::Call(Function::Current, _)) => None,
            _ => expr.ignores_context().then_some(NodeId::DOCUMENT),
        }
    }

    pub fn path(self, start: &Start, steps: &[Step], focus: Focus) -> Nodes {
        match start {
            Start::Root => self.look_up(steps, focus).unwrap_or_else(|| self.steps(&[NodeId::DOCUMENT], steps, focus)),
            Start::Context => self.steps(&[focus.node], steps, focus),
            Start::Nodes(nodes) => self.steps(&self.nodes(nodes, focus), steps, focus),
        }
    }

    /// Answers `//a[key = current()/value]` from an index of the keys.
    fn look_up(self, steps: &[Step], focus: Focus) -> Option<Nodes> {
        let at =
            steps.iter().position(|step| !step.predicates.is_empty()).filter(|_| focus.node != NodeId::DOCUMENT)?;
        let Expr::Compare(Comparison::Equal, left, right) = &steps[at].predicates[0] else { return None };
        let (key, wanted) = if right.ignores_context() { (left, right) } else { (right, left) };
        let is_join =
            wanted.ignores_context() && is_sequence(wanted) && is_sequence(key) && !key.calls(Function::Current);
        if !is_join || steps[at].predicates.iter().any(Expr::is_positional) {
            return None;
        }
        let (tree, address) = (self.tree, steps.as_ptr() as usize);
        let known = self.memo.indexes.borrow_mut().remove(&address);
        let (mut index, newcomers): (Index, Nodes) = match known {
            Some(index) => {
                let around = tree.touched[index.seen..].iter().flat_map(|&holder| tree.lineage(holder));
                (index, around.filter(|&node| self.passes(node, &steps[at])).collect())
            }
            None => {
                let bare = Step { predicates: Vec::new(), ..steps[at].clone() };
                (Index::default(), self.steps(&self.steps(&[NodeId::DOCUMENT], &steps[..at], focus), &[bare], focus))
            }
        };
        index.seen = tree.touched.len();
        for node in newcomers {
            for text in self.strings(&self.value(key, focus.on(node))) {
                index.nodes.entry(hash_text(&text)).or_default().push(node);
            }
        }
        let values = self.value(wanted, focus);
        let found = self.strings(&values).filter_map(|text| index.nodes.get(&hash_text(&text))).flatten();
        let mut nodes: Nodes = found.copied().filter(|&node| !tree[node].is_removed).collect();
        self.memo.indexes.borrow_mut().insert(address, index);
        nodes.sort_unstable();
        nodes.dedup();
        self.narrow(&mut nodes, &steps[at].predicates, focus);
        Some(self.steps(&nodes, &steps[at + 1..], focus))
    }

    pub fn steps(self, start: &[NodeId], steps: &[Step], focus: Focus) -> Nodes {
        let mut nodes = Nodes::from_slice(start);
        for step in steps {
            let mut reached = Nodes::new();
            for &node in &nodes {
                let mut found = self.along(step, node);
                self.narrow(&mut found, &step.predicates, focus);
                if reached.is_empty() { reached = found } else { reached.extend_from_slice(&found) }
            }
            if nodes.len() > 1 && !keeps_order(step) {
                reached.sort_unstable();
                reached.dedup();
            }
            nodes = reached;
        }
        nodes
    }

    /// The nodes on the step's axis that pass its test, the nearest first if it has positional predicates.
    pub fn along(self, step: &Step, node: NodeId) -> Nodes {
        let tree = self.tree;
        let mut found = Nodes::new();
        // `following-sibling::a[1]` should not cost as much as all the siblings.
        let enough =
            if let Some(Expr::Number(position)) = step.predicates.first() { position.0 as usize } else { usize::MAX };
        let mut visit = |id: NodeId| {
            if self.passes(id, step) {
                found.push(id);
            }
            self.spend(1) && found.len() < enough
        };
        let is_indexed = node == NodeId::DOCUMENT && matches!(step.test, NodeTest::Name { .. } | NodeTest::Types(_));
        match step.axis {
            Axis::Itself => visit(node),
            Axis::Child => tree.children(node).all(visit),
            Axis::Attribute => tree.attributes(node).all(visit),
            Axis::Namespace => true,
            Axis::Descendant | Axis::DescendantOrSelf
                if is_indexed && !step.predicates.iter().any(Expr::is_positional) =>
            {
                tree.blueprint.types_passing(&step.test).into_iter().flat_map(|id| tree.elements_of(id)).all(visit)
            }
            Axis::Descendant => tree.descendants(node).all(visit),
            Axis::DescendantOrSelf => visit(node) && tree.descendants(node).all(visit),
            Axis::Parent => tree.owner(node).is_none_or(visit),
            Axis::Ancestor => tree.lineage(node).skip(1).all(visit),
            Axis::AncestorOrSelf => tree.lineage(node).all(visit),
            Axis::FollowingSibling => tree.siblings(node, true).all(visit),
            Axis::PrecedingSibling => tree.siblings(node, false).all(visit),
            Axis::Following => {
                let inside =
                    tree.owner(node).filter(|_| tree[node].kind == Kind::Attribute).map(|owner| tree.children(owner));
                let later =
                    inside.into_iter().flatten().chain(tree.lineage(node).flat_map(|above| tree.siblings(above, true)));
                later.flat_map(|top| [top].into_iter().chain(tree.descendants(top))).all(visit)
            }
            Axis::Preceding => {
                let earlier = tree.lineage(node).flat_map(|above| tree.siblings(above, false));
                earlier
                    .flat_map(|top| tree.descendants(top).collect::<Vec<_>>().into_iter().rev().chain([top]))
                    .all(visit)
            }
        };
        found
    }

    /// Whether the node passes the step's test.
    #[inline]
    pub fn passes(self, node: NodeId, step: &Step) -> bool {
        let kind = self.tree[node].kind;
        let name = || self.tree.name(node);
        match &step.test {
            NodeTest::Node => true,
            NodeTest::Text => kind == Kind::Text,
            NodeTest::Comment => kind == Kind::Comment,
            NodeTest::Instruction(target) => {
                kind == Kind::Instruction && (target.is_none() || target.as_ref() == name().map(|name| &name.local))
            }
            _ if kind != if step.axis == Axis::Attribute { Kind::Attribute } else { Kind::Element } => false,
            NodeTest::Any => true,
            NodeTest::Types(types) => types.contains(&self.tree.type_id(node)),
            NodeTest::Namespace(namespace) => name().is_some_and(|name| name.namespace == *namespace),
            NodeTest::Name { namespace, local } => {
                name().is_some_and(|name| name.local == *local && name.namespace == *namespace)
            }
        }
    }

    fn accepts(self, predicate: &Expr, focus: Focus) -> bool {
        self.spend(1)
            && match self.value(predicate, focus).plain() {
                Value::Number(position) => *position == focus.position as f64,
                other => other.is_true(),
            }
    }

    fn narrow(self, nodes: &mut Nodes, predicates: &[Expr], focus: Focus) {
        for predicate in predicates {
            let (size, mut position) = (nodes.len(), 0);
            nodes.retain(|&mut node| {
                position += 1;
                self.accepts(predicate, Focus { position, size, ..focus.on(node) })
            });
        }
    }

    pub(super) fn filter(self, items: &Expr, predicates: &[Expr], focus: Focus) -> Value {
        match self.value(items, focus).plain() {
            Value::Strings(strings) => Value::Strings(predicates.iter().fold(strings.clone(), |strings, predicate| {
                let size = strings.len();
                let passes = |(text, position): &(String, usize)| {
                    self.accepts(predicate, Focus { text: Some(text), position: *position, size, ..focus })
                };
                strings.into_iter().zip(1..).filter(passes).map(|(text, _)| text).collect()
            })),
            Value::Nodes(nodes) => {
                let mut nodes = Nodes::from_slice(nodes);
                if predicates.iter().any(Expr::is_positional) {
                    self.sort(items, &mut nodes);
                }
                self.narrow(&mut nodes, predicates, focus);
                Value::Nodes(nodes)
            }
            _ => Value::Nodes(Nodes::new()),
        }
    }

    /// The first in document order of the nodes that `expr` gave.
    pub fn first(self, expr: &Expr, nodes: &[NodeId]) -> Option<NodeId> {
        let mut nodes = Nodes::from_slice(nodes);
        self.sort(expr, &mut nodes);
        nodes.first().copied()
    }

    fn sort(self, expr: &Expr, nodes: &mut [NodeId]) {
        if nodes.len() < 2 || matches!(expr, Expr::Path(Start::Context, steps) if steps.iter().all(keeps_order)) {
            return;
        }
        let mut order = self.memo.order.borrow_mut();
        if nodes.iter().any(|node| node.index() >= order.len()) {
            order.resize(self.tree.end().index(), 0);
            self.tree.subtree(NodeId::DOCUMENT).zip(0..).for_each(|(node, place)| order[node.index()] = place);
            self.spend(order.len());
        }
        nodes.sort_by_key(|node| order[node.index()]);
    }
}

/// Whether different nodes in document order lead to different nodes in document order.
fn keeps_order(step: &Step) -> bool {
    matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Itself)
}
