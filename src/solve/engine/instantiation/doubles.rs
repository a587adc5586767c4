//! Doubles as real numbers with their rounding errors.
//!
//! A double's value is the real number that it is, and 2^1024 stands for infinity. Up to 2^53 the result of an
//! operation lies within its relative error of the exact one. Beyond, it is only known to stay beyond.

use super::encoder::Encoder;
use super::numbers::{COUNT_BITS, Class, Number, two_to};
use crate::datatypes::Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
use crate::datatypes::Rational;
use crate::solve::cnf::Lit;
use crate::solve::theory::linear::Sum;

const PRECISION: u32 = 53;
/// Below two to this power, one absolute error serves for all values.
const MODEST_BITS: u32 = 36;

impl Encoder<'_, '_> {
    /// Whether it is finite and far from overflow.
    pub fn is_tame(&mut self, sum: &Sum) -> Lit {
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
