//! The order of repairs. Keys are settled before what refers to them, so most documents need one pass.

use std::sync::Arc;

use super::demands::Languages;
use crate::core::{Rule, RuleKind, Selection};
use crate::generate::blueprint::{Blueprint, last_name};

pub struct Agenda {
    pub(super) obligations: Vec<Obligation>,
    pub(super) languages: Languages,
}

pub enum Obligation {
    Bounds,
    Ids,
    References,
    Unique(Uniqueness),
    Include(Inclusion),
    /// By the index of its goal.
    Other(usize),
}

/// A `key` or `unique` rule, or the key that a `keyref` implies, by the index of its goal.
#[derive(Clone, Copy)]
pub struct Uniqueness(usize);

pub struct Inclusion {
    pub goal: usize,
    /// The rules that may forbid two of its references to be equal.
    pub uniques: Vec<Uniqueness>,
    /// Whether it asks that keys be referred to, so that the other side is the one to change.
    pub is_reversed: bool,
    /// Whether its targets are references themselves.
    pub is_chained: bool,
}

/// The names of a selection's targets and fields, by which it is guessed that two overlap.
type Signature<'r> = (Option<&'r Arc<str>>, Vec<Option<&'r Arc<str>>>);

fn signature(selection: &Selection) -> Signature<'_> {
    let target = last_name(&selection.target, None);
    let mut fields: Vec<_> = selection.fields.iter().map(|field| last_name(field, target)).collect();
    fields.sort_unstable();
    (target, fields)
}

fn sides(rule: &Rule) -> Option<(&Selection, &Selection)> {
    match &rule.kind {
        RuleKind::Include(from, to) | RuleKind::Keyref(from, to) => Some((from, to)),
        _ => None,
    }
}

impl Uniqueness {
    /// The rule, the targets that must differ, and whether each needs every field.
    pub fn parts(self, blueprint: &Blueprint) -> (&Rule, &Selection, bool) {
        let rule = &*blueprint.problem.goals[self.0].rule;
        let selections = rule.selections();
        (rule, selections[selections.len() - 1], !matches!(rule.kind, RuleKind::Unique(_)))
    }
}

impl Agenda {
    /// Goals that must be broken are left to chance, and to the checker.
    pub fn new(blueprint: &Blueprint) -> Self {
        let goals = blueprint.problem.goals.iter().enumerate().filter(|(_, goal)| goal.holds);
        let rules: Vec<(usize, &Rule)> = goals.map(|(index, goal)| (index, &*goal.rule)).collect();
        let of_kind =
            |is_it: fn(&RuleKind) -> bool| rules.iter().filter(move |(_, rule)| is_it(&rule.kind)).map(|found| found.0);

        let mut uniques: Vec<Uniqueness> = Vec::new();
        for unique in of_kind(|kind| matches!(kind, RuleKind::Key(_) | RuleKind::Unique(_) | RuleKind::Keyref(..)))
            .map(Uniqueness)
        {
            let meaning = |unique: Uniqueness| {
                let (rule, selection, is_key) = unique.parts(blueprint);
                (&rule.within, rule.typed, selection, is_key)
            };
            if uniques.iter().all(|&known| meaning(known) != meaning(unique)) {
                uniques.push(unique);
            }
        }
        let keyed: Vec<Signature> = uniques.iter().map(|unique| signature(unique.parts(blueprint).1)).collect();
        let links: Vec<(usize, Signature, Signature)> = rules
            .iter()
            .filter_map(|&(goal, rule)| sides(rule).map(|(from, to)| (goal, signature(from), signature(to))))
            .collect();

        let mut inclusions: Vec<(usize, Inclusion)> = Vec::new();
        for (goal, from, to) in &links {
            let referred = |side: &Signature| links.iter().find(|(other, from, _)| other != goal && from == side);
            let chain = std::iter::successors(referred(to), |(_, _, to)| referred(to)).take(links.len()).count();
            let is_keyref = |goal: usize| matches!(blueprint.problem.goals[goal].rule.kind, RuleKind::Keyref(..));
            let is_reversed = links.iter().any(|(other, back_from, back_to)| {
                back_from == to && back_to == from && (is_keyref(*other), goal) > (is_keyref(*goal), other)
            });
            let overlapping = uniques.iter().zip(&keyed).filter(|(_, (target, fields))| {
                *fields == from.1 && (target.is_none() || from.0.is_none() || *target == from.0)
            });
            let uniques = overlapping.map(|(&unique, _)| unique).collect();
            inclusions.push((
                chain + usize::from(is_reversed),
                Inclusion { goal: *goal, uniques, is_reversed, is_chained: chain > 0 },
            ));
        }
        inclusions.sort_by_key(|&(chain, _)| chain);

        let is_referring = |index: usize| {
            let (target, fields) = &keyed[index];
            links.iter().any(|(_, from, _)| from.0 == *target && from.1.iter().any(|field| fields.contains(field)))
        };
        let unique_obligations = |late: bool| {
            let chosen = uniques.iter().enumerate().filter(move |&(index, _)| is_referring(index) == late);
            chosen.map(|(_, &unique)| Obligation::Unique(unique))
        };
        let mut obligations = vec![Obligation::Bounds, Obligation::Ids];
        obligations.extend(unique_obligations(false));
        obligations.extend(inclusions.into_iter().map(|(_, inclusion)| Obligation::Include(inclusion)));
        obligations.push(Obligation::References);
        obligations.extend(of_kind(|kind| matches!(kind, RuleKind::Inverse(..))).map(Obligation::Other));
        obligations.extend(unique_obligations(true));
        obligations.extend(
            of_kind(|kind| matches!(kind, RuleKind::Card { .. } | RuleKind::Functional { .. })).map(Obligation::Other),
        );
        obligations
            .extend(of_kind(|kind| matches!(kind, RuleKind::Require(_) | RuleKind::Forbid(_))).map(Obligation::Other));
        Self { obligations, languages: Languages::default() }
    }
}
