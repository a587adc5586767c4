//! The implicit conversions of XPath 2.0 (sections 2.4 and 3.1.5), left out wherever static types make them needless.
//!
//! Counts, positions and lengths are doubles in the core. Here they are that double cast to `xs:integer`, and what can
//! work on the double looks through the cast.

use crate::core::functions::Parameter;
use crate::core::{
    Atomic, AtomicType, Binder, Cast, Expr, Function, ItemType, Occurrence, Operator, SequenceType, SetOperator,
    ValueKind, Variable, Version,
};

pub fn has_nodes(expr: &Expr) -> bool {
    expr.static_type().item.is_within(ItemType::NODE)
}

pub fn is_of(own: SequenceType, atomic: AtomicType) -> bool {
    own.item.is_within(ItemType::Atomic(atomic))
}

/// Whether its items are nodes, or values that convert to strings by themselves.
pub fn is_textual(own: SequenceType) -> bool {
    own.item.is_within(ItemType::NODE)
        || [AtomicType::Untyped, AtomicType::String, AtomicType::AnyUri].into_iter().any(|atomic| is_of(own, atomic))
}

/// Each node once, in document order.
pub fn node_set(expr: Expr) -> Expr {
    match expr {
        _ if expr.static_type().is_node_set() => expr,
        Expr::Sequence(items) if items.len() > 1 && items.iter().all(has_nodes) => {
            Expr::Set(SetOperator::Union, items.into_iter().map(node_set).collect())
        }
        _ => expr.cast(Cast::Nodes),
    }
}

pub fn exists(expr: Expr) -> Expr {
    match expr {
        Expr::Sequence(_) if has_nodes(&expr) => node_set(expr).exists(),
        _ => expr.exists(),
    }
}

pub fn atomized(expr: Expr) -> Expr {
    let own = expr.static_type();
    if is_of(own, AtomicType::AnyAtomic) { expr } else { expr.cast(Cast::Atomize) }
}

/// The function conversion rules.
pub fn converted(expr: Expr, wanted: SequenceType) -> Expr {
    let own = expr.static_type();
    let has_number = own.occurrence.is_within(wanted.occurrence);
    let ItemType::Atomic(target) = wanted.item else {
        return match wanted.occurrence {
            Occurrence::Set => node_set(expr),
            _ if has_number && (own.item.is_within(wanted.item) || own.occurrence == Occurrence::Zero) => expr,
            _ => expr.cast(Cast::Argument(wanted)),
        };
    };
    match own.item {
        ItemType::Node(_) if wanted == SequenceType::STRING => converted(expr, SequenceType::NODE).cast(Cast::String),
        ItemType::Node(_) => {
            let nodes = converted(expr, SequenceType::new(ItemType::NODE, wanted.occurrence));
            converted(nodes.cast(Cast::Atomize), wanted)
        }
        ItemType::Item => converted(expr.cast(Cast::Atomize), wanted),
        ItemType::Atomic(_) if !has_number => expr.cast(Cast::Argument(wanted)),
        ItemType::Atomic(atomic) if atomic.derives_from(target) => expr,
        ItemType::Atomic(AtomicType::Untyped | AtomicType::AnyUri) if target == AtomicType::String => {
            cast(expr, target)
        }
        ItemType::Atomic(atomic) if atomic.is_numeric() && target == AtomicType::Double => cast(expr, target),
        ItemType::Atomic(_) => expr.cast(Cast::Argument(wanted)),
    }
}

/// Casts each of some atomic values.
pub fn cast(expr: Expr, target: AtomicType) -> Expr {
    // As doubles these can give a negative zero, which no integer is.
    let may_sign_zero = |part: &Expr| match part {
        Expr::Negate(_) | Expr::Arithmetic(Operator::Multiply | Operator::Modulo, ..) => true,
        _ => matches!(part, Expr::Literal(Atomic::Double(number)) if *number == 0.0 && number.is_sign_negative()),
    };
    let own = expr.static_type();
    match (&expr, target) {
        (Expr::Literal(value), _) => {
            value.cast(target).map_or_else(|_| expr.clone().cast(Cast::To(target)), Expr::Literal)
        }
        (_, AtomicType::Double | AtomicType::Boolean) if is_of(own, target) => expr,
        (_, AtomicType::Integer) if whole(&expr).is_some() => expr,
        (_, AtomicType::Double) if let Some(double) = whole(&expr).filter(|it| !it.contains(&may_sign_zero)) => double,
        (_, AtomicType::String) if own.occurrence == Occurrence::One && own.kind() != ValueKind::String => {
            any_text(expr)
        }
        _ => expr.cast(Cast::To(target)),
    }
}

