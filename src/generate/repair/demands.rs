//! Makes a value pass or fail a test against constants, along with the tests that it was changed for before.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::Repairer;
use super::probe::Focus;
use crate::core::{Check, Expr, Test, ValueKind};
use crate::datatypes::{Domain, Language, number_to_string};
use crate::generate::tree::NodeId;
use crate::solve::Predicate;

const MEMBERS: usize = 24;
const SAMPLES: usize = 4;

/// A test, and the result that is wanted.
pub type Demand = (Test, bool);

/// A domain's identity, and what is asked of its values.
type Question = (usize, Vec<Demand>);

/// The answers so far, for all documents.
#[derive(Default)]
pub struct Languages(Mutex<FxHashMap<Question, Arc<Solutions>>>);

#[derive(Default)]
struct Solutions {
    language: Option<Language>,
    members: Vec<String>,
}

impl Languages {
    fn solve(&self, domain: &Domain, demands: &[Demand]) -> Arc<Solutions> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let solutions = known.entry((domain.identity(), demands.to_vec())).or_insert_with(|| {
            let tested = demands.iter().try_fold(Language::all(), |all, (test, want)| {
                all.intersect(&test.language().map(|passing| if *want { passing } else { passing.complement() })?)
            });
            Arc::new(tested.map_or_else(Solutions::default, |tested| Solutions {
                members: domain.members_in(&tested).take(MEMBERS).collect(),
                language: domain.language().intersect(&tested),
            }))
        });
        Arc::clone(solutions)
    }
}

impl Repairer<'_> {
    pub(super) fn change_test(&mut self, condition: &Expr, focus: Focus, want: bool) -> bool {
        let Some(Predicate { subject, existential, test }) = Predicate::of(condition) else { return false };
        if subject.kind() != ValueKind::Nodes {
            return false;
        }
        let mark = self.builder.tree.end();
        let mut nodes = self.probe().nodes(subject, focus);
        if existential && !want {
            nodes.retain(|&mut node| test.holds(&self.builder.tree.string_value(node)));
            return nodes
                .into_iter()
                .all(|node| self.meet(node, &test, want) || (node != focus.node && self.discard(node)));
        }
        // Another node keeps this test from undoing the work of one that wants something else.
        let is_free = |this: &Self, node: &NodeId| !existential || !this.demands.contains_key(node);
        if !nodes.iter().any(|node| is_free(self, node)) && self.supply(subject, focus, 1) > 0 {
            nodes = self.probe().nodes(subject, focus);
        }
        let chosen = match existential {
            true => {
                self.builder.dice.shuffle(&mut nodes);
                nodes.iter().copied().min_by_key(|node| (*node < mark, !is_free(self, node)))
            }
            false => self.probe().first(&nodes),
        };
        chosen.is_some_and(|node| {
            self.meet(node, &test, want)
                || (!existential && test.holds("") == want && node != focus.node && self.discard(node))
        })
    }

    fn meet(&mut self, node: NodeId, test: &Test, want: bool) -> bool {
        let mut demands = self.demands.remove(&node).unwrap_or_default();
        demands.retain(|(known, _)| known != test);
        demands.push((test.clone(), want));
        while !self.meet_all(node, &demands) {
            if demands.len() == 1 {
                return false;
            }
            demands.remove(0);
        }
        self.demands.insert(node, demands);
        true
    }

    fn meet_all(&mut self, node: NodeId, demands: &[Demand]) -> bool {
        let Some(holder) = self.holder(node) else { return false };
        let is_wanted = |_: &Self, text: &str| demands.iter().all(|(test, want)| test.holds(text) == *want);
        let mut suggestions: Vec<String> = (0..2).filter_map(|attempt| self.candidate(holder, attempt)).collect();
        let mut adapted = suggestions.first().cloned().unwrap_or_default();
        for (test, want) in demands {
            match test.direct() {
                Some(Check::Number(_, bound)) => suggestions.extend(self.numbers_near(bound.0)),
                _ if !want => {}
                Some(Check::StartsWith(part)) => adapted.insert_str(0, part),
                Some(Check::EndsWith(part) | Check::Contains(part)) => adapted.push_str(part),
                _ => {}
            }
            suggestions.extend(test.constants().and_then(|constants| self.builder.dice.pick(constants)).cloned());
        }
        suggestions.push(adapted);
        if self.retune(holder, suggestions, is_wanted) {
            return true;
        }
        let solutions = self.agenda.languages.solve(&self.builder.tree.slot(holder).domain, demands);
        let dice = &mut self.builder.dice;
        let mut found: Vec<String> =
            (0..SAMPLES).filter_map(|_| solutions.language.as_ref()?.sample(dice.rng())).collect();
        found.extend(dice.pick(&solutions.members).cloned());
        found.iter().any(|text| is_wanted(self, text) && self.assign(holder, text))
    }

    /// Numbers on both sides of a bound, the further ones first.
    pub(super) fn numbers_near(&mut self, bound: f64) -> Vec<String> {
        let reach = bound.abs().clamp(4.0, 1e9) as usize;
        let [far, near] = [reach, reach.isqrt()].map(|most| self.builder.dice.between(1, most) as f64);
        let (up, down) = (bound.ceil(), bound.floor());
        // Amounts that are not negative suit more programs.
        let lower = [down - far, down - near].map(|number| if bound > 0.0 { number.max(0.0) } else { number });
        [up + far, lower[0], up + near, lower[1], bound, up + 1.0, down - 1.0, bound + 0.5, bound - 0.5]
            .map(number_to_string)
            .into()
    }
}
