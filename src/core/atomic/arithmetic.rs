//! The arithmetic operators on numbers, dates and durations.

use std::ops::{Add, Div, Mul, Rem, Sub};

use super::{Atomic, AtomicType, DynamicError, Evaluated, calendar};
use crate::datatypes::Rational;
use crate::datatypes::xsd::Duration;
use crate::source::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    IntegerDivide,
    Modulo,
}

/// A quotient of decimals has so many places, and those that the dividend has more than the divisor.
const QUOTIENT_PLACES: i64 = 18;

/// A multiple of a duration keeps so many places of a second.
const SECOND_PLACES: i64 = 20;

impl Operator {
    pub fn written(symbol: &str) -> Option<Self> {
        use Operator::*;
        [Add, Subtract, Multiply, Divide, IntegerDivide, Modulo].into_iter().find(|it| it.symbol() == symbol)
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "div",
            Self::IntegerDivide => "idiv",
            Self::Modulo => "mod",
        }
    }

    pub fn apply(self, left: f64, right: f64) -> f64 {
        if self == Self::IntegerDivide { (left / right).trunc() } else { self.raw(left, right) }
    }

    /// For `idiv`, the quotient before it is truncated.
    fn raw<T, R>(self, left: T, right: T) -> R
    where
        T: Add<Output = R> + Sub<Output = R> + Mul<Output = R> + Div<Output = R> + Rem<Output = R>,
    {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide | Self::IntegerDivide => left / right,
            Self::Modulo => left % right,
        }
    }
}

