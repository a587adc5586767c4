//! Draws documents of a shape that is asked for: with all optional parts, with none, or like samples.

use std::sync::Arc;

use super::derive::{Completion, Imitator, Liberty};
use super::drawer::{Drawer, Drawn, Request};
use super::likeness::Likeness;
use super::repair::Repairer;
use super::sizing::is_near;
use super::tree::NodeId;
use crate::analysis::workbench::OptionalParts;
use crate::datatypes::plausible::Dice;
use crate::source::Result;

/// No optional part is added to a tree of this size.
const LARGEST_COMPLETION: u64 = 20_000;
/// Where repairs fail on all optional parts at once, so many are tried one by one.
const MOST_TRIALS: usize = 500;
/// A bare tree is started as for so many elements more than it needs, which pays for choices.
const LEEWAY: u64 = 60;
const ATTEMPTS: usize = 4;
const SIZING_ROUNDS: usize = 4;

/// Each is tried where the rules have refused the one before. The last is the sample itself, as far as it is valid.
const LIBERTIES: [Liberty; 5] = [
    Liberty { mixing: 0.4, varies_values: true },
    Liberty { mixing: 0.4, varies_values: true },
    Liberty { mixing: 0.15, varies_values: true },
    Liberty { mixing: 0.0, varies_values: true },
    Liberty { mixing: 0.0, varies_values: false },
];

impl Drawer<'_> {
    /// `None` if no shape is asked for, or no such document was found.
    pub(super) fn draw_shaped(&mut self, request: &Request, turn: u64, dice: &mut Dice) -> Result<Option<Drawn>> {
        if request.like.is_none() && (request.optional == OptionalParts::Varied || self.worker.is_some()) {
            return Ok(None);
        }
        let room = request.like.as_ref().map_or(LARGEST_COMPLETION, |likeness| likeness.largest());
        let (own, size) = (std::mem::replace(dice, Dice::new(0, 0)), request.size.unwrap_or(0).max(room));
        let mut repairer = self.generator.repairer(request.values, own, size, self.stop);
        (repairer.builder.richness, repairer.builder.is_bare) = (0.0, true);
        let drawn = match &request.like {
            Some(likeness) => self.imitate(&mut repairer, likeness, request.size, turn),
            None => self.draw_evenly(&mut repairer, request, turn),
        };
        *dice = repairer.builder.dice;
        drawn
    }

    fn imitate(
        &mut self,
        repairer: &mut Repairer,
        likeness: &Arc<Likeness>,
        size: Option<u64>,
        turn: u64,
    ) -> Result<Option<Drawn>> {
        repairer.builder.sampler.likeness = Some(Arc::clone(likeness));
        for (attempt, liberty) in LIBERTIES.into_iter().enumerate() {
            let imitator = Imitator::start(&mut repairer.builder, likeness, likeness.sample(turn), liberty);
            let grow = |repairer: &mut Repairer, size| imitator.grow(&mut repairer.builder, size);
            if self.worker.is_some() {
                resize(repairer, size, grow)?;
            } else if settle_at(repairer, size, grow)? {
                match self.finish(repairer.builder.tree.clone())? {
                    Ok(drawn) => return Ok(Some(drawn)),
                    Err(_) => continue,
                }
            }
            let spare =
                if self.worker.is_none() && attempt > 0 { self.generator.spare_workbench(self.stop)? } else { None };
            let spare = spare.map(|bench| bench.worker(self.stop));
            if let Some(worker) =
                self.worker.as_ref().or(spare.as_ref()).filter(|_| !repairer.builder.tree.is_cut_short)
                && let Some(draft) = worker.conform(&repairer.builder.tree.to_draft())?
                && let Some(drawn) = self.finish_draft(worker, &draft)?
            {
                return Ok(Some(drawn));
            }
        }
        Ok(None)
    }

    fn draw_evenly(&mut self, repairer: &mut Repairer, request: &Request, turn: u64) -> Result<Option<Drawn>> {
        let blueprint = &self.generator.blueprint;
        for attempt in 0..=ATTEMPTS {
            let top = blueprint.top_in_turn(turn, None).filter(|_| attempt < ATTEMPTS / 2);
            if attempt < ATTEMPTS {
                repairer.builder.root = top;
                repairer
                    .builder
                    .start(top.map_or(blueprint.least(), |top| blueprint[top].least).saturating_add(LEEWAY), None);
            } else {
                repairer.builder.tree = self.generator.witness(self.stop)?.0.clone();
                repairer.resample();
            }
            if !repairer.settle_all()? {
                if attempt < ATTEMPTS {
                    continue;
                }
                repairer.builder.tree = self.generator.witness(self.stop)?.0.clone();
            }
            if request.optional == OptionalParts::All {
                complete(repairer)?;
            }
            let unsized_tree = repairer.builder.tree.clone();
            let is_sized =
                request.size.is_some() && settle_at(repairer, request.size, |it, size| it.builder.repeat_until(size))?;
            if let Ok(drawn) = self.finish(if is_sized { repairer.builder.tree.clone() } else { unsized_tree })? {
                return Ok(Some(drawn));
            }
        }
        Ok(None)
    }
}

fn resize(repairer: &mut Repairer, size: Option<u64>, grow: impl Fn(&mut Repairer, u64) -> Result<()>) -> Result<()> {
    let Some(size) = size else { return Ok(()) };
    if repairer.builder.tree.size > size {
        repairer.builder.trim(size);
    }
    grow(repairer, size)
}

/// Says whether the tree satisfies the rules. It is then as near to the size as a few rounds have brought it.
fn settle_at(
    repairer: &mut Repairer,
    size: Option<u64>,
    grow: impl Fn(&mut Repairer, u64) -> Result<()>,
) -> Result<bool> {
    for _ in 0..SIZING_ROUNDS {
        resize(repairer, size, &grow)?;
        if !repairer.settle_all()? {
            return Ok(false);
        } else if size.is_none_or(|size| is_near(repairer.builder.tree.size, size)) {
            break;
        }
    }
    Ok(true)
}

/// Adds to a tree that satisfies the rules every optional part with which it still does.
fn complete(repairer: &mut Repairer) -> Result<()> {
    let bare = repairer.builder.tree.clone();
    for is_careful in [false, true] {
        let (mut completion, mut trials) = (Completion::default(), 0);
        while let additions @ [_, ..] = &completion.next(&repairer.builder)[..]
            && repairer.builder.tree.size < LARGEST_COMPLETION
            && trials < MOST_TRIALS
        {
            repairer.builder.stop.check()?;
            for &addition in additions {
                let before = is_careful.then(|| repairer.builder.tree.clone());
                repairer.builder.make(addition);
                if let Some(before) = before.filter(|before| before.version != repairer.builder.tree.version) {
                    trials += 1;
                    if !repairer.settle(before.end())? || repairer.builder.tree.size < before.size {
                        repairer.builder.tree = before;
                    }
                }
            }
        }
        if is_careful {
            break;
        }
        repairer.builder.aim = 2 * LARGEST_COMPLETION;
        repairer.builder.furnish_all();
        repairer.builder.aim = 0;
        // Repairs that take out most of it have given up on more than the rules forbid.
        let full = repairer.builder.tree.size;
        if repairer.settle(NodeId::DOCUMENT)? && repairer.builder.tree.size >= full / 2 {
            break;
        }
        repairer.builder.tree.clone_from(&bare);
    }
    Ok(())
}
