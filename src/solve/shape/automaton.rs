//! The tree automaton of a grammar and a formula, as a grammar of goals that is built on demand. Exact.
//!
//! Its derivations are the trees that satisfy the formula (Benedikt, Fan and Geerts, J. ACM 2008).

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::duties::{Branch, Duties, Duty};
use super::formula::{Direction, Formula, Formulas, Line};
use super::labels::{Label, is_absent};
use crate::solve::effort::{Effort, Work};
use crate::solve::intern::Interner;
use crate::solve::tree::Tree;
use crate::solve::world::{Field, Key, KindId, KindSet, NEVER, Sizes, State, World, add};

/// Goals are numbered in the order in which expansions meet them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GoalId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// A list of siblings that the content state accepts, and that meets the duty.
    Siblings(State, Duty),
    /// One node of these kinds, whose children meet the duty.
    Node(KindSet, Duty),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Production {
    /// Of siblings: there are no more.
    End,
    /// Of siblings: a node that takes the branch of this number, and then the rest.
    Sibling { branch: u32, node: GoalId, rest: GoalId },
    /// Of a node: its kind, and its children.
    Node { kind: KindId, children: GoalId },
}

/// A branch with the goal for its node, which does not depend on the content state.
#[derive(Clone, Copy)]
struct Opening {
    branch: u32,
    node: GoalId,
    after: Duty,
}

pub struct Automaton<'w> {
    pub world: &'w World<'w>,
    pub start: GoalId,
    duties: Duties<'w>,
    goals: Interner<Goal>,
    floors: Vec<u64>,
    branches: Vec<Branch>,
    branches_at: FxHashMap<(Duty, Label), std::ops::Range<u32>>,
    openings: FxHashMap<(Duty, KindSet), Rc<[Opening]>>,
    by_label: FxHashMap<KindSet, Rc<[(Label, KindSet)]>>,
    /// For each duty, the size tables of the sets of kinds that it must hold.
    musts: Vec<Option<Rc<[Rc<Sizes>]>>>,
    holding: FxHashMap<u32, Rc<Sizes>>,
}

impl GoalId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Production {
    /// The goals that it leaves to be derived.
    pub fn parts(self) -> impl Iterator<Item = GoalId> {
        match self {
            Self::End => [None, None],
            Self::Sibling { node, rest, .. } => [Some(node), Some(rest)],
            Self::Node { children, .. } => [Some(children), None],
        }
        .into_iter()
        .flatten()
    }

    /// The elements that it adds by itself.
    pub fn weight(self, world: &World) -> u64 {
        if let Self::Node { kind, .. } = self { world[kind].weight() } else { 0 }
    }
}

impl<'w> Automaton<'w> {
    /// The formula is to hold at the document node.
    pub fn new(world: &'w World<'w>, mut formulas: Formulas, formula: Formula) -> Self {
        let formula = formulas.at_least(Line::Along(Direction::Next), 1, formula);
        let mut automaton = Self {
            world,
            start: GoalId(0),
            duties: Duties::new(world, formulas),
            goals: Interner::default(),
            floors: Vec::new(),
            branches: Vec::new(),
            branches_at: FxHashMap::default(),
            openings: FxHashMap::default(),
            by_label: FxHashMap::default(),
            musts: Vec::new(),
            holding: FxHashMap::default(),
        };
        let duty = automaton.duties.initial(formula);
        automaton.start = automaton.intern(Goal::Siblings(world.contents.one_of(vec![KindId::DOCUMENT]), duty));
        automaton
    }

    pub fn goal(&self, id: GoalId) -> Goal {
        self.goals[id.0]
    }

    pub fn goal_count(&self) -> usize {
        self.floors.len()
    }

    /// No derivation of the goal has fewer elements.
    pub fn floor(&self, id: GoalId) -> u64 {
        self.floors[id.index()]
    }

    /// Whether only the grammar constrains the goal. Then its floor is attained.
    pub fn is_free(&self, id: GoalId) -> bool {
        matches!(self.goal(id), Goal::Siblings(_, Duty::NONE) | Goal::Node(_, Duty::NONE))
    }

