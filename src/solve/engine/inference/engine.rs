//! Searches for a derivation, from the goal backwards, with the least number for each claim.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::claim::{Claim, refutations};
use super::derivation::{DEEPEST, Derivation};
use super::rules::{Move, Theory};
use crate::solve::effort::{Effort, Halt, Work};
use crate::solve::outcome::Refutation;
use crate::solve::portfolio::{Engine, Portfolio, Turn};
use crate::solve::preprocess::{NEVER, Universe};

const MOST_TURNS: u32 = 3;

/// A number, and the moves that lead to it.
type Proof = Option<(u64, Rc<[Move]>)>;

struct Prover<'w> {
    theory: Theory<'w>,
    /// A claim that is being worked on counts as unproved, which ends circles.
    known: FxHashMap<Claim, Proof>,
}

impl Prover<'_> {
    fn prove(&mut self, claim: &Claim, depth: usize, effort: &mut Effort) -> Work<Proof> {
        if let Some(known) = self.known.get(claim) {
            return Ok(known.clone());
        } else if depth >= DEEPEST {
            return Ok(None);
        }
        self.known.insert(claim.clone(), None);
        let (mut best, is_numerical): (Proof, _) = (None, matches!(claim, Claim::Most { .. }));
        'moves: for by in self.theory.moves(claim) {
            effort.spend(150 + 4 * self.theory.universe.family.order.len())?;
            let Some(inference) = self.theory.infer(claim, by) else { continue };
            let (mut numbers, mut moves) = (Vec::new(), vec![by]);
            for premise in inference.premises() {
                let Some((number, own)) = self.prove(premise, depth + 1, effort)? else { continue 'moves };
                effort.spend(own.len())?;
                numbers.push(number);
                moves.extend_from_slice(&own);
            }
            if let Some(number) = inference
                .number(&numbers)
                .filter(|&number| best.as_ref().is_none_or(|best| (number, moves.len()) < (best.0, best.1.len())))
            {
                best = Some((number, moves.into()));
                if number <= 1 && (!is_numerical || inference.premises().is_empty()) {
                    break;
                }
            }
        }
        self.known.insert(claim.clone(), best.clone());
        Ok(best)
    }
}

fn refute(universe: &Universe, goal: usize, effort: &mut Effort) -> Work<Option<Derivation>> {
    'ways: for (way, claims) in refutations(&universe.problem.goals[goal]).into_iter().enumerate() {
        effort.spend(50 * universe.problem.goals.len())?;
        // From the schema alone, the automaton and counting bound a count just as well.
        let is_promising =
            |theory: &Theory| !universe.problem.goals[goal].holds || theory.givens.iter().any(|given| given.0 != goal);
        let Some(theory) = Theory::against(universe, goal).filter(is_promising) else { break };
        let (mut prover, mut moves) = (Prover { theory, known: FxHashMap::default() }, Vec::new());
        for (claim, most) in claims {
            // What failed only because of a circle may do for the next claim.
            prover.known.retain(|_, proof| proof.is_some());
            let Some((_, own)) = prover.prove(&claim, 0, effort)?.filter(|proof| proof.0 <= most) else {
                continue 'ways;
            };
            moves.extend_from_slice(&own);
        }
        let derivation = Derivation { goal, way, moves };
        if derivation.lines(universe, &mut Effort::unlimited(effort.stop()))?.is_some() {
            return Ok(Some(derivation));
        }
    }
    Ok(None)
}

pub struct InferenceEngine<'w> {
    universe: &'w Universe<'w>,
    /// The goals still to try. Broken ones tend to come last, and are tried first.
    left: usize,
    turns: u32,
}

impl<'w> InferenceEngine<'w> {
    pub fn new(universe: &'w Universe<'w>) -> Self {
        Self { universe, left: universe.problem.goals.len(), turns: 0 }
    }
}

impl Engine for InferenceEngine<'_> {
    fn take_turn(&mut self, portfolio: &mut Portfolio, effort: &mut Effort) -> Work<Turn> {
        self.turns += 1;
        while self.left > 0 && !portfolio.is_settled() {
            match refute(self.universe, self.left - 1, effort) {
                Ok(found) => {
                    found.into_iter().for_each(|derivation| portfolio.raise(NEVER, Refutation::Inference(derivation)))
                }
                Err(Halt::Spent) if self.turns >= MOST_TURNS => break,
                Err(halt) => return Err(halt),
            }
            self.left -= 1;
        }
        Ok(Turn::Exhausted)
    }
}
