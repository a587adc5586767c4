//! Linear sums of variables, with rational factors.

use std::ops::{Add, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

use crate::datatypes::Rational;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Variable(pub(super) u32);

/// Sorted by variable, with no factor of zero.
pub type Terms = Vec<(Variable, Rational)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sum {
    pub terms: Terms,
    pub constant: Rational,
}

impl Variable {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<Rational> for Sum {
    fn from(constant: Rational) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl From<Variable> for Sum {
    fn from(variable: Variable) -> Self {
        Self { terms: vec![(variable, Rational::ONE)], constant: Rational::ZERO }
    }
}

impl Sum {
    pub const ZERO: Self = Self { terms: Vec::new(), constant: Rational::ZERO };

    pub fn as_constant(&self) -> Option<&Rational> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The greatest number that all its values at whole points are multiples of. Zero if it is always zero.
    pub fn unit(&self) -> Rational {
        self.terms.iter().fold(self.constant.abs(), |unit, term| common_unit(&unit, &term.1))
    }

    pub fn value(&self, of: impl Fn(Variable) -> Rational) -> Rational {
        self.terms.iter().fold(self.constant.clone(), |sum, (variable, factor)| &sum + &(factor * &of(*variable)))
    }
}

/// The greatest number that both are whole multiples of.
pub fn common_unit(one: &Rational, other: &Rational) -> Rational {
    let (mut larger, mut smaller) = (one.abs(), other.abs());
    while !smaller.is_zero() {
        let rest = &larger % &smaller;
        (larger, smaller) = (smaller, rest);
    }
    larger
}

/// `terms + factor * other`
pub fn add_multiple(terms: &[(Variable, Rational)], factor: &Rational, other: &[(Variable, Rational)]) -> Terms {
    let (mut merged, mut rest) = (Vec::with_capacity(terms.len() + other.len()), terms.iter().peekable());
    for (variable, theirs) in other {
        merged.extend(std::iter::from_fn(|| rest.next_if(|own| own.0 < *variable).cloned()));
        let scaled = factor * theirs;
        let total = rest.next_if(|own| own.0 == *variable).map_or_else(|| scaled.clone(), |own| &own.1 + &scaled);
        merged.extend((!total.is_zero()).then_some((*variable, total)));
    }
    merged.extend(rest.cloned());
    merged
}

impl Add for &Sum {
    type Output = Sum;

    fn add(self, other: Self) -> Sum {
        Sum {
            terms: add_multiple(&self.terms, &Rational::ONE, &other.terms),
            constant: &self.constant + &other.constant,
        }
    }
}

impl Sub for &Sum {
    type Output = Sum;

    fn sub(self, other: Self) -> Sum {
        Sum {
            terms: add_multiple(&self.terms, &-&Rational::ONE, &other.terms),
            constant: &self.constant - &other.constant,
        }
    }
}

impl Neg for &Sum {
    type Output = Sum;

    fn neg(self) -> Sum {
        self * &-&Rational::ONE
    }
}

impl Mul<&Rational> for &Sum {
    type Output = Sum;

    fn mul(self, factor: &Rational) -> Sum {
        Sum { terms: add_multiple(&[], factor, &self.terms), constant: &self.constant * factor }
    }
}