    pub fn branch(&self, number: u32) -> &Branch {
        &self.branches[number as usize]
    }

    /// Appends every production of the goal whose parts are not plainly impossible.
    pub fn expand(&mut self, id: GoalId, into: &mut Vec<Production>, effort: &mut Effort) -> Work<()> {
        let world = self.world;
        match self.goal(id) {
            Goal::Siblings(state, duty) => {
                if world.contents.is_nullable(state) && self.duties.holds_at_end(duty) {
                    into.push(Production::End);
                }
                for &(set, next) in world.contents.moves(state).iter() {
                    let openings = self.openings(duty, set, effort)?;
                    effort.spend(2 + 2 * openings.len() + world.contents.take_steps())?;
                    for &Opening { branch, node, after } in openings.iter() {
                        let rest = self.intern(Goal::Siblings(next, after));
                        if self.floor(rest) != NEVER {
                            into.push(Production::Sibling { branch, node, rest });
                        }
                    }
                }
            }
            Goal::Node(set, duty) => {
                let members = world.contents.members(set);
                effort.spend(1 + 2 * members.len())?;
                for &kind in members.iter() {
                    let children = self.intern(Goal::Siblings(world[kind].content, duty));
                    if self.floor(children) != NEVER {
                        into.push(Production::Node { kind, children });
                    }
                }
            }
        }
        Ok(())
    }

    /// The same duty for other content. `id` is a goal of siblings.
    pub fn with_content(&mut self, id: GoalId, state: State) -> GoalId {
        let (Goal::Siblings(_, duty) | Goal::Node(_, duty)) = self.goal(id);
        self.intern(Goal::Siblings(state, duty))
    }

