//! The bounds and the effort of one question.

use std::time::Duration;

use crate::core::Bounds;
use crate::solve::{Settings, Solver};
use crate::source::Stop;

/// How far to search, and for how long.
///
/// ```
/// use std::time::Duration;
///
/// let options = xwitness::Options::new().timeout(Duration::from_secs(5)).max_elements(40);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    timeout: Duration,
    solver: Solver,
    pub(crate) bounds: Bounds,
    pub(crate) minimal_core: bool,
}

impl Options {
    pub(crate) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

    /// No bounds, and a timeout of 60 seconds.
    pub fn new() -> Self {
        Self {
            timeout: Self::DEFAULT_TIMEOUT,
            solver: Solver::default(),
            bounds: Bounds::default(),
            minimal_core: true,
        }
    }

    /// Gives up after this long. `Duration::MAX` never does.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Considers only documents of at most this many elements.
    pub fn max_elements(mut self, elements: u64) -> Self {
        self.bounds.elements = Some(elements);
        self
    }

    /// Considers only documents of at most this depth. The root has depth 1.
    pub fn max_depth(mut self, depth: u64) -> Self {
        self.bounds.depth = Some(depth);
        self
    }

    /// Uses this SAT solver.
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// Whether to work out which rules conflict when there is no document. On by default.
    pub fn core(self, minimal_core: bool) -> Self {
        Self { minimal_core, ..self }
    }

    /// Starts the clock.
    pub(crate) fn settings(&self) -> Settings {
        Settings { stop: Stop::after(self.timeout), solver: self.solver, ..Settings::default() }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
