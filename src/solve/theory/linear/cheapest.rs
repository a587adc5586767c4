//! Finds the least cost of a model from unsatisfiable cores: OLL (Morgado, Dodaro and Marques-Silva 2014).

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::formula::Formula;
use super::solver::Solver;
use crate::solve::cnf::Lit;
use crate::solve::effort::{Effort, Work};

/// That fewer than `count` of a core's literals fail. Each one more costs `weight`.
#[derive(Clone)]
struct Limit {
    failures: Vec<Lit>,
    count: usize,
    weight: u64,
}

impl Solver {
    /// Each literal of `costs` that holds adds its weight. Gives assumptions under which just the cheapest models of
    /// `required` remain, or `None` if they cost more than `most`.
    pub fn cheapest(
        &mut self,
        formula: &mut Formula,
        required: &[Lit],
        costs: &[(Lit, u64)],
        most: u64,
        effort: &mut Effort,
    ) -> Work<Option<Vec<Lit>>> {
        let mut soft: IndexMap<Lit, u64, FxBuildHasher> = IndexMap::default();
        costs.iter().for_each(|&(lit, weight)| *soft.entry(!lit).or_default() += weight);
        let (mut limits, mut least) = (FxHashMap::<Lit, Vec<Limit>>::default(), 0);
        loop {
            least += soft.shift_remove(&Lit::FALSE).unwrap_or(0);
            soft.retain(|&lit, weight| lit != Lit::TRUE && *weight > 0);
            let assumptions: Vec<Lit> = required.iter().chain(soft.keys()).copied().collect();
            effort.spend(assumptions.len())?;
            if least > most {
                return Ok(None);
            } else if self.solve(formula, &assumptions, effort)? {
                return Ok(Some(soft.into_keys().collect()));
            }
            let core: Vec<Lit> = soft.keys().copied().filter(|&lit| self.has_failed(lit)).collect();
            let Some(weight) = core.iter().map(|lit| soft[lit]).min() else { return Ok(None) };
            least += weight;
            core.iter().for_each(|lit| soft[lit] -= weight);
            let mut relaxed: Vec<Limit> = core.iter().filter_map(|lit| limits.remove(lit)).flatten().collect();
            relaxed.push(Limit { failures: core.into_iter().map(|lit| !lit).collect(), count: 1, weight });
            for limit in relaxed.into_iter().filter(|limit| limit.count < limit.failures.len()) {
                let next = Limit { count: limit.count + 1, ..limit };
                let holds = !formula.at_least(next.failures.iter().copied(), next.count);
                *soft.entry(holds).or_default() += next.weight;
                limits.entry(holds).or_default().push(next);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::datatypes::plausible::Dice;
    use crate::solve::settings;
    use crate::source::Stop;

    #[test]
    fn the_least_cost_agrees_with_enumeration() {
        for seed in 0..200 {
            let (mut dice, mut formula) = (Dice::new(seed, 0), Formula::new());
            let lits = [(); 7].map(|()| formula.fresh());
            let clauses: Vec<[(usize, bool); 3]> =
                (0..12).map(|_| [(); 3].map(|()| (dice.below(7), dice.chance(0.8)))).collect();
            clauses.iter().for_each(|clause| formula.require_any(clause.map(|(at, sign)| lits[at].signed(sign))));
            let costs = lits.map(|lit| (lit, 1 + dice.below(3) as u64));
            let cost =
                |is_true: &dyn Fn(usize) -> bool| (0..7).filter(|&at| is_true(at)).map(|at| costs[at].1).sum::<u64>();
            let is_model =
                |bits: &u32| clauses.iter().all(|own| own.iter().any(|&(at, sign)| (bits >> at & 1 == 1) == sign));
            let least = (0..128).filter(is_model).map(|bits| cost(&|at| bits >> at & 1 == 1)).min();
            let (mut solver, effort) =
                (Solver::new(settings::Solver::default()), &mut Effort::unlimited(&Stop::default()));
            let found = solver.cheapest(&mut formula, &[], &costs, u64::MAX, effort).unwrap();
            assert_eq!(found.map(|_| cost(&|at| solver.is_true(lits[at]))), least, "seed {seed}");
        }
    }
}
