//! Draws documents for a problem. Each depends only on the problem, the request and its dice.

use std::sync::{Arc, Mutex, PoisonError};

use super::blueprint::Blueprint;
use super::derive::Builder;
use super::dice::Dice;
use super::repair::{Agenda, Repairer};
use super::sizing::{Goal, Start};
use super::tree::Tree;
use super::values::ValueStyle;
use crate::analysis::find::{Answer, find};
use crate::analysis::judge::{Checked, Examiner};
use crate::core::{Problem, TypeId};
use crate::solve::{Settings, Unknown};
use crate::source::{Error, ErrorKind, Result, Stop, limits};

/// Repairs leave documents that need more elements than this to the solver.
const LARGEST_PROBE: u64 = 30_000;
/// Repairs may add this many elements to the smallest of documents.
const HEADROOM: u64 = 200;
/// Without a size, a document has this many elements more than a small one.
const USUAL_GROWTH: (usize, usize) = (8, 80);
/// The solver's allowance where its answer is only a help.
pub(super) const HELPING_ROUNDS: u32 = 2;

const STARTS: [Start; 6] = [Start::Bold, Start::Careful, Start::Bold, Start::Resampled, Start::Witness, Start::Sized];

/// A problem that is known to have documents.
pub struct Generator {
    pub(super) blueprint: Arc<Blueprint>,
    pub(super) agenda: Agenda,
    pub(super) settings: Settings,
    /// A tree that passed the checker.
    pub(super) fallback: Tree,
    /// The solver's smallest witness, and whether it is the smallest. It is asked for only when repairs fail.
    witness: Mutex<Option<Arc<(Tree, bool)>>>,
    pub(super) sized: Mutex<super::sizing::Sized>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    pub size: Option<u64>,
    pub values: ValueStyle,
}

pub struct Drawn {
    pub document: Checked,
    pub hints: Vec<TypeId>,
    /// If the drawer keeps trees.
    pub tree: Option<Tree>,
    /// Why the checker refused an earlier candidate, if it did.
    pub rejection: Option<String>,
}

/// Draws documents on one thread.
pub struct Drawer<'a> {
    pub generator: &'a Generator,
    pub examiner: Examiner<'a>,
    pub stop: &'a Stop,
    /// Otherwise a tree is dropped before its text is checked, so that the two are never in memory at once.
    pub keeps_trees: bool,
}

impl Generator {
    /// The inner error is the solver's answer when it has no document to show.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Result<Self, Answer>> {
        let mut generator = Self::unproven(problem, settings, &settings.stop)?;
        if let Some(tree) = generator.probe(&settings.stop)? {
            return Ok(Ok(Self { fallback: tree, ..generator }));
        }
        let answer = find(problem, settings)?;
        let Answer::Found { draft, smallest, .. } = &answer else { return Ok(Err(answer)) };
        // A search that was cut short may have ended elsewhere on another machine.
        settings.stop.check()?;
        generator.fallback = Tree::adopt(&generator.blueprint, draft)
            .ok_or_else(|| Error::new(ErrorKind::Internal, "a witness does not fit its types"))?;
        generator.witness = Mutex::new(Some(Arc::new((generator.fallback.clone(), *smallest))));
        Ok(Ok(generator))
    }

    /// One that has no document to fall back on.
    pub(super) fn unproven(problem: &Problem, settings: &Settings, stop: &Stop) -> Result<Self> {
        let blueprint = Blueprint::new(problem, stop)?;
        let (agenda, fallback) = (Agenda::new(&blueprint), Tree::new(&blueprint));
        // The clock that counts is that of each draw.
        let settings = Settings { stop: Stop::default(), progress: None, ..settings.clone() };
        Ok(Self { blueprint, agenda, settings, fallback, witness: Mutex::default(), sized: Mutex::default() })
    }

    /// Tries for a small document without the solver.
    fn probe(&self, stop: &Stop) -> Result<Option<Tree>> {
        let least = self.blueprint.least();
        let attempts = if least > limits::OUTPUT_ELEMENTS.most { 0 } else { 3 };
        for attempt in 0..attempts {
            let mut repairer =
                self.repairer(ValueStyle::Plausible, Dice::new(0, attempt), least.max(LARGEST_PROBE / 3), stop);
            repairer.builder.start(least, None);
            if repairer.settle_all()? && self.drawer(stop).judge(&repairer.builder.tree)?.is_ok() {
                return Ok(Some(repairer.builder.tree));
            }
        }
        Ok(None)
    }

    pub(super) fn repairer<'a>(&'a self, style: ValueStyle, dice: Dice, size: u64, stop: &'a Stop) -> Repairer<'a> {
        let ceiling =
            size.max(self.fallback.size).saturating_mul(3).saturating_add(HEADROOM).min(limits::OUTPUT_ELEMENTS.most);
        let builder = Builder::new(&self.blueprint, style, dice, 2 * ceiling, stop);
        Repairer::new(builder, &self.agenda, ceiling.min(self.blueprint.problem.bounds.elements.unwrap_or(u64::MAX)))
    }

    /// Asks the solver, for a fixed amount of work.
    pub(super) fn ask(&self, problem: &Problem, rounds: u32, stop: &Stop) -> Result<Answer> {
        let answer = find(problem, &Settings { stop: stop.clone(), rounds: Some(rounds), ..self.settings.clone() });
        stop.check()?;
        answer.or_else(|error| {
            if error.kind() == ErrorKind::Limit { Ok(Answer::Unknown(Unknown::Halted(error))) } else { Err(error) }
        })
    }

    pub(super) fn witness(&self, stop: &Stop) -> Result<Arc<(Tree, bool)>> {
        let mut known = self.witness.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(witness) = &*known {
            return Ok(Arc::clone(witness));
        }
        let found = match self.ask(&self.blueprint.problem, HELPING_ROUNDS, stop)? {
            Answer::Found { draft, smallest, .. } => Tree::adopt(&self.blueprint, &draft).map(|tree| (tree, smallest)),
            _ => None,
        };
        Ok(Arc::clone(known.insert(Arc::new(found.unwrap_or_else(|| (self.fallback.clone(), false))))))
    }

    pub fn drawer<'a>(&'a self, stop: &'a Stop) -> Drawer<'a> {
        Drawer { generator: self, examiner: Examiner::new(&self.blueprint.problem, stop), stop, keeps_trees: false }
    }
}

