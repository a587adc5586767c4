//! One interface to both SAT solvers. Their work is metered in steps, never in time.

use super::circuit::clauses_in;
use super::{Circuit, Lit};
use crate::solve::effort::{Effort, Work};
use crate::solve::settings::Solver;

/// After a halt, a backend must not be used again.
pub(super) trait Backend {
    fn add_clause(&mut self, clause: &[i32]);
    fn solve(&mut self, assumptions: &[i32], effort: &mut Effort) -> Work<bool>;
    /// The value of every variable, by its number.
    fn model(&mut self, variables: i32) -> Vec<bool>;
    fn has_failed(&mut self, assumption: i32) -> bool;
}

/// A solver that follows one growing circuit.
pub struct Session {
    backend: Box<dyn Backend>,
    loaded: usize,
    model: Vec<bool>,
}

/// How many clauses are loaded between two looks at the clock.
const LOAD_BATCH: usize = 50_000;

impl Session {
    pub fn new(solver: Solver) -> Self {
        let backend: Box<dyn Backend> = match solver {
            #[cfg(feature = "cadical")]
            Solver::Cadical => Box::new(super::cadical::Cadical::new()),
            Solver::Varisat => Box::new(super::varisat::Varisat::new()),
        };
        Self { backend, loaded: 0, model: Vec::new() }
    }

    pub fn solve(&mut self, circuit: &Circuit, assumptions: &[Lit], effort: &mut Effort) -> Work<bool> {
        for (index, clause) in clauses_in(&circuit.literals[self.loaded..]).enumerate() {
            if index % LOAD_BATCH == 0 {
                effort.stop().check()?;
            }
            self.backend.add_clause(clause);
        }
        self.loaded = circuit.literals.len();
        let is_satisfiable = self.backend.solve(&assumptions.iter().map(|lit| lit.0).collect::<Vec<_>>(), effort)?;
        if is_satisfiable {
            self.model = self.backend.model(circuit.variables);
        }
        Ok(is_satisfiable)
    }

    /// Asserts a literal in this session alone.
    pub fn require(&mut self, lit: Lit) {
        self.backend.add_clause(&[lit.0]);
    }

    /// A literal's value in the last model.
    pub fn is_true(&self, lit: Lit) -> bool {
        self.model[lit.0.unsigned_abs() as usize] == (lit.0 > 0)
    }

    /// Whether the last refusal needed this assumption.
    pub fn has_failed(&mut self, assumption: Lit) -> bool {
        self.backend.has_failed(assumption.0)
    }
}

/// An LRAT proof that the circuit has no model, or `None` if it has one.
pub fn refute(circuit: &Circuit, solver: Solver, effort: &mut Effort) -> Work<Option<String>> {
    match solver {
        #[cfg(feature = "cadical")]
        Solver::Cadical => super::cadical::refute(circuit, effort),
        Solver::Varisat => super::varisat::refute(circuit, effort),
    }
}
