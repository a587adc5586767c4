//! Encodes numbers and their comparison.
//!
//! Counts and positions are tabulated and computed with doubles, exactly. Values of nodes are only ranked in a
//! relaxed encoding, which keeps every order; a narrow one computes with them as fractions of fixed width.

use std::rc::Rc;

use super::arithmetic::Fraction;
use super::cells::CellId;
use super::{Cases, Context, Encoded, Encoder, Gap, Mode, Text};
use crate::core::{Cast, Check, Expr, Function, Operator, Rounding, Test, Theory, ValueKind, scalar};
use crate::datatypes::{Comparison, string_to_number};
use crate::solve::cnf::{Bits, Lit};
use crate::solve::engine::bounded::frame::merged;
use crate::solve::fidelity::Relaxation;

/// The longest list whose count is tabulated, and the most pairs of cases for one operator.
const LONGEST_TABULATED_COUNT: usize = 200;
const MOST_PAIRS: usize = 40_000;
/// Ranks run up to this. A frame with more numbers would be past the limit on CNF size.
const HIGHEST_RANK: usize = (1 << 18) - 1;

#[derive(Clone)]
pub enum Number {
    Table(Cases<f64>),
    /// How many of the first so many literals hold, plus a constant.
    Count(Rc<[Lit]>, usize, usize),
    Texts(Cases<Text>),
    Fraction(Fraction),
}

impl Number {
    pub fn constant(value: f64) -> Self {
        Self::Table(vec![(value, Lit::TRUE)])
    }

    pub fn of_truth(holds: Lit) -> Self {
        Self::Table(vec![(1.0, holds), (0.0, !holds)])
    }

    pub(super) fn position(context: &Context) -> Self {
        context
            .position
            .as_ref()
            .map_or(Self::constant(1.0), |(guards, index)| Self::Count(Rc::clone(guards), *index, 1))
    }

    fn as_constant(&self) -> Option<f64> {
        if let Self::Table(cases) = self
            && let [(value, Lit::TRUE)] = cases[..]
        {
            Some(value)
        } else {
            None
        }
    }
}

