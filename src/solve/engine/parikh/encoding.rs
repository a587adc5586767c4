//! Puts a problem's goals, its automaton and its value sets together as one integer system.

use serde::{Deserialize, Serialize};

use super::flow::Flow;
use super::focus::{Purpose, foci};
use super::groups::Groups;
use super::quantities::{Books, Ledger, Reason};
use super::regions::{Region, state_regions};
use super::scope::Scope;
use super::stronger::Question;
use crate::core::{Goal, RuleKind};
use crate::solve::effort::{Effort, Work};
use crate::solve::engine::automaton::Automaton;
use crate::solve::fidelity::{Fidelity, Relaxation};
use crate::solve::preprocess::Universe;
use crate::solve::theory::integer::Condition;

/// How closely the problem is counted. Every plan admits all documents within its depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Plan {
    /// Whether the overlaps of value sets and the references to IDs are counted, and not just the sizes of sets.
    pub regions: bool,
    /// The number of the focus, if one context is counted by itself.
    pub focus: Option<usize>,
    pub depth: Option<u64>,
}

pub struct Encoding<'w> {
    pub automaton: Automaton<'w>,
    pub flow: Flow,
    pub books: Books,
    pub groups: Groups,
    pub regions: Vec<Region>,
    /// The goals that the automaton enforces.
    pub shape_goals: Vec<usize>,
    /// How its solutions relate to the documents of the universe.
    pub fidelity: Fidelity,
}

impl<'w> Ledger<'w> {
    pub fn of(universe: &'w Universe<'w>, question: &Question, plan: Plan) -> Self {
        let (mut ledger, goals) = (Self::new(universe), &question.goals[..]);
        for goal in goals.iter().filter(|goal| goal.holds) {
            Scope::of(universe, goal.rule.within.as_ref()).iter().for_each(|scope| ledger.note_keys(&goal.rule, scope));
        }
        let focus = plan.focus.and_then(|number| foci(universe, goals).into_iter().nth(number));
        let focus = focus.filter(|focus| ledger.concentrate(focus, goals).is_some());
        for (index, goal) in goals.iter().enumerate() {
            ledger.reason = Reason::Goal(index);
            match (&focus, &goal.rule.kind) {
                (Some(focus), _) if focus.goal == index && matches!(focus.purpose, Purpose::Breach) => {}
                _ if goal.holds => ledger.keep(goal),
                (_, kind @ (RuleKind::Require(condition) | RuleKind::Forbid(condition)))
                    if goal.rule.within.is_none() =>
                {
                    ledger.demand(condition, matches!(kind, RuleKind::Forbid(_)), None, Some(&Scope::Document));
                }
                _ => ledger.state_breach(goal),
            }
        }
        ledger.state_ids(plan.regions);
        let depth_bound = plan.depth.map(|depth| ledger.translator.depth_bound(depth));
        ledger.shape.extend(depth_bound);
        ledger
    }

    fn state_breach(&mut self, goal: &Goal) {
        let scope = Scope::of(self.universe, goal.rule.within.as_ref()).filter(|scope| scope.summed_over().is_none());
        match scope.and_then(|scope| self.broken(&goal.rule, &scope).zip(self.contexts(&scope))) {
            Some((broken, contexts)) => self.state(Condition::All(vec![broken, Condition::at_least(contexts, 1)])),
            None => self.shape_by(goal),
        }
    }

    pub fn encode(self, question: &Question, plan: Plan, effort: &mut Effort) -> Work<Encoding<'w>> {
        let Self { universe, mut translator, shape, shape_goals, mut books, .. } = self;
        effort.spend(books.tallies.len() * universe.kinds.len())?;
        let formula = translator.formulas.and(shape);
        let mut automaton = Automaton::new(universe, translator.formulas, formula);
        let flow = Flow::new(&mut automaton, &mut books, question.takes_shortcuts, effort)?;
        let groups = Groups::new(&automaton, &flow, &mut books);
        let regions = if plan.regions { state_regions(universe, &groups, &mut books, effort)? } else { Vec::new() };
        let counting = if books.is_relaxed { Fidelity::Relaxed(Relaxation::Abstraction) } else { Fidelity::Exact };
        let fidelity = question.fidelity.clone().then(counting);
        Ok(Encoding { automaton, flow, books, groups, regions, shape_goals, fidelity })
    }
}

impl<'w> Encoding<'w> {
    /// The same universe gives the same system only if nothing else has used it.
    pub fn new(universe: &'w Universe<'w>, plan: Plan, effort: &mut Effort) -> Work<Self> {
        Self::of(universe, &Question::of(&universe.problem), plan, effort)
    }

    pub(super) fn of(universe: &'w Universe<'w>, question: &Question, plan: Plan, effort: &mut Effort) -> Work<Self> {
        Ledger::of(universe, question, plan).encode(question, plan, effort)
    }
}
