//! A derivation as a list of moves, and its check: the moves are made again, with no search.

use serde::{Deserialize, Serialize};

use super::claim::{Claim, refutations};
use super::rules::{Move, Theory};
use crate::solve::effort::{Effort, Work};
use crate::solve::preprocess::Universe;

/// No derivation is deeper.
pub const DEEPEST: usize = 400;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Derivation {
    /// The goal that it refutes, and in which of the ways.
    pub goal: usize,
    pub way: usize,
    /// The move for each claim, followed by those for its premises.
    pub moves: Vec<Move>,
}

/// A claim that follows from earlier lines.
pub struct Line {
    pub claim: Claim,
    pub number: u64,
    pub by: Move,
    /// The goal that the move uses.
    pub goal: Option<usize>,
    pub premises: Vec<usize>,
}

struct Replay<'a> {
    theory: Theory<'a>,
    moves: std::slice::Iter<'a, Move>,
    lines: Vec<Line>,
}

impl Replay<'_> {
    /// The line of the claim. `None` if the moves do not prove it.
    fn prove(&mut self, claim: &Claim, depth: usize, effort: &mut Effort) -> Work<Option<usize>> {
        effort.spend(self.theory.universe.kinds.len() + self.lines.len() + 1_000)?;
        let Some(&by) = self.moves.next().filter(|_| depth <= DEEPEST) else { return Ok(None) };
        let Some(inference) = self.theory.infer(claim, by) else { return Ok(None) };
        let mut premises = Vec::new();
        for premise in inference.premises() {
            let Some(line) = self.prove(premise, depth + 1, effort)? else { return Ok(None) };
            premises.push(line);
        }
        let numbers: Vec<u64> = premises.iter().map(|&line| self.lines[line].number).collect();
        Ok(inference.number(&numbers).map(|number| {
            self.lines.iter().position(|line| (&line.claim, line.number) == (claim, number)).unwrap_or_else(|| {
                let goal = by.given().map(|given| self.theory.givens[given].0);
                self.lines.push(Line { claim: claim.clone(), number, by, goal, premises });
                self.lines.len() - 1
            })
        }))
    }
}

impl Derivation {
    /// Its lines, premises first. `None` if it does not refute its goal.
    pub fn lines(&self, universe: &Universe, effort: &mut Effort) -> Work<Option<Vec<Line>>> {
        let Some(theory) = Theory::against(universe, self.goal) else { return Ok(None) };
        let Some(claims) = refutations(&universe.problem.goals[self.goal]).into_iter().nth(self.way) else {
            return Ok(None);
        };
        let mut replay = Replay { theory, moves: self.moves.iter(), lines: Vec::new() };
        for (claim, most) in claims {
            if replay.prove(&claim, 0, effort)?.is_none_or(|line| replay.lines[line].number > most) {
                return Ok(None);
            }
        }
        Ok(replay.moves.next().is_none().then_some(replay.lines))
    }
}
