//! Steers a number towards a bound, by solving for one of the counts, sums or values in it.

use rustc_hash::FxHashSet;

use super::Repairer;
use super::probe::Focus;
use crate::core::{Cast, Expr, Function, Operator, Theory, ValueKind};
use crate::datatypes::{Comparison, number_to_string, string_to_number};
use crate::generate::tree::{NodeId, hash_text};
use crate::xml::chars::tokens;

/// No count or length is steered further than this in one go.
const LONGEST_STEP: f64 = 2e7;

/// A number should compare so with the bound.
#[derive(Clone, Copy)]
pub struct Aim {
    pub comparison: Comparison,
    pub bound: f64,
    /// Whether counts may move only the way that `Repairer::adds` says.
    pub keeps_course: bool,
}

impl Aim {
    fn at(self, bound: f64) -> Self {
        Self { bound, ..self }
    }

    fn flipped_if(self, is_flipped: bool) -> Self {
        Self { comparison: if is_flipped { self.comparison.flipped() } else { self.comparison }, ..self }
    }

    /// The nearest whole number that will do. Where none will, `rounds_up` decides.
    fn whole(self, now: f64, rounds_up: bool) -> f64 {
        match self.comparison {
            Comparison::Equal if rounds_up => self.bound.ceil(),
            Comparison::Equal | Comparison::LessOrEqual => self.bound.floor(),
            Comparison::NotEqual => now + if rounds_up || now == 0.0 { 1.0 } else { -1.0 },
            Comparison::Less => self.bound.ceil() - 1.0,
            Comparison::Greater => self.bound.floor() + 1.0,
            Comparison::GreaterOrEqual => self.bound.ceil(),
        }
    }
}

