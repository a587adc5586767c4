//! The dual simplex method on a sparse tableau of whole numbers. Exact.
//!
//! Columns are the variables, and then one slack for each fact. All costs start out non-negative, so the origin is
//! dual feasible, and pivots touch only the rows that something needs. Clones share the rows that neither changes.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::certificate::Step;
use super::linear::{Condition, Linear};
use super::system::System;
use super::terms::Terms;
use crate::datatypes::Rational;
use crate::solve::effort::{Effort, Halt, Work};

const NOT_BASIC: u32 = u32::MAX;
/// Bounds the memory of one tableau.
const MOST_ENTRIES: usize = 6_000_000;

/// `divisor * basic = constant + terms`, over the columns that are not basic.
#[derive(Clone, Debug)]
pub struct Row {
    pub basic: u32,
    pub divisor: Rational,
    pub constant: Rational,
    pub terms: Terms,
}

#[derive(Clone)]
pub struct Tableau {
    variables: u32,
    rows: Vec<Rc<Row>>,
    size: Rc<Row>,
    row_of: Vec<u32>,
    /// The facts that are equations. Their slacks stay zero.
    equations: FixedBitSet,
    entries: usize,
}

impl Row {
    fn of(basic: u32, form: &Linear) -> Self {
        let terms = Terms::new(form.terms.iter().map(|&(variable, factor)| (variable.0, factor.into())));
        Self { basic, divisor: Rational::ONE, constant: form.constant.into(), terms }
    }

    pub fn value(&self) -> Rational {
        &self.constant / &self.divisor
    }

    /// What its long numbers add to its work and its memory.
    fn surcharge(&self) -> usize {
        self.terms.surcharge() + self.constant.heap_words()
    }

    /// Replaces the other row's basic column by its definition. `None` if it does not occur.
    #[inline]
    fn substituting(&self, other: &Self) -> Option<Self> {
        self.terms.factor(other.basic).map(|factor| self.adding(factor, other))
    }

    fn adding(&self, factor: Rational, other: &Self) -> Self {
        let (own, theirs) = if other.divisor == Rational::ONE {
            (Rational::ONE, factor)
        } else {
            let common = factor.gcd(&other.divisor);
            (&other.divisor / &common, &factor / &common)
        };
        let mut row = Self {
            basic: self.basic,
            divisor: &own * &self.divisor,
            constant: Rational::sum_of_products([&own, &self.constant], [&theirs, &other.constant]),
            terms: self.terms.combined(&own, &theirs, &other.terms, other.basic),
        };
        if row.divisor != Rational::ONE {
            let common = row.terms.cancel(row.divisor.gcd(&row.constant));
            if common != Rational::ONE {
                (row.divisor, row.constant) = (&row.divisor / &common, &row.constant / &common);
            }
        }
        row
    }

    /// The column must occur.
    fn solved_for(&self, column: u32) -> Self {
        let factor = self.terms.factor(column).unwrap_or(Rational::ONE);
        let negates = !factor.is_negative();
        let terms = self.terms.exchanged(column, (self.basic, -&self.divisor), negates);
        let constant = if negates { -&self.constant } else { self.constant.clone() };
        Self { basic: column, divisor: factor.abs(), constant, terms }
    }
}

impl Tableau {
    pub fn new(system: &System, effort: &mut Effort) -> Work<Self> {
        let mut tableau = Self {
            variables: system.variables,
            rows: Vec::new(),
            size: Rc::new(Row::of(NOT_BASIC, &system.size)),
            row_of: vec![NOT_BASIC; system.variables as usize],
            equations: FixedBitSet::new(),
            entries: 0,
        };
        system.facts.iter().try_for_each(|fact| tableau.assume(fact, effort))?;
        Ok(tableau)
    }

    pub fn entries(&self) -> usize {
        self.entries + self.rows.len() + self.row_of.len()
    }

