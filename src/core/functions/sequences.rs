//! The functions that cut, join, count and reorder sequences.

use super::declaration::Parameter::{self, Of};
use super::declaration::{Context, Declaration, SequenceFunction};
use super::signature::{INTEGER, ITEMS, STRING, atomic, general, optional, saturated, string_at};
use crate::core::scalar::{self, number_of};
use crate::core::{Atomic, AtomicType, DynamicError, Evaluated, Item, ItemType, Occurrence, SequenceType as T, Value};
use crate::source::limits;

pub const FUNCTIONS: &[Declaration] = &[
    selection("head", &[ITEMS], Occurrence::Optional, |it, _| Ok(it[0].get(0).into_iter().collect())),
    selection("tail", &[ITEMS], Occurrence::Any, |it, _| Ok(it[0].iter().skip(1).collect())),
    selection("reverse", &[ITEMS], Occurrence::Any, |it, _| Ok(it[0].iter().rev().collect())),
    selection("subsequence", &[ITEMS, Of(T::DOUBLE), Of(T::DOUBLE)], Occurrence::Any, subsequence).requiring(2),
    selection("remove", &[ITEMS, INTEGER], Occurrence::Any, |it, _| {
        let removed = atomic(&it[1]).as_ref().map_or(0, saturated);
        Ok(it[0].iter().zip(1..).filter(|numbered| numbered.1 != removed).map(|numbered| numbered.0).collect())
    }),
    selection("sort", &[ITEMS], Occurrence::Any, sort).raising(),
    selection("zero-or-one", &[ITEMS], Occurrence::Optional, |it, _| {
        counted(&it[0], Occurrence::Optional, "FORG0003", "at most one item")
    })
    .raising(),
    selection("one-or-more", &[ITEMS], Occurrence::OneOrMore, |it, _| {
        counted(&it[0], Occurrence::OneOrMore, "FORG0004", "at least one item")
    })
    .raising(),
    selection("exactly-one", &[ITEMS], Occurrence::One, |it, _| {
        counted(&it[0], Occurrence::One, "FORG0005", "one item")
    })
    .raising(),
    general("insert-before", &[ITEMS, INTEGER, ITEMS], T::ITEMS, |it, context| {
        let before = (atomic(&it[1]).as_ref().map_or(1, saturated).max(1) - 1) as usize;
        context.is_within(limits::SEQUENCE_ITEMS, it[0].len() + it[2].len());
        Ok(it[0].iter().take(before).chain(it[2].iter()).chain(it[0].iter().skip(before)).collect())
    })
    .with_result(|arguments| arguments[0].then(arguments[2])),
    unchanged("unordered", &[ITEMS]),
    unchanged("trace", &[ITEMS, STRING]).requiring(1),
    general("error", &[Of(optional(AtomicType::QName)), STRING, ITEMS], T::ITEMS, |it, _| {
        let said = [string_at(it, 0), string_at(it, 1)].into_iter().filter(|part| !part.is_empty());
        Err(DynamicError::new(
            "FOER0000",
            said.fold("`error` was called".to_owned(), |all, part| format!("{all}: {part}")),
        ))
    })
    .requiring(0)
    .raising(),
];

const fn selection(
    name: &'static str,
    parameters: &'static [Parameter],
    occurrence: Occurrence,
    apply: SequenceFunction,
) -> Declaration {
    general(name, parameters, T::new(ItemType::Item, occurrence), apply).selecting()
}

/// It gives its first argument.
const fn unchanged(name: &'static str, parameters: &'static [Parameter]) -> Declaration {
    general(name, parameters, T::ITEMS, |it, _| Ok(it[0].iter().collect()))
        .with_result(|arguments| arguments[0].mapped_to(arguments[0].item))
}

fn counted<'a>(items: &Value<'a>, wanted: Occurrence, code: &'static str, words: &str) -> Evaluated<Value<'a>> {
    match wanted.allows(items.len()) {
        true => Ok(items.iter().collect()),
        false => Err(DynamicError::new(code, format!("expected {words}, and found {}", items.len()))),
    }
}

fn subsequence<'a>(arguments: &[Value<'a>], _: &dyn Context<'a>) -> Evaluated<Value<'a>> {
    let rounded = |argument: &Value| atomic(argument).map_or(f64::NAN, |number| scalar::round(number_of(&number)));
    let first = rounded(&arguments[1]);
    let end = arguments.get(2).map_or(f64::INFINITY, |length| first + rounded(length));
    let index = |position: f64| ((position - 1.0) as usize).min(arguments[0].len());
    let indexes = if first < end { index(first)..index(end) } else { 0..0 };
    Ok(indexes.filter_map(|index| arguments[0].get(index)).collect())
}

/// Stable, with NaN first.
fn sort<'a>(arguments: &[Value<'a>], context: &dyn Context<'a>) -> Evaluated<Value<'a>> {
    let key = |item: &Item<'a>| match item {
        Item::Node(node) => Atomic::Untyped(context.string_value(*node)),
        Item::Atomic(atomic) => atomic.clone(),
    };
    let mut keyed: Vec<_> = arguments[0].iter().map(|item| (key(&item), item)).collect();
    // Numbers of mixed types have no transitive order until all are of one.
    let is_present = |wide: &AtomicType| keyed.iter().any(|(key, _)| key.atomic_type() == *wide);
    let widest = [AtomicType::Double, AtomicType::Float].into_iter().find(is_present);
    for index in 0..keyed.len() {
        if index > 0 {
            keyed[0].0.order(&keyed[index].0)?;
        }
        keyed[index].0 = keyed[index].0.promote(widest.unwrap_or(AtomicType::AnyAtomic))?;
    }
    keyed.sort_by(|(left, _), (right, _)| {
        left.order(right).ok().flatten().unwrap_or(right.is_nan().cmp(&left.is_nan()))
    });
    Ok(keyed.into_iter().map(|(_, item)| item).collect())
}
