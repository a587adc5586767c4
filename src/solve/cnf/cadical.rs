//! CaDiCaL as a backend. Its work is metered by its own count of memory accesses.

use std::cell::RefCell;
use std::rc::Rc;

use cadical_sys::{CaDiCal, ProofTracer, Status, Terminator};

use super::Circuit;
use super::backend::Backend;
use super::lrat::LratWriter;
use crate::solve::effort::{Effort, Halt, Work};
use crate::source::Stop;

const TICKS_PER_STEP: u64 = 2;

pub struct Cadical(CaDiCal);

struct Clock(Stop);

struct Tracer(Rc<RefCell<LratWriter>>);

impl Cadical {
    pub fn new() -> Self {
        let mut solver = CaDiCal::new();
        // False first keeps optional nodes out and numbers small. New variables of the solver's own would clash
        // with ours and need proof steps that the checker lacks.
        for (option, value) in [("phase", 0), ("lucky", 0), ("factor", 0), ("seed", 0)] {
            solver.set(option, value);
        }
        Self(solver)
    }
}

impl Backend for Cadical {
    fn add_clause(&mut self, clause: &[i32]) {
        self.0.clause6(clause);
    }

    fn solve(&mut self, assumptions: &[i32], effort: &mut Effort) -> Work<bool> {
        self.0.connect_terminator(Clock(effort.stop().clone()));
        loop {
            let before = self.0.get_statistic_value("ticks");
            let allowed = effort.left().saturating_mul(TICKS_PER_STEP).min(i32::MAX as u64);
            self.0.limit("ticks", allowed as i32);
            assumptions.iter().for_each(|&lit| self.0.assume(lit));
            let status = self.0.solve();
            let used = (self.0.get_statistic_value("ticks") - before) as u64;
            if status == Status::UNKNOWN {
                effort.stop().check()?;
                effort.spend(allowed.div_ceil(TICKS_PER_STEP) as usize)?;
                continue;
            }
            // An answer in hand is worth keeping, even if it overdrew the allowance.
            return match effort.spend((used / TICKS_PER_STEP) as usize) {
                Ok(()) | Err(Halt::Spent) => Ok(status == Status::SATISFIABLE),
                Err(halt) => Err(halt),
            };
        }
    }

    fn model(&mut self, variables: i32) -> Vec<bool> {
        let known = self.0.vars();
        (0..=variables).map(|variable| (1..=known).contains(&variable) && self.0.val(variable) > 0).collect()
    }

    fn has_failed(&mut self, assumption: i32) -> bool {
        self.0.failed(assumption)
    }
}

pub fn refute(circuit: &Circuit, effort: &mut Effort) -> Work<Option<String>> {
    let writer = Rc::new(RefCell::new(LratWriter::new(circuit.clauses().count())));
    let mut solver = Cadical::new();
    solver.0.connect_proof_tracer1(Tracer(Rc::clone(&writer)), true, false);
    circuit.clauses().for_each(|clause| solver.add_clause(clause));
    let is_satisfiable = solver.solve(&[], effort)?;
    Ok((!is_satisfiable).then(|| writer.borrow_mut().take_text()))
}

impl Terminator for Clock {
    fn terminated(&mut self) -> bool {
        self.0.check().is_err()
    }
}

impl ProofTracer for Tracer {
    fn add_original_clause(&mut self, id: i64, _: bool, _: &[i32], restored: bool) {
        if !restored {
            self.0.borrow_mut().original(id as u64);
        }
    }

    fn add_derived_clause(&mut self, id: i64, _: bool, _: i32, clause: &[i32], hints: &[i64]) {
        self.0.borrow_mut().derived(id as u64, clause.iter().copied(), hints.iter().map(|&hint| hint as u64));
    }

    fn delete_clause(&mut self, _: i64, _: bool, _: &[i32]) {}
    fn weaken_minus(&mut self, _: i64, _: &[i32]) {}
    fn strengthen(&mut self, _: i64) {}
    fn finalize_clause(&mut self, _: i64, _: &[i32]) {}
    fn add_assumption(&mut self, _: i32) {}
    fn add_constraint(&mut self, _: &[i32]) {}
    fn reset_assumptions(&mut self) {}
    fn add_assumption_clause(&mut self, _: i64, _: &[i32], _: &[i64]) {}
    fn conclude_sat(&mut self, _: i32, _: &[i32]) {}
    fn conclude_unsat(&mut self, _: i32, _: &[i64]) {}
    fn conclude_unknown(&mut self, _: &[i32]) {}
}
