//! The obligations of a list of siblings, and the ways in which its first node can pass them on. Exact.
//!
//! An obligation is a set of formulas to satisfy, with the facts that hold above and to the left. A fact is a backward step
//! that an earlier node vouched for, by taking its inner formula on as a further obligation.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::formula::{Direction, Formula, FormulaNode, Formulas};
use super::labels::{Label, Labels};
use crate::solve::effort::{Effort, Work};
use crate::solve::intern::Interner;
use crate::solve::preprocess::Universe;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Obligation(u32);

/// One way for a node to meet an obligation.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Branch {
    pub below: Obligation,
    pub after: Obligation,
    /// What the node itself must be: signed atoms about its attributes, values and marks.
    pub own: Term,
}

/// A conjunction of forward steps and atoms about the node itself, sorted.
pub type Term = SmallVec<[Formula; 6]>;

pub struct Obligations<'w> {
    pub formulas: Formulas,
    pub labels: Labels<'w>,
    /// Sorted sets of formulas. Set 0 is empty.
    sets: Interner<Rc<[Formula]>>,
    /// The formulas and the facts of each obligation.
    obligations: Interner<(u32, u32)>,
    terms: FxHashMap<(Formula, Label, u32), Rc<[Term]>>,
}

/// A term on its way to a branch, with the backward steps that it has vouched for or declined.
#[derive(Clone)]
struct Pledge {
    term: Term,
    vouched: Vec<Formula>,
    declined: Vec<Formula>,
}

