//! The functions on numbers of any type, and the `math:` functions on doubles.

use super::declaration::Parameter::{self, Of, Text};
use super::declaration::{Declaration, Evaluation, ScalarFunction, Version};
use super::operators::promoted;
use super::signature::{ANY_ATOMIC, INTEGER, STRING, atomic, general, optional, saturated, scalar, string, string_at};
use super::strings::text;
use crate::core::scalar::number_of;
use crate::core::{Atomic, AtomicType, Evaluated, Expr, Rounding, SequenceType as T, Theory, Value, format_number};
use crate::datatypes::Rational;

const NUMBER: Parameter = Of(optional(AtomicType::Numeric));
const REAL: T = optional(AtomicType::Double);

pub const FUNCTIONS: &[Declaration] = &[
    keeping_type("abs", &[NUMBER], |it| Ok(mapped(&it[0], f64::abs, Rational::abs))).with_theory(Theory::Magnitude),
    keeping_type("floor", &[NUMBER], |it| Ok(mapped(&it[0], f64::floor, Rational::floor)))
        .with_theory(Theory::Rounding(Rounding::Floor)),
    keeping_type("ceiling", &[NUMBER], |it| Ok(mapped(&it[0], f64::ceil, Rational::ceil)))
        .with_theory(Theory::Rounding(Rounding::Ceiling)),
    keeping_type("round", &[NUMBER, INTEGER], |it| Ok(rounded(it, Rational::round_half_up)))
        .with_theory(Theory::Rounding(Rounding::HalfUp)),
    keeping_type("round-half-to-even", &[NUMBER, INTEGER], |it| Ok(rounded(it, Rational::round_half_to_even))),
    general("number", &[ANY_ATOMIC], T::DOUBLE, |it, _| {
        let number = atomic(&it[0]).and_then(|value| value.cast(AtomicType::Double).ok());
        Ok(number.map_or(Value::number(f64::NAN), Value::Atomic))
    })
    .on_context()
    .with_theory(Theory::Conversion),
    general("format-number", &[NUMBER, STRING], T::STRING, |it, _| {
        format_number(&atomic(&it[0]).unwrap_or(Atomic::Double(f64::NAN)), &string_at(it, 1)).map(Value::string)
    })
    .raising_unless(has_sound_picture),
    Declaration::new(
        "format-number",
        &[Of(T::DOUBLE), Text],
        T::STRING,
        Evaluation::Scalar(|it| format_number(&it[0], text(&it[1])).map(string)),
    )
    .only_in(Version::First)
    .raising_unless(has_sound_picture),
    scalar("math:pi", &[], T::DOUBLE, |_| Ok(Atomic::Double(std::f64::consts::PI))),
    math("math:exp", |it| real(it, f64::exp)),
    math("math:exp10", |it| real(it, |power| 10_f64.powf(power))),
    math("math:log", |it| real(it, f64::ln)),
    math("math:log10", |it| real(it, f64::log10)),
    math("math:sqrt", |it| real(it, f64::sqrt)),
    math("math:sin", |it| real(it, f64::sin)),
    math("math:cos", |it| real(it, f64::cos)),
    math("math:tan", |it| real(it, f64::tan)),
    math("math:asin", |it| real(it, f64::asin)),
    math("math:acos", |it| real(it, f64::acos)),
    math("math:atan", |it| real(it, f64::atan)),
    scalar("math:pow", &[Of(REAL), Of(T::DOUBLE)], REAL, |it| real(it, |base| base.powf(number_of(&it[1])))),
    scalar("math:atan2", &[Of(T::DOUBLE), Of(T::DOUBLE)], T::DOUBLE, |it| real(it, |y| y.atan2(number_of(&it[1])))),
];

const fn keeping_type(name: &'static str, parameters: &'static [Parameter], apply: ScalarFunction) -> Declaration {
    scalar(name, parameters, optional(AtomicType::Numeric), apply)
        .requiring(1)
        .typed(|arguments| promoted(&arguments[..1]))
}

const fn math(name: &'static str, apply: ScalarFunction) -> Declaration {
    scalar(name, &[Of(REAL)], REAL, apply)
}

fn real<'a>(arguments: &[Atomic], apply: impl FnOnce(f64) -> f64) -> Evaluated<Atomic<'a>> {
    Ok(Atomic::Double(apply(number_of(&arguments[0]))))
}

fn has_sound_picture(arguments: &[Expr]) -> bool {
    arguments[1].constant_string().is_some_and(|picture| format_number(&Atomic::integer(0), &picture).is_ok())
}

/// A number of the same type, where integers of every type count as one.
fn mapped<'a>(number: &Atomic, real: impl FnOnce(f64) -> f64, exact: impl FnOnce(&Rational) -> Rational) -> Atomic<'a> {
    match number {
        Atomic::Integer(_, number) => Atomic::whole(exact(number)),
        Atomic::Decimal(number) => Atomic::Decimal(exact(number)),
        Atomic::Float(number) => Atomic::Float(real((*number).into()) as f32),
        other => Atomic::Double(real(number_of(other))),
    }
}

/// A double is rounded at its exact value, so `2.675e0`, which is a little less than it looks, goes down.
fn rounded<'a>(arguments: &[Atomic], rounding: fn(&Rational) -> Rational) -> Atomic<'a> {
    let wanted = arguments.get(1).map_or(0, saturated);
    let exact = |number: &Rational| {
        // Places beyond the number's own change nothing, and their power of ten could be of any size.
        let places = if wanted == 0 {
            0
        } else {
            wanted.clamp(-(number.whole_digits() as i64) - 1, number.places().unwrap_or(0) as i64)
        };
        number.at_places(places, rounding)
    };
    mapped(&arguments[0], |real| Rational::from_f64(real).map_or(real, |it| exact(&it).to_f64().copysign(real)), exact)
}
