//! The functions that look for equal items. Values that cannot be compared are just different.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::declaration::Parameter::Of;
use super::declaration::{Context, Declaration};
use super::signature::{ATOMICS, ITEMS, atomic, general};
use crate::core::{Atomic, AtomicKey, AtomicType, Axis, Evaluated, Item, SequenceType as T, Theory, Value};
use crate::document::{Node, NodeKind};

pub const FUNCTIONS: &[Declaration] = &[
    general("distinct-values", &[ATOMICS], T::any(AtomicType::AnyAtomic), distinct_values)
        .selecting()
        .with_theory(Theory::Distinct),
    general("index-of", &[ATOMICS, Of(T::one(AtomicType::AnyAtomic))], T::any(AtomicType::Integer), |it, _| {
        let Some(sought) = atomic(&it[1]) else { return Ok(Value::EMPTY) };
        let found = it[0].atomics().zip(1..).filter(|(value, _)| value.equals(&sought) == Some(true));
        Ok(found.map(|(_, position)| Atomic::integer(position)).collect())
    }),
    general("deep-equal", &[ITEMS, ITEMS], T::BOOLEAN, |it, context| {
        let are_alike = |pair| match pair {
            (Item::Atomic(left), Item::Atomic(right)) => are_same(&left, &right),
            (Item::Node(left), Item::Node(right)) => are_same_trees(left, right, context),
            _ => false,
        };
        Ok(Value::boolean(it[0].len() == it[1].len() && it[0].iter().zip(it[1].iter()).all(are_alike)))
    }),
];

fn are_same(left: &Atomic, right: &Atomic) -> bool {
    left.equals(right) == Some(true) || (left.is_nan() && right.is_nan())
}

/// Numbers of mixed types are compared after rounding, so they are hashed as roughly as the roughest among them.
fn distinct_values<'a>(arguments: &[Value<'a>], context: &dyn Context<'a>) -> Evaluated<Value<'a>> {
    let is_present = |wide: &AtomicType| arguments[0].atomics().any(|value| value.atomic_type() == *wide);
    let roughest = [AtomicType::Float, AtomicType::Double].into_iter().find(is_present);
    let mut kept = FxHashMap::<AtomicKey, SmallVec<[Atomic; 1]>>::default();
    let is_new = |value: &Atomic<'a>| {
        let rough = roughest.and_then(|real| Atomic::Double(value.to_f64()?).cast(real).ok());
        let near = kept.entry(rough.as_ref().unwrap_or(value).key()).or_default();
        let is_new = context.spend(1 + near.len()) && !near.iter().any(|other| are_same(value, other));
        near.extend(is_new.then(|| value.clone()));
        is_new
    };
    Ok(arguments[0].atomics().filter(is_new).collect())
}

/// Prefixes, the order of attributes, and comments and instructions inside do not count.
fn are_same_trees<'a>(left: Node, right: Node, context: &dyn Context<'a>) -> bool {
    let name = |node| {
        let name = context.name(node);
        (name.namespace, name.local)
    };
    let attributes = |node| -> FxHashMap<_, _> {
        context.axis(Axis::Attribute, node).into_iter().map(|it| (name(it), context.string_value(it))).collect()
    };
    let content = |node| {
        let mut children = context.axis(Axis::Child, node);
        children.retain(|&child| matches!(context.kind(child), NodeKind::Element | NodeKind::Text));
        children
    };
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        let kind = context.kind(left);
        if !context.spend(1) || kind != context.kind(right) || name(left) != name(right) {
            return false;
        }
        if matches!(kind, NodeKind::Document | NodeKind::Element) {
            let (own, theirs) = (content(left), content(right));
            if own.len() != theirs.len() || attributes(left) != attributes(right) {
                return false;
            }
            pending.extend(own.into_iter().zip(theirs));
        } else if context.string_value(left) != context.string_value(right) {
            return false;
        }
    }
    true
}
