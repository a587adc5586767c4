//! Exact numbers as linear sums, and doubles as such sums with their rounding errors.
//!
//! A double's value is the real number that it is, and 2^1024 stands for infinity. Up to 2^53 the result of an
//! operation lies within its relative error of the exact one. Beyond, it is only known to stay beyond. A product of
//! two unknowns is a new unknown, held between the tangents at the constants that rules name.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::encoder::Encoder;
use super::items::Item;
use crate::core::{Operator, Rounding};
use crate::datatypes::Comparison::{self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use crate::datatypes::Rational;
use crate::solve::cnf::Lit;
use crate::solve::theory::linear::{Role, Sum, Variable};

/// No document that can be stored has more nodes than two to this power.
const COUNT_BITS: u32 = 32;
const PRECISION: u32 = 53;
/// Below two to this power, one absolute error serves for all values.
const MODEST_BITS: u32 = 36;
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
    nearest: FxHashMap<(Sum, Lit), Sum>,
    products: IndexMap<[Sum; 2], Variable, FxBuildHasher>,
    constants: IndexSet<Rational, FxBuildHasher>,
}

fn two_to(power: u32) -> Rational {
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

    fn magnitude(&self, sum: &Sum) -> Option<Rational> {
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

    /// Whether it is finite and far from overflow.
    fn is_tame(&mut self, sum: &Sum) -> Lit {
        let limit = two_to(PRECISION);
        if self.magnitude(sum).is_some_and(|magnitude| magnitude < limit) {
            return Lit::TRUE;
        }
        let sides = [
            self.formula.compare(sum, Less, &limit.clone().into()),
            self.formula.compare(sum, Greater, &(-&limit).into()),
        ];
        self.formula.and(sides)
    }

    fn is_near(&mut self, one: &Sum, other: &Sum, error: &Sum) -> Lit {
        let sides = [
            self.formula.compare(one, LessOrEqual, &(other + error)),
            self.formula.compare(one, GreaterOrEqual, &(other - error)),
        ];
        self.formula.and(sides)
    }

    /// The double nearest to a sum, where the literal holds, and any double elsewhere.
    pub fn nearest(&mut self, exact: &Sum, applies: Lit) -> Sum {
        let (limit, is_whole) = (two_to(PRECISION), self.is_whole(exact) && applies == Lit::TRUE);
        let magnitude = self.magnitude(exact).filter(|magnitude| *magnitude < limit && applies == Lit::TRUE);
        if let Some(known) =
            exact.as_constant().filter(|_| applies == Lit::TRUE).and_then(|own| Rational::from_f64(own.to_f64()))
        {
            return known.into();
        } else if is_whole && magnitude.is_some() {
            return exact.clone();
        } else if let Some(known) = self.numbers.nearest.get(&(exact.clone(), applies)) {
            return known.clone();
        }
        let double = self.unknown_number(is_whole, magnitude.as_ref().map(|magnitude| magnitude.ceil()));
        let (epsilon, mut clauses) = (&Rational::ONE / &two_to(PRECISION - 1), Vec::new());
        for sign in [Rational::ONE, -&Rational::ONE] {
            let (own, theirs) = (&double * &sign, exact * &sign);
            let [keeps_sign, has_sign] = [&own, &theirs].map(|it| self.formula.compare(it, GreaterOrEqual, &Sum::ZERO));
            clauses.push(vec![!has_sign, keeps_sign]);
            if let Some(magnitude) = magnitude.as_ref().filter(|&magnitude| *magnitude < two_to(MODEST_BITS)) {
                let error = &(&magnitude.ceil() + &Rational::ONE) * &epsilon;
                clauses.push(vec![self.formula.compare(&own, LessOrEqual, &(&theirs + &error.into()))]);
                continue;
            }
            let [stays_beyond, is_beyond] =
                [&own, &theirs].map(|it| self.formula.compare(it, GreaterOrEqual, &limit.clone().into()));
            // The second term is far more than underflow can cost.
            let error =
                if self.is_whole(exact) { Sum::ZERO } else { &(&theirs + &Sum::from(epsilon.clone())) * &epsilon };
            clauses.extend([
                vec![!is_beyond, stays_beyond],
                vec![!has_sign, is_beyond, self.is_near(&own, &theirs, &error)],
            ]);
        }
        clauses
            .into_iter()
            .for_each(|clause| self.formula.define(double.terms[0].0, clause.into_iter().chain([!applies])));
        self.numbers.nearest.insert((exact.clone(), applies), double.clone());
        double
    }

    pub fn rounded_to_double(&mut self, exact: Sum, is_nan: Lit) -> Number {
        Number { rounds: Some((exact.clone(), Lit::TRUE)), ..Number::double(self.nearest(&exact, Lit::TRUE), is_nan) }
    }

    pub fn promote_to_double(&mut self, number: Number) -> Number {
        match number.class {
            Class::Exact => self.rounded_to_double(number.value, Lit::FALSE),
            Class::Double | Class::DoubleOrZero => Number { class: Class::Double, ..number },
        }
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

    /// What adding doubles one by one gives. `ends` are the least and the greatest term.
    pub fn sum_of_doubles(&mut self, exact: Sum, typical: &Number, listed: &[(Number, Lit)], ends: [Sum; 2]) -> Number {
        let magnitude =
            self.magnitude(&typical.value).map(|own| &own * &two_to(COUNT_BITS)).filter(|all| *all < two_to(PRECISION));
        let is_nan = if typical.is_nan == Lit::FALSE && self.is_tame(&typical.value) == Lit::TRUE {
            Lit::FALSE
        } else {
            self.formula.fresh()
        };
        listed.iter().for_each(|(term, is_in)| self.imply(&[*is_in, term.is_nan], is_nan));
        let is_whole = self.is_whole(&typical.value);
        let total = self.unknown_number(is_whole, magnitude.as_ref().map(|all| all * &2.into()));
        if is_whole && magnitude.is_some() {
            let is_exact = self.formula.compare(&total, Equal, &exact);
            self.imply(&[!is_nan], is_exact);
            return Number::double(total, is_nan);
        }
        // With terms of one sign no partial sum falls back, and each addition costs one relative error.
        for (end, sign) in ends.iter().zip([Rational::ONE, -&Rational::ONE]) {
            let (own, theirs) = (&total * &sign, &exact * &sign);
            let premises = [!is_nan, self.formula.compare(&(end * &sign), GreaterOrEqual, &Sum::ZERO)];
            for (term, is_in) in listed {
                let holds = self.formula.compare(&own, GreaterOrEqual, &(&term.value * &sign));
                self.imply(&[premises[0], premises[1], *is_in], holds);
            }
            let error =
                if is_whole { Sum::ZERO } else { &theirs * &(&Rational::ONE / &two_to(PRECISION - COUNT_BITS - 1)) };
            let is_beyond = self.formula.compare(&theirs, GreaterOrEqual, &two_to(PRECISION).into());
            let stays_far = self.formula.compare(&own, GreaterOrEqual, &two_to(PRECISION - 1).into());
            let is_near = self.is_near(&own, &theirs, &error);
            self.imply(&[premises[0], premises[1], is_beyond], stays_far);
            self.imply(&[premises[0], premises[1], !is_beyond], is_near);
        }
        Number::double(total, is_nan)
    }
}
