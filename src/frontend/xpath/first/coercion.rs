//! XPath 1.0's implicit conversions (sections 2.4, 3.4 and 4). This is the one place that decides them.

use crate::core::functions::Parameter;
use crate::core::{AtomicType, Cast, Expr, ItemType, SequenceType, ValueKind};
use crate::datatypes::Comparison;

pub fn boolean(expr: Expr) -> Expr {
    match expr.kind() {
        ValueKind::Boolean => expr,
        ValueKind::Nodes | ValueKind::Strings | ValueKind::Numbers => expr.exists(),
        ValueKind::Number | ValueKind::String | ValueKind::Other => expr.cast(Cast::Boolean),
    }
}

pub fn string(expr: Expr) -> Expr {
    if expr.kind() == ValueKind::String { expr } else { expr.cast(Cast::String) }
}

pub fn number(expr: Expr) -> Expr {
    match expr {
        Expr::Cast(Cast::String, items) if items.is_sequence() => Expr::Cast(Cast::Number, items),
        _ if expr.kind() == ValueKind::Number => expr,
        _ => expr.cast(Cast::Number),
    }
}

/// The string of each item of a sequence, or of any other value.
pub fn strings(expr: Expr) -> Expr {
    match expr.kind() {
        ValueKind::Strings => expr,
        _ if expr.is_sequence() => expr.cast(Cast::Strings),
        _ => string(expr),
    }
}

pub fn numbers(expr: Expr) -> Expr {
    if expr.is_sequence() { expr.cast(Cast::Numbers) } else { number(expr) }
}

pub fn argument(expr: Expr, parameter: Parameter) -> Expr {
    match parameter {
        Parameter::Text | Parameter::AnyText | Parameter::Of(SequenceType::STRING) => string(expr),
        Parameter::Of(SequenceType::STRINGS) => strings(expr),
        Parameter::Of(SequenceType::DOUBLES) => numbers(expr),
        Parameter::Of(SequenceType::BOOLEAN) => boolean(expr),
        Parameter::Of(wanted) if wanted.item.is_within(ItemType::Atomic(AtomicType::Numeric)) => number(expr),
        Parameter::Of(_) => expr,
    }
}

pub fn predicate(expr: Expr) -> Expr {
    if expr.kind() == ValueKind::Number { expr.at_position() } else { boolean(expr) }
}

pub fn comparison(comparison: Comparison, left: Expr, right: Expr) -> Expr {
    let has = |kind| left.kind() == kind || right.kind() == kind;
    let convert: fn(Expr) -> Expr = match comparison.is_equality() {
        true if has(ValueKind::Boolean) => boolean,
        false if has(ValueKind::Boolean) => |side| number(if side.is_sequence() { boolean(side) } else { side }),
        true if !has(ValueKind::Number) => strings,
        _ => numbers,
    };
    convert(left).compared(comparison, convert(right))
}
