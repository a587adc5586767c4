//! Finds a document with every optional part that a rule set allows.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Worker;
use super::tour::Tour;
use crate::solve::Sketch;
use crate::source::Result;

/// So many parts are asked for at once. A batch for which no document is found is tried again in halves.
const BATCH: usize = 96;
const SMALLEST_BATCH: usize = 6;
const MOST_BATCHES: usize = 64;
/// A child that was left out may only lack something that a rule asks of it. So many get a search of their own.
const MOST_INSISTED: usize = 400;

/// Which optional elements and attributes documents get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptionalParts {
    /// Others in each document.
    #[default]
    Varied,
    /// Each that the rules allow, once.
    All,
    /// Only those that the rules need.
    None,
}

impl Worker<'_> {
    /// Parts near the root come first, in case the allowance runs out.
    pub(super) fn fullest(&self) -> Result<Sketch> {
        let (mut tour, mut seen, mut batches) = (Tour::new(self), FxHashSet::default(), VecDeque::new());
        let mut insisted = 0;
        for _ in 0..MOST_BATCHES {
            if batches.is_empty() {
                batches.extend(tour.sketch.absent_parts(&mut seen).chunks(BATCH).map(<[_]>::to_vec));
            }
            let Some(mut batch) = batches.pop_front() else { break };
            let is_kept = tour.change(0, |sketch| {
                sketch.start_with([]);
                sketch.keep_nodes();
                batch.iter().for_each(|part| sketch.want(part));
            })?;
            tour.sketch.give_up_absent();
            if !is_kept && batch.len() > SMALLEST_BATCH {
                batches.extend([batch.split_off(batch.len() / 2), batch]);
                continue;
            }
            for part in &batch {
                if insisted < MOST_INSISTED && tour.sketch.lacks_child(part) {
                    insisted += 1;
                    tour.change(0, |sketch| {
                        sketch.start_with([]);
                        sketch.keep_nodes();
                        sketch.insist(part);
                    })?;
                }
            }
        }
        Ok(tour.sketch)
    }
}
