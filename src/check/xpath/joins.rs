//! Hash indexes for two joins that would otherwise take quadratic time.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::steps::put_in_order;
use super::value::NodeList;
use super::{Evaluator, Focus, Plan, Text};
use crate::core::{Axis, Expr, Function, Start, Step, ValueKind};
use crate::datatypes::Comparison;
use crate::document::Node;

/// `//b[@k = current()/@k]`: the same nodes, narrowed by a value that changes.
pub struct Lookup<'a> {
    nodes: Plan<'a>,
    key: Plan<'a>,
    probe: Plan<'a>,
    others: Vec<Plan<'a>>,
    index: OnceCell<FxHashMap<Text<'a>, NodeList>>,
}

/// `@k = following::b/@k`, on any of the four sideways axes.
pub struct SidewaysJoin<'a> {
    axis: Axis,
    /// All nodes that the step could reach from somewhere.
    nodes: Plan<'a>,
    key: Plan<'a>,
    probe: Plan<'a>,
    extremes: OnceCell<Extremes<'a>>,
}

/// For each value, and on a sibling axis each parent: the earliest end and the latest start of its nodes.
type Extremes<'a> = FxHashMap<(Option<Node>, Text<'a>), (usize, usize)>;

/// Whether `=` compares it as strings with a node set.
fn is_textual(expr: &Expr) -> bool {
    matches!(expr.kind(), ValueKind::Nodes | ValueKind::Strings | ValueKind::String)
}

fn reads_current(expr: &Expr) -> bool {
    expr.calls(Function::Current)
}

impl<'a> Evaluator<'a> {
    /// A lookup for the start of a path, and how many steps it stands for.
    pub(super) fn lookup(&self, start: &Start, steps: &[Step]) -> Option<(Plan<'a>, usize)> {
        let at = steps.iter().position(|step| step.predicates.iter().any(reads_current))?;
        if *start != Start::Root || steps[at].predicates.iter().any(Expr::is_positional) {
            return None;
        }
        let conjuncts = steps[at].predicates.iter().flat_map(|predicate| match predicate {
            Expr::And(items) if items.iter().all(|item| !item.is_positional()) => items.as_slice(),
            _ => std::slice::from_ref(predicate),
        });
        let (mut varying, fixed): (Vec<Expr>, Vec<Expr>) = conjuncts.cloned().partition(reads_current);
        let (used, key, probe) = varying.iter().enumerate().find_map(|(index, conjunct)| {
            let Expr::Compare(Comparison::Equal, left, right) = conjunct else { return None };
            let (key, probe) = if reads_current(left) { (right, left) } else { (left, right) };
            (is_textual(key) && is_textual(probe) && !reads_current(key) && probe.ignores_context())
                .then(|| (index, self.compile(key), self.compile(probe)))
        })?;
        varying.remove(used);
        let mut base = steps[..=at].to_vec();
        base[at].predicates = fixed;
        let (nodes, others) = (self.compile_path(start, &base), self.compile_predicates(&varying));
        Some((Plan::Lookup(Box::new(Lookup { nodes, key, probe, others, index: OnceCell::new() })), at + 1))
    }

    pub(super) fn look_up(&self, lookup: &Lookup<'a>, focus: Focus<'_, 'a>) -> NodeList {
        let index = lookup.index.get_or_init(|| {
            let mut index: FxHashMap<_, NodeList> = FxHashMap::default();
            for &node in self.nodes(&lookup.nodes, focus).iter() {
                self.strings(&self.value(&lookup.key, focus.on(node)))
                    .for_each(|key| index.entry(key).or_default().push(node));
            }
            index
        });
        let probe = self.value(&lookup.probe, focus);
        let mut nodes: NodeList =
            self.strings(&probe).filter_map(|value| index.get(&value)).flatten().copied().collect();
        put_in_order(&mut nodes);
        nodes.retain(|node| self.spend(1) && self.all_hold(&lookup.others, *node, focus));
        nodes
    }

    /// A plan for `steps = other`, if the first step goes sideways.
    pub(super) fn sideways_join(&self, steps: &[Step], other: &Expr) -> Option<Plan<'a>> {
        let (first, rest) = steps.split_first()?;
        let is_sideways =
            matches!(first.axis, Axis::Following | Axis::Preceding | Axis::FollowingSibling | Axis::PrecedingSibling);
        let is_fixed = !steps.iter().flat_map(|step| &step.predicates).any(reads_current);
        if !is_sideways || !is_fixed || !is_textual(other) || first.predicates.iter().any(Expr::is_positional) {
            return None;
        }
        Some(Plan::SidewaysJoin(Box::new(SidewaysJoin {
            axis: first.axis,
            nodes: self.compile_path(&Start::Root, &[Step { axis: Axis::Descendant, ..first.clone() }]),
            key: self.compile_path(&Start::Context, rest),
            probe: self.compile(other),
            extremes: OnceCell::new(),
        })))
    }

    pub(super) fn is_joined(&self, join: &SidewaysJoin<'a>, focus: Focus<'_, 'a>) -> bool {
        let document = self.document;
        let by_parent = matches!(join.axis, Axis::FollowingSibling | Axis::PrecedingSibling);
        let group = |node| document.parent(node).filter(|_| by_parent);
        let extremes = join.extremes.get_or_init(|| {
            let mut extremes = FxHashMap::default();
            for &node in self.nodes(&join.nodes, focus).iter() {
                for key in self.strings(&self.value(&join.key, focus.on(node))) {
                    let (end, start) = extremes.entry((group(node), key)).or_insert((usize::MAX, 0));
                    (*end, *start) = (document.end(node).min(*end), node.index());
                }
            }
            extremes
        });
        let reaches = |&(end, start): &(usize, usize)| {
            if join.axis.is_reverse() { end <= focus.node.index() } else { start >= document.end(focus.node) }
        };
        let probe = self.value(&join.probe, focus);
        (!by_parent || document.is_child(focus.node))
            && self.strings(&probe).any(|value| extremes.get(&(group(focus.node), value)).is_some_and(reaches))
    }
}
