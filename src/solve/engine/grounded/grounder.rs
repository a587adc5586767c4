//! The state of one grounding: the formula so far, the errors and wishes on the way, and the case that is being tried.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::cells::Cell;
use super::given::Given;
use super::skeleton::{CellId, Skeleton};
use super::structure::GroundNode;
use super::terms::{Item, NodeIndex, Origins, Scalar, Sequence, Term};
use super::vocabulary::Vocabulary;
use super::wishes::Wish;
use crate::core::Atomic;
use crate::datatypes::Rational;
use crate::document::Document;
use crate::solve::cnf::Lit;
use crate::solve::effort::{Effort, Halt};
use crate::solve::theory::linear::{Formula, Variable};

/// Why an expression has no value here.
pub enum Gap {
    Unsupported,
    /// It would have one in each of these cases, of which exactly one holds.
    Split(Vec<Lit>),
    Halted(Halt),
}

pub type Grounded<T> = Result<T, Gap>;

/// What a rule is after at some place, and so whether more nodes could help.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Want {
    More,
    Less,
    Either,
}

/// A value with all that working it out has led to.
pub struct Worked<'p> {
    pub value: Sequence,
    error: Lit,
    wishes: Vec<Wish<'p>>,
    read: Vec<CellId>,
}

pub struct Grounder<'p, 's> {
    pub skeleton: &'s Skeleton,
    pub vocabulary: &'s mut Vocabulary,
    pub effort: &'s mut Effort,
    /// For a revision.
    pub given: Option<Given<'s>>,
    pub formula: Formula,
    pub nodes: Vec<GroundNode>,
    /// The documents that rules have read, each with its first node.
    pub others: Vec<(Arc<Document>, NodeIndex)>,
    pub cells: IndexMap<CellId, Cell, FxBuildHasher>,
    /// Each with a number that is less for what is given up sooner.
    pub preferences: Vec<(Lit, u8)>,
    /// The conditions under which an error is raised, given that evaluation gets here.
    pub errors: Vec<Lit>,
    pub wishes: Vec<Wish<'p>>,
    pub read: Vec<CellId>,
    /// By the address of an expression that has one value everywhere.
    pub shared: FxHashMap<(usize, Want), Option<Rc<Worked<'p>>>>,
    /// For each case that is being tried, what is known of literals in it.
    assumed: Vec<FxHashMap<usize, Option<bool>>>,
    /// The work that the present rule may still put into cases.
    pub allowance: usize,
    pub calls: usize,
    /// Whether the present rule sees a schema's defaults.
    pub sees_defaults: bool,
    /// The values that a variable in the factor of a product may take.
    pub factors: FxHashMap<Variable, Vec<Rational>>,
    /// The years for ordered dates, each with whether it is the common one.
    pub years: Vec<(Lit, String)>,
    /// For the variable of a cell: that cell, and what one stands for.
    pub units: FxHashMap<Variable, (CellId, Rational)>,
}

impl From<Halt> for Gap {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

impl Want {
    pub fn opposite(self) -> Self {
        match self {
            Self::More => Self::Less,
            Self::Less => Self::More,
            Self::Either => Self::Either,
        }
    }
}

impl<'p, 's> Grounder<'p, 's> {
    pub fn new(
        skeleton: &'s Skeleton,
        vocabulary: &'s mut Vocabulary,
        effort: &'s mut Effort,
        given: Option<Given<'s>>,
    ) -> Self {
        let (nodes, others, cells, preferences, errors, wishes, read, shared, assumed, factors, units) =
            Default::default();
        let (formula, allowance, calls, sees_defaults) = (Formula::new(), 0, 0, false);
        let mut grounder = Self {
            skeleton,
            vocabulary,
            effort,
            given,
            formula,
            nodes,
            others,
            cells,
            preferences,
            errors,
            wishes,
            read,
            shared,
            assumed,
            allowance,
            calls,
            sees_defaults,
            factors,
            years: Vec::new(),
            units,
        };
        grounder.lay_out();
        grounder
    }

    pub fn spend(&mut self, steps: usize) -> Grounded<()> {
        self.effort.spend(steps)?;
        if !self.assumed.is_empty() || self.calls > 0 {
            self.allowance = self.allowance.checked_sub(steps).ok_or(Gap::Unsupported)?;
        }
        Ok(())
    }

    pub fn cases_open(&self) -> usize {
        self.assumed.len()
    }

    /// A constant, if the case that is being tried decides the literal.
    pub fn fold(&mut self, lit: Lit) -> Lit {
        let Some(known) = self.assumed.last().filter(|_| !lit.is_constant()) else { return lit };
        let value = known.get(&lit.variable()).copied().unwrap_or_else(|| {
            let inputs: SmallVec<[Lit; 4]> = self.formula.inputs(lit).unwrap_or_default().into();
            let mut value = Some(true).filter(|_| !inputs.is_empty());
            for input in inputs {
                match self.fold(input) {
                    Lit::TRUE => {}
                    Lit::FALSE => {
                        value = Some(false);
                        break;
                    }
                    _ => value = None,
                }
            }
            self.assumed.last_mut().map(|known| known.insert(lit.variable(), value));
            value
        });
        value.map_or(lit, |value| Lit::constant(value == lit.is_positive()))
    }

    pub fn and(&mut self, items: impl IntoIterator<Item = Lit>) -> Lit {
        if self.assumed.is_empty() {
            return self.formula.and(items);
        }
        let items: SmallVec<[Lit; 4]> = items.into_iter().map(|lit| self.fold(lit)).collect();
        let gate = self.formula.and(items);
        self.fold(gate)
    }

