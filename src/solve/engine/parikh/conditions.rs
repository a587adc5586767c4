//! Shares `require` and `forbid` between the automaton, which gets navigation, and the arithmetic, which gets counts.

use std::sync::Arc;

use super::joins::{Joined, mentions_join};
use super::quantities::Encoder;
use super::scope::RuleScope;
use crate::core::{Axis, Cast, Expr, Function, Goal, Rule, RuleKind, ValueKind};
use crate::solve::theory::integer::{Condition, Linear};

/// Whether it counts or joins outside of predicates, or joins in its last ones.
pub fn is_arithmetic(condition: &Expr) -> bool {
    match condition {
        Expr::Call(Function::Count, _) => true,
        Expr::Opaque(_) => false,
        _ if condition.is_sequence() => Joined::of(condition.items()).is_some(),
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

impl Encoder<'_> {
    /// The condition has this truth value at every context. `scope` covers them all, if it is known.
    pub fn demand(&mut self, condition: &Expr, truth: bool, within: Option<&Expr>, scope: Option<&RuleScope>) {
        for (part, truth) in condition.conjuncts(truth) {
            let is_portable = !part.calls(Function::Current) && !part.is_positional();
            let faulty = within.filter(|_| is_portable).map(|within| within.filtered(&[part.clone().signed(!truth)]));
            let goal = requirement(part.clone().signed(truth), within.cloned());
            match scope {
                _ if faulty.as_ref().is_some_and(|faulty| Joined::of(faulty).is_some()) => {
                    faulty.iter().for_each(|faulty| {
                        self.demand(&faulty.clone().exists(), false, None, Some(&RuleScope::Document))
                    });
                }
                Some(scope @ RuleScope::Each(_)) => {
                    self.leave_to_automaton(&goal);
                    if let Expr::Compare(comparison, left, right) = part
                        && !self.translator.meets(&goal).is_exact()
                        && let Some(sum) =
                            self.compare(left, if truth { *comparison } else { comparison.opposite() }, right, scope)
                    {
                        self.state(sum);
                    }
                }
                Some(scope)
                    if is_portable && (is_arithmetic(part) || (truth && part.sought().is_some_and(is_plain))) =>
                {
                    self.demand_at(part, truth, scope);
                }
                _ => self.leave_to_automaton(&goal),
            }
        }
    }

    /// The same by arithmetic alone, for a scope with at most one context.
    pub fn demand_at(&mut self, condition: &Expr, truth: bool, scope: &RuleScope) {
        let holds = self.truth(condition, truth, scope);
        let absent = self.contexts(scope).map_or(Condition::TRUE, |contexts| Condition::at_most(contexts, 0));
        self.state(if *scope == RuleScope::Document { holds } else { Condition::any(vec![holds, absent]) });
    }

    /// What follows if the condition has this truth value at the scope's one context.
    pub fn truth(&mut self, condition: &Expr, truth: bool, scope: &RuleScope) -> Condition {
        let is_positive =
            |count: Linear| if truth { Condition::at_least(count, 1) } else { Condition::at_most(count, 0) };
        let counted = match condition {
            Expr::And(items) | Expr::Or(items) => {
                let each = items.iter().map(|item| self.truth(item, truth, scope)).collect();
                Some(if matches!(condition, Expr::And(_)) == truth {
                    Condition::All(each)
                } else {
                    Condition::any(each)
                })
            }
            Expr::Not(inner) => Some(self.truth(inner, !truth, scope)),
            Expr::Cast(Cast::Boolean, number) if let Expr::Call(Function::Count, items) = &**number => {
                self.count_items(&items[0], scope).map(is_positive)
            }
            Expr::Compare(_, left, right) if mentions_join(condition) => {
                self.shared_values(left.items(), right.items(), scope).map(is_positive)
            }
            Expr::Compare(comparison, left, right) if left.is_numeric() => {
                self.compare(left, if truth { *comparison } else { comparison.opposite() }, right, scope)
            }
            Expr::Exists(items) => self.count_items(items, scope).map(is_positive),
            _ => None,
        };
        let counted = counted.or_else(|| {
            let here = Expr::HERE.filtered(&[condition.clone().signed(truth)]);
            let here = scope.resolve(&here).filter(|_| !condition.is_positional())?;
            Some(Condition::at_least(self.count(&here)?, 1))
        });
        counted.unwrap_or_else(|| self.relaxed())
    }

    /// The number of nodes or strings that an expression gives.
    pub fn count_items(&mut self, items: &Expr, scope: &RuleScope) -> Option<Linear> {
        match items {
            Expr::Call(Function::DistinctValues, arguments) => self.distinct_values(arguments[0].items(), scope),
            _ if items.kind() != ValueKind::Nodes => None,
            _ => Joined::of(items)
                .and_then(|joined| self.count_joined(&joined, items, scope))
                .or_else(|| self.count(&scope.for_nodes(items).resolve(items)?).map(Linear::from)),
        }
    }
}