    /// Takes on the next fact. A disjunction only uses up its number.
    pub fn assume(&mut self, fact: &Condition, effort: &mut Effort) -> Work<()> {
        let number = self.equations.len();
        self.equations.grow(number + 1);
        self.equations.set(number, matches!(fact, Condition::Zero(_)));
        let (Condition::NotNegative(form) | Condition::Zero(form)) = fact else { return Ok(()) };
        let mut row = Row::of(self.variables + number as u32, form);
        for (variable, _) in &form.terms {
            if let Some(definition) = self.rows.get(self.row_of[variable.index()] as usize) {
                row = row.substituting(definition).unwrap_or(row);
                effort.spend(row.terms.len() / 4 + row.surcharge())?;
            }
        }
        self.entries += row.terms.len() + row.surcharge();
        self.rows.push(Rc::new(row));
        effort.spend(4)
    }

    pub fn is_fixed(&self, column: u32) -> bool {
        column >= self.variables && self.equations.contains((column - self.variables) as usize)
    }

    /// Pivots to the least size. If there is no rational solution, gives the proof of that.
    pub fn optimise(&mut self, effort: &mut Effort) -> Work<Option<Step>> {
        for pivots in 0.. {
            effort.spend(1 + self.rows.len() / 4)?;
            let is_broken =
                |row: &Row| row.constant.is_negative() || (!row.constant.is_zero() && self.is_fixed(row.basic));
            let broken = self.rows.iter().enumerate().filter(|(_, row)| is_broken(row));
            // Short rows keep the tableau sparse. Bland's rule takes over in case they lead round in circles.
            let is_late = pivots > 100 + 2 * self.rows.len();
            let chosen = broken.min_by_key(|(_, row)| (if is_late { 0 } else { row.terms.len() }, row.basic));
            let Some((index, row)) = chosen else { break };
            let wanted = row.constant.sign().reverse();
            let helpful =
                row.terms.iter().filter(|(column, factor)| factor.sign() == wanted && !self.is_fixed(*column));
            let priced = helpful.map(|(column, factor)| {
                (column, self.size.terms.factor(column).unwrap_or(Rational::ZERO), factor.abs())
            });
            match priced.min_by(|one, other| (&one.1 * &other.2).cmp(&(&other.1 * &one.2))) {
                Some((column, ..)) => self.pivot(index, column, effort)?,
                None => {
                    let signed = |number: &Rational| if wanted.is_gt() { -number } else { number.clone() };
                    let others = row.terms.iter().map(|(column, factor)| (column, signed(&factor)));
                    return Ok(Some(self.sum(others.chain([(row.basic, -&signed(&row.divisor))]), Rational::ZERO)));
                }
            }
        }
        Ok(None)
    }

    fn pivot(&mut self, index: usize, column: u32, effort: &mut Effort) -> Work<()> {
        let definition = Rc::new(self.rows[index].solved_for(column));
        if let Some(place) = self.row_of.get_mut(self.rows[index].basic as usize) {
            *place = NOT_BASIC;
        }
        if let Some(place) = self.row_of.get_mut(column as usize) {
            *place = index as u32;
        }
        self.rows[index] = Rc::clone(&definition);
        self.entries = 0;
        for row in self.rows.iter_mut().chain([&mut self.size]) {
            if let Some(substituted) = row.substituting(&definition) {
                *row = Rc::new(substituted);
                effort.spend(2 + row.terms.len() / 3 + row.surcharge())?;
            }
            self.entries += row.terms.len() + row.surcharge();
        }
        if self.entries > MOST_ENTRIES { Err(Halt::Spent) } else { Ok(()) }
    }

    fn sum(&self, columns: impl Iterator<Item = (u32, Rational)>, size: Rational) -> Step {
        let facts = columns.filter_map(|(column, factor)| Some((column.checked_sub(self.variables)? as usize, factor)));
        Step::Sum { facts: facts.collect(), size }
    }

    /// At the optimum: the least whole size, or the greatest number that fits, and the proof that there is no solution below it.
    pub fn bound(&self) -> (i64, Step) {
        let Row { divisor, constant, terms, .. } = &*self.size;
        let least = (constant / divisor).ceil().to_i64().unwrap_or(if constant.is_negative() { 0 } else { i64::MAX });
        (least, self.sum(terms.iter(), divisor.clone()))
    }

    pub fn variable_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().map(Rc::as_ref).filter(|row| row.basic < self.variables)
    }

    /// The present solution.
    pub fn point(&self) -> Vec<Rational> {
        let mut point = vec![Rational::ZERO; self.variables as usize];
        self.variable_rows().for_each(|row| point[row.basic as usize] = row.value());
        point
    }
}