    pub fn or(&mut self, items: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(items.into_iter().map(|lit| !lit))
    }

    /// Runs `ground` knowing that, of the alternatives, just the one at this index holds.
    pub fn in_case<T>(&mut self, alternatives: &[Lit], index: usize, ground: impl FnOnce(&mut Self) -> T) -> T {
        let mut known = self.assumed.last().cloned().unwrap_or_default();
        known.retain(|_, value| value.is_some());
        let mut facts: Vec<Lit> = alternatives.iter().enumerate().map(|(own, lit)| lit.signed(own == index)).collect();
        while let Some(fact) = facts.pop() {
            if known.insert(fact.variable(), Some(fact.is_positive())).is_none() && fact.is_positive() {
                facts.extend(self.formula.inputs(fact).unwrap_or_default());
            }
        }
        self.assumed.push(known);
        let result = ground(self);
        self.assumed.pop();
        result
    }

    /// Also gives the condition under which it raises an error, which is not passed on.
    pub fn catching<T>(&mut self, ground: impl FnOnce(&mut Self) -> Grounded<T>) -> Grounded<(T, Lit)> {
        let mark = self.errors.len();
        let result = ground(self);
        let errors = self.errors.split_off(mark);
        Ok((result?, self.or(errors)))
    }

    /// For what is evaluated only under a condition.
    pub fn guarded<T>(&mut self, guard: Lit, ground: impl FnOnce(&mut Self) -> Grounded<T>) -> Grounded<T> {
        let (result, error) = self.catching(ground)?;
        self.raise([guard, error]);
        Ok(result)
    }

    /// An error is raised where all of these hold.
    pub fn raise(&mut self, conditions: impl IntoIterator<Item = Lit>) {
        let error = self.and(conditions);
        self.errors.extend((error != Lit::FALSE).then_some(error));
    }

    pub fn work_out(&mut self, ground: impl FnOnce(&mut Self) -> Grounded<Sequence>) -> Grounded<Rc<Worked<'p>>> {
        let marks = (self.wishes.len(), self.read.len());
        let (value, error) = self.catching(ground)?;
        Ok(Rc::new(Worked { value, error, wishes: self.wishes.split_off(marks.0), read: self.read.split_off(marks.1) }))
    }

    pub fn reuse(&mut self, worked: &Worked<'p>) -> Grounded<Sequence> {
        self.spend(1 + worked.value.len() / 8)?;
        self.raise([worked.error]);
        self.wishes.extend(&worked.wishes);
        self.read.extend(&worked.read);
        Ok(worked.value.clone())
    }

    /// The term with these cases, of which the equal ones are joined.
    pub fn term(&mut self, cases: impl IntoIterator<Item = (Scalar, Lit)>, origins: Origins) -> Rc<Term> {
        let mut cases: SmallVec<[(Scalar, Lit); 2]> = cases.into_iter().filter(|case| case.1 != Lit::FALSE).collect();
        if cases.len() > 1 {
            let mut joined: IndexMap<Scalar, SmallVec<[Lit; 2]>, FxBuildHasher> = IndexMap::default();
            cases.drain(..).for_each(|(scalar, holds)| joined.entry(scalar).or_default().push(holds));
            cases = joined.into_iter().map(|(scalar, ways)| (scalar, self.or(ways))).collect();
        }
        if let [(_, only)] = &mut cases[..] {
            *only = Lit::TRUE;
        }
        Rc::new(Term { cases, origins })
    }

    /// The cases that are still possible.
    pub fn cases(&mut self, term: &Term) -> SmallVec<[(Scalar, Lit); 2]> {
        term.cases
            .iter()
            .map(|(scalar, holds)| (scalar.clone(), self.fold(*holds)))
            .filter(|case| case.1 != Lit::FALSE)
            .collect()
    }

    pub fn is_true(&mut self, term: &Term) -> Lit {
        self.or(term.cases.iter().filter(|case| case.0 == Scalar::Known(Atomic::Boolean(true))).map(|case| case.1))
    }

    /// How to make a term constant: by the candidates of a cell that it came from, or else by its own cases.
    pub fn split_on(&mut self, term: &Term) -> Gap {
        let cells = term.origins.iter().filter_map(|origin| Some(Rc::clone(&self.cells.get(&origin.cell)?.term)));
        let mut ways: Vec<Vec<Lit>> = cells.map(|cell| cell.cases.iter().map(|case| case.1).collect()).collect();
        ways.push(term.cases.iter().map(|case| case.1).collect());
        let open = ways.into_iter().find(|way| way.iter().filter(|&&case| self.fold(case) != Lit::FALSE).count() > 1);
        open.map_or(Gap::Unsupported, Gap::Split)
    }

    /// The items that may be there.
    pub fn live(&mut self, mut items: Sequence) -> Sequence {
        items.retain_mut(|(_, guard)| {
            *guard = self.fold(*guard);
            *guard != Lit::FALSE
        });
        items
    }

    /// Each item, and whether it is the first.
    pub fn firsts(&mut self, items: Sequence) -> (Vec<(Item, Lit)>, Lit) {
        let (mut firsts, mut none_yet) = (Vec::new(), Lit::TRUE);
        for (item, guard) in items {
            let is_first = self.and([none_yet, guard]);
            firsts.extend((is_first != Lit::FALSE).then_some((item, is_first)));
            none_yet = self.and([none_yet, !guard]);
        }
        (firsts, none_yet)
    }
}
