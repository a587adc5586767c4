//! Solves a comparison of a monotone function of one number with a constant. Exact, rounding included.
//!
//! Adding, multiplying or dividing by a constant, and rounding, keep or reverse the order of doubles. So the
//! solutions form an interval, whose ends a binary search over all doubles finds.

use crate::core::{Cast, Check, Expr, Number, Operator, Theory, ValueKind};
use crate::datatypes::Comparison;

/// The one variable operand of a monotone operation.
fn variable_operand(expr: &Expr) -> Option<&Expr> {
    let is_usable = |constant: &Expr, operator| {
        constant.constant_number().is_some_and(|value| {
            value.is_finite() && (value != 0.0 || matches!(operator, Operator::Add | Operator::Subtract))
        })
    };
    match expr {
        Expr::Arithmetic(Operator::Modulo | Operator::IntegerDivide, ..) => None,
        Expr::Arithmetic(operator, left, right) if is_usable(right, *operator) => Some(left),
        Expr::Arithmetic(operator, left, right) if *operator != Operator::Divide && is_usable(left, *operator) => {
            Some(right)
        }
        Expr::Negate(inner) | Expr::Cast(Cast::Number, inner) => Some(inner),
        Expr::Call(function, arguments) if matches!(function.theory(), Theory::Rounding(_)) => Some(&arguments[0]),
        _ => None,
    }
}

/// The value of the expression when its innermost variable operand is `x`.
fn evaluate(expr: &Expr, x: f64) -> f64 {
    let (None, Some(operand)) = (expr.constant_number(), variable_operand(expr)) else {
        return expr.constant_number().unwrap_or(x);
    };
    match expr {
        Expr::Arithmetic(operator, left, right) => operator.apply(evaluate(left, x), evaluate(right, x)),
        Expr::Negate(_) => -evaluate(operand, x),
        Expr::Call(function, _) if let Theory::Rounding(rounding) = function.theory() => {
            rounding.apply(evaluate(operand, x))
        }
        _ => evaluate(operand, x),
    }
}

/// Doubles in order, from one infinity at `-LAST` to the other.
const LAST: i64 = f64::INFINITY.to_bits() as i64;

fn double_at(index: i64) -> f64 {
    f64::from_bits(index.unsigned_abs()).copysign(index as f64)
}

/// The first index that satisfies a condition which, once true, stays true; or one past the last.
fn first_index(holds: impl Fn(f64) -> bool) -> i64 {
    let (mut low, mut high) = (-LAST, LAST + 1);
    while low < high {
        let middle = (low >> 1) + (high >> 1) + (low & high & 1);
        if holds(double_at(middle)) { high = middle } else { low = middle + 1 }
    }
    low
}

/// The text that the function is applied to, and the check on it.
pub fn solve(function: &Expr, comparison: Comparison, bound: f64) -> Option<(&Expr, Check)> {
    let subject = std::iter::successors(variable_operand(function), |inner| variable_operand(inner)).last()?;
    if matches!(subject.kind(), ValueKind::Number | ValueKind::Boolean)
        || subject.constant().is_some()
        || bound.is_nan()
    {
        return None;
    }
    let is_rising = evaluate(function, f64::INFINITY) > 0.0;
    let (comparison, sign) = if is_rising { (comparison, 1.0) } else { (comparison.flipped(), -1.0) };
    let reaches = first_index(|x| sign * evaluate(function, x) >= sign * bound);
    let exceeds = first_index(|x| sign * evaluate(function, x) > sign * bound);
    let (start, end) = match comparison {
        Comparison::Equal | Comparison::NotEqual => (reaches, exceeds),
        Comparison::Less => (-LAST, reaches),
        Comparison::LessOrEqual => (-LAST, exceeds),
        Comparison::Greater => (exceeds, LAST + 1),
        Comparison::GreaterOrEqual => (reaches, LAST + 1),
    };
    let (low, high) = if start < end { (double_at(start), double_at(end - 1)) } else { (1.0, 0.0) };
    Some((subject, Check::Between { low: Number(low), high: Number(high), inside: comparison != Comparison::NotEqual }))
}