impl Repairer<'_> {
    /// For a number that is used as a truth value.
    pub(super) fn change_number(&mut self, number: &Expr, focus: Focus, want: bool) -> bool {
        let comparison = if want { Comparison::NotEqual } else { Comparison::Equal };
        self.steer(number, focus, Aim { comparison, bound: 0.0, keeps_course: false })
    }

    /// Says whether it changed anything.
    pub(super) fn steer(&mut self, expr: &Expr, focus: Focus, aim: Aim) -> bool {
        if expr.constant_number().is_some() || self.is_gone(focus.node) {
            return false;
        }
        let is_changed = match expr {
            Expr::Arithmetic(operator, left, right) => self.steer_operand(*operator, [left, right], focus, aim),
            Expr::Negate(inner) => self.steer(inner, focus, aim.at(-aim.bound).flipped_if(true)),
            Expr::Cast(Cast::Number | Cast::String, operand) => self.steer(operand, focus, aim),
            Expr::Call(function, arguments) if let Theory::Rounding(_) = function.theory() => {
                let bound = aim.whole(self.probe().number(expr, focus), self.adds);
                self.steer(&arguments[0], focus, Aim { comparison: Comparison::Equal, bound, ..aim })
            }
            _ if expr.kind() == ValueKind::Nodes => self.steer_value(expr, focus, aim),
            Expr::Call(Function::Sum, arguments) => self.steer_sum(arguments[0].items(), focus, aim),
            _ if !aim.bound.is_finite() => false,
            Expr::Call(Function::Count, arguments) => self.steer_count(&arguments[0], focus, aim),
            Expr::Call(function, arguments) if let Theory::Length = function.theory() => {
                self.steer_length(arguments[0].source(), focus, aim)
            }
            _ => false,
        };
        if expr.ignores_context() {
            self.memo.forget_values();
        }
        is_changed
    }

    fn steer_operand(&mut self, operator: Operator, operands: [&Expr; 2], focus: Focus, aim: Aim) -> bool {
        let values = operands.map(|operand| self.probe().number(operand, focus));
        // What is no number has to become one first.
        let first = values.iter().position(|value| value.is_nan()).unwrap_or_else(|| self.builder.dice.below(2));
        [first, 1 - first].into_iter().any(|index| {
            let (other, bound) = (values[1 - index], aim.bound);
            let aim = match (operator, index) {
                (Operator::Add, _) => aim.at(bound - other),
                (Operator::Subtract, 0) => aim.at(bound + other),
                (Operator::Subtract, _) => aim.at(other - bound).flipped_if(true),
                (Operator::Multiply, _) => aim.at(bound / other).flipped_if(other < 0.0),
                (Operator::Divide, 0) => aim.at(bound * other).flipped_if(other < 0.0),
                (Operator::Divide, _) => aim.at(other / bound).flipped_if(other > 0.0),
                (Operator::Modulo, 0) => {
                    let (now, rest) = (values[0].floor(), aim.whole(values[0] % other, true) % other);
                    let nearby = now - now % other + rest;
                    let turn = if nearby < now && self.adds {
                        other
                    } else if nearby > now && !self.adds && nearby >= other {
                        -other
                    } else {
                        0.0
                    };
                    Aim { comparison: Comparison::Equal, bound: nearby + turn, ..aim }
                }
                (Operator::Modulo | Operator::IntegerDivide, _) => return false,
            };
            self.steer(operands[index], focus, aim)
        })
    }

    fn steer_value(&mut self, path: &Expr, focus: Focus, aim: Aim) -> bool {
        if self.probe().value(path, focus).is_empty() {
            self.supply(path, focus, 1);
        }
        let node = self.probe().first(&self.probe().nodes(path, focus));
        node.is_some_and(|node| self.set_number(node, aim))
    }

    /// With a bound that is no number, any number is progress.
    fn set_number(&mut self, node: NodeId, aim: Aim) -> bool {
        if !aim.bound.is_finite() {
            let suggestions = vec![self.builder.dice.between(1, 20).to_string()];
            let is_number = !string_to_number(&self.builder.tree.string_value(node)).is_nan();
            return !is_number && self.retune(node, suggestions, |_, text| !string_to_number(text).is_nan());
        }
        let suggestions = self.numbers_near(aim.bound);
        self.retune(node, suggestions, |_, text| aim.comparison.holds(string_to_number(text), aim.bound))
    }

    fn steer_sum(&mut self, path: &Expr, focus: Focus, aim: Aim) -> bool {
        let mut nodes = self.probe().nodes(path, focus);
        let number = |this: &Self, node| string_to_number(&this.builder.tree.string_value(node));
        let version = self.builder.tree.version;
        for &node in &nodes {
            if number(self, node).is_nan() && !self.set_number(node, aim.at(f64::NAN)) {
                self.discard(node);
            }
        }
        nodes.retain(|&mut node| !self.is_gone(node));
        let mut sum: f64 = nodes.iter().map(|&node| number(self, node)).sum();
        if !(aim.bound - sum).is_finite() {
            return self.builder.tree.version != version;
        }
        let goal = if aim.comparison == Comparison::Equal { aim.bound } else { aim.whole(sum, true) };
        self.builder.dice.shuffle(&mut nodes);
        for (done, &node) in nodes.iter().enumerate() {
            // Each takes its share of what is missing, and none turns negative unless the sum must.
            let (old, left) = (number(self, node), (nodes.len() - done) as f64);
            let new = if left > 1.0 {
                (old + (goal - sum) * (old / sum.max(1.0)).clamp(1.0 / left, 1.0)).round()
            } else {
                old + goal - sum
            };
            let new = if goal >= 0.0 { new.max(old.min(1.0)) } else { new };
            if !aim.comparison.holds(sum, aim.bound) && self.assign(node, &number_to_string(new)) {
                sum += new - old;
            }
        }
        if !aim.comparison.holds(sum, aim.bound) {
            let each = if nodes.is_empty() || sum <= 0.0 { f64::INFINITY } else { sum / nodes.len() as f64 };
            let count = ((goal - sum).abs() / each).clamp(1.0, LONGEST_STEP) as usize;
            _ = if goal > sum { self.supply(path, focus, count) } else { self.withdraw(path, focus, count) };
        }
        self.builder.tree.version != version
    }

    fn steer_count(&mut self, set: &Expr, focus: Focus, aim: Aim) -> bool {
        let now = self.probe().value(set, focus).len() as f64;
        let goal = aim.whole(now, self.adds);
        let (is_up, step) = (goal > now, (goal - now).abs().min(LONGEST_STEP) as usize);
        if goal < 0.0 || step == 0 || (aim.keeps_course && is_up != self.adds) {
            return false;
        }
        match set {
            Expr::Call(Function::DistinctValues, arguments) if arguments[0].items().kind() == ValueKind::Nodes => {
                self.steer_distinct(arguments[0].items(), focus, goal as usize)
            }
            Expr::Call(Function::Tokenize, arguments)
                if arguments[0].source().kind() == ValueKind::Nodes && goal > 0.0 =>
            {
                self.steer_tokens(arguments[0].source(), focus, goal as usize)
            }
            _ if is_up => self.supply(set, focus, step) > 0,
            _ => self.withdraw(set, focus, step) > 0,
        }
    }

    fn steer_distinct(&mut self, path: &Expr, focus: Focus, goal: usize) -> bool {
        let version = self.builder.tree.version;
        let (mut hashes, mut kept, mut others) = (FxHashSet::default(), Vec::new(), Vec::new());
        for node in self.probe().nodes(path, focus) {
            let text = self.builder.tree.string_value(node);
            if kept.len() < goal && hashes.insert(hash_text(&text)) {
                kept.push(text.into_owned());
            } else {
                others.push(node);
            }
        }
        let is_short = kept.len() < goal;
        for node in others {
            let is_known = |this: &Self| hashes.contains(&hash_text(&this.builder.tree.string_value(node)));
            if !is_short && !is_known(self) {
                if !self.builder.dice.pick(&kept).is_some_and(|text| self.assign(node, text)) {
                    self.discard(node);
                }
            } else if hashes.len() < goal && self.renew(node, |_, text| !hashes.contains(&hash_text(text))) {
                hashes.insert(hash_text(&self.builder.tree.string_value(node)));
            }
        }
        self.supply(path, focus, goal - hashes.len().min(goal));
        self.builder.tree.version != version
    }

    fn steer_tokens(&mut self, path: &Expr, focus: Focus, goal: usize) -> bool {
        let Some(node) = self.probe().first(&self.probe().nodes(path, focus)) else {
            return self.supply(path, focus, 1) > 0;
        };
        let Some(holder) = self.holder(node) else { return false };
        let mut list: Vec<String> = tokens(self.builder.tree.value(holder)).take(goal).map(str::to_owned).collect();
        let missing = goal - list.len();
        for attempt in 0..(4 * missing).min(100_000) {
            let text = self.candidate(holder, attempt).unwrap_or_default();
            // Repeats are the last resort.
            let is_welcome = |token: &&str| {
                list.len() < goal && (attempt >= 3 * missing || list.iter().take(200).all(|had| had != token))
            };
            list.extend(tokens(&text).find(is_welcome).map(str::to_owned));
        }
        self.assign(holder, &list.join(" "))
    }

    fn steer_length(&mut self, path: &Expr, focus: Focus, aim: Aim) -> bool {
        let Some(node) = self.probe().first(&self.probe().nodes(path, focus)) else { return false };
        let old = self.builder.tree.string_value(node).into_owned();
        let length = aim.whole(old.chars().count() as f64, true);
        (0.0..LONGEST_STEP).contains(&length)
            && self.assign(node, &old.chars().chain(['x']).cycle().take(length as usize).collect::<String>())
    }
}
