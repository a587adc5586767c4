//! The operators whose meaning depends on the types of their operands. No call can spell their names.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::declaration::Parameter::Of;
use super::declaration::{Context, Declaration, ScalarFunction, SequenceFunction};
use super::signature::{ANY_ATOMIC, ATOMICS, OPTIONAL_NODE, atomic, general, optional, scalar};
use crate::core::{Atomic, AtomicType, Evaluated, Expr, ItemType, Operator, SequenceType, Theory, Value};
use crate::datatypes::Comparison::{self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use crate::datatypes::Rational;
use crate::source::limits;

/// With more strings than this on each side, `=` is cheaper by hashing.
const FEW: usize = 8;

const NUMBER: SequenceType = optional(AtomicType::Numeric);
const TRUTH: SequenceType = optional(AtomicType::Boolean);
const END: SequenceType = optional(AtomicType::Integer);

pub const FUNCTIONS: &[Declaration] = &[
    arithmetic("+", Operator::Add, |it| it[0].arithmetic(Operator::Add, &it[1])).raising_unless(are_numbers),
    arithmetic("-", Operator::Subtract, |it| it[0].arithmetic(Operator::Subtract, &it[1])).raising_unless(are_numbers),
    arithmetic("*", Operator::Multiply, |it| it[0].arithmetic(Operator::Multiply, &it[1])).raising_unless(are_numbers),
    arithmetic("mod", Operator::Modulo, |it| it[0].arithmetic(Operator::Modulo, &it[1]))
        .raising_unless(is_safe_division),
    arithmetic("div", Operator::Divide, |it| it[0].arithmetic(Operator::Divide, &it[1]))
        .raising_unless(is_safe_division)
        .typed(|operands| {
            promoted(operands).map(|it| if it == AtomicType::Integer { AtomicType::Decimal } else { it })
        }),
    scalar("idiv", &[ANY_ATOMIC, ANY_ATOMIC], END, |it| it[0].arithmetic(Operator::IntegerDivide, &it[1]))
        .raising()
        .with_theory(Theory::Arithmetic(Operator::IntegerDivide)),
    scalar("unary -", &[ANY_ATOMIC], NUMBER, |it| it[0].negate())
        .with_theory(Theory::Negation)
        .raising_unless(are_numbers)
        .typed(promoted),
    scalar("unary +", &[ANY_ATOMIC], NUMBER, |it| it[0].promote(AtomicType::Numeric))
        .with_theory(Theory::Conversion)
        .raising_unless(are_numbers)
        .typed(promoted),
    on_values("eq", Equal, |it| it[0].compare(Equal, &it[1]).map(Atomic::Boolean)),
    on_values("ne", NotEqual, |it| it[0].compare(NotEqual, &it[1]).map(Atomic::Boolean)),
    on_values("lt", Less, |it| it[0].compare(Less, &it[1]).map(Atomic::Boolean)),
    on_values("le", LessOrEqual, |it| it[0].compare(LessOrEqual, &it[1]).map(Atomic::Boolean)),
    on_values("gt", Greater, |it| it[0].compare(Greater, &it[1]).map(Atomic::Boolean)),
    on_values("ge", GreaterOrEqual, |it| it[0].compare(GreaterOrEqual, &it[1]).map(Atomic::Boolean)),
    on_sequences("=", Equal, |it, context| some_pair(it, Equal, context)),
    on_sequences("!=", NotEqual, |it, context| some_pair(it, NotEqual, context)),
    on_sequences("<", Less, |it, context| some_pair(it, Less, context)),
    on_sequences("<=", LessOrEqual, |it, context| some_pair(it, LessOrEqual, context)),
    on_sequences(">", Greater, |it, context| some_pair(it, Greater, context)),
    on_sequences(">=", GreaterOrEqual, |it, context| some_pair(it, GreaterOrEqual, context)),
    on_nodes("is", |it, context| Ok(are_placed(it, Ordering::Equal, context))),
    on_nodes("<<", |it, context| Ok(are_placed(it, Ordering::Less, context))),
    on_nodes(">>", |it, context| Ok(are_placed(it, Ordering::Greater, context))),
    general("to", &[Of(END), Of(END)], SequenceType::any(AtomicType::Integer), range),
];

const fn arithmetic(name: &'static str, operator: Operator, apply: ScalarFunction) -> Declaration {
    scalar(name, &[ANY_ATOMIC, ANY_ATOMIC], optional(AtomicType::AnyAtomic), apply)
        .typed(promoted)
        .with_theory(Theory::Arithmetic(operator))
}

const fn on_values(name: &'static str, comparison: Comparison, apply: ScalarFunction) -> Declaration {
    scalar(name, &[ANY_ATOMIC, ANY_ATOMIC], TRUTH, apply)
        .raising_unless(are_ordered)
        .with_theory(Theory::Comparison(comparison))
}

const fn on_sequences(name: &'static str, comparison: Comparison, apply: SequenceFunction) -> Declaration {
    general(name, &[ATOMICS, ATOMICS], SequenceType::BOOLEAN, apply)
        .raising_unless(are_ordered)
        .with_theory(Theory::Comparison(comparison))
}

const fn on_nodes(name: &'static str, apply: SequenceFunction) -> Declaration {
    general(name, &[OPTIONAL_NODE, OPTIONAL_NODE], TRUTH, apply)
}

/// The type that numbers of these types are computed in. `None` if they need not be numbers.
pub fn promoted(operands: &[SequenceType]) -> Option<AtomicType> {
    use AtomicType::{Decimal, Double, Float, Integer, Numeric, Untyped};
    // An unknown number may turn out to be a double, and makes nothing else of one.
    const WIDENING: [AtomicType; 5] = [Integer, Decimal, Float, Numeric, Double];
    let rank = |operand: &SequenceType| match operand.item {
        ItemType::Atomic(Untyped | Double) => Some(WIDENING.len() - 1),
        ItemType::Atomic(own) => WIDENING.iter().position(|&wide| own.derives_from(wide)),
        ItemType::Item | ItemType::Node(_) => None,
    };
    Some(WIDENING[operands.iter().try_fold(0, |widest, operand| Some(widest.max(rank(operand)?)))?])
}

fn are_within(operands: &[Expr], types: &[AtomicType]) -> bool {
    let is_within = |item: ItemType| types.iter().any(|&wide| item.is_within(ItemType::Atomic(wide)));
    operands.iter().all(|operand| is_within(operand.static_type().item))
}

pub fn are_numbers(operands: &[Expr]) -> bool {
    are_within(operands, &[AtomicType::Numeric])
}

/// Whether any two of their items can be compared in any way.
pub fn are_ordered(operands: &[Expr]) -> bool {
    use AtomicType::{AnyUri, Boolean, Date, DateTime, Numeric, String, Time, Untyped};
    [&[Numeric][..], &[String, Untyped, AnyUri], &[Boolean], &[Date], &[DateTime], &[Time]]
        .iter()
        .any(|types| are_within(operands, types))
}

fn is_safe_division(operands: &[Expr]) -> bool {
    are_numbers(operands) && operands[1].constant().is_some_and(|divisor| divisor.effective_boolean() == Ok(true))
}

fn some_pair<'a>(sides: &[Value<'a>], comparison: Comparison, context: &dyn Context<'a>) -> Evaluated<Value<'a>> {
    let (left, right) = (&sides[0], &sides[1]);
    let is_plain = |side: &Value| {
        side.len() > FEW && side.atomics().all(|it| matches!(it, Atomic::Untyped(_) | Atomic::String(_)))
    };
    if comparison == Equal && is_plain(left) && is_plain(right) {
        let texts: FxHashSet<_> = right.atomics().map(|it| it.text()).collect();
        return Ok(Value::boolean(left.atomics().any(|it| texts.contains(&it.text()))));
    }
    for one in left.atomics().take_while(|_| context.spend(right.len())) {
        for other in right.atomics() {
            if one.compare_general(comparison, &other)? {
                return Ok(Value::boolean(true));
            }
        }
    }
    Ok(Value::boolean(false))
}

fn are_placed<'a>(sides: &[Value<'a>], wanted: Ordering, context: &dyn Context<'a>) -> Value<'a> {
    let (Some(left), Some(right)) = (sides[0].nodes().next(), sides[1].nodes().next()) else { return Value::EMPTY };
    if left == right || wanted.is_eq() {
        return Value::boolean(left == right && wanted.is_eq());
    }
    let mut both = [left, right];
    context.put_in_document_order(&mut both);
    Value::boolean((both[0] == left) == wanted.is_lt())
}

fn range<'a>(ends: &[Value<'a>], context: &dyn Context<'a>) -> Evaluated<Value<'a>> {
    let end = |index: usize| atomic(&ends[index])?.to_rational();
    let (Some(first), Some(last)) = (end(0), end(1)) else { return Ok(Value::EMPTY) };
    let length = (&(&last - &first) + &Rational::ONE).max(Rational::ZERO).to_i64().unwrap_or(i64::MAX);
    let is_allowed = context.is_within(limits::SEQUENCE_ITEMS, length as usize);
    let offsets = (0..length).take_while(|_| is_allowed && context.spend(1 + first.heap_words()));
    Ok(offsets.map(|offset| Atomic::whole(&first + &offset.into())).collect())
}
