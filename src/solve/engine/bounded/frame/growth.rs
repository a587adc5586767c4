//! Grows skeletons from seed trees, by doubling what repeats and grafting on what the rules name.
//!
//! Narrowed, so such a skeleton finds witnesses and never refutes.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::solve::effort::{Effort, Work};
use crate::solve::preprocess::{KindId, NEVER, Regex, Sizes, State, Universe};
use crate::solve::tree::Tree;

/// How many kinds get a graft.
const MOST_GRAFTED_KINDS: usize = 48;
/// The steps of growth, which repeat.
const STEPS: [Step; 6] =
    [Step::DoubleNearest, Step::DoubleNearest, Step::Graft, Step::DoubleAll, Step::DoubleNearest, Step::DoubleAll];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    DoubleNearest,
    DoubleAll,
    Graft,
}

pub struct Growth<'w> {
    universe: &'w Universe<'w>,
    pub sketch: Tree,
    steps: usize,
    /// For each kind worth grafting, the least subtrees that hold it.
    grafts: Vec<Sizes>,
    layouts: FxHashMap<State, Layout>,
}

/// For each kind in a content model: its first position, and the number of the repetition that it is in.
type Layout = FxHashMap<KindId, (usize, Option<usize>)>;

impl<'w> Growth<'w> {
    pub fn new(universe: &'w Universe<'w>, seeds: &[Tree]) -> Self {
        let mut growth =
            Self { universe, sketch: Tree::new(), steps: 0, grafts: Vec::new(), layouts: FxHashMap::default() };
        seeds.iter().for_each(|seed| growth.merge(0, seed));
        if seeds.is_empty() {
            growth.graft(0, None);
        }
        growth
    }

