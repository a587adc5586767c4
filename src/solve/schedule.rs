//! Gives the engines turns, each round four times as long as the last, so that none starves another.
//!
//! Turns are counted in steps and never in time, so the result does not depend on the machine's load.

use super::effort::{Effort, Halt};
use super::engine::automaton::{AutomatonEngine, Plan};
use super::engine::bounded::{BoundedEngine, FiniteEngine, FocusEngine, SeededEngine};
use super::engine::inference::InferenceEngine;
use super::engine::parikh::ParikhEngine;
use super::outcome::{Judge, Outcome, Refutation};
use super::portfolio::{Engine, Portfolio, Turn};
use super::preprocess::{KindId, Universe};
use super::settings::{EngineId, Settings};
use super::unknown::Unknown;
use crate::core::Problem;
use crate::source::{ErrorKind, Result, Stopped};

/// An engine's steps in the first round: some tens of milliseconds.
const FIRST_SHARE: u64 = 2_000_000;
/// With a candidate that can be neither confirmed nor ruled out, no refusal is in sight, so the search ends early.
const LAST_ROUND_IN_DOUBT: u32 = 3;
/// Shares stop growing here, since they also bound an engine's memory.
const LAST_GROWING_ROUND: u32 = 6;

/// Finds a document for the problem, or shows that there is none.
pub fn find(problem: &Problem, settings: &Settings, judge: Judge) -> Result<Outcome> {
    let universe = match Universe::new(problem, &settings.stop) {
        Err(error) if error.kind() == ErrorKind::Stopped => return Ok(Outcome::Unknown(Unknown::Halted(error))),
        universe => universe?,
    };
    let mut portfolio = Portfolio::new(&universe, settings, judge);
    portfolio.raise(universe.least().of_kind(KindId::DOCUMENT), Refutation::Shape(Plan::default()));
    let engines: Vec<(EngineId, Box<dyn Engine>)> = vec![
        (EngineId::Inference, Box::new(InferenceEngine::new(&universe))),
        (EngineId::Finite, Box::new(FiniteEngine::for_many_rules(&universe))),
        (EngineId::Automaton, Box::new(AutomatonEngine::new(&universe))),
        (EngineId::Parikh, Box::new(ParikhEngine::new(&universe))),
        (EngineId::Finite, Box::new(FiniteEngine::for_few_rules(&universe))),
        (EngineId::Focus, Box::new(FocusEngine::new(&universe))),
        (EngineId::Seeded, Box::new(SeededEngine::new(&universe))),
        (EngineId::Bounded, Box::new(BoundedEngine::new(&universe, false))),
        (EngineId::OpenSlots, Box::new(BoundedEngine::new(&universe, true))),
    ];
    let chosen =
        engines.into_iter().filter(|(id, _)| settings.only.map_or(*id != EngineId::OpenSlots, |only| only == *id));
    let mut engines = chosen.map(|engine| engine.1).collect();
    match take_turns(&mut engines, &mut portfolio) {
        Ok(true) => Ok(portfolio.into_outcome(Unknown::EnginesExhausted, true)),
        Ok(false) => Ok(portfolio.into_outcome(Unknown::RoundsExhausted, false)),
        Err(error) if error.kind() == ErrorKind::Stopped => {
            Ok(portfolio.into_outcome(Unknown::Halted(error), settings.stop.check() == Err(Stopped::Timeout)))
        }
        Err(error) => Err(error),
    }
}

/// Returns whether the engines ran out of things to do, rather than out of rounds.
fn take_turns<'w>(engines: &mut Vec<Box<dyn Engine + 'w>>, portfolio: &mut Portfolio) -> Result<bool> {
    for round in 0..portfolio.settings.rounds.unwrap_or(u32::MAX) {
        let mut index = 0;
        while index < engines.len() && !portfolio.is_settled() {
            portfolio.settings.stop.check()?;
            if portfolio.best_size().is_some() && !engines[index].can_shrink(portfolio, round) {
                engines.remove(index);
                continue;
            }
            let mut effort = Effort::new(FIRST_SHARE << (2 * round.min(LAST_GROWING_ROUND)), &portfolio.settings.stop);
            match engines[index].take_turn(portfolio, &mut effort) {
                Ok(Turn::Exhausted) => drop(engines.remove(index)),
                Ok(Turn::Waiting) if round >= LAST_GROWING_ROUND => drop(engines.remove(index)),
                Ok(Turn::Waiting) | Err(Halt::Spent) => index += 1,
                Err(Halt::Failed(error)) => return Err(error),
            }
        }
        let has_had_enough = portfolio.best_size().is_none() && portfolio.is_in_doubt() && round >= LAST_ROUND_IN_DOUBT;
        if portfolio.is_settled() || engines.is_empty() || has_had_enough {
            return Ok(true);
        }
    }
    Ok(false)
}
