//! Replaces rules that are counted loosely by stronger ones that are counted exactly. May miss documents.

use std::sync::Arc;

use super::conditions::requirement;
use super::rules::{all_targets, has_all_fields, key_of};
use crate::core::{Expr, Function, Goal, Problem, Rule, RuleKind, Selection, ValueKind};
use crate::datatypes::Comparison;
use crate::solve::fidelity::Fidelity;

/// What an integer system is built from, and how its documents relate to those of the problem.
#[derive(Clone)]
pub struct Question {
    pub goals: Vec<Goal>,
    /// Whether the grammar is cut down to its cheapest ways.
    pub takes_shortcuts: bool,
    pub fidelity: Fidelity,
}

impl Question {
    pub fn of(problem: &Problem) -> Self {
        Self { goals: problem.goals.clone(), takes_shortcuts: false, fidelity: Fidelity::Exact }
    }

    /// With each goal replaced by the stronger ones that there are for it.
    pub fn strengthened(problem: &Problem, by: impl Fn(&Goal) -> Option<Vec<Goal>>) -> Self {
        let goals = problem.goals.iter().flat_map(|goal| by(goal).unwrap_or(vec![goal.clone()])).collect();
        Self { goals, takes_shortcuts: false, fidelity: Fidelity::default() }
    }

    pub fn with_shortcuts(&self) -> Self {
        Self { goals: self.goals.clone(), takes_shortcuts: true, fidelity: Fidelity::default() }
    }
}

fn at_most_one(nodes: &Expr) -> Expr {
    nodes.clone().count_is(Comparison::LessOrEqual, 1.0)
}

/// For a relative upper bound, the other way to keep it: with one target to a context, whose value is then free.
pub fn sparser(goal: &Goal) -> Option<Vec<Goal>> {
    let rule = &*goal.rule;
    let (RuleKind::Card { selection, min: 0..=1, max: None | Some(1..) }
    | RuleKind::Unique(selection)
    | RuleKind::Key(selection)
    | RuleKind::Functional { selection, .. }) = &rule.kind
    else {
        return None;
    };
    let (within, targets) = (rule.within.clone().filter(|_| goal.holds && !rule.typed)?, all_targets(rule, selection)?);
    let complete = key_of(rule).map(|key| requirement(has_all_fields(key), Some(targets)));
    Some(complete.into_iter().chain([requirement(at_most_one(&selection.target), Some(within))]).collect())
}

/// Goals that imply this one. They read nothing that it does not.
pub fn stronger(goal: &Goal) -> Option<Vec<Goal>> {
    let rule = &*goal.rule;
    let absolute = |kind| Goal { rule: Arc::new(Rule { kind, within: None, ..rule.clone() }), holds: true };
    let unique = |selection: &Selection| {
        let field = selection.fields.iter().find(|field| field.levels_down().is_some())?;
        let target = all_targets(rule, selection)?.then(field)?;
        Some(absolute(RuleKind::Unique(Selection { target, fields: vec![Expr::HERE] })))
    };
    let everywhere =
        |selection: &Selection| Some(Selection { target: all_targets(rule, selection)?, ..selection.clone() });
    let is_plain = rule.within.is_none() && rule.selections().iter().all(|selection| selection.fields.len() == 1);
    let mut goals = match &rule.kind {
        _ if !goal.holds || rule.expressions().iter().any(|expr| expr.calls(Function::Current)) => return None,
        RuleKind::Key(_) | RuleKind::Keyref(..) | RuleKind::Include(..) if is_plain => return None,
        RuleKind::Card { selection, min: 0..=1, max: None | Some(1..) }
        | RuleKind::Unique(selection)
        | RuleKind::Key(selection)
        | RuleKind::Functional { selection, .. } => vec![unique(selection)?],
        RuleKind::Include(from, to) | RuleKind::Keyref(from, to) if rule.key_scope.is_none() => {
            let is_alone = at_most_one(rule.within.as_ref()?);
            let referring = all_targets(rule, from)?
                .having(&from.fields[..usize::from(from.fields.first()?.kind() == ValueKind::Nodes)]);
            let is_harmless = Expr::Or(vec![referring.exists().not(), is_alone]);
            let mut goals =
                vec![requirement(is_harmless, None), absolute(RuleKind::Include(everywhere(from)?, everywhere(to)?))];
            goals.extend(key_of(rule).map_or(Some(None), |key| unique(key).map(Some))?);
            goals
        }
        _ => return None,
    };
    if let Some(key) = key_of(rule) {
        goals.push(requirement(has_all_fields(key), Some(all_targets(rule, key)?)));
    }
    Some(goals)
}