    /// Widens the sketch. Returns false if nothing more can be added.
    pub fn grow(&mut self, effort: &mut Effort) -> Work<bool> {
        let size = self.sketch.nodes.len();
        for _ in 0..2 * STEPS.len() {
            self.steps += 1;
            match STEPS[(self.steps - 1) % STEPS.len()] {
                Step::Graft => self.graft_all(2 * size + 60, effort)?,
                step => self.double(2 * size + 40, step == Step::DoubleAll),
            }
            if self.sketch.nodes.len() > size {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn layout(&mut self, kind: KindId) -> &Layout {
        let (contents, state) = (&self.universe.contents, self.universe[kind].content);
        self.layouts.entry(state).or_insert_with(|| {
            let (mut layout, mut pending, mut repetitions) = (Layout::default(), vec![(state, None)], 0..);
            while let Some((state, mut repetition)) = pending.pop() {
                match contents.regex(state) {
                    Regex::OneOf(set) => {
                        for &member in contents.members(set).iter() {
                            let position = layout.len();
                            let entry = layout.entry(member).or_insert((position, None));
                            entry.1 = entry.1.or(repetition);
                        }
                    }
                    // A second copy of an all-group lets its members change places.
                    Regex::Repeat(_, _, None | Some(2..)) | Regex::All(_) => {
                        repetition = repetition.or(repetitions.next())
                    }
                    _ => {}
                }
                pending.extend(contents.parts(state).into_iter().rev().map(|part| (part, repetition)));
            }
            layout
        })
    }

    /// Adds the children of the other tree's top node to `node`, sharing slots where the order allows.
    fn merge(&mut self, node: usize, other: &Tree) {
        let mut pending = vec![(node, 0)];
        while let Some((node, theirs)) = pending.pop() {
            let kind = self.sketch.nodes[node].kind;
            if node != 0 && !self.universe.is_live(kind, 0) {
                continue;
            }
            let mut ours = VecDeque::from(std::mem::take(&mut self.sketch.nodes[node].children));
            for &child in &other.nodes[theirs].children {
                let wanted = other.nodes[child].kind;
                let kinds: Vec<KindId> = ours.iter().map(|&slot| self.sketch.nodes[slot].kind).collect();
                let twin = kinds.iter().position(|&kind| kind == wanted);
                let layout = self.layout(kind);
                let position = |kind: &KindId| layout.get(kind).map(|entry| entry.0);
                let passed = twin.map_or_else(
                    || kinds.iter().take_while(|kind| position(kind) < position(&wanted)).count(),
                    |at| at + 1,
                );
                self.sketch.nodes[node].children.extend(ours.drain(..passed));
                if twin.is_none() {
                    self.sketch.append(node, wanted);
                }
                pending.extend(self.sketch.nodes[node].children.last().map(|&slot| (slot, child)));
            }
            self.sketch.nodes[node].children.extend(ours);
        }
    }

    fn graft(&mut self, node: usize, table: Option<usize>) {
        let universe = self.universe;
        let measure = table.map_or(universe.least(), |table| universe.least_holding(&self.grafts[table]));
        let content = universe[self.sketch.nodes[node].kind].content;
        let size = measure.of_state(content);
        if size != NEVER && size <= 10_000 {
            let mut branch = Tree::new();
            branch.fill(universe, 0, content, measure);
            self.merge(node, &branch);
        }
    }

    fn graft_all(&mut self, most: usize, effort: &mut Effort) -> Work<()> {
        let universe = self.universe;
        if self.grafts.is_empty() {
            let is_named =
                |kind: KindId| universe.mentions.elements.iter().any(|name| name.1 == universe[kind].name.local);
            let mut wanted: Vec<KindId> =
                universe.family.order.iter().rev().copied().filter(|&kind| universe.is_live(kind, 0)).collect();
            wanted.retain(|&kind| universe.seen[kind.index()] || universe[kind].can_carry_id());
            wanted.sort_by_key(|&kind| (!is_named(kind), !universe.seen[kind.index()], universe.least().of_kind(kind)));
            let seen = wanted.iter().filter(|kind| universe.seen[kind.index()]).count();
            wanted.truncate(MOST_GRAFTED_KINDS.min(seen + 3));
            self.grafts = wanted.into_iter().map(|wanted| universe.sizes_holding(|kind| kind == wanted)).collect();
        }
        for node in self.by_depth() {
            for table in 0..self.grafts.len() {
                if self.sketch.nodes.len() >= most {
                    return Ok(());
                }
                effort.spend(40)?;
                self.graft(node, Some(table));
            }
        }
        Ok(())
    }

    fn by_depth(&self) -> Vec<usize> {
        let mut order = vec![0];
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            order.extend(&self.sketch.nodes[node].children);
            next += 1;
        }
        order
    }

    /// The node's children in runs, each with whether one repetition holds it.
    fn runs(&mut self, node: usize) -> Vec<(Vec<usize>, bool)> {
        let children: Vec<_> =
            self.sketch.nodes[node].children.iter().map(|&child| (child, self.sketch.nodes[child].kind)).collect();
        let layout = self.layout(self.sketch.nodes[node].kind);
        let repetition = |child: &(usize, KindId)| layout.get(&child.1).and_then(|entry| entry.1);
        let runs = children.chunk_by(|a, b| repetition(a) == repetition(b));
        runs.map(|run| (run.iter().map(|child| child.0).collect(), repetition(&run[0]).is_some())).collect()
    }

    /// Adds about `room` slots, by copying runs that repeat and hold something that matters: the nearest such run
    /// above each node, or all of them. Small runs go first, and copies do not nest.
    fn double(&mut self, mut room: usize, at_all_levels: bool) {
        let (universe, order) = (self.universe, self.by_depth());
        let wants_ids = universe.has_references && self.steps > STEPS.len() / 2;
        let (mut matters, mut sizes) = (vec![false; self.sketch.nodes.len()], vec![1; self.sketch.nodes.len()]);
        let mut candidates = Vec::new();
        for &node in order.iter().rev() {
            let kind = self.sketch.nodes[node].kind;
            matters[node] =
                universe.seen[kind.index()] || (wants_ids && at_all_levels && universe[kind].can_carry_id());
            for (run, repeats) in self.runs(node) {
                let (size, run_matters) =
                    (run.iter().map(|&child| sizes[child]).sum::<usize>(), run.iter().any(|&child| matters[child]));
                sizes[node] += size;
                matters[node] |= run_matters && (at_all_levels || !repeats);
                candidates.extend((repeats && run_matters).then_some((size, run[0])));
            }
        }
        candidates.sort_unstable();
        let mut chosen = FxHashSet::default();
        for (size, first) in candidates {
            chosen.extend((room > 0).then_some(first));
            room = room.saturating_sub(size);
        }
        for node in order {
            let runs = self.runs(node);
            self.sketch.nodes[node].children.clear();
            for (run, _) in runs {
                self.sketch.nodes[node].children.extend(&run);
                if chosen.contains(&run[0]) {
                    run.iter().for_each(|&child| self.copy(child, node));
                }
            }
        }
    }

    fn copy(&mut self, original: usize, parent: usize) {
        let mut pending = VecDeque::from([(original, parent)]);
        while let Some((original, parent)) = pending.pop_front() {
            let made = self.sketch.append(parent, self.sketch.nodes[original].kind);
            pending.extend(self.sketch.nodes[original].children.iter().map(|&child| (child, made)));
        }
    }
}
