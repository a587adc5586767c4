//! What the rules say of each name, so that values can be sampled that they have an opinion on.
//!
//! It goes by local names alone. It is only ever advice.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::core::{Axis, Cast, Check, Expr, Function, NodeTest, Problem, RuleKind, Start, ValueKind};
use crate::solve::Predicate;

#[derive(Debug, Default)]
pub struct Mention {
    /// Strings and numbers that it is compared with.
    pub constants: Vec<String>,
    pub numbers: Vec<f64>,
    pub is_numeric: bool,
    /// Whether its values must be found among those of something else.
    pub is_referring: bool,
}

#[derive(Debug, Default)]
pub struct Mentions {
    by_name: IndexMap<Arc<str>, Mention, FxBuildHasher>,
    /// The names in element steps, for wildcards to use.
    pub elements: Vec<(Arc<str>, Arc<str>)>,
}

type Name<'e> = Option<&'e Arc<str>>;

/// The local name of the nodes that an expression selects or reads, given that of the context node.
pub fn last_name<'e>(expr: &'e Expr, context: Name<'e>) -> Name<'e> {
    match expr {
        Expr::Path(start, steps) => {
            let is_telling =
                |test: &NodeTest, axis| *test != NodeTest::Text && (axis != Axis::Itself || *test != NodeTest::Node);
            match (steps.iter().rfind(|step| is_telling(&step.test, step.axis)).map(|step| &step.test), start) {
                (Some(NodeTest::Name { local, .. }), _) => Some(local),
                (Some(_), _) | (None, Start::Root) => None,
                (None, Start::Context) => context,
                (None, Start::Nodes(nodes)) => last_name(nodes, context),
            }
        }
        Expr::Call(Function::Id | Function::Count, _) => None,
        _ => last_name(expr.operands().first()?, context),
    }
}

impl Mentions {
    pub fn of(problem: &Problem) -> Self {
        let mut mentions = Self::default();
        for rule in problem.goals.iter().map(|goal| &goal.rule) {
            let context = rule.within.as_ref().and_then(|within| last_name(within, None));
            let named = mentions.elements.len();
            rule.expressions().into_iter().for_each(|expr| mentions.visit(expr, context));
            // An unchecked element has no type, so with such a name it could only break an identity constraint.
            if rule.typed {
                mentions.elements.truncate(named);
            }
            if let RuleKind::Include(from, _) | RuleKind::Keyref(from, _) = &rule.kind {
                for field in &from.fields {
                    mentions.note(field, last_name(&from.target, context), |mention| mention.is_referring = true);
                }
            }
        }
        mentions
    }

    pub fn get(&self, local: &str) -> Option<&Mention> {
        self.by_name.get(local)
    }

    pub fn is_referring(&self, local: &str) -> bool {
        self.get(local).is_some_and(|mention| mention.is_referring)
    }

    fn note(&mut self, expr: &Expr, context: Name, change: impl FnOnce(&mut Mention)) {
        if let Some(name) = last_name(expr, context) {
            change(self.by_name.entry(Arc::clone(name)).or_default());
        }
    }

    fn visit<'e>(&mut self, expr: &'e Expr, context: Name<'e>) {
        if let Some(Predicate { subject, test, .. }) = Predicate::of(expr) {
            self.note(subject, context, |mention| {
                mention
                    .constants
                    .extend(test.constants().into_iter().flatten().filter(|text| !text.is_empty()).cloned());
                if let Some(Check::Number(_, bound)) = test.direct() {
                    mention.is_numeric = true;
                    mention.numbers.extend(Some(bound.0).filter(|bound| bound.is_finite()));
                }
            });
        }
        let reads_numbers = matches!(expr, Expr::Cast(Cast::Number | Cast::Numbers, _));
        for operand in expr.operands() {
            if reads_numbers && operand.kind() == ValueKind::Nodes {
                self.note(operand, context, |mention| mention.is_numeric = true);
            }
            self.visit(operand, context);
        }
        match expr {
            Expr::Filter(items, predicates) => predicates.iter().for_each(|p| self.visit(p, last_name(items, context))),
            Expr::Path(_, steps) => {
                for step in steps {
                    let mut name = None;
                    if let NodeTest::Name { namespace, local } = &step.test {
                        name = Some(local);
                        self.by_name.entry(Arc::clone(local)).or_default();
                        self.elements
                            .extend((step.axis != Axis::Attribute).then(|| (namespace.clone(), local.clone())));
                    }
                    step.predicates.iter().for_each(|predicate| self.visit(predicate, name));
                }
            }
            _ => {}
        }
    }
}
