//! The operators of XPath 2.0, its effective boolean value and its predicates.

use super::conversion::{self, cast, converted, exists, has_nodes, is_of, is_textual, strings, whole, with_value};
use crate::core::{
    Atomic, AtomicType, Binder, Cast, Expr, Function, ItemType, Occurrence, Operator, SequenceType, ValueKind, Version,
};
use crate::datatypes::Comparison;
use crate::frontend::xpath::context::meaning;
use crate::source::{Error, ErrorKind, Result, Span};

const VALUE_COMPARISONS: [(&str, Comparison); 6] = [
    ("eq", Comparison::Equal),
    ("ne", Comparison::NotEqual),
    ("lt", Comparison::Less),
    ("le", Comparison::LessOrEqual),
    ("gt", Comparison::Greater),
    ("ge", Comparison::GreaterOrEqual),
];

pub fn numeral(written: &Span) -> Result<Expr> {
    let own = match written.text() {
        text if text.contains(['e', 'E']) => AtomicType::Double,
        text if text.contains('.') => AtomicType::Decimal,
        _ => AtomicType::Integer,
    };
    let number =
        Atomic::Untyped(written.text().into()).cast(own).map_err(|error| meaning(error.to_string(), written))?;
    Ok(Expr::Literal(number.into_owned()))
}

/// The library's operator, for operands of any type.
pub fn applied(symbol: &str, operands: impl IntoIterator<Item = Expr>) -> Result<Expr> {
    let missing = || Error::new(ErrorKind::Internal, format!("the operator `{symbol}` is not declared"));
    Ok(conversion::call(Function::named(symbol, Version::Later).ok_or_else(missing)?, operands))
}

pub fn negated(operand: Expr) -> Result<Expr> {
    Ok(match &operand {
        Expr::Literal(value) if let Ok(negative) = value.negate() => Expr::Literal(negative),
        _ if let Some(double) = whole(&operand) => Expr::Negate(Box::new(double)).cast(Cast::To(AtomicType::Integer)),
        _ if operand.kind() == ValueKind::Number => Expr::Negate(Box::new(operand)),
        _ => applied("unary -", [operand])?,
    })
}

pub fn binary(symbol: &str, left: Expr, right: Expr) -> Result<Expr> {
    if let Some(operator) = Operator::written(symbol) {
        return arithmetic(operator, left, right);
    }
    let is_single = |side: &Expr| side.static_type().occurrence == Occurrence::One;
    let comparison = Comparison::written(symbol)
        .or_else(|| value_comparison(symbol).filter(|_| is_single(&left) && is_single(&right)));
    match comparison.and_then(|comparison| Some((comparison, common_form(comparison, &left, &right)?))) {
        Some((comparison, convert)) => Ok(convert(left).compared(comparison, convert(right))),
        None => applied(symbol, [left, right]),
    }
}

/// The general comparison `=`.
pub fn equal(left: Expr, right: Expr) -> Expr {
    binary("=", left, right).expect("the library declares `=`")
}

fn value_comparison(symbol: &str) -> Option<Comparison> {
    VALUE_COMPARISONS.iter().find(|(word, _)| *word == symbol).map(|&(_, comparison)| comparison)
}

/// How to convert both sides for the core's own comparison, if that means the same.
fn common_form(comparison: Comparison, left: &Expr, right: &Expr) -> Option<fn(Expr) -> Expr> {
    let sides = [left.static_type(), right.static_type()];
    let both = |atomic| sides.iter().all(|&own| is_of(own, atomic));
    let either = |atomic| sides.iter().any(|&own| is_of(own, atomic));
    if both(AtomicType::Numeric) && (either(AtomicType::Double) || whole(left).and(whole(right)).is_some()) {
        Some(|side| whole(&side).unwrap_or_else(|| cast(side, AtomicType::Double)))
    } else if !comparison.is_equality() {
        None
    } else if sides == [SequenceType::BOOLEAN; 2] {
        Some(|side| side)
    } else {
        // Beside a URI, what is untyped would lose its white space.
        let is_verbatim = !either(AtomicType::AnyUri) || either(AtomicType::String) || both(AtomicType::AnyUri);
        (is_verbatim && sides.into_iter().all(is_textual)).then_some(strings)
    }
}

fn arithmetic(operator: Operator, left: Expr, right: Expr) -> Result<Expr> {
    let on_doubles = |left, right| Expr::Arithmetic(operator, Box::new(left), Box::new(right));
    if let (Expr::Literal(left), Expr::Literal(right)) = (&left, &right)
        && let Ok(result) = left.arithmetic(operator, right)
    {
        return Ok(Expr::Literal(result));
    }
    let exact = whole(&left).zip(whole(&right)).map(|(left, right)| on_doubles(left, right));
    if let Some(double) = exact.filter(|double| double.whole_bound().is_some()) {
        return Ok(double.cast(Cast::To(AtomicType::Integer)));
    }
    let sides = [left.static_type(), right.static_type()];
    let is_number = |own: &SequenceType| own.occurrence == Occurrence::One && is_of(*own, AtomicType::Numeric);
    if operator != Operator::IntegerDivide && sides.iter().all(is_number) && sides.contains(&SequenceType::DOUBLE) {
        return Ok(on_doubles(cast(left, AtomicType::Double), cast(right, AtomicType::Double)));
    }
    applied(operator.symbol(), [left, right])
}

/// The effective boolean value.
pub fn truth(expr: Expr) -> Expr {
    let own = expr.static_type();
    match expr {
        _ if own == SequenceType::BOOLEAN => expr,
        Expr::If(parts) => {
            let [condition, then, otherwise] = *parts;
            Expr::If(Box::new([condition, truth(then), truth(otherwise)]))
        }
        Expr::Bind(Binder::Let, variable, value, body) => value.bound(Binder::Let, variable, truth(*body)),
        _ if has_nodes(&expr) => exists(expr),
        // With an empty side a value comparison gives nothing, which is as false as what the general one gives.
        Expr::Call(function, ref sides)
            if let (Some(comparison), [left, right]) = (value_comparison(function.name()), &sides[..])
                && let Some(convert) = common_form(comparison, left, right) =>
        {
            convert(left.clone()).compared(comparison, convert(right.clone()))
        }
        _ if is_textual(own) && !own.occurrence.may_be_many() => conversion::text(expr).cast(Cast::Boolean),
        _ => whole(&expr).unwrap_or(expr).cast(Cast::Boolean),
    }
}

/// One number is a position, and any other value a truth value.
pub fn predicate(expr: Expr) -> Expr {
    let own = expr.static_type();
    let is_position = |number| equal(number, conversion::call(Function::Position, []));
    let number = SequenceType::one(AtomicType::Numeric);
    match own.item {
        _ if let Some(double) = whole(&expr) => double.at_position(),
        // An integer that a double cannot hold is no position either way.
        _ if is_of(own, AtomicType::Integer) && !own.occurrence.may_be_many() => {
            cast(expr, AtomicType::Double).at_position()
        }
        _ if is_of(own, AtomicType::Numeric) && !own.occurrence.may_be_many() => is_position(expr),
        item if item.is_within(number.item) || number.item.is_within(item) => with_value(expr, |value| {
            let is_number = value.clone().cast(Cast::InstanceOf(number));
            Expr::If(Box::new([is_number, is_position(converted(value.clone(), number)), truth(value)]))
        }),
        ItemType::Item | ItemType::Node(_) | ItemType::Atomic(_) => truth(expr),
    }
}
