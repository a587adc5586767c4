//! The dual simplex method on a sparse tableau of whole numbers. Exact.
//!
//! Columns are the variables, and then one slack for each fact. All costs start out non-negative, so the origin is
//! dual feasible, and pivots touch only the rows that something needs. Clones share the rows that neither changes.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use num_integer::Integer;

use super::certificate::Step;
use super::linear::{Condition, Linear};
use super::system::System;
use crate::solve::effort::{Effort, Halt, Work};

const NOT_BASIC: u32 = u32::MAX;
/// Bounds the memory of one tableau.
const MOST_ENTRIES: usize = 6_000_000;

/// `divisor * basic = constant + terms`, over the columns that are not basic.
#[derive(Clone, Debug)]
pub struct Row {
    pub basic: u32,
    pub divisor: i64,
    pub constant: i64,
    pub terms: Vec<(u32, i64)>,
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

pub fn narrow(number: i128) -> Work<i64> {
    i64::try_from(number).ok().filter(|&number| number != i64::MIN).ok_or(Halt::Spent)
}

impl Row {
    fn of(basic: u32, form: &Linear) -> Work<Self> {
        let terms = form.terms.iter().map(|&(variable, factor)| Ok((variable.0, narrow(factor)?)));
        Ok(Self { basic, divisor: 1, constant: narrow(form.constant)?, terms: terms.collect::<Work<_>>()? })
    }

    fn factor(&self, column: u32) -> i64 {
        self.terms.binary_search_by_key(&column, |term| term.0).map_or(0, |at| self.terms[at].1)
    }

    /// Replaces the other row's basic column by its definition.
    fn substituting(&self, other: &Self) -> Work<Self> {
        let factor = self.factor(other.basic);
        let common = factor.gcd(&other.divisor);
        let (own, theirs) = (i128::from(other.divisor / common), i128::from(factor / common));
        let mix = |left: i64, right: i64| narrow(own * i128::from(left) + theirs * i128::from(right));
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let mut rest = other.terms.iter().peekable();
        for &(column, factor) in self.terms.iter().filter(|term| term.0 != other.basic) {
            while let Some(&(earlier, factor)) = rest.next_if(|term| term.0 < column) {
                terms.push((earlier, mix(0, factor)?));
            }
            let sum = mix(factor, rest.next_if(|term| term.0 == column).map_or(0, |term| term.1))?;
            terms.extend((sum != 0).then_some((column, sum)));
        }
        for &(column, factor) in rest {
            terms.push((column, mix(0, factor)?));
        }
        let (divisor, constant) = (mix(self.divisor, 0)?, mix(self.constant, other.constant)?);
        let shrink = |common: i64, term: &(u32, i64)| if common == 1 { 1 } else { common.gcd(&term.1) };
        let common = terms.iter().fold(divisor.gcd(&constant), shrink);
        if common > 1 {
            terms.iter_mut().for_each(|term| term.1 /= common);
        }
        Ok(Self { basic: self.basic, divisor: divisor / common, constant: constant / common, terms })
    }

    fn solved_for(&self, column: u32) -> Self {
        let (factor, sign) = (self.factor(column), self.factor(column).signum());
        let others = self.terms.iter().filter(|term| term.0 != column);
        let mut terms: Vec<_> = others.map(|&(other, factor)| (other, -sign * factor)).collect();
        terms.insert(terms.partition_point(|term| term.0 < self.basic), (self.basic, sign * self.divisor));
        Self { basic: column, divisor: factor.abs(), constant: -sign * self.constant, terms }
    }
}

impl Tableau {
    pub fn new(system: &System, effort: &mut Effort) -> Work<Self> {
        let mut tableau = Self {
            variables: system.variables,
            rows: Vec::new(),
            size: Rc::new(Row::of(NOT_BASIC, &system.size)?),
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
        let mut row = Row::of(self.variables + number as u32, form)?;
        for (variable, _) in &form.terms {
            if let Some(definition) = self.rows.get(self.row_of[variable.index()] as usize) {
                row = row.substituting(definition)?;
                effort.spend(row.terms.len() / 4)?;
            }
        }
        self.entries += row.terms.len();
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
            let is_broken = |row: &Row| row.constant < 0 || (row.constant > 0 && self.is_fixed(row.basic));
            let broken = self.rows.iter().enumerate().filter(|(_, row)| is_broken(row));
            // Short rows keep the tableau sparse. Bland's rule takes over in case they lead round in circles.
            let is_late = pivots > 100 + 2 * self.rows.len();
            let chosen = broken.min_by_key(|(_, row)| (if is_late { 0 } else { row.terms.len() }, row.basic));
            let Some((index, row)) = chosen else { break };
            let sign = -row.constant.signum();
            let helpful = row.terms.iter().filter(|&&(column, factor)| sign * factor > 0 && !self.is_fixed(column));
            let priced = helpful.map(|&(column, factor)| (column, i128::from(self.size.factor(column)), factor.abs()));
            match priced.min_by(|one, other| (one.1 * i128::from(other.2)).cmp(&(other.1 * i128::from(one.2)))) {
                Some((column, ..)) => self.pivot(index, column, effort)?,
                None => {
                    let others = row.terms.iter().map(|&(column, factor)| (column, -sign * factor));
                    return Ok(Some(self.sum(others.chain([(row.basic, sign * row.divisor)]), 0)));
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
            if row.factor(column) != 0 {
                *row = Rc::new(row.substituting(&definition)?);
                effort.spend(2 + row.terms.len() / 3)?;
            }
            self.entries += row.terms.len();
        }
        if self.entries > MOST_ENTRIES { Err(Halt::Spent) } else { Ok(()) }
    }

    fn sum(&self, columns: impl Iterator<Item = (u32, i64)>, size: i64) -> Step {
        let facts = columns.filter_map(|(column, factor)| Some((column.checked_sub(self.variables)? as usize, factor)));
        Step::Sum { facts: facts.collect(), size }
    }

    /// At the optimum: the least whole size, and the proof that there is no solution below it.
    pub fn bound(&self) -> (i64, Step) {
        let Row { divisor, constant, terms, .. } = &*self.size;
        (Integer::div_ceil(constant, divisor), self.sum(terms.iter().copied(), *divisor))
    }

    pub fn variable_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().map(Rc::as_ref).filter(|row| row.basic < self.variables)
    }

    /// The present solution, as numerators and their common denominator.
    pub fn point(&self) -> Work<(Vec<i64>, i64)> {
        let denominator = |row: &Row| i128::from(row.divisor / row.divisor.gcd(&row.constant));
        let scale = self.variable_rows().try_fold(1, |scale, row| narrow(denominator(row).lcm(&i128::from(scale))))?;
        let mut point = vec![0; self.variables as usize];
        for row in self.variable_rows() {
            point[row.basic as usize] = narrow(i128::from(row.constant) * i128::from(scale) / i128::from(row.divisor))?;
        }
        Ok((point, scale))
    }
}
