//! Counts true literals with a sequential counter (Sinz 2005), defined in both directions.
//!
//! Lists that begin alike share their registers, so the counts of all prefixes of a list cost no more than one.

use rustc_hash::FxHashMap;

use super::{Circuit, Lit};
use crate::source::limits;

/// A trie over lists of literals. In each row, entry `k` says that more than `k` of them hold.
#[derive(Default)]
pub struct Counters {
    rows: Vec<Vec<Lit>>,
    roots: FxHashMap<usize, usize>,
    edges: FxHashMap<(usize, Lit), usize>,
}

impl Circuit {
    pub fn at_least(&mut self, items: &[Lit], count: usize) -> Lit {
        match count {
            0 => Lit::TRUE,
            1 => self.or(items.iter().copied()),
            _ if count > items.len() => Lit::FALSE,
            _ => self.unary(items, count).get(count - 1).copied().unwrap_or(Lit::FALSE),
        }
    }

    /// For each `k` below `width` at least, whether more than `k` of the items hold. Missing entries are false.
    pub fn unary(&mut self, items: &[Lit], width: usize) -> Vec<Lit> {
        // Nearby widths share a trie.
        let width = if width <= 2 { width } else { width.next_multiple_of(4) };
        let rows = &mut self.counters.rows;
        let mut row = *self.counters.roots.entry(width).or_insert_with(|| {
            rows.push(Vec::new());
            rows.len() - 1
        });
        self.steps += items.len();
        for &item in items.iter().filter(|&&item| item != Lit::FALSE) {
            // A formula past the limit is never solved, since the next `pace` ends it.
            if limits::CNF_LITERALS.check(self.literals.len() as u64).is_err() {
                break;
            }
            row = self.counters.edges.get(&(row, item)).copied().unwrap_or_else(|| self.extend_row(row, item, width));
        }
        self.counters.rows[row].clone()
    }

    fn extend_row(&mut self, row: usize, item: Lit, width: usize) -> usize {
        let before = self.counters.rows[row].clone();
        let after = (0..width.min(before.len() + 1))
            .map(|k| {
                let carried = self.and([item, if k == 0 { Lit::TRUE } else { before[k - 1] }]);
                self.or([carried, before.get(k).copied().unwrap_or(Lit::FALSE)])
            })
            .collect();
        self.counters.rows.push(after);
        self.counters.edges.insert((row, item), self.counters.rows.len() - 1);
        self.counters.rows.len() - 1
    }
}
