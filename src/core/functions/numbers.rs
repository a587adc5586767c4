//! XPath 1.0's functions on doubles.

use super::declaration::{Declaration, Evaluation, Parameter, Rounding, ScalarFunction, Theory, Version};
use crate::core::{Atomic, Evaluated, SequenceType, scalar};

pub const FUNCTIONS: &[Declaration] = &[
    rounding("floor", Rounding::Floor, |arguments| rounded(arguments, Rounding::Floor)),
    rounding("ceiling", Rounding::Ceiling, |arguments| rounded(arguments, Rounding::Ceiling)),
    rounding("round", Rounding::HalfUp, |arguments| rounded(arguments, Rounding::HalfUp)),
];

const fn rounding(name: &'static str, rounding: Rounding, apply: ScalarFunction) -> Declaration {
    Declaration::new(name, &[Parameter::Of(SequenceType::DOUBLE)], SequenceType::DOUBLE, Evaluation::Scalar(apply))
        .only_in(Version::First)
        .with_theory(Theory::Rounding(rounding))
}

fn rounded<'a>(arguments: &[Atomic<'a>], rounding: Rounding) -> Evaluated<Atomic<'a>> {
    Ok(Atomic::Double(rounding.apply(scalar::number_of(&arguments[0]))))
}
