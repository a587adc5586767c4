//! Takes a step from a set of nodes. A step that has scanned the document twice over switches to an index.

use rustc_hash::FxHashSet;

use super::plan::{StepPlan, Test};
use super::value::NodeList;
use super::{Evaluator, Focus, Plan};
use crate::core::Axis;
use crate::document::{Node, NodeKind};

impl<'a> Evaluator<'a> {
    pub(super) fn step(&self, step: &StepPlan<'a>, contexts: &[Node], focus: Focus<'_, 'a>) -> NodeList {
        let mut found = NodeList::new();
        if step.positional.is_empty() {
            self.visit_all(step, contexts, focus, &mut |node| {
                found.push(node);
                true
            });
        } else {
            let mut tidy_at = 2 * self.document.len();
            for &context in contexts {
                found.extend(self.by_position(step, context, focus));
                if found.len() > tidy_at {
                    put_in_order(&mut found);
                    tidy_at = tidy_at.max(2 * found.len());
                }
            }
        }
        put_in_order(&mut found);
        found
    }

    pub(super) fn selects_any(&self, step: &StepPlan<'a>, contexts: &[Node], focus: Focus<'_, 'a>) -> bool {
        if step.positional.is_empty() {
            !self.visit_all(step, contexts, focus, &mut |_| false)
        } else {
            contexts.iter().any(|&context| !self.by_position(step, context, focus).is_empty())
        }
    }

    pub(super) fn count(&self, step: &StepPlan<'a>, focus: Focus<'_, 'a>) -> usize {
        if step.varying.is_empty()
            && step.positional.is_empty()
            && let Some(nodes) = self.indexed(step, focus.node, focus)
        {
            let mut ancestors = 0;
            if step.axis == Axis::Preceding {
                self.document.along(Axis::Ancestor, focus.node, |ancestor| {
                    ancestors += usize::from(nodes.binary_search(&ancestor).is_ok());
                    self.spend(1)
                });
            }
            return nodes.len() - ancestors;
        }
        self.step(step, &[focus.node], focus).len()
    }

    fn by_position(&self, step: &StepPlan<'a>, context: Node, focus: Focus<'_, 'a>) -> NodeList {
        let mut candidates = NodeList::new();
        self.visit(step, context, focus, &mut |node| {
            candidates.push(node);
            candidates.len() < step.limit
        });
        self.filter(&candidates, &step.positional, focus)
    }

    /// Visits what the step reaches from any of the nodes, without walking twice where their axes overlap.
    fn visit_all(
        &self,
        step: &StepPlan<'a>,
        contexts: &[Node],
        focus: Focus<'_, 'a>,
        visit: &mut dyn FnMut(Node) -> bool,
    ) -> bool {
        let document = self.document;
        let mut from = |context: &Node| self.visit(step, *context, focus, visit);
        let mut parents = FxHashSet::default();
        let is_new_parent =
            |context: &&Node| document.is_child(**context) && parents.insert(document.parent(**context));
        match step.axis {
            _ if contexts.len() < 2 => contexts.iter().all(from),
            Axis::Descendant | Axis::DescendantOrSelf => {
                let mut covered = 0;
                contexts.iter().all(|context| {
                    let is_covered = context.index() < covered && document.is_child(*context);
                    covered = covered.max(document.end(*context));
                    is_covered || from(context)
                })
            }
            Axis::Following => contexts.iter().min_by_key(|&&context| document.end(context)).is_none_or(from),
            Axis::Preceding => contexts.last().is_none_or(from),
            Axis::FollowingSibling => contexts.iter().filter(is_new_parent).all(from),
            Axis::PrecedingSibling => contexts.iter().rev().filter(is_new_parent).all(from),
            Axis::Ancestor | Axis::AncestorOrSelf => {
                // An ancestor that comes before the previous node is that one's ancestor too.
                let mut go_on = true;
                let mut previous = Node::DOCUMENT;
                contexts.iter().all(|&context| {
                    document.along(step.axis, context, |node| {
                        go_on = node < previous || !self.passes(step, node, focus) || visit(node);
                        go_on && node >= previous
                    });
                    previous = context;
                    go_on
                })
            }
            _ => contexts.iter().all(from),
        }
    }

