//! The proof that a formula has no model, and its check, which shares nothing with the solver.
//!
//! Each lemma shows that some bounds cannot all hold, by cases on whole variables and then by Farkas's lemma. An LRAT
//! proof refutes the formula's clauses together with those of the lemmas.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::formula::Formula;
use super::solver::Solver;
use super::sum::{Terms, Variable};
use crate::datatypes::Rational;
use crate::solve::cnf::{Lit, check_lrat, refute};
use crate::solve::effort::{Effort, Work};
use crate::solve::settings;

/// All that a formula says.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Constraints {
    /// For each variable, whether it is a whole number.
    pub(super) whole: Vec<bool>,
    pub(super) atoms: Vec<Atom>,
    pub(super) clauses: Vec<Vec<i32>>,
}

/// The literal holds just if the sum of the terms is at most the bound, or if it is `strict`, below it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Atom {
    pub literal: Lit,
    pub terms: Terms,
    pub bound: Rational,
    pub strict: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Certificate {
    lemmas: Vec<Lemma>,
    lrat: String,
}

/// A tree of steps, in preorder.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Lemma(pub Vec<Step>);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Step {
    /// The proof for "at most `at`" follows, and then that for "at least `at + 1`".
    Split { variable: Variable, at: Rational },
    /// Bounds with their multipliers.
    Sum(Vec<(Premise, Rational)>),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Premise {
    Literal(Lit),
    /// What the split at this depth assumes.
    Case(usize),
}

/// `terms <= bound`, and whether it is strict.
type Inequality = (Terms, Rational, bool);

impl Premise {
    pub fn literal(self) -> Option<Lit> {
        if let Self::Literal(lit) = self { Some(lit) } else { None }
    }
}

impl Lemma {
    /// Those that it shows cannot all hold.
    pub fn literals(&self) -> Vec<Lit> {
        let sums = self.0.iter().flat_map(|step| if let Step::Sum(premises) = step { &premises[..] } else { &[] });
        let mut literals: Vec<Lit> = sums.filter_map(|premise| premise.0.literal()).collect();
        literals.sort_unstable();
        literals.dedup();
        literals
    }
}

impl Formula {
    pub fn constraints(&self) -> Constraints {
        let atoms = self.forms.iter().flat_map(|(terms, atoms)| {
            atoms.iter().map(|(ceiling, &literal)| Atom {
                literal,
                terms: terms.clone(),
                bound: ceiling.bound.clone(),
                strict: !ceiling.can_be_reached,
            })
        });
        Constraints {
            whole: self.variables.iter().map(|variable| variable.is_whole).collect(),
            atoms: atoms.collect(),
            clauses: self.circuit.clauses().map(<[i32]>::to_vec).collect(),
        }
    }

    /// Whether it has no model, by lemmas that all pass the check.
    pub fn is_refuted(&mut self, solver: settings::Solver, effort: &mut Effort) -> Work<bool> {
        Ok(self.lemmas(solver, effort)?.is_some())
    }

    /// For its constraints as they were before this call.
    pub fn certificate(mut self, solver: settings::Solver, effort: &mut Effort) -> Work<Option<Certificate>> {
        let Some(lemmas) = self.lemmas(solver, effort)? else { return Ok(None) };
        Ok(refute(&self.circuit, solver, effort)?.map(|lrat| Certificate { lemmas, lrat }))
    }

    fn lemmas(&mut self, solver: settings::Solver, effort: &mut Effort) -> Work<Option<Vec<Lemma>>> {
        let mut solver = Solver::proving(solver);
        let is_refuted = !solver.solve(self, &[], effort)? && solver.is_sure(self, effort)?;
        Ok(solver.lemmas.filter(|_| is_refuted))
    }
}

impl Solver {
    /// Whether all that it has learnt passes the check.
    pub fn is_sure(&self, formula: &Formula, effort: &mut Effort) -> Work<bool> {
        let Some(lemmas) = &self.lemmas else { return Ok(false) };
        Ok(formula.constraints().first_false(lemmas, effort)?.is_none())
    }
}

impl Certificate {
    pub fn check(&self, constraints: &Constraints, effort: &mut Effort) -> Work<Result<(), String>> {
        if let Some(index) = constraints.first_false(&self.lemmas, effort)? {
            return Ok(Err(format!("lemma {} does not add up to a contradiction", index + 1)));
        }
        let clause = |lemma: &Lemma| lemma.literals().into_iter().map(|lit| (!lit).to_dimacs()).collect();
        let clauses: Vec<Vec<i32>> =
            constraints.clauses.iter().cloned().chain(self.lemmas.iter().map(clause)).collect();
        Ok(check_lrat(&clauses, &self.lrat))
    }
}