impl Obligation {
    pub const NONE: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl<'w> Obligations<'w> {
    pub fn new(universe: &'w Universe<'w>, formulas: Formulas) -> Self {
        let labels = Labels::new(universe, &formulas);
        let mut obligations = Self {
            formulas,
            labels,
            sets: Interner::default(),
            obligations: Interner::default(),
            terms: FxHashMap::default(),
        };
        obligations.obligation(Vec::new(), Vec::new());
        obligations
    }

    pub fn formulas_of(&self, obligation: Obligation) -> Rc<[Formula]> {
        Rc::clone(&self.sets[self.obligations[obligation.0].0])
    }

    pub fn holds_at_end(&self, obligation: Obligation) -> bool {
        self.formulas_of(obligation).iter().all(|&formula| self.formulas.holds_at_end(formula))
    }

    /// The obligation of a node with nothing above or before it.
    pub fn initial(&mut self, formula: Formula) -> Obligation {
        let facts = self.formulas.needs(formula).iter().copied().filter(|fact| !fact.is_positive()).collect();
        self.obligation(vec![formula], facts)
    }

    fn obligation(&mut self, formulas: Vec<Formula>, mut facts: Vec<Formula>) -> Obligation {
        facts.sort_unstable();
        facts.dedup();
        let parts = (self.sets.intern(formulas.into()), self.sets.intern(facts.into()));
        Obligation(self.obligations.intern(parts))
    }

    pub fn branches(&mut self, obligation: Obligation, label: Label, effort: &mut Effort) -> Work<Vec<Branch>> {
        let facts = self.obligations[obligation.0].1;
        let terms = self.conjunction(&self.formulas_of(obligation), label, facts, effort)?;
        let mut pending: Vec<Pledge> =
            terms.into_iter().map(|term| Pledge { term, vouched: Vec::new(), declined: Vec::new() }).collect();
        let mut branches = Vec::new();
        while let Some(mut pledge) = pending.pop() {
            let sides = (self.passed_on(&pledge.term, Direction::First), self.passed_on(&pledge.term, Direction::Next));
            let (Some(below), Some(after)) = sides else { continue };
            let (mut below_needs, mut after_needs) = (self.needs(&below), self.needs(&after));
            effort.spend(8 + below_needs.len() + after_needs.len())?;
            let asked = below_needs.iter().filter(|&&fact| self.is_about_parent(fact));
            let mut asked = asked.chain(after_needs.iter().filter(|&&fact| !self.is_about_parent(fact)));
            if let Some(&fact) = asked.find(|fact| !pledge.vouched.contains(fact) && !pledge.declined.contains(fact)) {
                let FormulaNode::Step(_, inner) = *self.formulas.node(fact) else {
                    unreachable!("facts are backward steps")
                };
                let ways = self.expand(inner.signed_like(fact), label, facts, effort)?;
                let ways = self.product(std::slice::from_ref(&pledge.term), &ways, label, effort)?;
                let is_free = ways.contains(&pledge.term);
                let vouched = [&pledge.vouched[..], &[fact]].concat();
                pending.extend(ways.into_iter().map(|term| Pledge {
                    term,
                    vouched: vouched.clone(),
                    declined: pledge.declined.clone(),
                }));
                if !is_free {
                    pledge.declined.push(fact);
                    pending.push(pledge);
                }
                continue;
            }
            // A first child has no previous sibling, and a next sibling has the same parent.
            below_needs.retain(|fact| {
                if self.is_about_parent(*fact) { pledge.vouched.contains(fact) } else { !fact.is_positive() }
            });
            after_needs.retain(|fact| {
                if self.is_about_parent(*fact) { &self.sets[facts][..] } else { &pledge.vouched[..] }.contains(fact)
            });
            pledge.term.retain(|atom| !matches!(self.formulas.node(*atom), FormulaNode::Step(..)));
            branches.push(Branch {
                below: self.obligation(below, below_needs),
                after: self.obligation(after, after_needs),
                own: pledge.term,
            });
        }
        branches.sort_unstable();
        branches.dedup();
        Ok(branches)
    }

    fn is_about_parent(&self, fact: Formula) -> bool {
        matches!(self.formulas.node(fact), FormulaNode::Step(Direction::Parent, _))
    }

    fn needs(&mut self, formulas: &[Formula]) -> Vec<Formula> {
        let mut needs = Vec::new();
        for &formula in formulas {
            if self.formulas.looks_back(formula) {
                needs.extend_from_slice(&self.formulas.needs(formula));
            }
        }
        needs
    }

    /// What a term asks of a neighbour, without counts that others imply. `None` if that is contradictory.
    fn passed_on(&self, term: &Term, direction: Direction) -> Option<Vec<Formula>> {
        let mut asked = Vec::new();
        for inner in term.iter().filter_map(|&atom| self.formulas.after_step(atom, direction)) {
            self.formulas.conjuncts(inner, &mut asked);
        }
        asked.sort_unstable();
        asked.dedup();
        let implies = |strong: Formula, weak: Formula| match (self.formulas.node(strong), self.formulas.node(weak)) {
            (FormulaNode::AtLeast(line, many, of), FormulaNode::AtLeast(same_line, few, of_same))
                if (line, of) == (same_line, of_same) =>
            {
                strong.is_positive() == weak.is_positive()
                    && if strong.is_positive() { many >= few } else { many <= few }
            }
            _ => strong == weak,
        };
        if asked.iter().any(|&one| asked.iter().any(|&other| implies(one, !other))) {
            return None;
        }
        Some(
            asked
                .iter()
                .copied()
                .filter(|&weak| !asked.iter().any(|&strong| strong != weak && implies(strong, weak)))
                .collect(),
        )
    }

    /// The formula's disjunctive normal form at a node with this label and these facts.
    fn expand(&mut self, formula: Formula, label: Label, facts: u32, effort: &mut Effort) -> Work<Rc<[Term]>> {
        let key = (formula, label, if self.formulas.looks_back(formula) { facts } else { 0 });
        effort.spend(1)?;
        if let Some(known) = self.terms.get(&key) {
            return Ok(Rc::clone(known));
        }
        let constant = |value: bool| if value { vec![Term::new()] } else { Vec::new() };
        let terms = match self.formulas.node(formula).clone() {
            FormulaNode::True => constant(formula.is_positive()),
            FormulaNode::And(items) if formula.is_positive() => self.conjunction(&items, label, facts, effort)?,
            FormulaNode::And(items) => {
                let mut all = Vec::new();
                for &item in items.iter() {
                    all.extend_from_slice(&self.expand(!item, label, facts, effort)?);
                    if all.iter().any(Term::is_empty) {
                        break;
                    }
                }
                weakest(all, effort)?
            }
            FormulaNode::Step(direction, _) if !direction.is_forward() => constant(self.sets[facts].contains(&formula)),
            FormulaNode::AtLeast(..) | FormulaNode::Nth(..) => {
                let unfolded = self.formulas.unfold(formula);
                self.expand(unfolded, label, facts, effort)?.to_vec()
            }
            _ => self
                .labels
                .decide(&self.formulas, formula, label)
                .map_or_else(|| vec![Term::from_slice(&[formula])], constant),
        };
        Ok(Rc::clone(self.terms.entry(key).or_insert(terms.into())))
    }

    fn conjunction(&mut self, items: &[Formula], label: Label, facts: u32, effort: &mut Effort) -> Work<Vec<Term>> {
        let mut factors = Vec::new();
        for &item in items {
            factors.push(self.expand(item, label, facts, effort)?);
            if factors.last().is_some_and(|factor| factor.is_empty()) {
                return Ok(Vec::new());
            }
        }
        factors.sort_by_key(|factor| factor.len());
        factors.iter().try_fold(vec![Term::new()], |terms, factor| self.product(&terms, factor, label, effort))
    }

    fn product(&self, left: &[Term], right: &[Term], label: Label, effort: &mut Effort) -> Work<Vec<Term>> {
        let mut terms = Vec::new();
        for one in left {
            effort.spend(right.len() * (2 + one.len() / 4))?;
            for other in right {
                let mut term = one.clone();
                term.extend_from_slice(other);
                term.sort_unstable();
                term.dedup();
                if !term.windows(2).any(|pair| pair[0] == !pair[1]) && self.labels.allows(&self.formulas, &term, label)
                {
                    terms.push(term);
                }
            }
        }
        weakest(terms, effort)
    }
}

/// Drops each term that asks for all that another does.
fn weakest(mut terms: Vec<Term>, effort: &mut Effort) -> Work<Vec<Term>> {
    terms.sort_by_key(Term::len);
    let mut kept: Vec<Term> = Vec::with_capacity(terms.len());
    // Most pairs are told apart by their signatures alone.
    let mut signatures: Vec<u128> = Vec::with_capacity(terms.len());
    for term in terms {
        effort.spend(1 + kept.len() / 4)?;
        let signature = term.iter().fold(0, |bits, atom| bits | atom.signature());
        let subsumes = |(bits, weaker): (&u128, &Term)| {
            bits & !signature == 0 && weaker.iter().all(|atom| term.binary_search(atom).is_ok())
        };
        if !signatures.iter().zip(&kept).any(subsumes) {
            kept.push(term);
            signatures.push(signature);
        }
    }
    Ok(kept)
}
