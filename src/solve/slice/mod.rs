//! Puts to the engines only the goals and the types that can bear on a question.
//!
//! A key or a reference asks nothing of a document in which it selects nothing. So such a goal lies dormant until a
//! candidate misses it. Leaving goals out is relaxed, and the judge sees them all. A witness is sought first in a
//! narrowed grammar, and a refusal in a merged one.

mod graph;
mod loosen;
mod merge;
mod narrow;
mod routes;
mod search;
mod subgrammar;

use serde::{Deserialize, Serialize};

pub use self::graph::GraphCache;
pub use self::search::{find, is_large};
use super::settings::Settings;
use crate::core::{Goal, Problem};
use crate::source::{Error, ErrorKind, Result};

/// A relaxed form of a problem: what refutes it refutes the whole.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Slice {
    /// The goals that it keeps, in order.
    pub goals: Vec<usize>,
    pub relaxed: Relaxed,
}

/// What a slice gives up besides goals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Relaxed {
    Nothing,
    /// Those that the goals cannot name are merged.
    Types,
    /// The conditions that count or join what a wildcard allows.
    Wildcards,
}

impl Slice {
    pub fn of(&self, whole: &Problem, settings: &Settings) -> Result<Problem> {
        let foreign = || Error::new(ErrorKind::Meaning, "this spec has no such slice");
        let is_known = self.goals.iter().all(|&goal| goal < whole.goals.len());
        let problem = is_known.then(|| whole.restricted_to(&self.goals)).ok_or_else(foreign)?;
        match self.relaxed {
            Relaxed::Nothing => Ok(problem),
            Relaxed::Wildcards => Ok(loosen::loosened(&problem)),
            Relaxed::Types if merge::can_merge(&problem) => {
                Ok(merge::merged(&problem, &*settings.graphs.graph(&whole.grammar, &settings.stop)?))
            }
            Relaxed::Types => Err(foreign()),
        }
    }
}

fn is_dormant(goal: &Goal) -> bool {
    goal.holds && !goal.rule.selections().is_empty()
}
