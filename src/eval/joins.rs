//! Hash indexes for two joins that would otherwise take quadratic time.

use std::iter::successors;

use rustc_hash::FxHashMap;

use super::compile::{climbs, varies};
use super::evaluator::{Evaluator, Focus};
use super::execute::sort;
use super::navigator::{Navigator, Test};
use super::nodes::is_other;
use super::plan::{Extremes, Lookup, LookupIndex, Plan, SidewaysJoin};
use crate::core::{Axis, Expr, NodeList, Start, Step, Value, ValueKind};
use crate::datatypes::Comparison;
use crate::document::Node;

/// Predicates around one that compares a key of the node with a value that changes.
struct Join {
    before: Vec<Expr>,
    key: Expr,
    probe: Expr,
    after: Vec<Expr>,
}

impl Join {
    fn of(predicates: &[Expr]) -> Option<Self> {
        if predicates.iter().any(Expr::is_positional) {
            return None;
        }
        let conjuncts = predicates.iter().flat_map(|predicate| match predicate {
            Expr::And(items) => items.as_slice(),
            _ => std::slice::from_ref(predicate),
        });
        // Only what raises no error may be asked out of turn.
        let is_reordered = !predicates.iter().any(Expr::may_raise);
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for conjunct in conjuncts.cloned() {
            let is_early = !varies(&conjunct) && (is_reordered || after.is_empty());
            if is_early { before.push(conjunct) } else { after.push(conjunct) }
        }
        let candidates = if is_reordered { after.len() } else { 1 };
        let (index, key, probe) = after.iter().take(candidates).enumerate().find_map(|(index, conjunct)| {
            let Expr::Compare(Comparison::Equal, left, right) = conjunct else { return None };
            let (key, probe) = if varies(left) { (right, left) } else { (left, right) };
            let is_textual = matches!(key.kind(), ValueKind::String | ValueKind::Strings);
            (is_textual && !varies(key) && probe.ignores_context())
                .then(|| (index, key.items().clone(), probe.items().clone()))
        })?;
        after.remove(index);
        Some(Self { before, key, probe, after })
    }
}