    /// Whether each of the siblings meets the duty by itself and passes it on unchanged, so that order is nothing to it.
    pub fn is_stationary(&mut self, id: GoalId, effort: &mut Effort) -> Work<bool> {
        let Goal::Siblings(state, duty) = self.goal(id) else { return Ok(false) };
        if !self.duties.holds_at_end(duty) {
            return Ok(false);
        }
        let kinds = self.world.contents.mentions(state);
        effort.spend(1 + kinds.len())?;
        let mut labels: Vec<Label> = kinds.into_iter().map(|kind| self.duties.labels.of(kind)).collect();
        labels.sort_unstable();
        labels.dedup();
        for label in labels {
            if self.branches_at(duty, label, effort)?.any(|branch| self.branch(branch).after != duty) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn openings(&mut self, duty: Duty, set: KindSet, effort: &mut Effort) -> Work<Rc<[Opening]>> {
        if let Some(known) = self.openings.get(&(duty, set)) {
            return Ok(Rc::clone(known));
        }
        let mut openings = Vec::new();
        for &(label, kinds) in self.split_by_label(set).iter() {
            let branches = self.branches_at(duty, label, effort)?;
            effort.spend(2 + 3 * branches.len())?;
            for branch in branches {
                let Branch { below, after, .. } = *self.branch(branch);
                let node = self.intern(Goal::Node(kinds, below));
                if self.floor(node) != NEVER {
                    openings.push(Opening { branch, node, after });
                }
            }
        }
        Ok(Rc::clone(self.openings.entry((duty, set)).or_insert(openings.into())))
    }

    fn branches_at(&mut self, duty: Duty, label: Label, effort: &mut Effort) -> Work<std::ops::Range<u32>> {
        if let Some(known) = self.branches_at.get(&(duty, label)) {
            return Ok(known.clone());
        }
        let first = self.branches.len() as u32;
        self.branches.extend(self.duties.branches(duty, label, effort)?);
        Ok(self.branches_at.entry((duty, label)).or_insert(first..self.branches.len() as u32).clone())
    }

    fn split_by_label(&mut self, set: KindSet) -> Rc<[(Label, KindSet)]> {
        let (contents, labels) = (&self.world.contents, &self.duties.labels);
        Rc::clone(self.by_label.entry(set).or_insert_with(|| {
            let mut members = contents.members(set).to_vec();
            members.sort_by_key(|&kind| labels.of(kind));
            let groups = members.chunk_by(|&a, &b| labels.of(a) == labels.of(b));
            groups.map(|group| (labels.of(group[0]), contents.set(group.to_vec()))).collect()
        }))
    }

    fn intern(&mut self, goal: Goal) -> GoalId {
        let id = GoalId(self.goals.intern(goal));
        if id.index() == self.floors.len() {
            let world = self.world;
            let (Goal::Siblings(_, duty) | Goal::Node(_, duty)) = goal;
            let musts = self.musts(duty);
            let of_state = |state| {
                musts
                    .iter()
                    .map(|sizes| world.least_holding(sizes).of_state(state))
                    .fold(world.least().of_state(state), u64::max)
            };
            self.floors.push(match goal {
                Goal::Siblings(state, _) => of_state(state),
                Goal::Node(set, _) => world
                    .contents
                    .members(set)
                    .iter()
                    .map(|&kind| add(world[kind].weight(), of_state(world[kind].content)))
                    .fold(NEVER, u64::min),
            });
        }
        id
    }

    fn musts(&mut self, duty: Duty) -> Rc<[Rc<Sizes>]> {
        if let Some(Some(known)) = self.musts.get(duty.index()) {
            return Rc::clone(known);
        }
        let mut sets: Vec<u32> =
            self.duties.formulas_of(duty).iter().flat_map(|&f| self.duties.formulas.musts(f).to_vec()).collect();
        sets.sort_unstable();
        sets.dedup();
        let (world, kind_sets) = (self.world, &self.duties.formulas.kind_sets);
        let table = |set: u32| Rc::new(world.sizes_holding(|kind| kind_sets[set].contains(kind.index())));
        let tables: Rc<[_]> =
            sets.into_iter().map(|set| Rc::clone(self.holding.entry(set).or_insert_with(|| table(set)))).collect();
        self.musts.resize(self.musts.len().max(duty.index() + 1), None);
        Rc::clone(self.musts[duty.index()].insert(tables))
    }

    /// The classes that a branch leaves to a field, which is `None` if no rule reads the value.
    pub fn classes(&self, branch: u32, field: &Field) -> Option<fixedbitset::FixedBitSet> {
        self.duties.labels.classes(&self.duties.formulas, field, &self.branch(branch).own)
    }

    /// Whether a node that takes the branch has the field.
    pub fn has(&self, branch: u32, field: &Field) -> bool {
        !is_absent(&self.duties.formulas, &self.branch(branch).own, field)
    }

    /// Builds the tree of a derivation. `choose` gives the production for each use of a goal that is not free, and
    /// `values` the fields of each node that such a production makes, from its branch.
    pub fn derive(
        &self,
        mut choose: impl FnMut(GoalId) -> Production,
        mut values: impl FnMut(usize, KindId, u32) -> Vec<(Key, Option<String>)>,
    ) -> Tree {
        let (world, mut tree) = (self.world, Tree::new());
        let mut pending = vec![(None, self.start)];
        while let Some((parent, goal)) = pending.pop() {
            if let (Goal::Siblings(state, Duty::NONE), Some(parent)) = (self.goal(goal), parent) {
                tree.fill(world, parent, state, world.least());
            } else if let Production::Sibling { branch, node, rest } = choose(goal) {
                let (kind, children) = match self.goal(node) {
                    Goal::Node(set, Duty::NONE) => {
                        let members = world.contents.members(set);
                        (
                            members
                                .iter()
                                .copied()
                                .min_by_key(|&kind| world.least().of_kind(kind))
                                .unwrap_or(members[0]),
                            None,
                        )
                    }
                    _ => match choose(node) {
                        Production::Node { kind, children } => (kind, Some(children)),
                        _ => unreachable!("a node's productions are nodes"),
                    },
                };
                let made = parent.map_or(0, |parent| tree.append(parent, kind));
                tree.nodes[made].values = values(made, kind, branch);
                pending.extend(parent.map(|_| (parent, rest)));
                match children {
                    Some(children) => pending.push((Some(made), children)),
                    None => tree.fill(world, made, world[kind].content, world.least()),
                }
            }
        }
        tree
    }
}
