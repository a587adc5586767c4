//! Compiles an expression to a plan with the same value.

use super::plan::{Cached, StepPlan, Test};
use super::{Evaluator, Plan};
use crate::core::{Axis, Expr, Function, NodeTest, SetOperator, Start, Step, ValueKind};
use crate::datatypes::Comparison;
use crate::document::NodeKind;
use crate::xml::NameId;

/// Longer paths are not rewritten, since each rewritten step nests a level deeper.
const LONGEST_REWRITTEN: usize = 32;

impl<'a> Evaluator<'a> {
    pub(in crate::check) fn compile(&self, expr: &Expr) -> Plan<'a> {
        self.cached(expr, |expr| self.compile_value(expr))
    }

    /// Compiles an expression of which only the truth matters.
    pub(in crate::check) fn compile_condition(&self, expr: &Expr) -> Plan<'a> {
        self.cached(expr, |expr| match expr {
            Expr::Path(start, steps) if self.attribute_names(start, steps).is_some() => self.compile_value(expr),
            Expr::Path(start, steps) if (1..=LONGEST_REWRITTEN).contains(&steps.len()) => self.exists(start, steps),
            Expr::Set(SetOperator::Union, sets) => {
                Plan::Or(sets.iter().map(|set| self.compile_condition(set)).collect())
            }
            _ => self.compile_value(expr),
        })
    }

    fn cached(&self, expr: &Expr, compile: impl FnOnce(&Expr) -> Plan<'a>) -> Plan<'a> {
        let is_trivial = matches!(expr, Expr::Literal(_) | Expr::Number(_) | Expr::Call(Function::Current, _));
        if is_trivial || !expr.ignores_context() {
            return compile(expr);
        }
        cache(Plan::Root, compile(expr), expr.calls(Function::Current))
    }

    fn compile_value(&self, expr: &Expr) -> Plan<'a> {
        let boxed = |inner| Box::new(self.compile(inner));
        let values = |items: &[Expr]| items.iter().map(|item| self.compile(item)).collect();
        let conditions = |items: &[Expr]| items.iter().map(|item| self.compile_condition(item)).collect();
        match expr {
            Expr::Or(items) => Plan::Or(conditions(items)),
            Expr::And(items) => Plan::And(conditions(items)),
            Expr::Compare(comparison, left, right) => self
                .shortcut(*comparison, left, right)
                .or_else(|| self.shortcut(comparison.flipped(), right, left))
                .unwrap_or_else(|| Plan::Compare(*comparison, boxed(left), boxed(right))),
            Expr::Arithmetic(operator, left, right) => Plan::Arithmetic(*operator, boxed(left), boxed(right)),
            Expr::Negate(inner) => Plan::Negate(boxed(inner)),
            Expr::Set(operator, sets) => Plan::Set(*operator, values(sets)),
            Expr::Path(start, steps) => self.compile_path(start, steps),
            Expr::Filter(items, predicates) => Plan::Filter(boxed(items), self.compile_predicates(predicates)),
            Expr::Literal(text) => Plan::Literal(text.clone().into()),
            Expr::Number(number) => Plan::Number(number.0),
            Expr::Call(function @ (Function::Not | Function::Boolean), arguments) => {
                Plan::Call(*function, conditions(arguments))
            }
            Expr::Call(function, arguments) => match (function, arguments.as_slice()) {
                (Function::Count, [Expr::Path(Start::Context, steps)]) if steps.len() == 1 => {
                    Plan::Count(Box::new(self.compile_step(&steps[0])))
                }
                _ => Plan::Call(*function, values(arguments)),
            },
            Expr::Matches(text, pattern) => Plan::Matches(boxed(text), pattern.clone()),
        }
    }

    /// A better plan for `path <comparison> other`, where the path is one attribute or may reach far.
    fn shortcut(&self, comparison: Comparison, path: &Expr, other: &Expr) -> Option<Plan<'a>> {
        let Expr::Path(Start::Context, steps) = path else { return None };
        if let Expr::Number(number) = other
            && let Some(names) = self.attribute_names(&Start::Context, steps)
        {
            return Some(Plan::AttributeAgainst(names, comparison, number.0));
        }
        let is_far = |step: &Step| !matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Itself);
        if !steps.iter().any(is_far) || steps.len() > LONGEST_REWRITTEN || other.kind() == ValueKind::Boolean {
            return None;
        }
        if !other.ignores_context() || other.calls(Function::Current) {
            return if comparison == Comparison::Equal { self.sideways_join(steps, other) } else { None };
        }
        let mut steps = steps.clone();
        let itself = Expr::Path(Start::Context, Vec::new());
        steps.last_mut()?.predicates.push(Expr::Compare(comparison, Box::new(itself), Box::new(other.clone())));
        Some(self.exists(&Start::Context, &steps))
    }

    /// `a/b/c` selects something exactly when `a[b[c]]` does, and that can stop at the first node.
    fn exists(&self, start: &Start, steps: &[Step]) -> Plan<'a> {
        let (mut first, rest) = (steps[0].clone(), Expr::Path(Start::Context, steps[1..].to_vec()));
        // Predicates that read `current()` are not remembered, so nesting them could repeat work without bound.
        if rest.calls(Function::Current) || first.predicates.iter().any(|predicate| predicate.calls(Function::Current))
        {
            return Plan::Call(Function::Boolean, vec![self.compile_path(start, steps)]);
        }
        if steps.len() > 1 {
            first.predicates.push(rest);
        }
        Plan::Exists(Box::new(self.compile_start(start)), Box::new(self.compile_step(&first)))
    }

    /// The ids of the name, if the path is just `@name`.
    fn attribute_names(&self, start: &Start, steps: &[Step]) -> Option<Vec<NameId>> {
        let (Start::Context, [step]) = (start, steps) else { return None };
        match self.compile_test(step) {
            Test::Named(NodeKind::Attribute, names) if step.predicates.is_empty() => Some(names),
            _ => None,
        }
    }

    fn compile_start(&self, start: &Start) -> Plan<'a> {
        match start {
            Start::Root => Plan::Root,
            Start::Context => Plan::Context,
            Start::Nodes(nodes) => self.compile(nodes),
        }
    }

    pub(super) fn compile_path(&self, start: &Start, steps: &[Step]) -> Plan<'a> {
        let from = |start: Plan<'a>, steps: &[Step]| match steps {
            [] => start,
            _ => Plan::Path(Box::new(start), steps.iter().map(|step| self.compile_step(step)).collect()),
        };
        if let Some(names) = self.attribute_names(start, steps) {
            return Plan::Attribute(names);
        } else if let Some((lookup, used)) = self.lookup(start, steps) {
            return from(lookup, &steps[used..]);
        }
        let climbs = steps.iter().take_while(|step| matches!(step.axis, Axis::Parent | Axis::Ancestor)).count();
        if climbs == 0 || climbs == steps.len() {
            return from(self.compile_start(start), steps);
        }
        let (up, down) = steps.split_at(climbs);
        let reads_current = down.iter().flat_map(|step| &step.predicates).any(|found| found.calls(Function::Current));
        cache(from(self.compile_start(start), up), from(Plan::Context, down), reads_current)
    }

    pub(super) fn compile_predicates(&self, predicates: &[Expr]) -> Vec<Plan<'a>> {
        predicates.iter().map(|predicate| self.compile_condition(predicate)).collect()
    }

    pub(super) fn compile_step(&self, step: &Step) -> StepPlan<'a> {
        let (free, positional) =
            step.predicates.split_at(step.predicates.iter().take_while(|p| !p.is_positional()).count());
        let (fixed, varying) = free.split_at(free.iter().take_while(|p| !p.calls(Function::Current)).count());
        StepPlan {
            axis: step.axis,
            test: self.compile_test(step),
            fixed: self.compile_predicates(fixed),
            varying: self.compile_predicates(varying),
            positional: self.compile_predicates(positional),
            limit: positional.first().and_then(last_position).map_or(usize::MAX, |last| last as usize),
            scanned: <_>::default(),
            index: <_>::default(),
            memo: <_>::default(),
        }
    }

    fn compile_test(&self, step: &Step) -> Test {
        let principal = match step.axis {
            Axis::Attribute => NodeKind::Attribute,
            Axis::Namespace => NodeKind::Namespace,
            _ => NodeKind::Element,
        };
        let named = |kind, namespace: &str, local: &str| {
            let alike = self.names.get(local).into_iter().flatten().copied();
            Test::Named(
                kind,
                alike.filter(|id| &*self.document.names()[id.0 as usize].namespace == namespace).collect(),
            )
        };
        match &step.test {
            NodeTest::Name { namespace, local } if principal == NodeKind::Namespace && namespace.is_empty() => {
                Test::Prefix(local.clone())
            }
            NodeTest::Name { .. } if principal == NodeKind::Namespace => Test::Types(Vec::new()),
            NodeTest::Name { namespace, local } => named(principal, namespace, local),
            NodeTest::Namespace(namespace) => Test::InNamespace(principal, namespace.clone()),
            NodeTest::Any => Test::Kind(principal),
            NodeTest::Types(types) => {
                let mut types = types.to_vec();
                types.sort_unstable();
                Test::Types(types)
            }
            NodeTest::Node => Test::Any,
            NodeTest::Text => Test::Kind(NodeKind::Text),
            NodeTest::Comment => Test::Kind(NodeKind::Comment),
            NodeTest::Instruction(None) => Test::Kind(NodeKind::Instruction),
            NodeTest::Instruction(Some(target)) => named(NodeKind::Instruction, "", target),
        }
    }
}

fn cache<'a>(anchor: Plan<'a>, inner: Plan<'a>, reads_current: bool) -> Plan<'a> {
    Plan::Cached(Box::new(Cached { anchor, inner, reads_current, latest: <_>::default() }))
}

/// A bound on the positions at which a predicate can hold.
fn last_position(predicate: &Expr) -> Option<f64> {
    match predicate {
        Expr::Number(number) => Some(number.0),
        Expr::Compare(Comparison::Equal | Comparison::Less | Comparison::LessOrEqual, left, right) => {
            match (&**left, &**right) {
                (Expr::Call(Function::Position, _), Expr::Number(number)) => Some(number.0),
                _ => None,
            }
        }
        _ => None,
    }
}
