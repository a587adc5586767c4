//! The evidence for the automaton's refusals: a closed set of goals, each with a size that it cannot go below.
//!
//! Checking builds the listed goals' productions again, and sees that none undercuts its goal's claim. By induction
//! on derivations, every claim then holds. A claim of "never" is an empty state.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

use super::construction::{Automaton, GoalId, Production};
use super::{AutomatonPlan, Search};
use crate::solve::effort::{Effort, Work};
use crate::solve::preprocess::{NEVER, Universe, add};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Certificate {
    pub plan: AutomatonPlan,
    /// Goal numbers in the order of expansion, each with its least size, or none if it has no derivation.
    pub claims: Vec<(u32, Option<u64>)>,
}

/// The productions of each listed goal.
fn replay(
    automaton: &mut Automaton,
    goals: impl Iterator<Item = GoalId>,
    effort: &mut Effort,
) -> Work<Option<Vec<Vec<Production>>>> {
    let mut all = Vec::new();
    for goal in goals {
        if goal.index() >= automaton.goal_count() {
            return Ok(None);
        }
        let mut productions = Vec::new();
        automaton.expand(goal, &mut productions, effort)?;
        all.push(productions);
    }
    Ok(Some(all))
}

fn floors(automaton: &Automaton) -> Vec<u64> {
    (0..automaton.goal_count() as u32).map(|id| automaton.floor(GoalId(id))).collect()
}

fn size_by(production: Production, sizes: &[u64], universe: &Universe) -> u64 {
    production.parts().map(|part| sizes[part.index()]).fold(production.weight(universe), add)
}

impl Certificate {
    /// Searches again without pause, so that goals are numbered as a replay numbers them.
    pub fn new(universe: &Universe, plan: AutomatonPlan, most: u64, effort: &mut Effort) -> Work<Self> {
        let mut search = Search::new(plan.automaton(universe));
        search.run(most, effort)?;
        let Search { mut automaton, expanded, .. } = search;
        let productions = replay(&mut automaton, expanded.iter().copied(), effort)?.unwrap_or_default();
        let floors = floors(&automaton);
        let mut sizes = floors.clone();
        let mut users = vec![Vec::new(); sizes.len()];
        let mut agenda = BinaryHeap::new();
        expanded.iter().for_each(|goal| sizes[goal.index()] = NEVER);
        for (&goal, productions) in expanded.iter().zip(&productions) {
            for &production in productions {
                production.parts().for_each(|part| users[part.index()].push((goal, production)));
            }
            agenda.extend(
                productions
                    .iter()
                    .map(|&production| size_by(production, &sizes, universe))
                    .min()
                    .map(|size| Reverse((size, goal))),
            );
        }
        while let Some(Reverse((size, goal))) = agenda.pop() {
            let size = size.max(floors[goal.index()]);
            if size < sizes[goal.index()] {
                sizes[goal.index()] = size;
                effort.spend(users[goal.index()].len())?;
                agenda.extend(
                    users[goal.index()]
                        .iter()
                        .map(|&(user, production)| Reverse((size_by(production, &sizes, universe), user))),
                );
            }
        }
        let claims =
            expanded.iter().map(|goal| (goal.0, Some(sizes[goal.index()]).filter(|&size| size != NEVER))).collect();
        Ok(Self { plan, claims })
    }

    /// The size that no document goes below, which is `NEVER` if there is none; or what is wrong with the claims.
    pub fn check(&self, universe: &Universe, effort: &mut Effort) -> Work<Result<u64, String>> {
        let mut automaton = self.plan.automaton(universe);
        let Some(productions) = replay(&mut automaton, self.claims.iter().map(|claim| GoalId(claim.0)), effort)? else {
            return Ok(Err("it lists a state that the automaton of this spec does not have".to_owned()));
        };
        let mut sizes = floors(&automaton);
        for &(goal, claim) in &self.claims {
            sizes[goal as usize] = claim.map_or(NEVER, |size| add(0, size.min(NEVER - 1)));
        }
        for (&(goal, _), productions) in self.claims.iter().zip(productions) {
            let least =
                productions.into_iter().map(|production| size_by(production, &sizes, universe)).fold(NEVER, u64::min);
            if sizes[goal as usize] > least.max(automaton.floor(GoalId(goal))) {
                return Ok(Err(format!("state {goal} has a smaller derivation than it claims")));
            }
        }
        Ok(Ok(sizes[automaton.start.index()]))
    }
}
