//! Compares two sequences, in time linear in the smaller once the larger is summarized.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::evaluator::Evaluator;
use super::navigator::Navigator;
use super::plan::Reading;
use crate::core::Value;
use crate::datatypes::Comparison;

/// Up to this many pairs, comparing each is cheaper than a summary.
const FEW_PAIRS: usize = 16;
/// In a tree that changes, values are read afresh from sets that are no larger than this.
const FEW_ITEMS: usize = 4;

impl<'a, N: Navigator<'a>> Evaluator<'a, N> {
    pub fn compare(&self, comparison: Comparison, reading: Reading, left: &Value<'a>, right: &Value<'a>) -> bool {
        // The right side is the one that is summarized.
        let worth = |value: &Value| match value {
            Value::Shared(_) => (true, value.len()),
            _ => (false, usize::MAX - value.len()),
        };
        if worth(left) > worth(right) {
            return self.compare(comparison.flipped(), reading, right, left);
        }
        let is_summarized = match right {
            _ if self.is_halted() => return false,
            Value::Shared(_) => right.len() > if self.tree.parsed().is_some() { 1 } else { FEW_ITEMS },
            _ => right.len() > 1 && left.len().saturating_mul(right.len()) > FEW_PAIRS,
        };
        match reading {
            Reading::Numbers if is_summarized => {
                let sorted = self.sorted_numbers(right);
                let nan = (sorted.len() < right.len()).then_some(&f64::NAN);
                self.numbers(left).any(|number| {
                    let nearest = sorted.get(sorted.partition_point(|&other| other < number));
                    let telling = [sorted.first(), nearest, sorted.last(), nan];
                    telling.into_iter().flatten().any(|&other| comparison.holds(number, other))
                })
            }
            Reading::Strings if is_summarized => {
                let strings = self.string_set(right);
                self.strings(left).any(|text| match comparison {
                    Comparison::Equal => strings.contains(&*text),
                    _ => strings.len() > 1 || !strings.contains(&*text),
                })
            }
            Reading::Numbers => self.numbers(right).any(|b| self.numbers(left).any(|a| comparison.holds(a, b))),
            Reading::Strings => self.strings(right).any(|b| self.strings(left).any(|a| comparison.holds(&*a, &*b))),
        }
    }

    /// The number of each item, without NaN.
    pub fn sorted_numbers<'v>(&self, value: &'v Value<'a>) -> Cow<'v, [f64]> {
        let sorted = || {
            let mut sorted: Vec<f64> = self.numbers(value).filter(|number| !number.is_nan()).collect();
            sorted.sort_unstable_by(f64::total_cmp);
            sorted
        };
        if let Value::Shared(shared) = value { shared.numbers.get_or_init(sorted).into() } else { sorted().into() }
    }

    fn string_set<'v>(&self, value: &'v Value<'a>) -> Cow<'v, FxHashSet<Box<str>>> {
        let set = || self.strings(value).map(|text| Box::from(&*text)).collect();
        if let Value::Shared(shared) = value {
            Cow::Borrowed(shared.strings.get_or_init(set))
        } else {
            Cow::Owned(set())
        }
    }
}