/// The double that is exactly this integer, if the core can work that out.
pub fn whole(expr: &Expr) -> Option<Expr> {
    let double = match expr {
        Expr::Cast(Cast::To(AtomicType::Integer), double) => Expr::clone(double),
        Expr::Literal(value @ Atomic::Integer(..)) => Expr::number(value.to_f64()?),
        _ => return None,
    };
    double.whole_bound().map(|_| double)
}

/// What has the same strings, without the casts that only changed their type.
fn uncast(expr: Expr) -> Expr {
    match expr {
        Expr::Cast(Cast::Atomize | Cast::To(AtomicType::String), inner) if is_textual(inner.static_type()) => {
            uncast(*inner)
        }
        Expr::Call(function, node) if function.name() == "namespace-uri" => Expr::Call(Function::NamespaceUri, node),
        _ => expr,
    }
}

/// One string, for a parameter of type `xs:string?`.
pub fn text(expr: Expr) -> Expr {
    let expr = uncast(expr);
    let own = expr.static_type();
    match own.kind() {
        ValueKind::String => expr,
        _ if is_textual(own) => converted(expr, SequenceType::new(own.item, Occurrence::Optional)).cast(Cast::String),
        _ => converted(expr, SequenceType::STRING.filtered()).cast(Cast::String),
    }
}

/// What `string()` makes of at most one item.
pub fn any_text(expr: Expr) -> Expr {
    match &expr {
        Expr::Literal(value) => Expr::string(&value.text()),
        _ if let Some(double) = whole(&expr) => double.cast(Cast::String),
        _ if expr.kind() == ValueKind::Boolean => expr.cast(Cast::String),
        _ if is_textual(expr.static_type()) => text(expr),
        _ => {
            let value = converted(expr, SequenceType::one(AtomicType::AnyAtomic).filtered());
            text(value.cast(Cast::To(AtomicType::String)))
        }
    }
}

/// Each item, cast to a string.
pub fn strings(expr: Expr) -> Expr {
    let expr = uncast(expr);
    let own = expr.static_type();
    match own.kind() {
        ValueKind::String | ValueKind::Strings => expr,
        ValueKind::Nodes => expr.cast(Cast::Strings),
        _ if own.occurrence == Occurrence::One => any_text(expr),
        _ if is_textual(own) => expr.cast(Cast::Strings),
        _ => atomized(expr).cast(Cast::To(AtomicType::String)),
    }
}

/// The strings of all items, with spaces between them.
pub fn joined(expr: Expr) -> Expr {
    match Function::named("string-join", Version::Later) {
        Some(join) if expr.static_type().occurrence.may_be_many() => call(join, [strings(expr), Expr::string(" ")]),
        _ => any_text(expr),
    }
}

/// A call, with its arguments converted.
pub fn call(function: Function, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    let declaration = function.declaration();
    let convert = |(index, argument)| match declaration.parameter(index) {
        Some(Parameter::Text) => text(argument),
        Some(Parameter::AnyText) => any_text(argument),
        Some(Parameter::Of(wanted)) => converted(argument, wanted),
        None => argument,
    };
    let call = Expr::Call(function, arguments.into_iter().enumerate().map(convert).collect());
    if declaration.is_whole { call.cast(Cast::To(AtomicType::Integer)) } else { call }
}

/// Works out a value once for a body that uses it more often, or under another focus.
pub fn with_value(value: Expr, body: impl FnOnce(Expr) -> Expr) -> Expr {
    // The number is none that a written variable has, and no body refers to an outer one of these.
    let variable = Variable { name: "value".into(), id: u32::MAX, declared: value.static_type() };
    value.bound(Binder::Let, variable.clone(), body(Expr::Variable(variable)))
}
