//! Changes the outcome of a comparison between two things that both vary.

use super::Repairer;
use super::numbers::Aim;
use crate::core::{Expr, Function, ValueKind};
use crate::datatypes::Comparison;
use crate::generate::query::{Focus, Value};
use crate::generate::tree::NodeId;

/// The path whose string value an expression is, or nearly.
fn as_path(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Call(Function::String | Function::NormalizeSpace | Function::Tokenize, arguments) => {
            as_path(&arguments[0])
        }
        _ => Some(expr).filter(|expr| expr.kind() == ValueKind::Nodes),
    }
}

impl Repairer<'_> {
    pub(super) fn change_comparison(&mut self, condition: &Expr, focus: Focus, want: bool) -> bool {
        let Expr::Compare(comparison, left, right) = condition else { return false };
        let mut sides = [(&**left, *comparison, &**right), (&**right, comparison.flipped(), &**left)];
        self.builder.dice.shuffle(&mut sides);
        // A value near the context is the cheapest thing to change, and the least likely to upset anything else.
        let is_bold = self.builder.dice.chance(0.05) && self.builder.tree.size < 500;
        sides.sort_by_key(|&(side, ..)| (!is_bold).then(|| (self.distance(side, focus), as_path(side).is_none())));
        if sides.iter().any(|(side, ..)| side.kind() == ValueKind::Boolean) {
            return sides.into_iter().any(|(side, ..)| self.change(side, focus, !self.query().is_true(side, focus)));
        }
        [true, false].into_iter().any(|keeps_course| {
            sides.into_iter().any(|(side, comparison, other)| match as_path(side) {
                Some(path) => keeps_course && self.change_values(path, comparison, other, focus, want),
                None if side.kind() == ValueKind::Number => {
                    let comparison = if want { comparison } else { comparison.opposite() };
                    let query = self.query();
                    let [least, most] = query.range(&query.value(other, focus));
                    let bound = if matches!(comparison, Comparison::Less | Comparison::LessOrEqual) == want {
                        most
                    } else {
                        least
                    };
                    self.steer(side, focus, Aim { comparison, bound, keeps_course })
                }
                None => false,
            })
        })
    }

    /// How far from the context an expression looks: at itself and below, elsewhere, or at the whole document.
    fn distance(&self, expr: &Expr, focus: Focus) -> u8 {
        let mut distance = 0;
        expr.walk(&mut |part| match part {
            Expr::Path(crate::core::Start::Root, _) if focus.node != NodeId::DOCUMENT => distance = 2,
            Expr::Path(_, steps) if steps.iter().any(|step| step.axis.is_reverse()) => distance = distance.max(1),
            Expr::Call(Function::Id, _) => distance = distance.max(1),
            _ => {}
        });
        distance
    }

    /// Makes some value of a path compare so with the other side, or makes none do.
    fn change_values(&mut self, path: &Expr, comparison: Comparison, other: &Expr, focus: Focus, want: bool) -> bool {
        let mut nodes = self.query().nodes(path, focus);
        if want && nodes.is_empty() && self.supply(path, focus, 1) > 0 {
            nodes = self.query().nodes(path, focus);
        }
        let theirs = match self.query().value(other, focus) {
            kept @ Value::Kept(_) => kept,
            value if value.len() == Some(0) => return want && self.supply(other, focus, 1) > 0,
            value => Value::Kept(std::rc::Rc::new((value, <_>::default()))),
        };
        let holds =
            |this: &Self, text: &str| this.query().compare(comparison, &Value::String(text.to_owned()), &theirs);
        if want {
            nodes = self.builder.dice.pick(&nodes).copied().into_iter().collect();
        } else {
            nodes.retain(|&mut node| holds(self, &self.builder.tree.string_value(node)));
        }
        let count = theirs.len().unwrap_or(1);
        if count == 0 {
            return want && self.supply(other, focus, 1) > 0;
        }
        let is_numeric = !comparison.is_equality() || other.kind() == ValueKind::Number;
        let range = if is_numeric { self.query().range(&theirs) } else { [f64::NAN; 2] };
        !nodes.is_empty()
            && nodes.into_iter().all(|node| {
                let mut suggestions = Vec::new();
                for bound in range.into_iter().filter(|bound| bound.is_finite()) {
                    suggestions.extend(self.numbers_near(bound));
                }
                for index in [(); 3].map(|()| self.builder.dice.below(count)) {
                    suggestions.push(self.query().string_at(&theirs, index).into_owned());
                }
                self.retune(node, suggestions, |this, text| holds(this, text) == want)
            })
    }
}
