//! XPath 1.0's comparisons (section 3.4), in time linear in the smaller side once the larger is summarized.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::{Evaluator, Text, Value};
use crate::datatypes::{Comparison, string_to_number};

/// Up to this many pairs, comparing each is cheaper than a summary.
const FEW_PAIRS: usize = 16;

/// What comparisons need of a set, each part made on first use.
#[derive(Default)]
pub struct Summary<'a> {
    strings: OnceCell<FxHashSet<Text<'a>>>,
    /// Sorted and without NaN, and whether there was a NaN.
    numbers: OnceCell<(Vec<f64>, bool)>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn compare(&self, comparison: Comparison, left: &Value<'a>, right: &Value<'a>) -> bool {
        let either = |test: fn(&Value) -> bool| test(left.plain()) || test(right.plain());
        let has_set = either(|value| value.len().is_some());
        if either(|value| matches!(value, Value::Boolean(_))) && (has_set || comparison.is_equality()) {
            let as_number = |value: &Value<'a>| match value.len() {
                None if !comparison.is_equality() => self.to_number(value),
                _ => f64::from(value.to_boolean()),
            };
            return comparison.holds(as_number(left), as_number(right));
        }
        let by_number = !comparison.is_equality() || either(|value| matches!(value, Value::Number(_)));
        let (left_size, right_size) = (left.len().unwrap_or(1), right.len().unwrap_or(1));
        // The right side is the one that is summarized.
        let worth = |value: &Value, size| {
            if matches!(value, Value::Kept(_)) { (true, size) } else { (false, usize::MAX - size) }
        };
        if worth(left, left_size) > worth(right, right_size) {
            return self.compare(comparison.flipped(), right, left);
        }
        let fresh = Summary::default();
        let summary = match right {
            Value::Kept(kept) if right_size > 1 => &kept.summary,
            _ if right_size > 1 && left_size.saturating_mul(right_size) > FEW_PAIRS => &fresh,
            _ if by_number => return self.numbers(right).any(|b| self.numbers(left).any(|a| comparison.holds(a, b))),
            _ => return self.strings(right).any(|b| self.strings(left).any(|a| comparison.holds(&*a, &*b))),
        };
        if by_number {
            let (sorted, has_nan) = summary.numbers.get_or_init(|| {
                let mut sorted: Vec<f64> = self.numbers(right).filter(|number| !number.is_nan()).collect();
                sorted.sort_unstable_by(f64::total_cmp);
                let has_nan = sorted.len() < right_size;
                (sorted, has_nan)
            });
            self.numbers(left).any(|number| {
                let nearest = sorted.get(sorted.partition_point(|&other| other < number));
                let telling = [sorted.first(), nearest, sorted.last(), has_nan.then_some(&f64::NAN)];
                telling.into_iter().flatten().any(|&other| comparison.holds(number, other))
            })
        } else {
            let strings = summary.strings.get_or_init(|| self.strings(right).collect());
            self.strings(left).any(|text| match comparison {
                Comparison::Equal => strings.contains(&text),
                _ => strings.len() > 1 || !strings.contains(&text),
            })
        }
    }

    pub(super) fn numbers<'v>(&'v self, value: &'v Value<'a>) -> impl Iterator<Item = f64> + 'v {
        let single = value.len().is_none().then(|| self.to_number(value));
        let members = self.strings(value).take(value.len().unwrap_or(0));
        members.map(|text| string_to_number(&text)).chain(single)
    }
}
