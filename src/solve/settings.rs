//! How to search. Nothing here changes what is true of a problem.

use std::sync::{Arc, Mutex};

use super::slice::GraphCache;
use crate::source::Stop;

/// Which SAT solver to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// CaDiCaL, in C++.
    #[cfg(feature = "cadical")]
    #[default]
    Cadical,
    /// varisat, in Rust.
    #[cfg_attr(not(feature = "cadical"), default)]
    Varisat,
}

/// The ways of searching. docs/engines.md describes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EngineId {
    Inference,
    Finite,
    Automaton,
    Parikh,
    Focus,
    Instantiation,
    Seeded,
    Bounded,
    Grounded,
    /// The bounded engine with open slots even where the grammar could be unfolded. It runs only if it is chosen.
    OpenSlots,
    /// All of them, on slices even of a small problem.
    Slices,
}

/// Is told what the search is doing, in a few words.
pub type Progress = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone, Default)]
pub struct Settings {
    pub stop: Stop,
    pub solver: Solver,
    /// Take the first witness, with no work spent on a smaller one.
    pub any_size: bool,
    /// Give up after this many rounds, each with four times the work of the last. Unlike the timeout, this
    /// gives the same answer on every machine.
    pub rounds: Option<u32>,
    pub progress: Option<Progress>,
    /// The one engine to run, so that tests can pit the engines against each other.
    pub only: Option<EngineId>,
    /// What the questions of one run share.
    pub graphs: GraphCache,
    /// Held during a search of a very large grammar, since each takes much memory.
    pub large_search: Arc<Mutex<()>>,
}
