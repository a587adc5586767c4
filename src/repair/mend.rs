//! Edits a version until its IDs and rules are in order, by asking the grounded engine about a few faults at a time.
//!
//! A rule is stated only where a candidate has broken it. Narrowed: finding nothing proves nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::conform::conform;
use super::excerpt::Selection;
use super::footprint::Footprint;
use super::keep::Keep;
use super::patch::{Id, Patch};
use super::version::{Editor, Fault, Version};
use crate::check::{Evaluator, Typing};
use crate::core::Goal;
use crate::document::Node;
use crate::solve::{Obligation, Request, Reviser};
use crate::source::Result;

/// So many faults are solved for together.
const BATCH: usize = 24;
const MOST_CANDIDATES: usize = 60;
/// So often a candidate may still have a fault that the formula had ruled out.
const MOST_SURPRISES: u32 = 6;

/// How hard to try.
#[derive(Clone, Copy)]
pub struct Thoroughness {
    /// A rule that sees more nodes than this in one step gets a sample of them.
    pub reach: usize,
    /// How often the skeleton is widened in any case, and at the most.
    pub widenings: [u32; 2],
    /// For each batch of faults.
    pub steps: u64,
}

/// A rule that is to be broken.
pub struct Target {
    pub goal: usize,
    /// Where it might be.
    pub places: Vec<Id>,
}

pub struct Mender<'a, 'e> {
    pub editor: &'a Editor<'e>,
    pub keep: &'a Keep,
    pub thoroughness: Thoroughness,
    /// In all, since the given document.
    pub most_edits: Option<u64>,
    pub deepest: Option<u64>,
    pub target: Option<Target>,
}

/// By goal, or with `None` for the schema: the elements at which it was found broken.
pub type Faults = BTreeMap<Option<usize>, BTreeSet<Node>>;

enum Progress {
    /// None of the faults at hand is left, and there is no new one.
    Mended(Rc<Version>),
    Surprised(Rc<Version>),
    Stuck,
}

impl Mender<'_, '_> {
    /// A version that has no fault but the target's.
    pub fn mend(&self, start: &Rc<Version>) -> Result<Option<Rc<Version>>> {
        let (mut version, mut surprises) = (Rc::clone(start), 0);
        while self.faults(&version).next().is_some() || !self.hits_target(&version) {
            version = match self.mend_some(&version, surprises > 1)? {
                Progress::Mended(next) => next,
                Progress::Surprised(next) if surprises < MOST_SURPRISES => {
                    surprises += 1;
                    let Some(next) = self.conformed(next)? else { return Ok(None) };
                    next
                }
                Progress::Surprised(_) | Progress::Stuck => return Ok(None),
            };
        }
        let is_cheap = self.most_edits.is_none_or(|most| version.patch.edit_count() <= most);
        Ok((is_cheap && self.keep.allows(&version.patch)).then_some(version))
    }

    /// The solver sees only some of a long list of children, and may have upset the whole.
    fn conformed(&self, version: Rc<Version>) -> Result<Option<Rc<Version>>> {
        if version.faults.iter().all(|fault| fault.goal.is_some()) {
            return Ok(Some(version));
        }
        let patch = conform(&version, self.keep, &self.editor.settings.stop)?.patch;
        patch.map_or(Ok(None), |patch| self.editor.version(patch))
    }

