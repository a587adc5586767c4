//! What a search ends with.

use std::collections::BTreeSet;

use super::effort::Effort;
use super::engine::automaton::AutomatonPlan;
use super::engine::bounded::CompleteFrame;
use super::engine::inference::Derivation;
use super::engine::{instantiation, parikh};
use super::fidelity::{Complete, Fidelity, Relaxation};
use super::preprocess::Universe;
use super::settings::{EngineId, Settings};
use super::slice::{Relaxed, Slice};
use super::unknown::Unknown;
use crate::core::{Bounds, Draft, Problem};
use crate::source::{ErrorKind, Result};

/// Accepts a candidate, or rejects it with the goals that it misses. Engines propose; only this decides.
pub type Judge<'a> = &'a dyn Fn(&Draft) -> Result<Result<(), Vec<usize>>>;

#[derive(Debug)]
pub enum Outcome {
    /// The judge accepted this draft. `smallest` is there if no document has fewer elements.
    Found {
        draft: Draft,
        smallest: Option<Complete<()>>,
    },
    /// No document of any size.
    Impossible(Complete<Refutation>),
    /// No document within these bounds.
    NoneWithin(Bounds, Complete<Refutation>),
    Unknown(Unknown),
}

/// Which method ruled the documents out, with what is needed to explain and to prove it.
#[derive(Clone, Debug)]
pub enum Refutation {
    /// The automaton of these parts of the problem has no derivation, or none that is small enough.
    Automaton(AutomatonPlan),
    /// The formula of this frame has no model.
    Sat {
        frame: CompleteFrame,
        assumes_depth_bound: bool,
    },
    /// The integer system of this plan has no solution, or none that is small enough.
    Count(parikh::ParikhPlan),
    Inference(Derivation),
    /// The rules conflict on the nodes that can be named in so many generations.
    Instances(u32),
    /// Of a slice, whose own goals and types it speaks of.
    Sliced(Slice, Box<Self>),
}

impl Refutation {
    pub(super) fn sat(frame: CompleteFrame, universe: &Universe) -> Self {
        Self::Sat { frame, assumes_depth_bound: universe.problem.bounds.depth.is_some() }
    }

    /// Of all the steps that led to it.
    pub(super) fn fidelity(&self, universe: &Universe) -> Fidelity {
        // All but SAT leave constraints out, and add none.
        let abstraction = Fidelity::Relaxed(Relaxation::Abstraction);
        match self {
            Self::Automaton(plan) => universe.fidelity_for(&plan.goals).then(abstraction),
            Self::Count(_) | Self::Inference(_) => universe.fidelity().then(abstraction),
            // It reads the problem as it is given.
            Self::Instances(_) => abstraction,
            Self::Sat { frame, .. } => frame.fidelity(universe),
            // It is about another universe.
            Self::Sliced(..) => Fidelity::default(),
        }
    }

    /// The engine that gives such refutations at every size.
    pub(super) fn engine(&self) -> EngineId {
        match self {
            Self::Automaton(_) => EngineId::Automaton,
            Self::Sat { frame: CompleteFrame::Focus { .. }, .. } => EngineId::Focus,
            Self::Sat { .. } => EngineId::Finite,
            Self::Count(_) => EngineId::Parikh,
            Self::Inference(_) => EngineId::Inference,
            Self::Instances(_) => EngineId::Instantiation,
            Self::Sliced(_, own) => own.engine(),
        }
    }

    /// The goals that it rests on, and whether it is known that none of them can be left out.
    pub fn blame(&self, problem: &Problem, settings: &Settings) -> Result<(Vec<usize>, bool)> {
        let all = || ((0..problem.goals.len()).collect(), false);
        let blamed = match self {
            Self::Automaton(plan) => Ok((plan.goals.clone(), false)),
            Self::Count(_) => Ok(all()),
            Self::Sliced(slice, own) => slice.of(problem, settings).and_then(|sliced| {
                let (blamed, is_minimal) = own.blame(&sliced, settings)?;
                Ok((
                    blamed.into_iter().map(|goal| slice.goals[goal]).collect(),
                    is_minimal && slice.relaxed == Relaxed::Nothing,
                ))
            }),
            Self::Instances(level) => {
                let effort = &mut Effort::unlimited(&settings.stop);
                let blamed = instantiation::Encoding::new(problem, *level, effort)
                    .and_then(|encoding| encoding.map(|own| own.conflict(settings.solver, effort)).transpose());
                blamed.map(|blamed| blamed.flatten().map_or_else(all, |blamed| (blamed, false))).map_err(Into::into)
            }
            Self::Inference(derivation) => Universe::new(problem, &settings.stop).and_then(|universe| {
                let lines = derivation.lines(&universe, &mut Effort::unlimited(&settings.stop))?.unwrap_or_default();
                let used = BTreeSet::from_iter(lines.iter().filter_map(|line| line.goal).chain([derivation.goal]));
                Ok((used.into_iter().collect(), false))
            }),
            Self::Sat { frame, .. } => Universe::new(problem, &settings.stop).and_then(|universe| {
                Ok(frame.core(&universe, settings.solver, &mut Effort::unlimited(&settings.stop))?.unwrap_or_else(all))
            }),
        };
        blamed.or_else(|error| if error.kind() == ErrorKind::Stopped { Ok(all()) } else { Err(error) })
    }

    /// The goals that the engine was given.
    pub fn goals(&self, problem: &Problem) -> Vec<usize> {
        if let Self::Sliced(slice, _) = self { slice.goals.clone() } else { (0..problem.goals.len()).collect() }
    }

    /// Whether it leaves open that a deeper document exists.
    pub fn assumes_depth_bound(&self) -> bool {
        match self {
            Self::Automaton(plan) => plan.depth.is_some(),
            Self::Count(plan) => plan.depth.is_some(),
            Self::Inference(_) | Self::Instances(_) => false,
            Self::Sat { assumes_depth_bound, .. } => *assumes_depth_bound,
            Self::Sliced(_, own) => own.assumes_depth_bound(),
        }
    }
}
