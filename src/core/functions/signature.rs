//! Shorthand for declaring the functions of XPath 2.0 and up, and for reading their arguments.

use super::declaration::{Declaration, Evaluation, Parameter, ScalarFunction, SequenceFunction, Version};
use crate::core::{Atomic, AtomicType, ItemType, Occurrence, SequenceType, Text, Value};

pub const ANY_ATOMIC: Parameter = Parameter::Of(optional(AtomicType::AnyAtomic));
pub const ATOMICS: Parameter = Parameter::Of(SequenceType::any(AtomicType::AnyAtomic));
pub const INTEGER: Parameter = Parameter::Of(SequenceType::one(AtomicType::Integer));
pub const ITEMS: Parameter = Parameter::Of(SequenceType::ITEMS);
pub const OPTIONAL_NODE: Parameter = Parameter::Of(SequenceType::new(ItemType::NODE, Occurrence::Optional));
pub const STRING: Parameter = Parameter::Of(SequenceType::STRING);

pub const fn optional(atomic: AtomicType) -> SequenceType {
    SequenceType::new(ItemType::Atomic(atomic), Occurrence::Optional)
}

pub const fn scalar(
    name: &'static str,
    parameters: &'static [Parameter],
    result: SequenceType,
    apply: ScalarFunction,
) -> Declaration {
    Declaration::new(name, parameters, result, Evaluation::Scalar(apply)).only_in(Version::Later)
}

pub const fn general(
    name: &'static str,
    parameters: &'static [Parameter],
    result: SequenceType,
    apply: SequenceFunction,
) -> Declaration {
    Declaration::new(name, parameters, result, Evaluation::Sequences(apply)).only_in(Version::Later)
}

/// An argument that is declared as at most one atomic value.
pub fn atomic<'a>(argument: &Value<'a>) -> Option<Atomic<'a>> {
    argument.atomics().next()
}

/// An argument that is declared as a string. The empty string if it is left out.
pub fn string_at<'a>(arguments: &[Value<'a>], index: usize) -> Text<'a> {
    arguments.get(index).and_then(atomic).map_or(Text::Borrowed(""), |it| it.text())
}

/// An argument that is declared as an integer, or the nearest number that fits.
pub fn saturated(argument: &Atomic) -> i64 {
    argument
        .as_exact()
        .map_or(0, |number| number.to_i64().unwrap_or(if number.is_negative() { i64::MIN } else { i64::MAX }))
}

pub fn string<'a>(text: impl Into<Text<'a>>) -> Atomic<'a> {
    Atomic::String(text.into())
}
