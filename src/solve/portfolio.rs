//! What the engines have learnt about one problem, shared between their turns.

use super::effort::{Effort, Work};
use super::fidelity::{Complete, Fidelity, Narrowing};
use super::finish::finish;
use super::outcome::{Judge, Outcome, Refutation};
use super::preprocess::{NEVER, Universe};
use super::rebind::rebound;
use super::settings::Settings;
use super::tree::Tree;
use super::unknown::Unknown;
use crate::core::{Bounds, Draft};
use crate::source::Result;

/// A way of searching that works in turns.
pub trait Engine {
    /// Works until the effort is spent (`Halt::Spent`), the portfolio is settled, or there is nothing to do.
    fn take_turn(&mut self, portfolio: &mut Portfolio, effort: &mut Effort) -> Work<Turn>;

    /// Once there is a witness: whether this round is worth spending on a smaller one, or on showing that there is none.
    fn can_shrink(&self, _portfolio: &Portfolio, round: u32) -> bool {
        round <= 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// It would like a larger share in the next round.
    Waiting,
    /// More work would not help it.
    Exhausted,
}

pub struct Portfolio<'a> {
    pub settings: &'a Settings,
    universe: &'a Universe<'a>,
    judge: Judge<'a>,
    /// The search has nothing to find below this size.
    lower: u64,
    /// No document within the depth bound has fewer elements, for this reason.
    proved: Option<Complete<(u64, Refutation)>>,
    /// Why `lower` is above that, if it is.
    narrowing: Option<Narrowing>,
    best: Option<(u64, Draft)>,
    /// Trees that meet some of the goals, to grow skeletons from, and how often they have changed.
    seeds: Vec<Tree>,
    seed_version: u32,
    /// The goals that the last candidate missed.
    pub missed: Vec<usize>,
    /// Why a candidate could be neither confirmed nor ruled out.
    doubt: Option<Unknown>,
    /// What else stood in the way, for a search that ends without an answer.
    obstacle: Option<Unknown>,
}

impl<'a> Portfolio<'a> {
    pub fn new(universe: &'a Universe<'a>, settings: &'a Settings, judge: Judge<'a>) -> Self {
        Self {
            settings,
            universe,
            judge,
            lower: 1,
            proved: None,
            narrowing: None,
            best: None,
            seeds: Vec::new(),
            seed_version: 0,
            missed: Vec::new(),
            doubt: None,
            obstacle: None,
        }
    }

    pub fn report(&self, activity: &str) {
        if let Some(progress) = &self.settings.progress {
            progress(activity);
        }
    }

    pub fn lower_bound(&self) -> u64 {
        self.lower
    }

    fn proved_bound(&self) -> u64 {
        self.proved.as_ref().map_or(1, |proved| proved.get().0)
    }

    pub fn best_size(&self) -> Option<u64> {
        self.best.as_ref().map(|best| best.0)
    }

    /// The most elements that a document worth finding can have.
    pub fn ceiling(&self) -> u64 {
        self.best_size()
            .map(|size| size - 1)
            .or(self.universe.problem.bounds.elements)
            .unwrap_or(NEVER - 1)
            .min(NEVER - 1)
    }

    pub fn is_settled(&self) -> bool {
        self.lower_bound() > self.ceiling() || (self.best.is_some() && self.settings.any_size)
    }

    /// Whether it has a witness or a refusal that stands.
    pub fn is_decided(&self) -> bool {
        self.best.is_some() || (self.proved.is_some() && self.proved_bound() > self.ceiling())
    }

    pub fn is_in_doubt(&self) -> bool {
        self.doubt.is_some()
    }

    /// Records that a method found no document of fewer than `size` elements. `NEVER` means that it found none.
    /// That always steers the search, but it enters a verdict only if no step was narrowed.
    pub fn raise(&mut self, size: u64, refutation: Refutation) {
        match refutation.fidelity(self.universe).vouch((size, refutation)) {
            Ok(proved) if self.proved.is_none() || size > self.proved_bound() => self.proved = Some(proved),
            Err(narrowing) if size > self.lower => self.narrowing = Some(narrowing),
            _ => {}
        }
        self.lower = self.lower.max(size);
    }

