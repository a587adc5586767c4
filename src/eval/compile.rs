//! Compiles an expression to a plan with the same value.

use super::evaluator::Evaluator;
use super::navigator::{Navigator, Test};
use super::plan::{Cached, Plan, Reading, StepPlan};
use crate::core::{Atomic, Axis, Cast, Expr, Function, NodeTest, SetOperator, Start, Step, ValueKind};
use crate::datatypes::Comparison;

/// Longer paths are not rewritten, since each rewritten step nests a level deeper.
const LONGEST_REWRITTEN: usize = 32;

/// Whether two evaluations at one node can differ.
pub(super) fn varies(expr: &Expr) -> bool {
    expr.calls(Function::Current) || expr.has_free_variables()
}

impl<'a, N: Navigator<'a>> Evaluator<'a, N> {
    pub fn compile(&self, expr: &Expr) -> Plan {
        let is_worth_keeping = match expr {
            Expr::Literal(_) | Expr::Apply(..) | Expr::Call(Function::Current, _) => false,
            Expr::Path(Start::Root, steps) if steps.is_empty() => false,
            _ if self.tree.parsed().is_some() => true,
            // In a tree that changes, the values of nodes are read afresh.
            _ => {
                (expr.kind() == ValueKind::Nodes
                    || matches!(expr, Expr::Call(Function::Sum | Function::DistinctValues, _)))
                    && !expr.calls(Function::Current)
            }
        };
        let plan = self.compile_form(expr);
        if is_worth_keeping && expr.ignores_context() && !expr.has_free_variables() {
            cached(Plan::Root, plan, expr.calls(Function::Current))
        } else {
            plan
        }
    }

    pub(super) fn compile_all(&self, items: &[Expr]) -> Vec<Plan> {
        items.iter().map(|item| self.compile(item)).collect()
    }

    fn compile_form(&self, expr: &Expr) -> Plan {
        let boxed = |inner: &Expr| Box::new(self.compile(inner));
        match expr {
            Expr::Literal(value) => Plan::Literal(value.clone()),
            Expr::ContextItem(_) => Plan::Context,
            Expr::Or(items) => Plan::Or(self.compile_all(items)),
            Expr::And(items) => Plan::And(self.compile_all(items)),
            Expr::Not(inner) => Plan::Not(boxed(inner)),
            Expr::Exists(items) => self.compile_exists(items),
            Expr::Compare(comparison, left, right) => self
                .shortcut(*comparison, left, right)
                .or_else(|| self.shortcut(comparison.flipped(), right, left))
                .unwrap_or_else(|| self.compile_comparison(*comparison, left, right)),
            Expr::Arithmetic(operator, left, right) => Plan::Arithmetic(*operator, boxed(left), boxed(right)),
            Expr::Negate(inner) => Plan::Negate(boxed(inner)),
            Expr::Cast(cast, inner) => Plan::Cast(*cast, boxed(inner)),
            Expr::Set(operator, sets) => Plan::Set(*operator, self.compile_all(sets)),
            Expr::Path(start, steps) => self.compile_path(start, steps),
            Expr::Filter(items, predicates) => {
                self.filter_lookup(items, predicates).unwrap_or_else(|| self.compile_filter(items, predicates))
            }
            Expr::Call(function, arguments) => match (function, arguments.as_slice()) {
                (Function::Count, [Expr::Path(Start::Context, steps)]) if steps.len() == 1 => {
                    Plan::Count(Box::new(self.compile_step(&steps[0])))
                }
                (Function::Sum | Function::Id | Function::DistinctValues, [values]) => {
                    Plan::Call(*function, vec![self.compile(values.items())])
                }
                _ => Plan::Call(*function, self.compile_all(arguments)),
            },
            Expr::Matches(text, pattern) => Plan::Matches(boxed(text), pattern.clone()),
            Expr::Opaque(inner) => self.compile_form(inner),
            Expr::Sequence(items) => Plan::Sequence(self.compile_all(items)),
            Expr::If(parts) => Plan::If(Box::new(parts.each_ref().map(|part| self.compile(part)))),
            Expr::Variable(variable) => Plan::Variable(variable.id),
            Expr::Bind(binder, variable, value, body) => Plan::Bind(*binder, variable.id, boxed(value), boxed(body)),
            Expr::Map(items, body) => Plan::Map(boxed(items), boxed(body)),
            Expr::Apply(definition, arguments) => Plan::Apply(definition.clone(), self.compile_all(arguments)),
            Expr::Documents(source, addresses) => Plan::Documents(source.clone(), boxed(addresses)),
        }
    }

    pub(super) fn compile_filter(&self, items: &Expr, predicates: &[Expr]) -> Plan {
        let is_positional = predicates.iter().any(Expr::is_positional);
        Plan::Filter(Box::new(self.compile(items)), self.compile_all(predicates), is_positional)
    }

    pub(super) fn compile_comparison(&self, comparison: Comparison, left: &Expr, right: &Expr) -> Plan {
        let is_textual = matches!(left.kind(), ValueKind::String | ValueKind::Strings);
        let [left, right] = [left, right].map(|side| Box::new(self.compile(side.items())));
        Plan::Compare(comparison, if is_textual { Reading::Strings } else { Reading::Numbers }, left, right)
    }

    fn compile_exists(&self, items: &Expr) -> Plan {
        match items {
            // What is kept of a tree that changes is the nodes themselves.
            _ if self.tree.parsed().is_none() && items.ignores_context() => Plan::Exists(Box::new(self.compile(items))),
            Expr::Path(start, steps) if self.attribute_test(start, steps).is_none() => self.selects(start, steps),
            Expr::Set(SetOperator::Union, sets) => {
                Plan::Or(sets.iter().map(|set| self.compile(&set.clone().exists())).collect())
            }
            _ => Plan::Exists(Box::new(self.compile(items))),
        }
    }

    /// A better plan for `path <comparison> other`, where the path is one attribute or may reach far.
    fn shortcut(&self, comparison: Comparison, side: &Expr, other: &Expr) -> Option<Plan> {
        let Expr::Cast(cast @ (Cast::Strings | Cast::Numbers), path) = side else { return None };
        let Expr::Path(Start::Context, steps) = &**path else { return None };
        if let Expr::Literal(Atomic::Double(number)) = other
            && let Some(test) = self.attribute_test(&Start::Context, steps)
        {
            return Some(Plan::AttributeAgainst(test, comparison, *number));
        }
        let is_far = |step: &Step| !matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Itself);
        if !steps.iter().any(is_far) || steps.len() > LONGEST_REWRITTEN || other.may_raise() {
            return None;
        }
        if !other.ignores_context() || varies(other) {
            let is_join = comparison == Comparison::Equal && *cast == Cast::Strings;
            return if is_join { self.sideways_join(side, steps, other) } else { None };
        }
        let mut steps = steps.clone();
        steps.last_mut()?.predicates.push(Expr::HERE.cast(*cast).compared(comparison, other.clone()));
        Some(self.selects(&Start::Context, &steps))
    }

    /// `a/b/c` selects something exactly when `a[b[c]]` does, and that can stop at the first node.
    fn selects(&self, start: &Start, steps: &[Step]) -> Plan {
        // Predicates that vary are not remembered, so nesting them could repeat work without bound.
        let is_plain = (1..=LONGEST_REWRITTEN).contains(&steps.len())
            && !steps.iter().flat_map(|step| &step.predicates).any(varies)
            && (self.tree.parsed().is_some() || steps.len() == 1);
        if !is_plain {
            return Plan::Exists(Box::new(self.compile_path(start, steps)));
        }
        let mut first = steps[0].clone();
        first.predicates.extend((steps.len() > 1).then(|| Expr::HERE.with_steps(&steps[1..]).exists()));
        Plan::SelectsAny(Box::new(self.compile_start(start)), Box::new(self.compile_step(&first)))
    }

    /// The test, if the path is just `@name`.
    fn attribute_test(&self, start: &Start, steps: &[Step]) -> Option<Test> {
        let (Start::Context, [step]) = (start, steps) else { return None };
        let is_named = step.axis == Axis::Attribute && matches!(step.test, NodeTest::Name { .. });
        (is_named && step.predicates.is_empty()).then(|| self.compile_test(step))
    }

    fn compile_start(&self, start: &Start) -> Plan {
        match start {
            Start::Root => Plan::Root,
            Start::Context => Plan::Context,
            Start::Nodes(nodes) => self.compile(nodes),
        }
    }

    pub fn compile_path(&self, start: &Start, steps: &[Step]) -> Plan {
        if let Some(test) = self.attribute_test(start, steps) {
            return Plan::Attribute(test);
        }
        match self.path_lookup(start, steps) {
            Some((lookup, used)) => self.onward(lookup, &steps[used..]),
            None => self.compile_scan(start, steps),
        }
    }

    /// A path that uses no lookup of its own.
    pub(super) fn compile_scan(&self, start: &Start, steps: &[Step]) -> Plan {
        let (up, down) = steps.split_at(climbs(steps));
        let mut predicates = down.iter().flat_map(|step| &step.predicates);
        let reads_current = predicates.clone().any(|predicate| predicate.calls(Function::Current));
        let is_worth_keeping = !up.is_empty()
            && !down.is_empty()
            && !predicates.any(Expr::has_free_variables)
            && (self.tree.parsed().is_some()
                || (!reads_current && down.iter().any(|step| step.axis != Axis::Attribute)));
        if is_worth_keeping {
            cached(self.onward(self.compile_start(start), up), self.onward(Plan::Context, down), reads_current)
        } else {
            self.onward(self.compile_start(start), steps)
        }
    }

    pub(super) fn onward(&self, start: Plan, steps: &[Step]) -> Plan {
        match steps {
            [] => start,
            _ => Plan::Path(Box::new(start), steps.iter().map(|step| self.compile_step(step)).collect()),
        }
    }

    fn compile_step(&self, step: &Step) -> StepPlan {
        let (free, positional) =
            step.predicates.split_at(step.predicates.iter().take_while(|p| !p.is_positional()).count());
        let (fixed, varying) = free.split_at(free.iter().take_while(|p| !varies(p) && !p.may_raise()).count());
        StepPlan {
            axis: step.axis,
            test: self.compile_test(step),
            fixed: self.compile_all(fixed),
            varying: self.compile_all(varying),
            positional: self.compile_all(positional),
            limit: positional.first().and_then(last_position).map_or(usize::MAX, |last| last as usize),
            scanned: <_>::default(),
            index: <_>::default(),
            memo: <_>::default(),
        }
    }

    pub fn compile_test(&self, step: &Step) -> Test {
        let mut test = Test::new(step.axis, &step.test);
        self.tree.resolve(&mut test);
        test
    }
}

/// How many of the first steps go up.
pub(super) fn climbs(steps: &[Step]) -> usize {
    steps.iter().take_while(|step| matches!(step.axis, Axis::Parent | Axis::Ancestor)).count()
}

fn cached(anchor: Plan, inner: Plan, reads_current: bool) -> Plan {
    Plan::Cached(Box::new(Cached { anchor, inner, reads_current, latest: <_>::default() }))
}

/// A bound on the positions at which a predicate can hold.
fn last_position(predicate: &Expr) -> Option<f64> {
    match predicate {
        Expr::Compare(Comparison::Less | Comparison::LessOrEqual, left, right) => {
            right.constant_number().filter(|_| matches!(**left, Expr::Call(Function::Position, _)))
        }
        _ => predicate.wanted_position()?.constant_number(),
    }
}
