//! The general simplex (Dutertre and de Moura, CAV 2006), with branching for whole numbers. It starts from any values,
//! and moves only those that a bound forces it to, in the order of their numbers, which is Bland's rule.

use super::certificate::{Premise, Step};
use super::sum::{Terms, Variable, add_multiple};
use crate::datatypes::Rational;
use crate::solve::effort::{Effort, Work};

/// The most cases that one search for whole numbers may try.
const MOST_BRANCHES: u32 = 200;

pub type Bound = Option<(Rational, Premise)>;

#[derive(Clone)]
pub struct Column {
    pub value: Rational,
    /// Whether it is to be made whole.
    pub is_whole: bool,
    /// The lower one, and the upper.
    pub bounds: [Bound; 2],
}

pub struct Simplex {
    pub columns: Vec<Column>,
    /// Each basic variable, in terms of the others.
    rows: Vec<(Variable, Terms)>,
}

/// Why the bounds cannot all hold. Its variables are columns.
pub type Conflict = Vec<Step>;

impl Column {
    /// The side whose bound this value is past.
    fn passed_by(&self, value: &Rational) -> Option<usize> {
        let [lower, upper] = self.bounds.each_ref().map(|bound| bound.as_ref().map(|bound| &bound.0));
        lower.filter(|&lower| value < lower).map(|_| 0).or(upper.filter(|&upper| value > upper).map(|_| 1))
    }

    fn is_at(&self, side: usize) -> bool {
        self.bounds[side].as_ref().is_some_and(|bound| bound.0 == self.value)
    }
}

fn factor_in(terms: &Terms, variable: Variable) -> Option<&Rational> {
    terms.binary_search_by_key(&variable, |term| term.0).ok().map(|at| &terms[at].1)
}

impl Simplex {
    /// No lower bound may be above its upper one.
    pub fn new(mut columns: Vec<Column>, rows: Vec<(Variable, Terms)>) -> Self {
        for column in &mut columns {
            if let Some((bound, _)) = column.passed_by(&column.value).and_then(|side| column.bounds[side].as_ref()) {
                column.value = bound.clone();
            }
        }
        for (basic, terms) in &rows {
            let values = terms.iter().map(|(variable, factor)| factor * &columns[variable.index()].value);
            columns[basic.index()].value = values.fold(Rational::ZERO, |sum, term| &sum + &term);
        }
        Self { columns, rows }
    }

    /// Finds whole values within the bounds. The inner error is `None` if the allowance for branching ran out.
    pub fn solve(&mut self, effort: &mut Effort) -> Work<Result<(), Option<Conflict>>> {
        self.branch(0, &mut MOST_BRANCHES.clone(), effort)
    }

    fn branch(&mut self, depth: usize, left: &mut u32, effort: &mut Effort) -> Work<Result<(), Option<Conflict>>> {
        if let Some(conflict) = self.relax(effort)? {
            return Ok(Err(Some(vec![conflict])));
        }
        let Some(variable) = self.patch(effort)? else { return Ok(Ok(())) };
        let Some(fewer) = left.checked_sub(1) else { return Ok(Err(None)) };
        *left = fewer;
        let value = self.columns[variable.index()].value.clone();
        let mut sides = [(1, value.floor()), (0, value.ceil())];
        sides.sort_by_key(|(_, whole)| (whole - &value).abs());
        let mut both = [Conflict::new(), Conflict::new()];
        for (side, whole) in sides {
            let outer = self.columns[variable.index()].bounds[side].replace((whole, Premise::Case(depth)));
            let outcome = self.branch(depth + 1, left, effort)?;
            self.columns[variable.index()].bounds[side] = outer;
            match outcome {
                Err(Some(conflict)) => both[side] = conflict,
                settled => return Ok(settled),
            }
        }
        let [above, below] = both;
        Ok(Err(Some([vec![Step::Split { variable, at: value.floor() }], below, above].concat())))
    }

