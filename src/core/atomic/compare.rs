//! Equality and order of atomic values. Strings compare by code points.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Atomic, AtomicType, DynamicError, Evaluated, Text};
use crate::datatypes::xsd::Duration;
use crate::datatypes::{Comparison, Rational};

/// Equal for the values that `distinct-values` takes as one.
///
/// XPath's equality of numbers is not transitive, so no key can follow it everywhere: a decimal has the key of a
/// double only if it is that double's exact value or its shortest spelling, and a float is taken at its exact value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum AtomicKey<'a> {
    Text(Text<'a>),
    Boolean(bool),
    /// The bits of a double. There is one zero and one NaN.
    Double(u64),
    Exact(Rational),
    Instant(AtomicType, Rational),
    Duration(Arc<Duration>),
    Binary(AtomicType, Arc<[u8]>),
    Name(Arc<str>, Arc<str>),
}

impl<'a> Atomic<'a> {
    /// A value comparison, which takes what is untyped as a string.
    pub fn compare(&self, comparison: Comparison, other: &Atomic) -> Evaluated<bool> {
        if comparison.is_equality() {
            let is_equal = self.equals(other).ok_or_else(|| self.incomparable(other))?;
            return Ok(is_equal == (comparison == Comparison::Equal));
        }
        Ok(self.order(other)?.is_some_and(|order| comparison.holds(order, Ordering::Equal)))
    }

    /// One pair of a general comparison, which converts what is untyped to suit the other side.
    pub fn compare_general(&self, comparison: Comparison, other: &Atomic) -> Evaluated<bool> {
        let suited = |typed: &Atomic| match typed.atomic_type() {
            own if own.is_numeric() => AtomicType::Double,
            own => own,
        };
        let is_string = |it: &Atomic| it.as_str().is_some() && it.atomic_type() != AtomicType::AnyUri;
        match (self, other) {
            (Self::Untyped(_), _) if !is_string(other) => self.cast(suited(other))?.compare(comparison, other),
            (_, Atomic::Untyped(_)) if !is_string(self) => self.compare(comparison, &other.cast(suited(self))?),
            _ => self.compare(comparison, other),
        }
    }

    /// What `eq` says. `None` if it does not apply to the two types.
    pub fn equals(&self, other: &Atomic) -> Option<bool> {
        match (self, other) {
            (Self::Moment(own, left), Atomic::Moment(theirs, right)) if own == theirs => {
                Some(left.instant() == right.instant())
            }
            (Self::Duration(_, left), Atomic::Duration(_, right)) => Some(left == right),
            (Self::QName(left), Atomic::QName(right)) => Some(left.same_as(right)),
            _ => match (self.as_str(), other.as_str()) {
                (Some(left), Some(right)) => Some(left == right),
                _ => Some(self.ordered(other)? == Some(Ordering::Equal)),
            },
        }
    }

    /// `None` if one of them is NaN, and an error if `lt` does not apply to the two types.
    pub fn order(&self, other: &Atomic) -> Evaluated<Option<Ordering>> {
        self.ordered(other).ok_or_else(|| self.incomparable(other))
    }

    fn ordered(&self, other: &Atomic) -> Option<Option<Ordering>> {
        use AtomicType::{Date, DateTime, DayTimeDuration, Time, YearMonthDuration};
        Some(Some(match (self, other) {
            (Self::Double(_), _) | (_, Atomic::Double(_)) => return Some(self.to_f64()?.partial_cmp(&other.to_f64()?)),
            (Self::Float(_), _) | (_, Atomic::Float(_)) => return Some(self.to_f32()?.partial_cmp(&other.to_f32()?)),
            (Self::Decimal(left) | Self::Integer(_, left), _) => left.cmp(other.as_exact()?),
            (Self::Boolean(left), Atomic::Boolean(right)) => left.cmp(right),
            (Self::Moment(own @ (DateTime | Date | Time), left), Atomic::Moment(theirs, right)) if own == theirs => {
                left.instant().cmp(&right.instant())
            }
            (Self::Duration(own @ (YearMonthDuration | DayTimeDuration), left), Atomic::Duration(theirs, right))
                if own == theirs =>
            {
                (left.months, &left.seconds).cmp(&(right.months, &right.seconds))
            }
            (Self::Binary(own, left), Atomic::Binary(theirs, right)) if own == theirs => left.cmp(right),
            _ => self.as_str()?.cmp(other.as_str()?),
        }))
    }

    fn incomparable(&self, other: &Atomic) -> DynamicError {
        let fault = if self.equals(other).is_some() { "have no order" } else { "cannot be compared" };
        DynamicError::new("XPTY0004", format!("{} and {} {fault}", self.described(), other.described()))
    }

    pub fn key(&self) -> AtomicKey<'a> {
        let real = |number: f64| AtomicKey::Double(if number.is_nan() { f64::NAN } else { number + 0.0 }.to_bits());
        match self {
            Self::Untyped(text) | Self::String(text) | Self::Textual(_, text) => AtomicKey::Text(text.clone()),
            Self::Boolean(truth) => AtomicKey::Boolean(*truth),
            Self::Double(number) => real(*number),
            Self::Float(number) => real((*number).into()),
            Self::Decimal(number) | Self::Integer(_, number) => {
                let nearest = number.to_f64();
                let is_faithful = (number.is_whole() && nearest.abs() < 1e15)
                    || Atomic::Double(nearest).to_shortest_decimal().as_ref() == Some(number)
                    || Rational::from_f64(nearest).as_ref() == Some(number);
                if is_faithful { real(nearest) } else { AtomicKey::Exact(number.clone()) }
            }
            Self::Moment(own, moment) => AtomicKey::Instant(*own, moment.instant()),
            Self::Duration(_, duration) => AtomicKey::Duration(Arc::clone(duration)),
            Self::Binary(own, bytes) => AtomicKey::Binary(*own, Arc::clone(bytes)),
            Self::QName(name) => AtomicKey::Name(Arc::clone(&name.namespace), Arc::clone(&name.local)),
        }
    }
}
