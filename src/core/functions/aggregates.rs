//! `sum`, `avg`, `min` and `max`. They take what is untyped as a double.

use std::cmp::Ordering;

use super::declaration::Declaration;
use super::operators::{are_numbers, promoted};
use super::signature::{ANY_ATOMIC, ATOMICS, atomic, general, optional};
use crate::core::{Atomic, AtomicType, DynamicError, Evaluated, Operator, SequenceType, Theory, Value};

const RESULT: SequenceType = optional(AtomicType::AnyAtomic);

pub const FUNCTIONS: &[Declaration] = &[
    general("sum", &[ATOMICS, ANY_ATOMIC], RESULT, |it, _| {
        let zero = || it.get(1).map_or(Some(Atomic::integer(0)), atomic);
        Ok(total(&it[0])?.or_else(zero).into_iter().collect())
    })
    .requiring(1)
    .raising_unless(are_numbers)
    .with_result(sum_type)
    .with_theory(Theory::Total),
    general("avg", &[ATOMICS], RESULT, |it, _| {
        let count = Atomic::integer(it[0].len() as i64);
        total(&it[0])?.map(|sum| sum.arithmetic(Operator::Divide, &count)).into_iter().collect()
    })
    .raising_unless(are_numbers)
    .typed(|arguments| promoted(arguments).map(|it| if it == AtomicType::Integer { AtomicType::Decimal } else { it })),
    general("min", &[ATOMICS], RESULT, |it, _| extreme(&it[0], Ordering::Less))
        .raising_unless(are_numbers)
        .typed(promoted),
    general("max", &[ATOMICS], RESULT, |it, _| extreme(&it[0], Ordering::Greater))
        .raising_unless(are_numbers)
        .typed(promoted),
];

/// The sum of nothing is the integer 0, whatever the type of the terms.
fn sum_type(arguments: &[SequenceType]) -> SequenceType {
    let sum = SequenceType::one(promoted(&arguments[..1]).unwrap_or(AtomicType::AnyAtomic));
    let zero = arguments.get(1).copied().unwrap_or(SequenceType::one(AtomicType::Integer));
    if arguments[0].occurrence.may_be_empty() { sum.or(zero) } else { sum }
}

fn typed(value: Atomic) -> Evaluated<Atomic> {
    if let Atomic::Untyped(_) = value { value.cast(AtomicType::Double) } else { Ok(value) }
}

fn total<'a>(terms: &Value<'a>) -> Evaluated<Option<Atomic<'a>>> {
    terms.atomics().try_fold(None, |sum: Option<Atomic<'a>>, term| {
        let term = typed(term)?;
        let (own, first) = (term.atomic_type(), sum.as_ref().unwrap_or(&term).atomic_type());
        let is_duration = own == first && matches!(own, AtomicType::YearMonthDuration | AtomicType::DayTimeDuration);
        if !(is_duration || own.is_numeric() && first.is_numeric()) {
            return Err(DynamicError::new("FORG0006", format!("{} cannot be a term of this sum", term.described())));
        }
        Ok(Some(if let Some(sum) = sum { sum.arithmetic(Operator::Add, &term)? } else { term }))
    })
}

/// The result has the type that all the values are promoted to.
fn extreme<'a>(values: &Value<'a>, wanted: Ordering) -> Evaluated<Value<'a>> {
    let values = values.atomics().map(typed).collect::<Evaluated<Vec<_>>>()?;
    let Some(mut best) = values.first() else { return Ok(Value::EMPTY) };
    for value in &values {
        let unordered =
            |_| DynamicError::new("FORG0006", format!("{} and {} have no order", best.described(), value.described()));
        if value.order(best).map_err(unordered)? == Some(wanted) || value.is_nan() {
            best = value;
        }
    }
    let is_present = |wide: &AtomicType| values.iter().any(|value| value.atomic_type().derives_from(*wide));
    let widest = [AtomicType::Double, AtomicType::Float, AtomicType::String].into_iter().find(is_present);
    best.promote(widest.unwrap_or(AtomicType::AnyAtomic)).map(Value::Atomic)
}