    /// Meets the bounds with any rationals.
    fn relax(&mut self, effort: &mut Effort) -> Work<Option<Step>> {
        let is_basic = |rows: &[(Variable, Terms)], variable| rows.iter().any(|row| row.0 == variable);
        for (column, variable) in (0..self.columns.len()).map(|index| (index, Variable(index as u32))) {
            let own = &self.columns[column];
            if let Some(side) = own.passed_by(&own.value).filter(|_| !is_basic(&self.rows, variable)) {
                self.move_to_bound(variable, side, &Rational::ONE, variable);
            }
        }
        loop {
            effort.spend(self.rows.len())?;
            let faults = self.rows.iter().enumerate().filter_map(|(row, (basic, _))| {
                let column = &self.columns[basic.index()];
                Some((*basic, row, column.passed_by(&column.value)?))
            });
            let Some((basic, row, side)) = faults.min() else { return Ok(None) };
            // The side of each variable that keeps it from helping.
            let blocking = |factor: &Rational| usize::from(factor.is_negative() == (side == 1));
            let terms = &self.rows[row].1;
            let Some((entering, factor)) =
                terms.iter().find(|(own, factor)| !self.columns[own.index()].is_at(blocking(factor)))
            else {
                let sides = terms.iter().map(|(own, factor)| (*own, blocking(factor), factor.abs()));
                let premise = |(own, side, times): (Variable, usize, Rational)| {
                    Some((self.columns[own.index()].bounds[side].as_ref()?.1, times))
                };
                return Ok(Some(Step::Sum(sides.chain([(basic, side, Rational::ONE)]).filter_map(premise).collect())));
            };
            let (entering, factor) = (*entering, factor.clone());
            self.move_to_bound(basic, side, &factor, entering);
            self.pivot(row, entering, &factor, effort)?;
        }
    }

    /// Brings a variable to a bound, by moving one that it depends on with this factor.
    fn move_to_bound(&mut self, variable: Variable, side: usize, factor: &Rational, moved: Variable) {
        let column = &self.columns[variable.index()];
        if let Some((bound, _)) = &column.bounds[side] {
            self.shift(moved, &(&(bound - &column.value) / factor));
        }
    }

    /// What moving a variable that is not basic does to each value.
    fn effects<'s>(&'s self, moved: Variable, by: &'s Rational) -> impl Iterator<Item = (Variable, Rational)> + 's {
        let changes = self.rows.iter().filter_map(move |(basic, terms)| Some((*basic, factor_in(terms, moved)? * by)));
        changes.chain([(moved, by.clone())]).map(|(own, change)| (own, &self.columns[own.index()].value + &change))
    }

    fn shift(&mut self, moved: Variable, by: &Rational) {
        for (variable, value) in self.effects(moved, by).collect::<Vec<_>>() {
            self.columns[variable.index()].value = value;
        }
    }

    fn pivot(&mut self, row: usize, entering: Variable, factor: &Rational, effort: &mut Effort) -> Work<()> {
        let (leaving, terms) = std::mem::replace(&mut self.rows[row], (entering, Vec::new()));
        // This is zero, and has the entering variable with the factor -1.
        let zero = add_multiple(&[(leaving, &Rational::ONE / factor)], &-&(&Rational::ONE / factor), &terms);
        for (_, other) in &mut self.rows {
            if let Some(own) = factor_in(other, entering).cloned() {
                effort.spend(other.len() + zero.len())?;
                *other = add_multiple(other, &own, &zero);
            }
        }
        self.rows[row].1 = zero.into_iter().filter(|term| term.0 != entering).collect();
        Ok(())
    }

    /// Makes values whole where one move does that and spoils nothing. Gives one that is still not whole.
    fn patch(&mut self, effort: &mut Effort) -> Work<Option<Variable>> {
        let is_fractional = |column: &Column| column.is_whole && !column.value.is_whole();
        for row in 0..self.rows.len() {
            let (basic, terms) = &self.rows[row];
            let Some(Column { value, .. }) = Some(&self.columns[basic.index()]).filter(|column| is_fractional(column))
            else {
                continue;
            };
            effort.spend(terms.len() * self.rows.len())?;
            let mut moves = terms.iter().flat_map(|(own, factor)| {
                [value.floor(), value.ceil()].map(|whole| (*own, &(&whole - value) / factor))
            });
            let is_harmless = |(moved, by): &(Variable, Rational)| {
                self.effects(*moved, by).all(|(own, value)| {
                    let column = &self.columns[own.index()];
                    column.passed_by(&value).is_none()
                        && (value.is_whole() || !column.is_whole || is_fractional(column))
                })
            };
            if let Some((moved, by)) = moves.find(is_harmless) {
                self.shift(moved, &by);
            }
        }
        Ok(self.columns.iter().rposition(is_fractional).map(|index| Variable(index as u32)))
    }
}
