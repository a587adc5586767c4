//! Model rotation: walks from a model that breaks one goal to models nearby that each break one other.
//!
//! A step changes one variable and then mends the clauses that this breaks. Gates are numbered after their inputs, so
//! the last variable of a clause is changed if it may be. That only guides the search: a step counts if no clause is
//! left broken.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::circuit::clauses_in;
use super::{Circuit, Lit};
use crate::datatypes::plausible::dice::Dice;
use crate::source::Stop;

/// A step is given up after so many changes.
const LONGEST_STEP: usize = 500;
/// The walk ends after so much work without a find, whatever its patience.
const MOST_PATIENCE: u64 = 5_000_000;

pub struct Rotation {
    /// Each is sorted by variable.
    clauses: Vec<Box<[i32]>>,
    /// By literal: the clauses that have it.
    uses: Vec<Vec<u32>>,
    /// By variable: whether the clauses force it, or the step under way has changed it.
    is_fixed: Vec<bool>,
    free: Vec<i32>,
    values: Vec<bool>,
    /// By clause: its true literals.
    support: Vec<u32>,
    dice: Dice,
    work: u64,
}

fn index(lit: i32) -> usize {
    2 * lit.unsigned_abs() as usize + usize::from(lit > 0)
}

impl Rotation {
    /// For the clauses in the first `length` literals of the circuit.
    pub fn new(circuit: &Circuit, length: usize) -> Self {
        let clauses: Vec<Box<[i32]>> = clauses_in(&circuit.literals[..length]).map(Box::from).collect();
        let mut uses = vec![Vec::new(); index(circuit.variables) + 1];
        for (number, clause) in (0..).zip(&clauses) {
            clause.iter().for_each(|&lit| uses[index(lit)].push(number));
        }
        let (mut is_forced, mut pending) = (vec![false; uses.len()], Vec::from_iter(0..clauses.len() as u32));
        while let Some(number) = pending.pop() {
            let mut open = clauses[number as usize].iter().filter(|&&lit| !is_forced[index(-lit)]);
            if let (Some(&lit), None) = (open.next(), open.next())
                && !std::mem::replace(&mut is_forced[index(lit)], true)
            {
                pending.extend(&uses[index(-lit)]);
            }
        }
        let is_fixed: Vec<bool> = is_forced.chunks(2).map(|signs| signs.contains(&true)).collect();
        let is_used = |variable: i32| !(uses[index(variable)].is_empty() && uses[index(-variable)].is_empty());
        let free = (1..=circuit.variables).filter(|&it| !is_fixed[it as usize] && is_used(it)).collect();
        Self { clauses, uses, is_fixed, free, values: Vec::new(), support: Vec::new(), dice: Dice::new(0, 0), work: 0 }
    }

    /// Takes out of the candidates, and gives, the goals that some model breaks alone. The first model must break just
    /// one of the active goals.
    pub fn critical(
        &mut self,
        model: impl Fn(i32) -> bool,
        active: impl Iterator<Item = (usize, Lit)>,
        candidates: &mut Vec<usize>,
        patience: u64,
        stop: &Stop,
    ) -> Vec<usize> {
        self.values = (0..self.is_fixed.len() as i32).map(|variable| variable > 0 && model(variable)).collect();
        self.support =
            self.clauses.iter().map(|it| it.iter().filter(|&&lit| self.is_true(lit)).count() as u32).collect();
        let (mut goals, mut broken, mut found) = (vec![Vec::new(); self.uses.len()], None, Vec::new());
        for (goal, Lit(lit)) in active {
            goals[index(lit)].push(goal);
            broken = broken.or((!self.is_true(lit)).then_some(lit));
        }
        let Some(mut broken) = broken else { return found };
        self.work = 0;
        while self.work < patience.min(MOST_PATIENCE) && !candidates.is_empty() && stop.check().is_ok() {
            // Half of the steps drift, which opens new ways.
            let drift = self.dice.pick(&self.free).copied().filter(|_| self.dice.chance(0.5));
            let mut changes = Vec::new();
            let is_model = self.step(drift.map_or(broken, |it| if self.is_true(it) { -it } else { it }), &mut changes);
            let lost = changes.iter().map(|lit| -lit).chain(Some(broken).filter(|&lit| !self.is_true(lit)));
            let mut lost = lost.flat_map(|lit| goals[index(lit)].iter().map(move |&goal| (goal, lit)));
            if let (true, Some((goal, lit)), None) = (is_model, lost.next(), lost.next()) {
                if let Some(place) = candidates.iter().position(|&other| other == goal).filter(|_| lit != broken) {
                    found.push(candidates.remove(place));
                    self.work = 0;
                }
                broken = lit;
            } else {
                changes.iter().for_each(|&lit| self.set(-lit, &mut |_| {}));
            }
            changes.iter().for_each(|lit| self.is_fixed[lit.unsigned_abs() as usize] = false);
            self.work += 1;
        }
        found
    }

    fn is_true(&self, lit: i32) -> bool {
        self.values[lit.unsigned_abs() as usize] == (lit > 0)
    }

    /// Makes a false literal true, and tells which clauses that breaks.
    fn set(&mut self, lit: i32, on_broken: &mut impl FnMut(u32)) {
        self.values[lit.unsigned_abs() as usize] = lit > 0;
        self.uses[index(lit)].iter().for_each(|&clause| self.support[clause as usize] += 1);
        for &clause in &self.uses[index(-lit)] {
            self.support[clause as usize] -= 1;
            if self.support[clause as usize] == 0 {
                on_broken(clause);
            }
        }
        self.work += (self.uses[index(lit)].len() + self.uses[index(-lit)].len()) as u64;
    }

    /// Says whether every clause holds again. `changes` gets the literals that were made true.
    fn step(&mut self, mut lit: i32, changes: &mut Vec<i32>) -> bool {
        let (mut pending, mut newly) = (BinaryHeap::new(), Vec::new());
        while !self.is_fixed[lit.unsigned_abs() as usize] && changes.len() < LONGEST_STEP {
            self.is_fixed[lit.unsigned_abs() as usize] = true;
            changes.push(lit);
            self.set(lit, &mut |clause| newly.push(clause));
            let last = |clause: u32| self.clauses[clause as usize].last().map(|lit| lit.abs());
            pending.extend(newly.drain(..).map(|clause| Reverse((last(clause), clause))));
            let mut next = std::iter::from_fn(|| pending.pop()).map(|Reverse((_, clause))| clause as usize);
            let Some(clause) = next.find(|&clause| self.support[clause] == 0) else { return true };
            let clause = &self.clauses[clause];
            let open: Vec<i32> =
                clause.iter().copied().filter(|lit| !self.is_fixed[lit.unsigned_abs() as usize]).collect();
            let chosen = if open.last() == clause.last() { open.last() } else { self.dice.pick(&open) };
            let Some(&chosen) = chosen else { return false };
            lit = chosen;
        }
        false
    }
}