impl Constraints {
    fn first_false(&self, lemmas: &[Lemma], effort: &mut Effort) -> Work<Option<usize>> {
        let atoms: FxHashMap<usize, &Atom> = self.atoms.iter().map(|atom| (atom.literal.variable(), atom)).collect();
        for (index, lemma) in lemmas.iter().enumerate() {
            effort.spend(100 * lemma.0.len())?;
            if self.proves(lemma, &atoms) != Some(true) {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    fn is_whole(&self, terms: &Terms, bound: &Rational) -> bool {
        let is_whole = |(variable, factor): &(Variable, Rational)| {
            factor.is_whole() && self.whole.get(variable.index()) == Some(&true)
        };
        bound.is_whole() && terms.iter().all(is_whole)
    }

    /// That an upper bound does not hold.
    fn negated(&self, (terms, bound, is_strict): Inequality) -> Inequality {
        let terms: Terms = terms.into_iter().map(|(variable, factor)| (variable, -&factor)).collect();
        if !is_strict && self.is_whole(&terms, &bound) {
            (terms, &-&bound - &Rational::ONE, false)
        } else {
            (terms, -&bound, !is_strict)
        }
    }

    fn proves(&self, lemma: &Lemma, atoms: &FxHashMap<usize, &Atom>) -> Option<bool> {
        let (mut cases, mut pending) = (Vec::<Inequality>::new(), vec![(0, None)]);
        for step in &lemma.0 {
            let (depth, case) = pending.pop()?;
            cases.truncate(depth);
            cases.extend(case);
            match step {
                Step::Split { variable, at } => {
                    let below = (vec![(*variable, Rational::ONE)], at.clone(), false);
                    pending.extend([self.negated(below.clone()), below].map(|case| (cases.len(), Some(case))));
                }
                Step::Sum(premises) => {
                    let (mut factors, mut total, mut is_strict) = (BTreeMap::new(), Rational::ZERO, false);
                    for (premise, times) in premises {
                        let (terms, bound, own) = match *premise {
                            Premise::Case(depth) => cases.get(depth)?.clone(),
                            Premise::Literal(lit) => {
                                let atom = atoms.get(&lit.variable())?;
                                let holds = (atom.terms.clone(), atom.bound.clone(), atom.strict);
                                if lit == atom.literal { holds } else { self.negated(holds) }
                            }
                        };
                        (*times > Rational::ZERO).then_some(())?;
                        for (variable, factor) in terms {
                            let sum = factors.entry(variable).or_insert(Rational::ZERO);
                            *sum = &*sum + &(&factor * times);
                        }
                        (total, is_strict) = (&total + &(&bound * times), is_strict || own);
                    }
                    let is_absurd = total.is_negative() || (total.is_zero() && is_strict);
                    (is_absurd && factors.values().all(Rational::is_zero)).then_some(())?;
                }
            }
        }
        Some(pending.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::datatypes::Comparison::{self, Greater, GreaterOrEqual, Less, LessOrEqual};
    use crate::solve::theory::linear::{Role, Sum};
    use crate::source::Stop;

    /// Bounds on `x + y` and `x - y`, where `y` is between 0 and 1/2.
    fn formula(is_whole: bool, bounds: [(Comparison, &str); 2]) -> Formula {
        let mut formula = Formula::new();
        let x =
            Sum::from(if is_whole { formula.variable(Rational::ZERO, Role::Given) } else { formula.real(Role::Given) });
        let y = Sum::from(formula.real(Role::Given));
        let sides = [&x + &y, &x - &y, y.clone(), y];
        for (side, (comparison, bound)) in
            sides.iter().zip(bounds.into_iter().chain([(GreaterOrEqual, "0"), (LessOrEqual, "0.5")]))
        {
            let holds = formula.compare(side, comparison, &Rational::parse(bound).unwrap().into());
            formula.require_any([holds]);
        }
        formula
    }

    fn refuted(formula: Formula) -> Option<(Constraints, Certificate)> {
        let (constraints, effort) = (formula.constraints(), &mut Effort::unlimited(&Stop::default()));
        let certificate = formula.certificate(settings::Solver::default(), effort).unwrap()?;
        assert_eq!(certificate.check(&constraints, effort).unwrap(), Ok(()));
        Some((constraints, certificate))
    }

    #[test]
    fn strictness_and_wholeness_decide() {
        assert!(refuted(formula(false, [(Less, "1"), (GreaterOrEqual, "1")])).is_some());
        assert!(refuted(formula(false, [(LessOrEqual, "1"), (GreaterOrEqual, "1")])).is_none());
        assert!(refuted(formula(false, [(Less, "0.9"), (Greater, "0.1")])).is_none());
        assert!(refuted(formula(true, [(Less, "0.9"), (Greater, "0.1")])).is_some());
    }

    #[test]
    fn room_below_the_solvers_gap_is_no_refusal() {
        let barely = format!("1.{}1", "0".repeat(60));
        assert!(refuted(formula(false, [(Less, &barely), (Greater, "1")])).is_none());
    }

    #[test]
    fn a_certificate_fails_on_weaker_constraints() {
        let effort = &mut Effort::unlimited(&Stop::default());
        let (mut constraints, certificate) = refuted(formula(true, [(Less, "0.9"), (Greater, "0.1")])).unwrap();
        let mut fewer = constraints.clone();
        fewer.clauses.iter_mut().for_each(|clause| clause.push(1));
        assert!(certificate.check(&fewer, effort).unwrap().is_err());
        constraints.whole.fill(false);
        assert!(certificate.check(&constraints, effort).unwrap().unwrap_err().contains("lemma"));
    }
}
