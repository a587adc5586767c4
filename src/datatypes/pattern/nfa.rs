//! Thompson's automaton for a pattern: run directly, or made deterministic.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;

use super::parse::Regex;
use crate::datatypes::chars::{Ranges, within};
use crate::datatypes::language::{Alphabet, Dfa};

const MOST_STATES: usize = 1_000_000;

const ACCEPT: u32 = 0;

#[derive(Debug)]
pub struct Nfa {
    states: Vec<State>,
    sets: Vec<Box<Ranges>>,
    start: u32,
}

#[derive(Clone, Copy, Debug)]
enum State {
    Accept,
    Read { set: u32, next: u32 },
    Fork(u32, u32),
    AtStart(u32),
    AtEnd(u32),
}

/// Marks that need no clearing between steps.
struct Visits {
    round: u64,
    seen: Vec<u64>,
    work: usize,
}

impl Nfa {
    pub fn new(regex: &Regex) -> Result<Self, String> {
        if size(regex) > MOST_STATES {
            return Err(format!("past the limit of {MOST_STATES} states in a pattern, with its counts written out"));
        }
        let nfa = Self { states: vec![State::Accept], sets: Vec::new(), start: ACCEPT };
        let mut builder = Builder { nfa, set_at: FxHashMap::default(), set_numbers: FxHashMap::default() };
        builder.nfa.start = builder.compile(regex, ACCEPT);
        Ok(builder.nfa)
    }

    pub fn is_match(&self, text: &str) -> bool {
        let mut visits = self.visits();
        let mut current = self.closure(vec![self.start], true, false, &mut visits);
        for ch in text.chars() {
            current = self.step(&current, ch, &mut visits);
        }
        self.closure(current, text.is_empty(), true, &mut visits).contains(&ACCEPT)
    }

    /// The subset construction.
    pub fn determinize(&self, most_transitions: usize) -> Option<Dfa> {
        let most_work = most_transitions * 10;
        let visits = std::cell::RefCell::new(self.visits());
        let start = (true, self.closure(vec![self.start], true, false, &mut visits.borrow_mut()));
        let step = |(_, current): &(bool, Vec<u32>), ch| {
            let visits = &mut *visits.borrow_mut();
            let mut next = if visits.work > most_work { Vec::new() } else { self.step(current, ch, visits) };
            next.sort_unstable();
            (false, next)
        };
        let accepts = |(at_start, current): &(bool, Vec<u32>)| {
            self.closure(current.clone(), *at_start, true, &mut visits.borrow_mut()).contains(&ACCEPT)
        };
        let dfa = Dfa::explore(Alphabet::separating(&self.sets), most_transitions, start, step, accepts);
        dfa.filter(|_| visits.borrow().work <= most_work)
    }

    /// A random walk that ignores anchors, with plain characters where there is a choice.
    pub fn sample(&self, rng: &mut dyn rand::Rng) -> Option<String> {
        let (mut state, mut text) = (self.start, String::new());
        for _ in 0..self.states.len() * 100 {
            state = match self.states[state as usize] {
                State::Accept => return Some(text),
                State::Fork(left, right) => [left, right][rng.random_range(0..2)],
                State::AtStart(next) | State::AtEnd(next) => next,
                State::Read { set, next } => {
                    let set = &self.sets[set as usize];
                    let plain: Vec<char> = ('0'..='z').filter(|&ch| ch.is_alphanumeric() && within(set, ch)).collect();
                    let other = || {
                        set.iter()
                            .find(|range| range.1 >= ' ')
                            .or(set.first())
                            .map(|range| range.0.max(range.1.min(' ')))
                    };
                    text.push(plain.choose(rng).copied().or_else(other)?);
                    next
                }
            };
        }
        None
    }

    fn visits(&self) -> Visits {
        Visits { round: 0, seen: vec![0; self.states.len()], work: 0 }
    }

    fn step(&self, current: &[u32], ch: char, visits: &mut Visits) -> Vec<u32> {
        visits.work += current.len();
        let moved = current.iter().filter_map(|&state| match self.states[state as usize] {
            State::Read { set, next } if within(&self.sets[set as usize], ch) => Some(next),
            _ => None,
        });
        self.closure(moved.collect(), false, false, visits)
    }

    /// The states reached without reading, less those that only lead on.
    fn closure(&self, mut pending: Vec<u32>, at_start: bool, at_end: bool, visits: &mut Visits) -> Vec<u32> {
        visits.round += 1;
        let mut reached = Vec::new();
        while let Some(state) = pending.pop() {
            if std::mem::replace(&mut visits.seen[state as usize], visits.round) == visits.round {
                continue;
            }
            visits.work += 1;
            match self.states[state as usize] {
                State::Fork(left, right) => pending.extend([left, right]),
                State::AtStart(next) => pending.extend(at_start.then_some(next)),
                State::AtEnd(next) if at_end => pending.push(next),
                State::Accept | State::Read { .. } | State::AtEnd(_) => reached.push(state),
            }
        }
        reached
    }
}

/// No less than the number of states that it compiles to, or of the steps that this takes.
fn size(regex: &Regex) -> usize {
    match regex {
        Regex::Class(_) | Regex::Start | Regex::End => 1,
        Regex::Sequence(items) | Regex::Choice(items) => items.iter().map(size).fold(1, usize::saturating_add),
        Regex::Repeat(item, min, max) => {
            size(item).saturating_add(1).saturating_mul(max.unwrap_or(min.saturating_add(1)).max(1) as usize)
        }
    }
}

struct Builder {
    nfa: Nfa,
    /// By the address of a class, so that a counted repetition does not hash its ranges again and again.
    set_at: FxHashMap<*const Regex, u32>,
    set_numbers: FxHashMap<Box<Ranges>, u32>,
}

impl Builder {
    fn add(&mut self, state: State) -> u32 {
        self.nfa.states.push(state);
        self.nfa.states.len() as u32 - 1
    }

    /// The state that reads a match of `regex` and goes on to `next`.
    fn compile(&mut self, regex: &Regex, next: u32) -> u32 {
        match regex {
            Regex::Class(class) => {
                let set = *self.set_at.entry(regex).or_insert_with(|| {
                    let ranges = class.iter().map(|range| (range.start(), range.end())).collect();
                    *self.set_numbers.entry(ranges).or_insert_with_key(|ranges| {
                        self.nfa.sets.push(ranges.clone());
                        self.nfa.sets.len() as u32 - 1
                    })
                });
                self.add(State::Read { set, next })
            }
            Regex::Start => self.add(State::AtStart(next)),
            Regex::End => self.add(State::AtEnd(next)),
            Regex::Sequence(items) => items.iter().rev().fold(next, |next, item| self.compile(item, next)),
            Regex::Choice(items) => {
                let starts: Vec<u32> = items.iter().map(|item| self.compile(item, next)).collect();
                starts.into_iter().reduce(|left, right| self.add(State::Fork(left, right))).unwrap_or(next)
            }
            Regex::Repeat(item, min, max) => {
                let optional = match max {
                    Some(max) => (*min..*max).fold(next, |rest, _| {
                        let once_more = self.compile(item, rest);
                        self.add(State::Fork(once_more, next))
                    }),
                    None => {
                        let fork = self.add(State::Accept);
                        self.nfa.states[fork as usize] = State::Fork(self.compile(item, fork), next);
                        fork
                    }
                };
                (0..*min).fold(optional, |rest, _| self.compile(item, rest))
            }
        }
    }
}