    /// Finishes the tree and asks the judge. Returns whether it is a witness.
    pub fn offer(&mut self, tree: &Tree) -> Result<bool> {
        let problem = self.universe.given;
        if self.offer_draft(finish(self.universe, tree))? {
            return Ok(true);
        } else if !self.missed.iter().any(|&goal| problem.goals[goal].rule.typed) {
            return Ok(false);
        }
        let Some(draft) = rebound(&problem.grammar, finish(self.universe, tree)) else { return Ok(false) };
        let missed = std::mem::take(&mut self.missed);
        let is_witness = self.offer_draft(draft)?;
        if !is_witness {
            self.missed = missed;
        }
        Ok(is_witness)
    }

    pub fn offer_draft(&mut self, draft: Draft) -> Result<bool> {
        // An attribute that is there only to be selected, such as the location of no schema, is never written.
        let has_omitted = |id| {
            let omitted = &self.universe.given.grammar[draft[id].type_id].omissions.attributes;
            draft[id].attributes.iter().any(|(name, _)| omitted.iter().any(|other| other.same_as(name)))
        };
        let verdict = if draft.walk().any(has_omitted) { Err(Vec::new()) } else { (self.judge)(&draft)? };
        let is_witness = verdict.is_ok();
        self.missed = verdict.err().unwrap_or_default();
        if is_witness && self.best_size().is_none_or(|best| draft.size() < best) {
            self.best = Some((draft.size(), draft));
        }
        Ok(is_witness)
    }

    pub fn seeds(&self) -> (&[Tree], u32) {
        (&self.seeds, self.seed_version)
    }

    /// Replaces the seeds by a tree that comes closer to a witness.
    pub fn set_seed(&mut self, tree: Tree) {
        self.seeds.clear();
        self.add_seed(tree);
    }

    pub fn add_seed(&mut self, tree: Tree) {
        self.seeds.push(tree);
        self.seed_version += 1;
    }

    pub fn doubt(&mut self, reason: Unknown) {
        self.doubt.get_or_insert(reason);
    }

    pub fn note_obstacle(&mut self, reason: Unknown) {
        self.obstacle.get_or_insert(reason);
    }

    /// The verdict so far. `ending` says why the search is over, and `may_bound` whether an unbounded search may
    /// report the bound that it reached.
    pub fn into_outcome(self, ending: Unknown, may_bound: bool) -> Outcome {
        let (bounds, least_elements) = (self.universe.problem.bounds, self.proved_bound());
        let is_settled = least_elements > self.ceiling();
        if let Some((_, draft)) = self.best {
            // Every document has a root.
            let floor = self.proved.map(|proved| proved.map(drop)).or_else(|| Fidelity::Exact.vouch(()).ok());
            return Outcome::Found { draft, smallest: floor.filter(|_| is_settled) };
        }
        let narrowing = self.narrowing.filter(|_| self.lower > least_elements);
        let refutation = self.proved.map(|proved| proved.map(|(_, refutation)| refutation));
        match (refutation, narrowing.map(Unknown::Narrowed).or(self.doubt)) {
            (Some(proof), _) if least_elements == NEVER && !proof.get().assumes_depth_bound() => {
                Outcome::Impossible(proof)
            }
            (Some(proof), _) if is_settled => Outcome::NoneWithin(bounds, proof),
            (_, Some(reason)) => Outcome::Unknown(reason),
            (Some(proof), None) if least_elements > 1 && may_bound && bounds.is_unbounded() => {
                Outcome::NoneWithin(Bounds { elements: Some(least_elements - 1), depth: None }, proof)
            }
            _ => Outcome::Unknown(Unknown::Unfinished {
                ending: Box::new(ending),
                obstacle: self.obstacle.map(Box::new),
                least_elements,
            }),
        }
    }
}
