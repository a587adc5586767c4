//! The casting table of Functions and Operators, section 19, and the conversion of a function's arguments.

use std::sync::Arc;

use super::{Atomic, AtomicType, DynamicError, Evaluated, calendar};
use crate::datatypes::Rational;
use crate::datatypes::xsd::Duration;

impl<'a> Atomic<'a> {
    /// No prefix is in scope here. [`Atomic::qualified_name`] casts to `xs:QName` where some are.
    pub fn cast(&self, target: AtomicType) -> Evaluated<Atomic<'a>> {
        let own = self.atomic_type();
        let target = match target {
            AtomicType::Numeric if own.is_numeric() => own,
            AtomicType::Numeric => AtomicType::Double,
            _ if target.is_abstract() => {
                return Err(DynamicError::new("XPST0080", format!("nothing can be cast to {target}")));
            }
            _ => target,
        };
        let is_text = |it: AtomicType| it == AtomicType::Untyped || it.derives_from(AtomicType::String);
        let cast = match self {
            _ if own == target => Some(self.clone()),
            _ if is_text(own) || is_text(target) => Self::read(&self.text(), target)?,
            Self::Boolean(truth) if target.is_numeric() => Self::integer((*truth).into()).cast_number(target)?,
            _ if own.is_numeric() && target.is_numeric() => self.cast_number(target)?,
            _ if own.is_numeric() && target == AtomicType::Boolean => Some(Self::Boolean(self.effective_boolean()?)),
            Self::Duration(_, duration) if target.derives_from(AtomicType::Duration) => {
                let months = if target == AtomicType::DayTimeDuration { 0 } else { duration.months };
                let seconds =
                    if target == AtomicType::YearMonthDuration { Rational::ZERO } else { duration.seconds.clone() };
                Some(Self::Duration(target, Arc::new(Duration { months, seconds })))
            }
            Self::Moment(AtomicType::DateTime | AtomicType::Date, moment)
                if target.calendar_primitive().is_some() && (own, target) != (AtomicType::Date, AtomicType::Time) =>
            {
                Some(Self::Moment(target, calendar::project(moment, target)))
            }
            Self::Binary(_, bytes) if matches!(target, AtomicType::HexBinary | AtomicType::Base64Binary) => {
                Some(Self::Binary(target, Arc::clone(bytes)))
            }
            _ => return Err(DynamicError::new("XPTY0004", format!("{} cannot be cast to {target}", self.described()))),
        };
        cast.ok_or_else(|| self.invalid_as(target))
    }

    fn cast_number(&self, target: AtomicType) -> Evaluated<Option<Self>> {
        let exact = || {
            let unfit = || DynamicError::new("FOCA0002", format!("{} cannot be cast to {target}", self.described()));
            self.to_rational().ok_or_else(unfit)
        };
        Ok(match target {
            AtomicType::Double => self.to_f64().map(Self::Double),
            AtomicType::Float => self.to_f32().map(Self::Float),
            AtomicType::Decimal => Some(Self::Decimal(exact()?)),
            _ => Self::integer_of(target, exact()?.trunc()),
        })
    }

    /// The function conversion rules: what is untyped is cast, and numbers and URIs are promoted.
    pub fn promote(&self, target: AtomicType) -> Evaluated<Atomic<'a>> {
        match (self.atomic_type(), target) {
            (own, _) if own.derives_from(target) => Ok(self.clone()),
            (AtomicType::Untyped, AtomicType::QName | AtomicType::Notation) => {
                Err(DynamicError::new("XPTY0117", format!("{} cannot be taken as an {target}", self.described())))
            }
            (AtomicType::Untyped, _) | (AtomicType::AnyUri, AtomicType::String) => self.cast(target),
            (own, AtomicType::Double) if own.is_numeric() => self.cast(target),
            (own, AtomicType::Float) if own.derives_from(AtomicType::Decimal) => self.cast(target),
            _ => Err(DynamicError::new("XPTY0004", format!("expected an {target}, and found {}", self.described()))),
        }
    }
}
