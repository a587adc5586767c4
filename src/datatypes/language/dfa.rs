//! Complete deterministic automata over classes of characters. State 0 is the start.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::alphabet::Alphabet;

/// The most transitions that an operation may make before it gives up.
pub const MOST_TRANSITIONS: usize = 2_000_000;

/// The distance of a state from which nothing is accepted.
pub const DEAD: u32 = u32::MAX;

/// Every state can be reached from the start.
#[derive(Clone, Debug)]
pub struct Dfa {
    pub alphabet: Alphabet,
    /// A row of targets for each state, with a column for each class.
    pub table: Vec<u32>,
    pub accepting: Vec<bool>,
}

impl Dfa {
    /// Tabulates a machine. `step` is given one character for each class.
    pub fn explore<S: Clone + Hash + Eq>(
        alphabet: Alphabet,
        most_transitions: usize,
        start: S,
        mut step: impl FnMut(&S, char) -> S,
        accepts: impl Fn(&S) -> bool,
    ) -> Option<Self> {
        let mut numbers = FxHashMap::default();
        numbers.insert(start.clone(), 0);
        let mut pending = VecDeque::from([start]);
        let (mut table, mut accepting) = (Vec::new(), Vec::new());
        while let Some(state) = pending.pop_front() {
            if numbers.len().saturating_mul(alphabet.len()) > most_transitions {
                return None;
            }
            accepting.push(accepts(&state));
            for &ch in &alphabet.examples {
                let fresh = numbers.len() as u32;
                table.push(*numbers.entry(step(&state, ch)).or_insert_with_key(|target| {
                    pending.push_back(target.clone());
                    fresh
                }));
            }
        }
        Some(Self { alphabet, table, accepting })
    }

    /// Runs both at once. `decisive` is the answer that one side alone settles: false for an intersection.
    pub fn product(&self, other: &Self, decisive: bool, most_transitions: usize) -> Option<Self> {
        let (left_sink, right_sink) = (self.sink(decisive), other.sink(decisive));
        let step = |pair: &Option<(u32, u32)>, ch| {
            let (left, right) = (*pair)?;
            let (left, right) = (self.step(left, ch)?, other.step(right, ch)?);
            (Some(left) != left_sink && Some(right) != right_sink).then_some((left, right))
        };
        let accepts = |pair: &Option<(u32, u32)>| {
            let settled = pair.is_none_or(|(l, r)| self.accepts(l) == decisive || other.accepts(r) == decisive);
            settled == decisive
        };
        Self::explore(self.alphabet.refined_by(&other.alphabet), most_transitions, Some((0, 0)), step, accepts)
    }

    /// A state that is never left and gives this answer.
    pub fn sink(&self, answer: bool) -> Option<u32> {
        self.states().find(|&state| self.accepts(state) == answer && self.row(state).iter().all(|&to| to == state))
    }

    pub fn len(&self) -> usize {
        self.accepting.len()
    }

    pub fn states(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }

    pub fn accepts(&self, state: u32) -> bool {
        self.accepting[state as usize]
    }

    pub fn row(&self, state: u32) -> &[u32] {
        &self.table[state as usize * self.alphabet.len()..][..self.alphabet.len()]
    }

    /// `None` for a character that XML does not allow.
    pub fn step(&self, state: u32, ch: char) -> Option<u32> {
        Some(self.row(state)[self.alphabet.class(ch)?])
    }

    pub fn run(&self, state: u32, text: &str) -> Option<u32> {
        text.chars().try_fold(state, |state, ch| self.step(state, ch))
    }

    /// For each state, the positions in the table that lead to it.
    pub fn incoming(&self) -> Incoming {
        let mut starts = vec![0u32; self.len() + 2];
        self.table.iter().for_each(|&to| starts[to as usize + 2] += 1);
        (2..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut positions = vec![0; self.table.len()];
        for (position, &to) in self.table.iter().enumerate() {
            positions[starts[to as usize + 1] as usize] = position as u32;
            starts[to as usize + 1] += 1;
        }
        Incoming { starts, positions }
    }

    /// For each state, the length of the shortest string accepted from it.
    pub fn distances(&self) -> Vec<u32> {
        let incoming = self.incoming();
        let mut distances: Vec<u32> = self.accepting.iter().map(|&accepts| if accepts { 0 } else { DEAD }).collect();
        let mut pending: VecDeque<u32> = self.states().filter(|&state| self.accepts(state)).collect();
        while let Some(state) = pending.pop_front() {
            for &position in incoming.of(state) {
                let from = position as usize / self.alphabet.len();
                if distances[from] == DEAD {
                    distances[from] = distances[state as usize] + 1;
                    pending.push_back(from as u32);
                }
            }
        }
        distances
    }

    /// The live states of a minimal automaton, each after all that it leads to. `None` if there is a cycle.
    pub fn last_to_first(&self) -> Option<Vec<u32>> {
        let dead = self.sink(false);
        let live = |state: &u32| Some(*state) != dead;
        let mut waiting = vec![0u32; self.len()];
        self.table.iter().for_each(|&to| waiting[to as usize] += 1);
        let mut order: Vec<u32> = self.states().filter(live).filter(|&state| waiting[state as usize] == 0).collect();
        let mut next = 0;
        while let Some(&state) = order.get(next) {
            next += 1;
            for to in self.row(state).iter().copied().filter(live) {
                waiting[to as usize] -= 1;
                if waiting[to as usize] == 0 {
                    order.push(to);
                }
            }
        }
        order.reverse();
        (order.len() == self.states().filter(live).count()).then_some(order)
    }
}

pub struct Incoming {
    starts: Vec<u32>,
    positions: Vec<u32>,
}

impl Incoming {
    pub fn of(&self, state: u32) -> &[u32] {
        &self.positions[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize]
    }
}
