//! Shares `require` and `forbid` between the automaton, which gets navigation, and the arithmetic, which gets counts.

use std::sync::Arc;

use super::joins::{Joined, mentions_join};
use super::quantities::Ledger;
use super::scope::Scope;
use crate::core::{Axis, Expr, Function, Goal, Rule, RuleKind, ValueKind};
use crate::solve::preprocess::is_sequence;
use crate::solve::theory::integer::{Condition, Linear};

/// As a predicate that says so, and is never taken for a position.
pub fn signed(condition: &Expr, truth: bool) -> Expr {
    match truth {
        true if condition.kind() != ValueKind::Number => condition.clone(),
        _ => Expr::Call(if truth { Function::Boolean } else { Function::Not }, vec![condition.clone()]),
    }
}

/// Whether it counts or joins outside of predicates, or joins in its last ones.
pub fn is_arithmetic(condition: &Expr) -> bool {
    match condition {
        Expr::Call(Function::Count, _) => true,
        _ if is_sequence(condition) => Joined::of(condition).is_some(),
        _ => mentions_join(condition) || condition.operands().into_iter().any(is_arithmetic),
    }
}

/// Whether a node knows from its ancestors and attributes that it is selected. Marking such nodes is cheap.
fn is_plain(nodes: &Expr) -> bool {
    let Expr::Path(_, steps) = nodes else { return false };
    let mut is_plain = steps.iter().all(|step| matches!(step.axis, Axis::Child | Axis::Descendant | Axis::Attribute));
    for predicate in steps.iter().flat_map(|step| &step.predicates) {
        is_plain &= !predicate.is_positional();
        predicate.walk(&mut |expr| is_plain &= !matches!(expr, Expr::Path(..)) || expr.levels_down() == Some(0));
    }
    is_plain
}

pub fn requirement(condition: Expr, within: Option<Expr>) -> Goal {
    Goal { rule: Arc::new(Rule { within, ..Rule::new("", RuleKind::Require(condition)) }), holds: true }
}

impl Ledger<'_> {
    /// The condition has this truth value at every context. `scope` covers them all, if it is known.
    pub fn demand(&mut self, condition: &Expr, truth: bool, within: Option<&Expr>, scope: Option<&Scope>) {
        for (part, truth) in condition.conjuncts(truth) {
            let is_portable = !part.calls(Function::Current) && !part.reads_position();
            let faulty = within.filter(|_| is_portable).map(|within| within.filtered(&[signed(part, !truth)]));
            let goal = requirement(signed(part, truth), within.cloned());
            match scope {
                _ if faulty.as_ref().is_some_and(|faulty| Joined::of(faulty).is_some()) => {
                    faulty.iter().for_each(|faulty| self.demand(faulty, false, None, Some(&Scope::Document)));
                }
                Some(scope @ Scope::Each(_)) => {
                    self.shape_by(&goal);
                    if let Expr::Compare(comparison, left, right) = part
                        && !self.translator.meets(&goal).is_exact()
                        && let Some(sum) =
                            self.compare(left, if truth { *comparison } else { comparison.opposite() }, right, scope)
                    {
                        self.state(sum);
                    }
                }
                Some(scope) if is_portable && (is_arithmetic(part) || (truth && is_plain(part))) => {
                    self.demand_at(part, truth, scope);
                }
                _ => self.shape_by(&goal),
            }
        }
    }

    /// The same by arithmetic alone, for a scope with at most one context.
    pub fn demand_at(&mut self, condition: &Expr, truth: bool, scope: &Scope) {
        let holds = self.truth(condition, truth, scope);
        let absent = self.contexts(scope).map_or(Condition::TRUE, |contexts| Condition::at_most(contexts, 0));
        self.state(if *scope == Scope::Document { holds } else { Condition::any(vec![holds, absent]) });
    }

    /// What follows if the condition has this truth value at the scope's one context.
    pub fn truth(&mut self, condition: &Expr, truth: bool, scope: &Scope) -> Condition {
        let is_positive =
            |count: Linear| if truth { Condition::at_least(count, 1) } else { Condition::at_most(count, 0) };
        let counted = match condition {
            Expr::And(items) | Expr::Or(items) | Expr::Call(Function::Boolean, items) => {
                let each = items.iter().map(|item| self.truth(item, truth, scope)).collect();
                Some(if matches!(condition, Expr::And(_)) == truth {
                    Condition::All(each)
                } else {
                    Condition::any(each)
                })
            }
            Expr::Call(Function::Not, items) => Some(self.truth(&items[0], !truth, scope)),
            Expr::Call(Function::Count, items) => self.count_items(&items[0], scope).map(is_positive),
            Expr::Compare(_, left, right) if mentions_join(condition) => {
                self.shared_values(left, right, scope).map(is_positive)
            }
            Expr::Compare(comparison, left, right)
                if [left, right].iter().any(|side| side.kind() == ValueKind::Number) =>
            {
                self.compare(left, if truth { *comparison } else { comparison.opposite() }, right, scope)
            }
            _ if is_sequence(condition) => self.count_items(condition, scope).map(is_positive),
            _ => None,
        };
        let counted = counted.or_else(|| {
            let here = Expr::HERE.filtered(&[signed(condition, truth)]);
            let here = scope.resolve(&here).filter(|_| !condition.reads_position())?;
            Some(Condition::at_least(self.count(&here)?, 1))
        });
        counted.unwrap_or_else(|| self.relaxed())
    }

    /// The number of nodes or strings that an expression gives.
    pub fn count_items(&mut self, items: &Expr, scope: &Scope) -> Option<Linear> {
        match items {
            Expr::Call(Function::DistinctValues, arguments) => self.distinct_values(&arguments[0], scope),
            _ if items.kind() != ValueKind::Nodes => None,
            _ => Joined::of(items)
                .and_then(|joined| self.count_joined(&joined, items, scope))
                .or_else(|| self.count(&scope.for_nodes(items).resolve(items)?).map(Linear::from)),
        }
    }
}