impl Drawer<'_> {
    /// The document is as near to the size as could be found.
    pub fn draw(&mut self, request: Request, mut dice: Dice) -> Result<Drawn> {
        let generator = self.generator;
        request.size.map_or(Ok(()), |size| limits::OUTPUT_ELEMENTS.check(size.min(generator.blueprint.most())))?;
        let usual = generator.fallback.size + dice.between(USUAL_GROWTH.0, USUAL_GROWTH.1) as u64;
        let mut goal = Goal::new(&generator.blueprint, request.size.unwrap_or(usual), request.size.is_some());
        let mut repairer = generator.repairer(request.values, dice, goal.size, self.stop);
        let (mut nearest, mut rejection): (Vec<Tree>, _) = (Vec::new(), None);
        for start in STARTS {
            match start {
                Start::Careful => goal = generator.reconsider(goal, self.stop)?,
                Start::Resampled if !nearest.is_empty() && generator.is_out_of_reach(goal, self.stop)? => break,
                _ => {}
            }
            let Some(tree) = generator.bring_to_size(&mut repairer, start, goal)? else { continue };
            if goal.is_met_by(tree.size) {
                match self.finish(tree)? {
                    Ok(drawn) => return Ok(Drawn { rejection, ..drawn }),
                    Err(cause) => rejection = Some(cause),
                }
            } else {
                nearest.push(tree);
                nearest.sort_by_key(|tree| tree.size.abs_diff(goal.size));
                nearest.truncate(2);
            }
        }
        for tree in nearest.into_iter().chain([generator.fallback.clone()]) {
            match self.finish(tree)? {
                Ok(drawn) => return Ok(Drawn { rejection, ..drawn }),
                Err(cause) => rejection = Some(cause),
            }
        }
        Err(Error::new(
            ErrorKind::Internal,
            format!("the checker refused a witness: {}", rejection.unwrap_or_default()),
        ))
    }

    fn finish(&mut self, tree: Tree) -> Result<Result<Drawn, String>> {
        let (text, hints) = (self.examiner.write(&tree)?, tree.hints());
        let tree = Some(tree).filter(|_| self.keeps_trees);
        let judged = self.examiner.judge_text(text, &hints)?;
        Ok(judged
            .map(|document| Drawn { document, hints, tree, rejection: None })
            .map_err(|rejection| rejection.to_string()))
    }

    pub(super) fn judge(&mut self, tree: &Tree) -> Result<Result<Checked, crate::analysis::judge::Rejection>> {
        self.examiner.judge_text(self.examiner.write(tree)?, &tree.hints())
    }
}