impl Encoder<'_> {
    /// In a relaxed encoding, a result that has no encoding is any number, but the same one wherever it is computed.
    pub(super) fn number(&mut self, expr: &Expr, context: &Context) -> Encoded<Number> {
        match self.computed(expr, context) {
            Err(Gap::Unsupported) if !self.is_narrow() && !expr.is_positional() => {
                self.approximate(|| Relaxation::Expression(expr.to_string()));
                let site = (
                    expr.clone(),
                    context.item.clone(),
                    expr.calls(Function::Current).then(|| context.current.clone()),
                );
                let circuit = &mut self.circuit;
                let rank = self
                    .memo
                    .results
                    .entry(site)
                    .or_insert_with(|| Fraction::new(circuit.fresh_up_to(HIGHEST_RANK), 1, circuit.fresh()));
                Ok(Number::Fraction(rank.clone()))
            }
            number => number,
        }
    }

    fn computed(&mut self, expr: &Expr, context: &Context) -> Encoded<Number> {
        if let Some(value) = expr.constant_number() {
            return Ok(Number::constant(value));
        }
        let count_of = |guards: Rc<[Lit]>| Number::Count(Rc::clone(&guards), guards.len(), 0);
        Ok(match expr {
            Expr::Arithmetic(operator, left, right) => {
                let (left, right) = (self.number(left, context)?, self.number(right, context)?);
                self.operate(*operator, &left, &right)?
            }
            Expr::Negate(inner) => {
                let inner = self.number(inner, context)?;
                self.operate(Operator::Multiply, &inner, &Number::constant(-1.0))?
            }
            Expr::Call(Function::Position, _) => Number::position(context),
            Expr::Call(Function::Last, _) => {
                context.position.as_ref().map_or(Number::constant(1.0), |at| count_of(Rc::clone(&at.0)))
            }
            Expr::Call(Function::Count, items) => {
                count_of(self.sequence(&items[0], context)?.iter().map(|member| member.1).collect())
            }
            Expr::Cast(Cast::Number, truth) if truth.kind() == ValueKind::Boolean => {
                Number::of_truth(self.condition(truth, context)?)
            }
            Expr::Cast(Cast::Number, text) => Number::Texts(self.string(text, context)?),
            Expr::Call(Function::Sum, items) => {
                let terms = self.strings(&items[0], context)?;
                self.total(&terms)?
            }
            Expr::Call(function, items) if let Theory::Rounding(rounding) = function.theory() => {
                let inner = self.number(&items[0], context)?;
                self.rounded(rounding, &inner)?
            }
            _ => Number::Table(
                self.apply_to_samples(expr, context)?
                    .into_iter()
                    .map(|(value, guard)| (scalar::number_of(&value), guard))
                    .collect(),
            ),
        })
    }

    /// Every value that the number may have. See [`Self::samples`] for `may_narrow`.
    pub(super) fn tabulate(&mut self, number: &Number, may_narrow: bool) -> Encoded<Cases<f64>> {
        match number {
            Number::Table(cases) => Ok(cases.clone()),
            Number::Count(guards, length, offset) if *length <= LONGEST_TABULATED_COUNT => {
                let exceeds = self.circuit.unary(&guards[..*length], guards.len().min(LONGEST_TABULATED_COUNT));
                let reaches = |count: usize| {
                    count.checked_sub(1).map_or(Lit::TRUE, |k| exceeds.get(k).copied().unwrap_or(Lit::FALSE))
                };
                let cases = (0..=*length)
                    .map(|count| ((count + offset) as f64, self.circuit.and([reaches(count), !reaches(count + 1)])));
                Ok(cases.filter(|case| case.1 != Lit::FALSE).collect())
            }
            Number::Texts(cases) => Ok(self
                .samples(cases, may_narrow)?
                .into_iter()
                .map(|(text, guard)| (string_to_number(&text), guard))
                .collect()),
            Number::Count(..) | Number::Fraction(_) => Err(Gap::Unsupported),
        }
    }

    /// The cases of both numbers, if there are few.
    fn tables(&mut self, left: &Number, right: &Number) -> Encoded<Option<[Cases<f64>; 2]>> {
        let has_open_cell = |number: &Number| match number {
            Number::Texts(cases) => {
                cases.iter().any(|case| matches!(case.0, Text::Cell(cell) if !self.is_enumerated(cell)))
            }
            _ => matches!(number, Number::Fraction(_)),
        };
        if has_open_cell(left) || has_open_cell(right) {
            return Ok(None);
        }
        match (self.tabulate(left, false), self.tabulate(right, false)) {
            (Ok(left), Ok(right)) => Ok((left.len() * right.len() <= MOST_PAIRS).then_some([left, right])),
            (Err(Gap::Halted(halt)), _) | (_, Err(Gap::Halted(halt))) => Err(halt.into()),
            _ => Ok(None),
        }
    }

    fn is_enumerated(&self, cell: CellId) -> bool {
        self.cells[cell.0].allowed.maximum().is_none_or(|class| self.sort_of(cell).is_constant(class))
    }

    fn table_of(&mut self, cases: impl Iterator<Item = (f64, Lit)>) -> Number {
        let by_bits =
            cases.map(|(value, guard)| (if value.is_nan() { f64::NAN } else { value }.to_bits(), guard)).collect();
        Number::Table(
            merged(by_bits, &mut self.circuit).into_iter().map(|(bits, guard)| (f64::from_bits(bits), guard)).collect(),
        )
    }

    fn operate(&mut self, operator: Operator, left: &Number, right: &Number) -> Encoded<Number> {
        let Some([left, right]) = self.tables(left, right)? else {
            let (left, right) = (self.fraction(left)?, self.fraction(right)?);
            return Ok(Number::Fraction(left.apply(operator, &right, &mut self.circuit)));
        };
        let mut cases = Vec::new();
        for &(one, guard) in &left {
            cases.extend(
                right.iter().map(|&(other, case)| (operator.apply(one, other), self.circuit.and([guard, case]))),
            );
            self.pace()?;
        }
        Ok(self.table_of(cases.into_iter()))
    }

    fn rounded(&mut self, rounding: Rounding, number: &Number) -> Encoded<Number> {
        let Some([cases, _]) = self.tables(number, &Number::constant(0.0))? else {
            return Ok(Number::Fraction(self.fraction(number)?.rounded(rounding, &mut self.circuit)));
        };

        Ok(self.table_of(cases.into_iter().map(|(value, guard)| (rounding.apply(value), guard))))
    }

    fn total(&mut self, terms: &[(Text, Lit)]) -> Encoded<Number> {
        let mut level: Vec<Number> = terms
            .iter()
            .map(|(text, guard)| Number::Texts(vec![(text.clone(), *guard), (Text::constant("0"), !*guard)]))
            .collect();
        // Doubles must be added in document order. Fractions stay narrow if they are added in pairs.
        while self.is_narrow() && level.len() > 1 {
            let add = |pair: &[Number]| {
                pair.get(1).map_or(Ok(pair[0].clone()), |second| self.operate(Operator::Add, &pair[0], second))
            };
            level = level.chunks(2).map(add).collect::<Encoded<_>>()?;
        }
        level.iter().try_fold(Number::constant(0.0), |sum, term| self.operate(Operator::Add, &sum, term))
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: &Number, right: &Number) -> Encoded<Lit> {
        if let (Number::Count(guards, length, offset), Some(bound)) =
            (left, right.as_constant().filter(|bound| !bound.is_nan()))
        {
            let mut reaches = |value: f64| self.circuit.at_least(&guards[..*length], (value - *offset as f64) as usize);
            let (is_less, is_greater) = (!reaches(bound.ceil()), reaches(bound.floor() + 1.0));
            return Ok(self.ordered(comparison, is_less, is_greater, Lit::FALSE));
        } else if matches!(right, Number::Count(..)) && left.as_constant().is_some_and(|bound| !bound.is_nan()) {
            return self.compare(comparison.flipped(), right, left);
        }
        if let Some([left, right]) = self.tables(left, right)? {
            let fitting =
                |one: f64| right.iter().filter(move |other| comparison.holds(one, other.0)).map(|other| other.1);
            return self.any(&left, |this, &one| Ok(this.circuit.or(fitting(one))));
        }
        let (left, right) = (self.views(left)?, self.views(right)?);
        self.any(&left, |this, one| this.any(&right, |this, other| Ok(this.compare_views(comparison, one, other))))
    }

    fn compare_views(&mut self, comparison: Comparison, left: &Fraction, right: &Fraction) -> Lit {
        let (one, other) = left.over_one_denominator(right, &mut self.circuit);
        let (is_less, is_greater) = (self.circuit.less(&one, &other), self.circuit.less(&other, &one));
        let is_nan = self.circuit.or([left.is_nan, right.is_nan]);
        self.ordered(comparison, is_less, is_greater, is_nan)
    }

    fn ordered(&mut self, comparison: Comparison, is_less: Lit, is_greater: Lit, is_nan: Lit) -> Lit {
        match comparison {
            Comparison::NotEqual => self.circuit.or([is_less, is_greater, is_nan]),
            Comparison::Equal => self.circuit.and([!is_less, !is_greater, !is_nan]),
            Comparison::Less => self.circuit.and([is_less, !is_nan]),
            Comparison::Greater => self.circuit.and([is_greater, !is_nan]),
            Comparison::LessOrEqual => self.circuit.and([!is_greater, !is_nan]),
            Comparison::GreaterOrEqual => self.circuit.and([!is_less, !is_nan]),
        }
    }

    /// Alternatives that can be compared: ranks, or in a narrow encoding the values themselves.
    fn views(&mut self, number: &Number) -> Encoded<Cases<Fraction>> {
        match number {
            Number::Texts(cases) => cases.iter().map(|(text, guard)| Ok((self.view_of_text(text)?, *guard))).collect(),
            Number::Fraction(fraction) => Ok(vec![(fraction.clone(), Lit::TRUE)]),
            _ if self.is_narrow() => Ok(vec![(self.fraction(number)?, Lit::TRUE)]),
            _ => self
                .tabulate(number, false)?
                .into_iter()
                .map(|(value, guard)| Ok((self.view_of_constant(value)?, guard)))
                .collect(),
        }
    }

    fn fraction(&mut self, number: &Number) -> Encoded<Fraction> {
        let cases = match number {
            _ if !self.is_narrow() => return Err(Gap::Unsupported),
            Number::Fraction(fraction) => return Ok(fraction.clone()),
            Number::Count(guards, length, offset) => {
                let ones = guards[..*length].iter().map(|&guard| Bits::unsigned([guard]));
                let terms: Vec<Bits> = ones.chain([Bits::constant(*offset as i128)]).collect();
                return Ok(Fraction::new(self.circuit.sum(&terms), 1, Lit::FALSE));
            }
            Number::Table(cases) => cases
                .iter()
                .map(|&(value, guard)| Ok((self.view_of_constant(value)?, guard)))
                .collect::<Encoded<_>>()?,
            Number::Texts(_) => self.views(number)?,
        };
        let chosen = cases
            .into_iter()
            .reduce(|(others, _), (case, guard)| (case.or_else(guard, &others, &mut self.circuit), Lit::TRUE));
        self.pace()?;
        Ok(chosen.map_or_else(Fraction::nan, |chosen| chosen.0))
    }

    fn view_of_text(&mut self, text: &Text) -> Encoded<Fraction> {
        match text {
            Text::Constant(text) => self.view_of_constant(string_to_number(text)),
            Text::Cell(cell) if self.sort_of(*cell).is_numeric => Ok(self.number_bits(*cell)),
            // No rule reads such a node as a number.
            Text::Cell(_) => Ok(Fraction::nan()),
        }
    }

    fn view_of_constant(&mut self, value: f64) -> Encoded<Fraction> {
        if value.is_nan() || self.is_narrow() {
            return Fraction::of_constant(value).ok_or(Gap::Unsupported);
        }
        let at = self.ranks.partition_point(|rank| rank.0 < value);
        if self.ranks.get(at).is_none_or(|rank| rank.0 != value) {
            self.ranks.insert(at, (value, self.circuit.fresh_up_to(HIGHEST_RANK)));
        }
        Ok(Fraction::new(self.ranks[at].1.clone(), 1, Lit::FALSE))
    }

    /// The cell as a number, tied to what its class says of that.
    pub(super) fn number_bits(&mut self, cell: CellId) -> Fraction {
        let (text, sort) = (Text::Cell(cell), self.sort_of(cell));
        let is_numeric = self.passes(&text, &Test::plain(Check::Numeric));
        let scale = if let Mode::Narrow { scale, .. } = self.mode { scale } else { 1 };
        if let Some(bits) = &self.cells[cell.0].number {
            return Fraction::new(bits.clone(), scale.into(), !is_numeric);
        }
        self.approximate(|| Relaxation::Numbers);
        let bits =
            if self.is_narrow() { self.fixed_point(cell, is_numeric) } else { self.circuit.fresh_up_to(HIGHEST_RANK) };
        self.cells[cell.0].number = Some(bits.clone());
        let view = Fraction::new(bits, scale.into(), !is_numeric);
        for (test, _) in &sort.tests {
            if let Some(compares) = test.direct().and_then(|check| self.view_passes(&view, check)) {
                let passes = self.passes(&text, test);
                let agree = self.circuit.same(passes, compares);
                let is_valid = self.is_in(cell, &self.cells[cell.0].allowed.clone());
                self.circuit.implies(&[is_valid], agree);
            }
        }
        for (constant, is_it) in
            self.constants_of(cell).into_iter().filter(|constant| !string_to_number(constant.0).is_nan())
        {
            let value = self.view_of_constant(string_to_number(constant));
            let is_equal = value.map_or(Lit::FALSE, |value| self.compare_views(Comparison::Equal, &view, &value));
            self.circuit.implies(&[is_it], is_equal);
        }
        view
    }

    /// `None` if the check is not about the number.
    fn view_passes(&mut self, view: &Fraction, check: &Check) -> Option<Lit> {
        let mut compare = |comparison, bound: f64| {
            let bound = self.view_of_constant(bound).ok()?;
            Some(self.compare_views(comparison, view, &bound))
        };
        match *check {
            Check::Number(comparison, bound) => compare(comparison, bound.0),
            Check::Between { low, high, inside } => {
                let ends = [compare(Comparison::GreaterOrEqual, low.0)?, compare(Comparison::LessOrEqual, high.0)?];
                Some(self.circuit.and(ends).signed(inside))
            }
            _ => None,
        }
    }

    /// Ties together what a relaxed encoding has ranked.
    pub(super) fn order_ranks(&mut self) {
        for pair in self.ranks.windows(2) {
            let is_ordered = self.circuit.less(&pair[0].1, &pair[1].1);
            self.circuit.require(is_ordered);
        }
        let mut equalities: Vec<_> = self.memo.equalities.iter().filter(|_| self.mode == Mode::Relaxed).collect();
        equalities.sort_unstable();
        for (pair, &is_equal) in equalities {
            if let (Text::Cell(one), Text::Cell(other)) = pair
                && let (Some(one), Some(other)) = (&self.cells[one.0].number, &self.cells[other.0].number)
            {
                let same_rank = self.circuit.equal(one, other);
                self.circuit.implies(&[is_equal], same_rank);
            }
        }
    }
}
