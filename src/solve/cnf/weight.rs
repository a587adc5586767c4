//! A falling bound on a weighted sum, by RustSAT's generalized totalizer (Joshi, Martins and Manquinho 2015).

use rustsat::encodings::pb::{BoundUpper, BoundUpperIncremental, GeneralizedTotalizer};
use rustsat::instances::{BasicVarManager, Cnf, ManageVars};
use rustsat::types::{self, Var};

use super::{Circuit, Lit};
use crate::solve::effort::{Effort, Halt, Work};
use crate::source::limits;

pub struct WeightBound {
    totalizer: GeneralizedTotalizer,
    /// The weight of the literals that are always true, and of the others.
    fixed: u64,
    open: u64,
    terms: usize,
}

impl WeightBound {
    /// No bound will be above `most`, so heavier terms need no exact weight.
    pub fn new(terms: &[(Lit, u64)], most: u64) -> Self {
        let weight = |weight: u64| weight.min(most.saturating_add(1)).min(1 << 40);
        let fixed = terms.iter().filter(|term| term.0 == Lit::TRUE).map(|term| weight(term.1)).sum();
        let open: Vec<_> = terms.iter().filter(|term| !term.0.is_constant() && term.1 > 0).collect();
        let lit = |lit: Lit| types::Lit::new(lit.0.unsigned_abs() - 1, lit.0 < 0);
        let totalizer = open.iter().map(|term| (lit(term.0), weight(term.1) as usize)).collect();
        Self { totalizer, fixed, open: open.iter().map(|term| weight(term.1)).sum(), terms: open.len() }
    }

    pub fn require_at_most(&mut self, most: u64, circuit: &mut Circuit, effort: &mut Effort) -> Work<()> {
        let Some(bound) = most.checked_sub(self.fixed) else {
            circuit.require(Lit::FALSE);
            return Ok(());
        };
        if bound >= self.open {
            return Ok(());
        }
        let bound = bound as usize;
        effort.spend(self.terms.saturating_mul(bound.min(self.terms * 4)))?;
        limits::CNF_LITERALS.check(self.terms.saturating_mul(bound.min(self.terms)) as u64)?;
        let mut clauses = Cnf::new();
        let mut variables = BasicVarManager::from_next_free(Var::new(circuit.variables as u32));
        self.totalizer.encode_ub_change(bound..=bound, &mut clauses, &mut variables).map_err(|_| Halt::Spent)?;
        let units = self.totalizer.enforce_ub(bound).map_err(|_| Halt::Spent)?;
        circuit.variables = variables.n_used() as i32;
        clauses.iter().for_each(|clause| circuit.require_any(clause.iter().map(|lit| Lit(lit.to_ipasir()))));
        units.iter().for_each(|lit| circuit.require(Lit(lit.to_ipasir())));
        circuit.pace(effort)
    }
}
