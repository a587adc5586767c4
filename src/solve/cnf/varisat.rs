//! varisat as a backend. It has no call to interrupt it, so its proof goes to a writer that meters it and then fails.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use varisat::checker::{CheckedProofStep, CheckerData, ProofProcessor};
use varisat::{ExtendFormula, ProofFormat};

use super::Circuit;
use super::backend::Backend;
use super::lrat::LratWriter;
use crate::solve::effort::{Effort, Halt, Work};

/// A byte of proof stands for about this much search.
const STEPS_PER_BYTE: usize = 4;

pub struct Varisat<'a> {
    solver: varisat::Solver<'a>,
    meter: Meter,
}

/// Holds the allowance during a search, and the halt that ended it.
#[derive(Clone, Default)]
struct Meter(Rc<RefCell<(Option<Effort>, Option<Halt>)>>);

struct Recorder(LratWriter);

fn literals(dimacs: &[i32]) -> Vec<varisat::Lit> {
    dimacs.iter().map(|&lit| varisat::Lit::from_dimacs(lit as isize)).collect()
}

impl Varisat<'_> {
    pub fn new() -> Self {
        let (mut solver, meter) = (varisat::Solver::new(), Meter::default());
        solver.write_proof(meter.clone(), ProofFormat::Varisat);
        Self { solver, meter }
    }
}

impl Backend for Varisat<'_> {
    fn add_clause(&mut self, clause: &[i32]) {
        self.solver.add_clause(&literals(clause));
    }

    fn solve(&mut self, assumptions: &[i32], effort: &mut Effort) -> Work<bool> {
        self.meter.0.replace((Some(Effort::new(effort.left(), effort.stop())), None));
        self.solver.assume(&literals(assumptions));
        let answer = self.solver.solve();
        let (lent, halt) = self.meter.0.take();
        *effort = lent.unwrap_or_else(|| Effort::new(0, effort.stop()));
        answer.map_err(|_| halt.unwrap_or(Halt::Spent))
    }

    fn model(&mut self, variables: i32) -> Vec<bool> {
        let mut values = vec![false; variables as usize + 1];
        self.solver.model().into_iter().flatten().for_each(|lit| values[lit.index() + 1] = lit.is_positive());
        values
    }

    fn has_failed(&mut self, assumption: i32) -> bool {
        self.solver.failed_core().is_some_and(|core| core.contains(&varisat::Lit::from_dimacs(assumption as isize)))
    }
}

pub fn refute(circuit: &Circuit, effort: &mut Effort) -> Work<Option<String>> {
    let mut recorder = Recorder(LratWriter::new(circuit.clauses().count()));
    let mut backend = Varisat::new();
    backend.solver.add_proof_processor(&mut recorder);
    circuit.clauses().for_each(|clause| backend.add_clause(clause));
    let is_satisfiable = backend.solve(&[], effort)?;
    drop(backend);
    Ok((!is_satisfiable).then(|| recorder.0.take_text()))
}

impl Write for Meter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (effort, halt) = &mut *self.0.borrow_mut();
        if let Some(Err(reason)) = effort.as_mut().map(|effort| effort.spend(bytes.len() * STEPS_PER_BYTE)) {
            *halt = Some(reason);
            return Err(io::Error::other("halted"));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl ProofProcessor for Recorder {
    fn process_step(&mut self, step: &CheckedProofStep, data: CheckerData) -> anyhow::Result<()> {
        match *step {
            CheckedProofStep::AddClause { id, .. }
            | CheckedProofStep::DuplicatedClause { id, .. }
            | CheckedProofStep::TautologicalClause { id, .. } => self.0.original(id),
            CheckedProofStep::AtClause { id, clause, propagations, .. } => {
                let ours = |lit: &varisat::Lit| {
                    lit.map_var(|var| data.user_from_proof_var(var).unwrap_or(var)).to_dimacs() as i32
                };
                self.0.derived(id, clause.iter().map(ours), propagations.iter().copied());
            }
            _ => {}
        }
        Ok(())
    }
}