impl<'a, N: Navigator<'a>> Evaluator<'a, N> {
    /// A lookup for the start of a path, and how many steps it stands for.
    pub(super) fn path_lookup(&self, start: &Start, steps: &[Step]) -> Option<(Plan, usize)> {
        let at = steps.iter().position(|step| step.predicates.iter().any(varies))?;
        let is_parsed = self.tree.parsed().is_some();
        let up = match start {
            Start::Root => 0,
            Start::Nodes(nodes) if is_parsed && nodes.ignores_context() && !varies(nodes) => 0,
            Start::Context if is_parsed && (1..=at).contains(&climbs(steps)) => climbs(steps),
            _ => return None,
        };
        let mut join = Join::of(&steps[at].predicates)?;
        let mut base = steps[up..=at].to_vec();
        base[at - up].predicates = std::mem::take(&mut join.before);
        let (anchor, nodes) = match start {
            Start::Context => (self.onward(Plan::Context, &steps[..up]), self.compile_scan(start, &base)),
            _ => (Plan::Root, self.compile_scan(start, &base)),
        };
        let mut newcomers = None;
        if !is_parsed {
            // The index keeps every key that a node has had, and whatever the node has become since.
            join.after.clone_from(&steps[at].predicates);
            newcomers = Some(self.compile_test(&steps[at]));
        }
        Some((self.lookup(anchor, nodes, &join, self.compile_scan(start, &steps[..=at]), newcomers), at + 1))
    }

    pub(super) fn filter_lookup(&self, items: &Expr, predicates: &[Expr]) -> Option<Plan> {
        let is_fixed = items.kind() == ValueKind::Nodes && items.ignores_context() && !varies(items);
        let join = Join::of(predicates).filter(|_| is_fixed && self.tree.parsed().is_some())?;
        let (nodes, scan) = (self.compile_filter(items, &join.before), self.compile_filter(items, predicates));
        Some(self.lookup(Plan::Root, nodes, &join, scan, None))
    }

    fn lookup(&self, anchor: Plan, nodes: Plan, join: &Join, scan: Plan, newcomers: Option<Test>) -> Plan {
        let (key, probe, others) = (self.compile(&join.key), self.compile(&join.probe), self.compile_all(&join.after));
        Plan::Lookup(Box::new(Lookup { anchor, nodes, key, probe, others, scan, newcomers, index: <_>::default() }))
    }

    pub(super) fn look_up(&self, lookup: &Lookup, focus: Focus<'_, 'a>) -> Value<'a> {
        let is_asked_once = lookup.newcomers.is_some() && focus.node == Node::DOCUMENT;
        let (&[anchor], false) = (&*self.nodes(&lookup.anchor, focus), is_asked_once) else {
            return self.value(&lookup.scan, focus);
        };
        let index = self.caught_up(lookup, anchor, focus);
        let probed = |by_key: &FxHashMap<Box<str>, NodeList>| {
            // With no node to compare it with, the probe raises no error.
            let probe = if by_key.is_empty() { Value::EMPTY } else { self.value(&lookup.probe, focus.on(anchor)) };
            self.strings(&probe).filter_map(|value| by_key.get(&*value)).flatten().copied().collect::<NodeList>()
        };
        let found = index.by_key.as_ref().and_then(|by_key| self.attempt(|| probed(by_key)).ok());
        lookup.index.replace(Some(index));
        let narrowed = |mut nodes: NodeList| {
            sort(&mut nodes);
            nodes.retain(|&mut node| {
                self.spend(1)
                    && (is_other(node) || !self.tree.is_removed(node))
                    && self.all_hold(&lookup.others, node, focus)
            });
            Value::Nodes(nodes)
        };
        // Only the predicates as they are written tell whether an error counts.
        let found = found.and_then(|nodes| self.attempt(|| narrowed(nodes)).ok());
        found.unwrap_or_else(|| self.value(&lookup.scan, focus))
    }

    /// Takes the index out of its plan, and brings it up to date.
    fn caught_up(&self, lookup: &Lookup, anchor: Node, focus: Focus<'_, 'a>) -> LookupIndex {
        let known = lookup.index.take().filter(|index| index.anchor == anchor);
        let is_new = known.is_none();
        let mut index = known.unwrap_or(LookupIndex { anchor, by_key: Some(FxHashMap::default()), seen: usize::MAX });
        let mut newcomers = NodeList::new();
        index.seen = self.tree.changes(index.seen, |changed| {
            let around = successors(Some(changed), |&inner| self.parent(inner));
            newcomers.extend(around.filter(|&node| lookup.newcomers.iter().any(|test| self.tree.passes(test, node))));
        });
        let added = self.attempt(|| {
            if is_new {
                newcomers.extend_from_slice(&self.nodes(&lookup.nodes, focus.on(anchor)));
            }
            let Some(by_key) = &mut index.by_key else { return };
            for node in newcomers {
                let keys = self.value(&lookup.key, focus.on(node));
                self.strings(&keys).for_each(|key| by_key.entry(Box::from(&*key)).or_default().push(node));
            }
        });
        if added.is_err() || self.is_halted() {
            index.by_key = None;
        }
        index
    }

    /// A plan for `side = other`, if the first of the side's steps goes sideways.
    pub(super) fn sideways_join(&self, side: &Expr, steps: &[Step], other: &Expr) -> Option<Plan> {
        let (first, rest) = steps.split_first().filter(|_| self.tree.parsed().is_some())?;
        let is_sideways =
            matches!(first.axis, Axis::Following | Axis::Preceding | Axis::FollowingSibling | Axis::PrecedingSibling);
        if !is_sideways || varies(side) || side.may_raise() || first.predicates.iter().any(Expr::is_positional) {
            return None;
        }
        Some(Plan::SidewaysJoin(Box::new(SidewaysJoin {
            axis: first.axis,
            nodes: self.compile_path(&Start::Root, &[Step { axis: Axis::Descendant, ..first.clone() }]),
            key: self.compile_path(&Start::Context, rest),
            probe: self.compile(other.items()),
            scan: self.compile_comparison(Comparison::Equal, side, other),
            extremes: <_>::default(),
        })))
    }

    pub(super) fn is_joined(&self, join: &SidewaysJoin, focus: Focus<'_, 'a>) -> bool {
        let Some(document) = self.tree.parsed().filter(|_| !is_other(focus.node) && !self.is_halted()) else {
            return self.boolean(&join.scan, focus);
        };
        let by_parent = matches!(join.axis, Axis::FollowingSibling | Axis::PrecedingSibling);
        let group = |node| document.parent(node).filter(|_| by_parent);
        let extremes = join.extremes.get_or_init(|| {
            let mut extremes = FxHashMap::<_, Extremes>::default();
            for &node in self.nodes(&join.nodes, focus).iter() {
                let of_group = extremes.entry(group(node)).or_default();
                for key in self.strings(&self.value(&join.key, focus.on(node))) {
                    let (end, start) = of_group.entry(Box::from(&*key)).or_insert((usize::MAX, 0));
                    (*end, *start) = (document.end(node).min(*end), node.index());
                }
            }
            extremes
        });
        let reaches = |&(end, start): &(usize, usize)| {
            if join.axis.is_reverse() { end <= focus.node.index() } else { start >= document.end(focus.node) }
        };
        let Some(extremes) = extremes.get(&group(focus.node)) else { return false };
        (!by_parent || document.is_child(focus.node))
            && self.strings(&self.value(&join.probe, focus)).any(|value| extremes.get(&*value).is_some_and(reaches))
    }
}
