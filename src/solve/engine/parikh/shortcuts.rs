//! Cuts a large grammar down to the cheapest ways to each marked node. May miss documents.
//!
//! In a recursive schema there are so many ways to an element that the search for a connected one can get lost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::flow::{Flow, Production};
use crate::solve::engine::automaton::Automaton;
use crate::solve::preprocess::{NEVER, add};

/// Hundreds of kinds may carry the same marks, as they do for IDs.
const WAYS_TO_EACH_MARKING: usize = 3;

/// The last production on the way to a symbol, and whether the way to that passes a repetition. The start has none.
type Way = Option<(usize, bool)>;

impl Flow {
    /// For each production, whether it is the cheapest of its symbol or lies on such a way. Dijkstra's algorithm.
    pub fn shortcuts(&self, automaton: &Automaton, is_marked: impl Fn(&Production) -> bool) -> Vec<bool> {
        let mut is_kept = vec![false; self.productions.len()];
        self.least.iter().filter(|least| least.0 != NEVER).for_each(|least| is_kept[least.1] = true);
        // A way through a repetition can be taken many times, so each symbol has one of that sort too.
        let mut ways: Vec<[Option<Way>; 2]> = vec![[None; 2]; self.least.len()];
        let mut agenda = BinaryHeap::from([Reverse((0_u64, (0_u32, false), Way::None))]);
        let mut served = FxHashMap::default();
        while let Some(Reverse((cost, (head, repeats), came_by))) = agenda.pop() {
            let way = &mut ways[head as usize][usize::from(repeats)];
            if way.is_some() || self.is_silent[head as usize] {
                continue;
            }
            *way = Some(came_by);
            for number in self.productions_of(head) {
                let (production, mut step) = (&self.productions[number], Some((number, repeats)));
                let size = self.size(automaton, production);
                if size == NEVER {
                    continue;
                }
                let cost = add(cost, size - self.least[head as usize].0);
                agenda.extend(production.parts.iter().map(|part| Reverse((cost, (part.0, repeats), step))));
                if let Some((item, most)) = production.repeat.filter(|repeat| !self.is_silent[repeat.0 as usize]) {
                    let place = (item, repeats || most != Some(1));
                    agenda.push(Reverse((add(cost, self.least[item as usize].0), place, step)));
                }
                let Some((_, branch)) = production.node.filter(|_| is_marked(production)) else { continue };
                let ways_found = served.entry((&automaton.branch(branch).own, repeats)).or_insert(0);
                *ways_found += 1;
                if *ways_found <= WAYS_TO_EACH_MARKING {
                    while let Some((number, repeats)) = step {
                        is_kept[number] = true;
                        step = ways[self.productions[number].head as usize][usize::from(repeats)].flatten();
                    }
                }
            }
        }
        is_kept
    }
}
