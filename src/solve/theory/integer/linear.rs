//! Linear forms over natural numbers, and Boolean combinations of their comparisons.

use std::ops::{Add, Mul, Sub};

use num_integer::Integer;
use serde::{Deserialize, Serialize};

use crate::datatypes::Rational;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Variable(pub u32);

/// Callers keep their factors within 64 bits, so that sums cannot overflow.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Linear {
    /// Sorted, and without zeros.
    pub terms: Vec<(Variable, i128)>,
    pub constant: i128,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Condition {
    NotNegative(Linear),
    Zero(Linear),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Variable {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Linear {
    pub fn new(terms: impl IntoIterator<Item = (Variable, i128)>, constant: i128) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_unstable_by_key(|term| term.0);
        terms.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        terms.retain(|term| term.1 != 0);
        Self { terms, constant }
    }

    pub fn sum(variables: impl IntoIterator<Item = Variable>) -> Self {
        Self::new(variables.into_iter().map(|variable| (variable, 1)), 0)
    }

    pub fn value(&self, point: &[impl Clone + Into<Rational>]) -> Rational {
        self.terms.iter().fold(self.constant.into(), |sum, &(variable, factor)| {
            let value: Rational = point[variable.index()].clone().into();
            if value.is_zero() { sum } else { &sum + &(&value * &factor.into()) }
        })
    }

    /// Its value, or the nearest number that fits.
    pub fn at(&self, point: &[i64]) -> i128 {
        let value = self.value(point);
        value.to_i128().unwrap_or(if value.is_negative() { i128::MIN } else { i128::MAX })
    }

    /// The greatest absolute value of any of its numbers.
    pub fn magnitude(&self) -> u128 {
        self.terms.iter().map(|term| term.1.unsigned_abs()).fold(self.constant.unsigned_abs(), u128::max)
    }

    /// Divides by the factors' common divisor. On whole numbers, the form is not negative exactly where it was before.
    pub fn tightened(mut self) -> Self {
        let divisor = self.terms.iter().fold(0, |divisor: i128, term| divisor.gcd(&term.1)).max(1);
        self.terms.iter_mut().for_each(|term| term.1 /= divisor);
        self.constant = self.constant.div_euclid(divisor);
        self
    }
}

impl From<Variable> for Linear {
    fn from(variable: Variable) -> Self {
        Self { terms: vec![(variable, 1)], constant: 0 }
    }
}

impl From<i128> for Linear {
    fn from(constant: i128) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl<T: Into<Linear>> Add<T> for Linear {
    type Output = Self;
    fn add(self, other: T) -> Self {
        let other = other.into();
        Self::new(self.terms.into_iter().chain(other.terms), self.constant + other.constant)
    }
}

impl<T: Into<Linear>> Sub<T> for Linear {
    type Output = Self;
    fn sub(self, other: T) -> Self {
        self + other.into() * -1
    }
}

impl Mul<i128> for Linear {
    type Output = Self;
    fn mul(self, by: i128) -> Self {
        Self::new(self.terms.into_iter().map(|(variable, factor)| (variable, factor * by)), self.constant * by)
    }
}

impl Mul<u64> for Variable {
    type Output = Linear;
    fn mul(self, by: u64) -> Linear {
        Linear::new([(self, by.into())], 0)
    }
}

impl Condition {
    pub const TRUE: Self = Self::All(Vec::new());
    pub const FALSE: Self = Self::Any(Vec::new());

    pub fn at_most(left: impl Into<Linear>, right: impl Into<Linear>) -> Self {
        let form = (right.into() - left).tightened();
        if form.constant >= 0 && form.terms.iter().all(|term| term.1 > 0) {
            Self::TRUE
        } else {
            Self::NotNegative(form)
        }
    }

    pub fn at_least(left: impl Into<Linear>, right: impl Into<Linear>) -> Self {
        Self::at_most(right, left)
    }

    pub fn equal(left: impl Into<Linear>, right: impl Into<Linear>) -> Self {
        Some(left.into() - right).filter(|form| *form != Linear::default()).map_or(Self::TRUE, Self::Zero)
    }

    pub fn any(cases: Vec<Self>) -> Self {
        let mut cases: Vec<Self> = cases.into_iter().filter(|case| *case != Self::FALSE).collect();
        match cases.len() {
            _ if cases.contains(&Self::TRUE) => Self::TRUE,
            1 => cases.swap_remove(0),
            _ => Self::Any(cases),
        }
    }

    /// If the first is not zero, neither is the second.
    pub fn needs(first: impl Into<Linear>, second: impl Into<Linear>) -> Self {
        Self::any(vec![Self::at_least(second, 1), Self::at_most(first, 0)])
    }

    /// Its conjuncts, none of which is an `All`.
    pub fn into_facts(self) -> Vec<Self> {
        match self {
            Self::All(items) => items.into_iter().flat_map(Self::into_facts).collect(),
            fact => vec![fact],
        }
    }

    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Self::NotNegative(form) | Self::Zero(form) => form.terms.iter().map(|term| term.0).collect(),
            Self::All(items) | Self::Any(items) => items.iter().flat_map(Self::variables).collect(),
        }
    }

    pub fn holds(&self, point: &[impl Clone + Into<Rational>]) -> bool {
        match self {
            Self::NotNegative(form) => !form.value(point).is_negative(),
            Self::Zero(form) => form.value(point).is_zero(),
            Self::All(items) => items.iter().all(|item| item.holds(point)),
            Self::Any(items) => items.iter().any(|item| item.holds(point)),
        }
    }
}