    /// Those to be rid of. A near miss must also avoid the warnings that the given document avoids.
    fn faults<'v>(&self, version: &'v Version) -> impl Iterator<Item = &'v Fault> {
        let is_heeded = move |goal: usize| match &self.target {
            Some(target) if version.goals[goal].rule.name == version.goals[target.goal].rule.name => false,
            _ if !version.goals[goal].rule.is_warning() => true,
            Some(_) => self.editor.original.faults.iter().all(|fault| fault.goal != Some(goal)),
            None => false,
        };
        version.faults.iter().filter(move |fault| fault.goal.is_none_or(is_heeded))
    }

    fn hits_target(&self, version: &Version) -> bool {
        self.target.as_ref().is_none_or(|target| {
            let mut own = version.faults.iter().filter(|fault| fault.goal == Some(target.goal)).peekable();
            own.peek().is_some() && own.all(|fault| !fault.has_raised)
        })
    }

    /// With `is_stubborn`, the faults are taken to be there even if the solver cannot see them.
    fn mend_some(&self, base: &Version, is_stubborn: bool) -> Result<Progress> {
        let (mut faults, mut faulty) = (Faults::new(), BTreeSet::new());
        let mut waiting: Vec<&Fault> = self.faults(base).collect();
        waiting.sort_by_key(|fault| fault.element);
        for fault in waiting.drain(..waiting.len().min(BATCH)) {
            faults.entry(fault.goal).or_default().extend([fault.element].into_iter().chain(fault.other));
            faulty.insert(fault.element);
        }
        let stubborn = if is_stubborn { faulty.clone() } else { BTreeSet::new() };
        faulty.extend(self.target.iter().flat_map(|target| &target.places).filter_map(|&id| base.node(id)));
        let (count, settings) = (self.faults(base).count(), self.editor.settings);
        let waiting: FxHashSet<_> = waiting.into_iter().map(|fault| (fault.goal, base.id(fault.element))).collect();
        let mut reviser = Reviser::new(&self.editor.atlas(&base.grammar)?, settings.solver, self.thoroughness.steps);
        for _ in 0..MOST_CANDIDATES {
            let Some(patch) = self.revise(base, &faults, (&faulty, &stubborn), &mut reviser)? else { break };
            let Some(candidate) = self.editor.version(patch)? else { break };
            let (mut is_mended, mut has_learnt) = (self.hits_target(&candidate), 0);
            let in_base = |node| {
                candidate
                    .document
                    .lineage(node)
                    .filter(|&own| own != Node::DOCUMENT)
                    .find_map(|own| base.node(candidate.id(own)))
            };
            for fault in
                self.faults(&candidate).filter(|fault| !waiting.contains(&(fault.goal, candidate.id(fault.element))))
            {
                let known = faults.entry(fault.goal).or_default();
                let nodes = [fault.element].into_iter().chain(fault.other).filter_map(in_base);
                has_learnt += nodes.filter(|&node| known.insert(node)).count();
                is_mended = false;
                if has_learnt >= 4 * BATCH {
                    break;
                }
            }
            if is_mended && self.faults(&candidate).count() < count.max(1) {
                return Ok(Progress::Mended(candidate));
            } else if has_learnt == 0 {
                return Ok(Progress::Surprised(candidate));
            }
        }
        Ok(Progress::Stuck)
    }

    fn revise(
        &self,
        base: &Version,
        faults: &Faults,
        (faulty, stubborn): (&BTreeSet<Node>, &BTreeSet<Node>),
        reviser: &mut Reviser,
    ) -> Result<Option<Patch>> {
        let (stop, Thoroughness { reach, widenings, .. }) = (&self.editor.settings.stop, self.thoroughness);
        let broken = self.target.as_ref().map(|target| {
            let places: BTreeSet<Node> = target.places.iter().filter_map(|&id| base.node(id)).collect();
            (Goal { holds: false, ..base.goals[target.goal].clone() }, places)
        });
        let held = faults.iter().map(|(goal, nodes)| (goal.map(|goal| &base.goals[goal]), nodes));
        let stated: Vec<_> = held.chain(broken.iter().map(|(goal, places)| (Some(goal), places))).collect();
        let typing = Typing::none(&base.grammar, &base.document);
        let evaluator = Evaluator::new(&typing, stop);
        let mut footprint = Footprint::new(base, &evaluator, reach);
        let is_whole = base.elements.len() <= reach;
        let mut subjects = Vec::new();
        for &(goal, nodes) in &stated {
            subjects.push((!is_whole).then(|| footprint.add(goal.map(|goal| &*goal.rule), nodes)).transpose()?);
        }
        base.elements.iter().take(if is_whole { reach } else { 0 }).for_each(|&element| footprint.show(element, true));
        let selection = Selection { version: base, keep: self.keep, shown: &footprint.shown, faulty, stubborn };
        let Some(view) = selection.view() else { return Ok(None) };
        let obligation = |(&(goal, _), subjects): (&(_, _), Option<_>)| Obligation {
            goal,
            subjects: subjects.map(|own| view.numbers(&own)),
        };
        let request = Request {
            excerpt: &view.excerpt,
            obligations: &stated.iter().zip(subjects).map(obligation).collect::<Vec<_>>(),
            widenings,
            most_edits: self.most_edits.map(|most| most as i64 - base.patch.edit_count() as i64),
            deepest: self.deepest,
        };
        Ok(reviser.revise(&request, stop)?.map(|draft| view.patch(&draft)))
    }
}
