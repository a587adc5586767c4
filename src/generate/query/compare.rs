//! XPath's comparisons. A set that is used many times is compared through a summary.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::{Query, Value};
use crate::datatypes::{Comparison, string_to_number};
use crate::generate::tree::hash_text;

/// Sets that are no larger than this are compared member by member.
const SMALL: usize = 4;

#[derive(Default)]
pub struct Summary {
    hashes: OnceCell<FxHashSet<u64>>,
    range: OnceCell<[f64; 2]>,
}

impl Query<'_> {
    pub fn compare(self, comparison: Comparison, left: &Value, right: &Value) -> bool {
        let is_either = |is_it: fn(&Value) -> bool| is_it(left.plain()) || is_it(right.plain());
        if is_either(|value| matches!(value, Value::Boolean(_))) {
            let as_number = |value: &Value| match value.len() {
                None if !comparison.is_equality() => self.to_number(value),
                _ => f64::from(value.is_true()),
            };
            return comparison.holds(as_number(left), as_number(right));
        } else if left.len() > right.len() {
            return self.compare(comparison.flipped(), right, left);
        }
        let fresh = Summary::default();
        let summary = if let Value::Kept(kept) = right { &kept.1 } else { &fresh };
        if !comparison.is_equality() {
            let [least, most] = *summary.range.get_or_init(|| self.range(right));
            let is_below = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
            return self.numbers(left).any(|number| comparison.holds(number, if is_below { most } else { least }));
        } else if is_either(|value| matches!(value, Value::Number(_))) {
            return self.numbers(left).any(|one| self.numbers(right).any(|other| comparison.holds(one, other)));
        } else if right.len() <= Some(SMALL) || (left.len() <= Some(1) && !matches!(right, Value::Kept(_))) {
            return self.strings(left).any(|one| self.strings(right).any(|other| comparison.holds(&one, &other)));
        }
        let hashes = summary.hashes.get_or_init(|| self.strings(right).map(|text| hash_text(&text)).collect());
        self.strings(left).any(|text| {
            let is_there = hashes.contains(&hash_text(&text));
            if comparison == Comparison::Equal { is_there } else { hashes.len() > usize::from(is_there) }
        })
    }

    fn numbers(self, value: &Value) -> impl Iterator<Item = f64> {
        (0..value.len().unwrap_or(1)).map(move |index| match value.plain() {
            Value::Number(number) => *number,
            _ => string_to_number(&self.string_at(value, index)),
        })
    }

    /// The least and the greatest number in a value, or NaN if it has none.
    pub fn range(self, value: &Value) -> [f64; 2] {
        let measure = |value| {
            self.numbers(value).fold([f64::NAN; 2], |[least, most], number| [least.min(number), most.max(number)])
        };
        match value {
            Value::Kept(kept) => kept.1.range.get().copied().unwrap_or_else(|| measure(value)),
            _ => measure(value),
        }
    }
}
