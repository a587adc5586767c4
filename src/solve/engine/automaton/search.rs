//! Finds the automaton's cheapest derivation, goal first: Knuth's algorithm, ordered as A* is.
//!
//! A goal is expanded only when the elements around it and its own floor could still beat the best derivation. The
//! rest of a sibling list waits until its first node has been derived, as in Earley's parser.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::construction::{Automaton, GoalId, Production};
use crate::solve::effort::{Effort, Work};
use crate::solve::preprocess::{NEVER, add};

const NO_LINK: u32 = u32::MAX;

#[derive(Clone)]
struct Entry {
    /// The size of the best derivation so far, and its production.
    inside: u64,
    best: u32,
    /// A lower bound on the rest of the document, in the best context so far.
    outside: u64,
    productions: Option<Range<u32>>,
    /// The head of the list of productions that use this goal.
    first_use: u32,
}

struct Edge {
    owner: GoalId,
    /// For each part, the next production that uses the same goal.
    next_use: [u32; 2],
}

pub struct Search<'w> {
    pub automaton: Automaton<'w>,
    /// The goals in the order of their expansion.
    pub expanded: Vec<GoalId>,
    entries: Vec<Entry>,
    productions: Vec<Production>,
    edges: Vec<Edge>,
    agenda: BinaryHeap<Reverse<(u64, u64, GoalId)>>,
    improved: BinaryHeap<Reverse<(u64, GoalId)>>,
}

impl<'w> Search<'w> {
    pub fn new(automaton: Automaton<'w>) -> Self {
        let (expanded, entries, productions, edges) = Default::default();
        let mut search = Self {
            automaton,
            expanded,
            entries,
            productions,
            edges,
            agenda: BinaryHeap::new(),
            improved: BinaryHeap::new(),
        };
        search.add_entries();
        search.reach(search.automaton.start, 0);
        search
    }

    /// No derivation is smaller. Once `run` has ended, this is the size of the smallest, or `NEVER`.
    pub fn lower_bound(&self) -> u64 {
        let best = self.entries[self.automaton.start.index()].inside;
        self.agenda.peek().map_or(best, |top| best.min(top.0.0))
    }

    /// Searches until the smallest derivation is known, or known to exceed `most`. Can be resumed after a halt.
    pub fn run(&mut self, most: u64, effort: &mut Effort) -> Work<()> {
        while let Some(&Reverse((estimate, floor, goal))) = self.agenda.peek() {
            if estimate >= self.entries[self.automaton.start.index()].inside || estimate > most {
                break;
            }
            if estimate > add(self.entries[goal.index()].outside, floor) {
                self.agenda.pop();
                continue;
            }
            let (range, is_new) = match self.entries[goal.index()].productions.clone() {
                Some(range) => (range, false),
                None => (self.expand(goal, effort)?, true),
            };
            self.agenda.pop();
            let mut steps = range.len();
            for production in range {
                self.predict(production);
                if is_new {
                    self.complete(production);
                }
            }
            steps += self.propagate();
            effort.spend(steps)?;
        }
        Ok(())
    }

    /// The production that the best derivation uses for a goal.
    pub fn best(&self, goal: GoalId) -> Production {
        self.productions[self.entries[goal.index()].best as usize]
    }

    fn add_entries(&mut self) {
        for id in self.entries.len()..self.automaton.goal_count() {
            let goal = GoalId(id as u32);
            let inside = if self.automaton.is_free(goal) { self.automaton.floor(goal) } else { NEVER };
            self.entries.push(Entry { inside, best: NO_LINK, outside: NEVER, productions: None, first_use: NO_LINK });
        }
    }

    fn expand(&mut self, goal: GoalId, effort: &mut Effort) -> Work<Range<u32>> {
        let first = self.productions.len();
        if let Err(halt) = self.automaton.expand(goal, &mut self.productions, effort) {
            self.productions.truncate(first);
            return Err(halt);
        }
        self.add_entries();
        let range = first as u32..self.productions.len() as u32;
        for number in range.clone() {
            let mut edge = Edge { owner: goal, next_use: [NO_LINK; 2] };
            for (side, part) in self.productions[number as usize].parts().enumerate() {
                edge.next_use[side] = std::mem::replace(&mut self.entries[part.index()].first_use, number);
            }
            self.edges.push(edge);
        }
        self.entries[goal.index()].productions = Some(range.clone());
        self.expanded.push(goal);
        Ok(range)
    }

    fn reach(&mut self, goal: GoalId, outside: u64) {
        let entry = &mut self.entries[goal.index()];
        if outside < entry.outside && !self.automaton.is_free(goal) {
            entry.outside = outside;
            let floor = self.automaton.floor(goal);
            self.agenda.push(Reverse((add(outside, floor), floor, goal)));
        }
    }

    fn predict(&mut self, number: u32) {
        let production = self.productions[number as usize];
        let outside = add(
            self.entries[self.edges[number as usize].owner.index()].outside,
            production.weight(self.automaton.universe),
        );
        match production {
            Production::End => {}
            Production::Node { children, .. } => self.reach(children, outside),
            Production::Sibling { node, rest, .. } => {
                self.reach(node, add(outside, self.automaton.floor(rest)));
                self.reach(rest, add(outside, self.entries[node.index()].inside));
            }
        }
    }

    fn complete(&mut self, number: u32) {
        let (production, owner) = (self.productions[number as usize], self.edges[number as usize].owner);
        let size = production
            .parts()
            .map(|part| self.entries[part.index()].inside)
            .fold(production.weight(self.automaton.universe), add);
        let entry = &mut self.entries[owner.index()];
        if size < entry.inside {
            (entry.inside, entry.best) = (size, number);
            self.improved.push(Reverse((size, owner)));
        }
    }

    /// Passes better derivations up to their users. Returns the steps taken.
    fn propagate(&mut self) -> usize {
        let mut steps = 0;
        while let Some(Reverse((size, goal))) = self.improved.pop() {
            let entry = &self.entries[goal.index()];
            let mut number = if size == entry.inside { entry.first_use } else { NO_LINK };
            while number != NO_LINK {
                let side = usize::from(
                    matches!(self.productions[number as usize], Production::Sibling { rest, .. } if rest == goal),
                );
                self.complete(number);
                if side == 0 {
                    self.predict(number);
                }
                number = self.edges[number as usize].next_use[side];
                steps += 1;
            }
        }
        steps
    }
}