impl Atomic<'_> {
    /// What is untyped is taken as a double.
    pub fn arithmetic(&self, operator: Operator, other: &Atomic) -> Evaluated<Atomic<'static>> {
        let result = match (self, other) {
            (Self::Untyped(_), _) => return self.cast(AtomicType::Double)?.arithmetic(operator, other),
            (_, Atomic::Untyped(_)) => return self.arithmetic(operator, &other.cast(AtomicType::Double)?),
            (Self::Moment(..) | Self::Duration(..), _) | (_, Atomic::Moment(..) | Atomic::Duration(..)) => {
                self.on_calendar(operator, other)
            }
            _ => self.on_numbers(operator, other),
        };
        result.unwrap_or_else(|| {
            let (symbol, left, right) = (operator.symbol(), self.described(), other.described());
            Err(DynamicError::new("XPTY0004", format!("`{symbol}` does not apply to {left} and {right}")))
        })
    }

    pub fn negate(&self) -> Evaluated<Atomic<'static>> {
        match self {
            Self::Untyped(_) => self.cast(AtomicType::Double)?.negate(),
            Self::Double(number) => Ok(Atomic::Double(-number)),
            Self::Float(number) => Ok(Atomic::Float(-number)),
            Self::Decimal(number) => Ok(Atomic::Decimal(-number)),
            Self::Integer(_, number) => Ok(Atomic::whole(-number)),
            _ => Err(DynamicError::new("XPTY0004", format!("`-` does not apply to {}", self.described()))),
        }
    }

    /// `None` if one of them is no number.
    fn on_numbers(&self, operator: Operator, other: &Atomic) -> Option<Evaluated<Atomic<'static>>> {
        let real = match (self, other) {
            (Self::Double(_), _) | (_, Atomic::Double(_)) => {
                Atomic::Double(operator.raw(self.to_f64()?, other.to_f64()?))
            }
            (Self::Float(_), _) | (_, Atomic::Float(_)) => Atomic::Float(operator.raw(self.to_f32()?, other.to_f32()?)),
            _ => return Some(self.exactly(self.as_exact()?, operator, other, other.as_exact()?)),
        };
        Some(match operator {
            Operator::IntegerDivide if other.to_f64() == Some(0.0) => Err(self.divided_by_zero()),
            Operator::IntegerDivide => real.to_rational().map(|it| Atomic::whole(it.trunc())).ok_or_else(|| {
                let (left, right) = (self.described(), other.described());
                DynamicError::new("FOAR0002", format!("{left} divided by {right} has no whole part"))
            }),
            _ => Ok(real),
        })
    }

    fn exactly(
        &self,
        left: &Rational,
        operator: Operator,
        other: &Atomic,
        right: &Rational,
    ) -> Evaluated<Atomic<'static>> {
        if right.is_zero() && matches!(operator, Operator::Divide | Operator::IntegerDivide | Operator::Modulo) {
            return Err(self.divided_by_zero());
        }
        let result = operator.raw(left, right);
        if result.heap_words() > 0 {
            DynamicError::check(limits::DECIMAL_DIGITS, result.about_digits())?;
        }
        Ok(match (self, operator, other) {
            (_, Operator::IntegerDivide, _) => Atomic::whole(result.trunc()),
            (_, Operator::Divide, _) if result.is_whole() => Atomic::Decimal(result),
            (_, Operator::Divide, _) => {
                let surplus = left.places().unwrap_or(0).saturating_sub(right.places().unwrap_or(0));
                Atomic::Decimal(result.at_places(QUOTIENT_PLACES + surplus as i64, Rational::round_half_toward_zero))
            }
            (Self::Integer(..), _, Atomic::Integer(..)) => Atomic::whole(result),
            _ => Atomic::Decimal(result),
        })
    }

    fn divided_by_zero(&self) -> DynamicError {
        DynamicError::new("FOAR0001", format!("{} is divided by zero", self.described()))
    }

    /// `None` if the operator does not apply to the two types.
    fn on_calendar(&self, operator: Operator, other: &Atomic) -> Option<Evaluated<Atomic<'static>>> {
        use AtomicType::{Date, DateTime, DayTimeDuration, Time, YearMonthDuration};
        use Operator::{Add, Divide, Multiply, Subtract};
        Some(match (self, operator, other) {
            (Self::Moment(own @ (DateTime | Date | Time), left), Subtract, Atomic::Moment(theirs, right))
                if own == theirs =>
            {
                calendar::duration(DayTimeDuration, &left.instant() - &right.instant())
            }
            (
                Self::Moment(own @ (DateTime | Date), moment),
                Add | Subtract,
                Atomic::Duration(YearMonthDuration, by),
            )
            | (
                Self::Moment(own @ (DateTime | Date | Time), moment),
                Add | Subtract,
                Atomic::Duration(DayTimeDuration, by),
            ) => {
                let backward = || Duration { months: -by.months, seconds: -&by.seconds };
                calendar::shifted(*own, moment, &if operator == Add { (**by).clone() } else { backward() })
            }
            (Self::Duration(..), Add, Atomic::Moment(..))
            | (
                Self::Double(_) | Self::Float(_) | Self::Decimal(_) | Self::Integer(..),
                Multiply,
                Atomic::Duration(..),
            ) => {
                return other.on_calendar(operator, self);
            }
            (Self::Duration(own @ (YearMonthDuration | DayTimeDuration), left), _, _) => match (operator, other) {
                (Add | Subtract, Atomic::Duration(theirs, right)) if own == theirs => {
                    calendar::duration(*own, operator.raw(&length(left), &length(right)))
                }
                (Divide, Atomic::Duration(theirs, right)) if own == theirs => {
                    Atomic::Decimal(length(left)).arithmetic(Divide, &Atomic::Decimal(length(right)))
                }
                (Multiply | Divide, _) if other.atomic_type().is_numeric() => scaled(*own, left, operator, other),
                _ => return None,
            },
            _ => return None,
        })
    }
}

/// The months or the seconds of a duration that has only one of the two.
fn length(duration: &Duration) -> Rational {
    &duration.seconds + &duration.months.into()
}

fn scaled(own: AtomicType, duration: &Duration, operator: Operator, by: &Atomic) -> Evaluated<Atomic<'static>> {
    let unfit = |code| DynamicError::new(code, format!("a duration cannot be scaled by {}", by.described()));
    let exact = match (operator, by.to_shortest_decimal()) {
        _ if by.is_nan() => return Err(unfit("FOCA0005")),
        (Operator::Divide, None) => Rational::ZERO,
        (_, Some(factor)) if operator == Operator::Multiply || !factor.is_zero() => {
            operator.raw(&length(duration), &factor)
        }
        _ => return Err(unfit("FODT0002")),
    };
    let is_months = own == AtomicType::YearMonthDuration;
    calendar::duration(
        own,
        if is_months { exact.round_half_up() } else { exact.at_places(SECOND_PLACES, Rational::trunc) },
    )
}
