//! Takes a step from a set of nodes. A step that has scanned the document twice over switches to an index.

use rustc_hash::FxHashSet;

use super::evaluator::{Evaluator, Focus};
use super::execute::sort;
use super::navigator::Navigator;
use super::nodes::is_other;
use super::plan::{Plan, StepPlan};
use crate::core::{Axis, NodeList};
use crate::document::{Document, Node};

/// Results that are shorter than this keep their repeats until the end.
const FIRST_TIDYING: usize = 1 << 16;

impl<'a, N: Navigator<'a>> Evaluator<'a, N> {
    pub(super) fn step(&self, step: &StepPlan, contexts: &[Node], focus: Focus<'_, 'a>) -> NodeList {
        let mut found = NodeList::new();
        let mut tidy_at = FIRST_TIDYING;
        let mut add = |node| {
            found.push(node);
            if found.len() > tidy_at {
                sort(&mut found);
                tidy_at = tidy_at.max(2 * found.len());
            }
            true
        };
        if step.positional.is_empty() {
            self.visit_all(step, contexts, focus, &mut add);
        } else {
            contexts.iter().flat_map(|&context| self.by_position(step, context, focus)).all(add);
        }
        sort(&mut found);
        found
    }

    pub(super) fn selects_any(&self, step: &StepPlan, contexts: &[Node], focus: Focus<'_, 'a>) -> bool {
        if step.positional.is_empty() {
            !self.visit_all(step, contexts, focus, &mut |_| false)
        } else {
            contexts.iter().any(|&context| !self.by_position(step, context, focus).is_empty())
        }
    }

    pub(super) fn count(&self, step: &StepPlan, focus: Focus<'_, 'a>) -> usize {
        if step.varying.is_empty()
            && step.positional.is_empty()
            && let Some((document, nodes)) = self.indexed(step, focus.node, focus)
        {
            let mut ancestors = 0;
            if step.axis == Axis::Preceding {
                document.along(Axis::Ancestor, focus.node, |ancestor| {
                    ancestors += usize::from(nodes.binary_search(&ancestor).is_ok());
                    self.spend(1)
                });
            }
            return nodes.len() - ancestors;
        }
        self.step(step, &[focus.node], focus).len()
    }

    fn by_position(&self, step: &StepPlan, context: Node, focus: Focus<'_, 'a>) -> NodeList {
        let mut candidates = NodeList::new();
        self.visit(step, context, focus, &mut |node| {
            candidates.push(node);
            candidates.len() < step.limit
        });
        self.filter(candidates, &step.positional, focus)
    }

    /// Visits what the step reaches from any of the nodes, without walking twice where their axes overlap.
    fn visit_all(
        &self,
        step: &StepPlan,
        contexts: &[Node],
        focus: Focus<'_, 'a>,
        visit: &mut dyn FnMut(Node) -> bool,
    ) -> bool {
        let mut from = |context: &Node| self.visit(step, *context, focus, visit);
        let (Some(document), [_, .., last]) = (self.tree.parsed(), contexts) else { return contexts.iter().all(from) };
        let mut parents = FxHashSet::default();
        let is_new_parent =
            |context: &&Node| document.is_child(**context) && parents.insert(document.parent(**context));
        match step.axis {
            _ if is_other(*last) => contexts.iter().all(from),
            Axis::Descendant | Axis::DescendantOrSelf => {
                let mut covered = 0;
                contexts.iter().all(|context| {
                    let is_covered = context.index() < covered && document.is_child(*context);
                    covered = covered.max(document.end(*context));
                    is_covered || from(context)
                })
            }
            Axis::Following => contexts.iter().min_by_key(|&&context| document.end(context)).is_none_or(from),
            Axis::Preceding => from(last),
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
    fn visit(&self, step: &StepPlan, context: Node, focus: Focus<'_, 'a>, visit: &mut dyn FnMut(Node) -> bool) -> bool {
        if is_other(context) {
            return self
                .along_passing(step.axis, &step.test, context, |node| !self.holds(step, node, focus) || visit(node));
        } else if self.tree.lacks(&step.test) {
            return true;
        } else if let Some((document, nodes)) = self.indexed(step, context, focus) {
            let is_ancestor = |node| step.axis == Axis::Preceding && document.end(node) > context.index();
            let each = |&node: &Node| {
                self.spend(1) && (is_ancestor(node) || !self.all_hold(&step.varying, node, focus) || visit(node))
            };
            return if step.axis.is_reverse() { nodes.iter().rev().all(each) } else { nodes.iter().all(each) };
        }
        let each = |node| self.spend(1) && (!self.holds(step, node, focus) || visit(node));
        if step.axis == Axis::Descendant
            && let Some((finished, scanned)) =
                self.tree.find_below(&step.test, context, !step.positional.is_empty(), each)
        {
            step.scanned.set(step.scanned.get() + scanned);
            return self.spend(scanned) && finished;
        }
        let mut scanned = 0;
        let finished = self.tree.along(step.axis, context, |node| {
            scanned += 1;
            self.spend(1) && (!self.passes(step, node, focus) || visit(node))
        });
        step.scanned.set(step.scanned.get() + scanned);
        finished
    }

    #[inline]
    fn passes(&self, step: &StepPlan, node: Node, focus: Focus<'_, 'a>) -> bool {
        self.tree.passes(&step.test, node) && self.holds(step, node, focus)
    }

    /// Whether the predicates hold that count no positions.
    #[inline]
    fn holds(&self, step: &StepPlan, node: Node, focus: Focus<'_, 'a>) -> bool {
        (step.fixed.is_empty() || self.passes_fixed(step, node, focus)) && self.all_hold(&step.varying, node, focus)
    }

    fn passes_fixed(&self, step: &StepPlan, node: Node, focus: Focus<'_, 'a>) -> bool {
        let is_upward = matches!(step.axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf);
        if !is_upward || self.tree.parsed().is_none() || self.is_halted() {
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
    pub(super) fn all_hold(&self, conditions: &[Plan], node: Node, focus: Focus<'_, 'a>) -> bool {
        conditions.iter().all(|condition| self.boolean(condition, focus.on(node)))
    }

    /// The part of the index that is on the axis, in document order. For `preceding`, ancestors are among it.
    fn indexed<'s>(
        &self,
        step: &'s StepPlan,
        context: Node,
        focus: Focus<'_, 'a>,
    ) -> Option<(&'a Document, &'s [Node])> {
        let document = self.tree.parsed()?;
        if step.scanned.get() < 2 * document.len()
            || is_other(context)
            || self.is_halted()
            || !document.is_child(context)
        {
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
                    (self.tree.passes(&step.test, node) && self.all_hold(&step.fixed, node, focus)).then_some(node),
                );
                self.spend(1)
            });
            nodes.sort_by_key(|&node| group(node));
            nodes
        });
        let place = |bound| index.partition_point(|&node| (group(node), node.index()) < (group(context), bound));
        Some((document, &index[place(range.start)..place(range.end)]))
    }
}