    /// Visits, nearest first, the nodes that pass the test and the predicates that count no positions.
    fn visit(
        &self,
        step: &StepPlan<'a>,
        context: Node,
        focus: Focus<'_, 'a>,
        visit: &mut dyn FnMut(Node) -> bool,
    ) -> bool {
        if matches!(&step.test, Test::Named(_, names) if names.is_empty()) {
            return true;
        } else if let Some(nodes) = self.indexed(step, context, focus) {
            let is_ancestor = |node| step.axis == Axis::Preceding && self.document.end(node) > context.index();
            let each = |&node: &Node| {
                self.spend(1) && (is_ancestor(node) || !self.all_hold(&step.varying, node, focus) || visit(node))
            };
            return if step.axis.is_reverse() { nodes.iter().rev().all(each) } else { nodes.iter().all(each) };
        }
        let mut scanned = 0;
        if let (Axis::Descendant, Test::Named(NodeKind::Element, names)) = (step.axis, &step.test)
            && let &[name] = names.as_slice()
        {
            let mut reached = context.index();
            let finished = self.document.descendants_named(context, name).all(|node| {
                reached = node.index();
                self.spend(1) && (!self.passes(step, node, focus) || visit(node))
            });
            scanned = if finished { self.document.end(context) } else { reached } - context.index();
            step.scanned.set(step.scanned.get() + scanned);
            return self.spend(scanned) && finished;
        }
        let finished = self.document.along(step.axis, context, |node| {
            scanned += 1;
            self.spend(1) && (!self.passes(step, node, focus) || visit(node))
        });
        step.scanned.set(step.scanned.get() + scanned);
        finished
    }

    #[inline]
    fn passes(&self, step: &StepPlan<'a>, node: Node, focus: Focus<'_, 'a>) -> bool {
        self.matches(&step.test, node)
            && (step.fixed.is_empty() || self.passes_fixed(step, node, focus))
            && self.all_hold(&step.varying, node, focus)
    }

    fn passes_fixed(&self, step: &StepPlan<'a>, node: Node, focus: Focus<'_, 'a>) -> bool {
        if !matches!(step.axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf) {
            return self.all_hold(&step.fixed, node, focus);
        }
        let known = step.memo.borrow().get(&node).copied();
        known.unwrap_or_else(|| {
            let holds = self.all_hold(&step.fixed, node, focus);
            step.memo.borrow_mut().insert(node, holds);
            holds
        })
    }

    #[inline]
    pub(super) fn all_hold(&self, conditions: &[Plan<'a>], node: Node, focus: Focus<'_, 'a>) -> bool {
        conditions.iter().all(|condition| self.boolean(condition, focus.on(node)))
    }

    #[inline(always)]
    fn matches(&self, test: &Test, node: Node) -> bool {
        let (document, kind) = (self.document, self.document.kind(node));
        match test {
            Test::Any => true,
            Test::Kind(wanted) => kind == *wanted,
            Test::Named(wanted, names) => kind == *wanted && names.contains(&document.name_id(node)),
            Test::InNamespace(wanted, namespace) => kind == *wanted && document.name_parts(node).0 == &**namespace,
            Test::Prefix(prefix) => document.name_parts(node).2 == &**prefix,
            Test::Types(types) => {
                kind == NodeKind::Element
                    && self.typing.type_of(node).is_some_and(|id| types.binary_search(&id).is_ok())
            }
        }
    }

    /// The part of the index that is on the axis, in document order. For `preceding`, ancestors are among it.
    fn indexed<'s>(&self, step: &'s StepPlan<'a>, context: Node, focus: Focus<'_, 'a>) -> Option<&'s [Node]> {
        let document = self.document;
        if step.scanned.get() < 2 * document.len() || !document.is_child(context) {
            return None;
        }
        let (start, end) = (context.index(), document.end(context));
        let (by_parent, range) = match step.axis {
            Axis::Descendant => (false, start + 1..end),
            Axis::DescendantOrSelf => (false, start..end),
            Axis::Following => (false, end..usize::MAX),
            Axis::Preceding => (false, 0..start),
            Axis::FollowingSibling => (true, end..usize::MAX),
            Axis::PrecedingSibling => (true, 0..start),
            _ => return None,
        };
        let group = |node| document.parent(node).filter(|_| by_parent);
        let index = step.index.get_or_init(|| {
            let mut nodes = Vec::new();
            document.along(Axis::Descendant, Node::DOCUMENT, |node| {
                nodes.extend(
                    (self.matches(&step.test, node) && self.all_hold(&step.fixed, node, focus)).then_some(node),
                );
                self.spend(1)
            });
            nodes.sort_by_key(|&node| group(node));
            nodes
        });
        let place = |bound| index.partition_point(|&node| (group(node), node.index()) < (group(context), bound));
        Some(&index[place(range.start)..place(range.end)])
    }
}

pub(super) fn put_in_order(nodes: &mut NodeList) {
    if !nodes.is_sorted_by(|earlier, later| earlier < later) {
        nodes.sort();
        nodes.dedup();
    }
}
