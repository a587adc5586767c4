//! Numbers as linear sums, and the operations on them.
//!
//! A product of two unknowns is a new unknown, held between the tangents at the constants that rules name.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::encoder::Encoder;
use super::items::Item;
use crate::core::{Operator, Rounding};
use crate::datatypes::Comparison::{self, Equal, GreaterOrEqual, LessOrEqual, NotEqual};
use crate::datatypes::Rational;
use crate::solve::cnf::Lit;
use crate::solve::theory::linear::{Role, Sum, Variable};

/// No document that can be stored has more nodes than two to this power.
pub const COUNT_BITS: u32 = 32;
/// A quotient of decimals has at least so many places.
const QUOTIENT_PLACES: i64 = 18;
const MOST_TANGENTS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Class {
    /// A decimal or an integer.
    Exact,
    Double,
    /// A sum of doubles in later XPath, which is the integer zero if it has no terms.
    DoubleOrZero,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number {
    pub class: Class,
    pub value: Sum,
    pub is_nan: Lit,
    /// Where the literal holds, the value is the double nearest to this sum.
    pub rounds: Option<(Sum, Lit)>,
}

#[derive(Default)]
pub struct Numbers {
    /// No value of the variable is further from zero.
    magnitudes: FxHashMap<Variable, Rational>,
    pub nearest: FxHashMap<(Sum, Lit), Sum>,
    products: IndexMap<[Sum; 2], Variable, FxBuildHasher>,
    constants: IndexSet<Rational, FxBuildHasher>,
}

pub fn two_to(power: u32) -> Rational {
    Rational::from(1_i128 << power)
}

impl Number {
    pub fn exact(value: Sum) -> Self {
        Self { class: Class::Exact, value, is_nan: Lit::FALSE, rounds: None }
    }

    pub fn double(value: Sum, is_nan: Lit) -> Self {
        Self { class: Class::Double, value, is_nan, rounds: None }
    }

    pub fn whole_double(value: Sum) -> Item {
        Item::Number(Self::double(value, Lit::FALSE))
    }
}

impl Encoder<'_, '_> {
    pub fn unknown_number(&mut self, is_whole: bool, magnitude: Option<Rational>) -> Sum {
        let variable =
            if is_whole { self.formula.variable(Rational::ZERO, Role::Given) } else { self.formula.real(Role::Given) };
        self.numbers.magnitudes.extend(magnitude.map(|magnitude| (variable, magnitude)));
        variable.into()
    }

    /// A number of nodes.
    pub fn natural(&mut self, least: i32) -> Sum {
        let number = self.unknown_number(true, Some(two_to(COUNT_BITS)));
        let holds = self.formula.compare(&number, GreaterOrEqual, &Rational::from(least).into());
        self.formula.define(number.terms[0].0, [holds]);
        number
    }

    pub fn is_whole(&self, sum: &Sum) -> bool {
        self.formula.is_discrete(&sum.terms) && sum.unit().is_whole()
    }

    pub fn magnitude(&self, sum: &Sum) -> Option<Rational> {
        let term = |all: Rational, (own, factor): &(Variable, Rational)| {
            Some(&all + &(&factor.abs() * self.numbers.magnitudes.get(own)?))
        };
        sum.terms.iter().try_fold(sum.constant.abs(), term)
    }

    /// Notes a bound for a sum that may be a multiple of a new variable.
    fn bounded(&mut self, sum: Sum, magnitude: Option<Rational>) -> Sum {
        if let ([(variable, factor)], true, Some(magnitude)) = (&sum.terms[..], sum.constant.is_zero(), magnitude) {
            self.numbers.magnitudes.entry(*variable).or_insert(&magnitude / &factor.abs());
        }
        sum
    }

    /// The sum whose literal holds, of which there may be only one; or else zero.
    pub fn choose(&mut self, cases: Vec<(Sum, Lit)>) -> Sum {
        let magnitude = cases.iter().try_fold(Rational::ZERO, |all, case| Some(all.max(self.magnitude(&case.0)?)));
        let chosen = self.formula.select(cases);
        self.bounded(chosen, magnitude)
    }

    pub fn is_near(&mut self, one: &Sum, other: &Sum, error: &Sum) -> Lit {
        let sides = [
            self.formula.compare(one, LessOrEqual, &(other + error)),
            self.formula.compare(one, GreaterOrEqual, &(other - error)),
        ];
        self.formula.and(sides)
    }

    /// In one class. `None` if that depends on whether a sum has terms.
    fn promoted(&mut self, operands: [Number; 2]) -> Option<[Number; 2]> {
        match operands.each_ref().map(|own| own.class) {
            [Class::Exact, Class::Exact] => Some(operands),
            [Class::Double, _] | [_, Class::Double] => Some(operands.map(|own| self.promote_to_double(own))),
            _ => None,
        }
    }

    pub fn compare_numbers(&mut self, comparison: Comparison, mut operands: [Number; 2]) -> Option<Lit> {
        // Zero compares with a constant as it does with its double, unless that underflows.
        let is_harmless = |own: &Number| {
            own.class == Class::DoubleOrZero
                || own.value.as_constant().is_some_and(|it| it.is_zero() || it.to_f64() != 0.0)
        };
        if operands.iter().all(is_harmless) {
            operands
                .iter_mut()
                .filter(|own| own.class == Class::DoubleOrZero)
                .for_each(|own| own.class = Class::Double);
        }
        let [left, right] = self.promoted(operands)?;
        for constant in [&left, &right].into_iter().filter_map(|own| own.value.as_constant()) {
            self.numbers.constants.insert(constant.clone());
        }
        if left.class == Class::Double
            && [&left, &right].iter().any(|own| own.rounds.as_ref().is_some_and(|it| it.0 != own.value))
        {
            let [own, theirs] = [&left, &right].map(|it| match it.value.as_constant() {
                None => it.rounds.clone().unwrap_or((it.value.clone(), Lit::TRUE)),
                Some(_) => (it.value.clone(), Lit::TRUE),
            });
            // Rounding keeps order. A constant counts both as it is written, and as the double that it is.
            let written = [&left, &right].map(|it| it.rounds.clone().map_or(it.value.clone(), |rounds| rounds.0));
            for (before, order) in
                [[own.0, theirs.0], written].iter().flat_map(|pair| [(pair, LessOrEqual), (pair, GreaterOrEqual)])
            {
                let premise = self.formula.compare(&before[0], order, &before[1]);
                let conclusion = self.formula.compare(&left.value, order, &right.value);
                self.imply(&[own.1, theirs.1, !left.is_nan, !right.is_nan, premise], conclusion);
            }
        }
        let is_positive = comparison != NotEqual;
        let holds = self.formula.compare(&left.value, if is_positive { comparison } else { Equal }, &right.value);
        Some(self.formula.and([!left.is_nan, !right.is_nan, holds]).signed(is_positive))
    }

    pub fn calculate(&mut self, operator: Operator, operands: [Number; 2]) -> Option<Number> {
        let [left, right] = self.promoted(operands)?;
        let inverse =
            right.value.as_constant().filter(|divisor| !divisor.is_zero()).map(|divisor| &Rational::ONE / divisor);
        let exact = match operator {
            Operator::Add => &left.value + &right.value,
            Operator::Subtract => &left.value - &right.value,
            Operator::Multiply => self.product(&left.value, &right.value),
            Operator::Divide => &left.value * &inverse?,
            Operator::IntegerDivide if left.class == Class::Double => return None,
            Operator::IntegerDivide => self.formula.truncated(&(&left.value * &inverse?)),
            Operator::Modulo => {
                let quotient = self.formula.truncated(&(&left.value * &inverse?));
                &left.value - &(&quotient * &right.value.constant)
            }
        };
        if left.class == Class::Exact {
            let has_room = self.formula.is_discrete(&exact.terms)
                && (&exact.unit() * &Rational::power_of_ten(QUOTIENT_PLACES)).is_whole();
            if operator != Operator::Divide || has_room {
                return Some(Number::exact(exact));
            }
            let quotient = self.unknown_number(false, None);
            let is_near = self.is_near(&quotient, &exact, &Rational::power_of_ten(-QUOTIENT_PLACES).into());
            self.formula.define(quotient.terms[0].0, [is_near]);
            return Some(Number::exact(quotient));
        }
        let tame = [self.is_tame(&left.value), self.is_tame(&right.value)];
        let (are_tame, is_additive) = (self.formula.and(tame), matches!(operator, Operator::Add | Operator::Subtract));
        // An infinite term leaves a sum beyond the limit, and it takes two of them to make NaN.
        let is_risky = if is_additive { self.formula.and([!tame[0], !tame[1]]) } else { !are_tame };
        let goes_wrong = if is_risky == Lit::FALSE { is_risky } else { self.formula.fresh() };
        let goes_wrong = self.formula.and([is_risky, goes_wrong]);
        let is_nan = self.formula.or([left.is_nan, right.is_nan, goes_wrong]);
        let value = self.nearest(&exact, if is_additive { Lit::TRUE } else { are_tame });
        Some(Number { rounds: Some((exact, are_tame)), ..Number::double(value, is_nan) })
    }

    /// To so many decimals.
    pub fn round(&mut self, rounding: Rounding, number: Number, places: i64) -> Number {
        let scale = Rational::power_of_ten(places);
        let magnitude = self.magnitude(&number.value).map(|own| &(&own * &scale) + &Rational::ONE);
        let whole = self.formula.rounded(rounding, &(&number.value * &scale));
        let value = &self.bounded(whole, magnitude) * &(&Rational::ONE / &scale);
        match number.class {
            Class::Exact => Number::exact(value),
            class if places == 0 => Number { class, ..Number::double(value, number.is_nan) },
            class => Number { class, ..Number::double(self.nearest(&value, Lit::TRUE), number.is_nan) },
        }
    }

    pub fn product(&mut self, one: &Sum, other: &Sum) -> Sum {
        match (one.as_constant(), other.as_constant()) {
            (Some(factor), _) => return other * factor,
            (_, Some(factor)) => return one * factor,
            _ => {}
        }
        let known =
            [[one, other], [other, one]].into_iter().find_map(|pair| self.numbers.products.get(&pair.map(Sum::clone)));
        if let Some(&known) = known {
            return known.into();
        }
        let magnitude = self.magnitude(one).zip(self.magnitude(other)).map(|(one, other)| &one * &other);
        let product = self.unknown_number(self.is_whole(one) && self.is_whole(other), magnitude);
        self.numbers.products.insert([one.clone(), other.clone()], product.terms[0].0);
        product
    }

    /// The sign of `(x - c) * y` follows from those of its factors.
    pub fn relate_products(&mut self) {
        let mut points = IndexSet::from([Rational::ZERO, Rational::ONE]);
        points.extend(self.numbers.constants.iter().take(MOST_TANGENTS).cloned());
        for (factors, product) in std::mem::take(&mut self.numbers.products) {
            for (point, side) in points.iter().flat_map(|point| [(point, 0), (point, 1)]) {
                let (shifted, other) = (&factors[side] - &point.clone().into(), &factors[1 - side]);
                let rest = &Sum::from(product) - &(other * point);
                for (own, theirs) in [LessOrEqual, GreaterOrEqual]
                    .into_iter()
                    .flat_map(|own| [(own, LessOrEqual), (own, GreaterOrEqual)])
                {
                    let sign = if own == theirs { GreaterOrEqual } else { LessOrEqual };
                    let [own, theirs, follows] = [(&shifted, own), (other, theirs), (&rest, sign)]
                        .map(|(sum, sign)| self.formula.compare(sum, sign, &Sum::ZERO));
                    self.formula.define(product, [!own, !theirs, follows]);
                }
            }
        }
    }
}
