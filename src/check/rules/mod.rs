//! Finds where a document breaks a rule, straight from the rule's definition.

mod fields;
mod findings;
mod key_scope;
mod relations;
mod tuples;

use self::fields::Fields;
use self::findings::Findings;
use super::xpath::Focus;
use super::{Evaluator, Violation};
use crate::core::{Expr, Function, Rule, RuleKind, ValueKind};
use crate::document::Node;
use crate::source::Result;

/// Where the rule is broken, in document order. The search may end once it has found `enough`.
pub fn violations(evaluator: &Evaluator, rule: &Rule, enough: usize) -> Result<Vec<Violation>> {
    let contexts = match &rule.within {
        Some(within) => evaluator.select(within, Node::DOCUMENT)?,
        None => vec![Node::DOCUMENT],
    };
    let mut run = Run { evaluator, fields: Fields::new(evaluator, rule.typed), found: Findings::default(), enough };
    let is_same_everywhere = rule.key_scope.is_none()
        && !rule.selections().is_empty()
        && rule.selections().iter().all(|selection| is_fixed(&selection.target));
    let contexts = if is_same_everywhere { &contexts[..contexts.len().min(1)] } else { &contexts };
    match &rule.kind {
        RuleKind::Require(condition) => run.require(condition, contexts),
        RuleKind::Forbid(condition) => run.forbid(condition, contexts),
        RuleKind::Unique(selection) => run.unique(selection, false, contexts)?,
        RuleKind::Key(selection) => run.unique(selection, true, contexts)?,
        RuleKind::Include(from, to) => run.include(from, to, false, rule.key_scope.as_ref(), contexts)?,
        RuleKind::Keyref(from, to) => run.include(from, to, true, None, contexts)?,
        RuleKind::Card { selection, min, max } => run.card(selection, *min, *max, contexts)?,
        RuleKind::Functional { selection, determined } => run.functional(selection, determined, contexts),
        RuleKind::Inverse(left, right) => run.inverse(left, right, contexts),
    }
    evaluator.finished(run.found.into_list())
}

/// Whether it selects the same from every context.
fn is_fixed(expr: &Expr) -> bool {
    expr.ignores_context() && !expr.calls(Function::Current)
}

/// The check of one rule.
struct Run<'e, 'a> {
    evaluator: &'e Evaluator<'a>,
    fields: Fields<'e, 'a>,
    found: Findings,
    enough: usize,
}

impl Run<'_, '_> {
    fn is_done(&self) -> bool {
        self.found.count() >= self.enough || !self.evaluator.spend(1)
    }

    fn require(&mut self, condition: &Expr, contexts: &[Node]) {
        let plan = self.evaluator.compile_condition(condition);
        for &context in contexts {
            if self.is_done() {
                return;
            } else if !self.evaluator.boolean(&plan, Focus::at(context)) {
                self.found.add(context, None, || format!("`{condition}` is false"));
            }
        }
    }

    fn forbid(&mut self, condition: &Expr, contexts: &[Node]) {
        let plan = self.evaluator.compile_condition(condition);
        let selection =
            (condition.kind() == ValueKind::Nodes && self.enough > 1).then(|| self.evaluator.compile(condition));
        for &context in contexts {
            if self.is_done() {
                return;
            } else if !self.evaluator.boolean(&plan, Focus::at(context)) {
                continue;
            }
            match &selection {
                Some(selection) => {
                    let nodes = self.evaluator.nodes(selection, Focus::at(context));
                    self.evaluator.spend(nodes.len());
                    nodes
                        .iter()
                        .for_each(|&node| self.found.add(node, None, || format!("`{condition}` selects this node")));
                }
                None => self.found.add(context, None, || format!("`{condition}` is true")),
            }
        }
    }
}
