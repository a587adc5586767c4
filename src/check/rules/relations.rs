//! The rules that relate targets two by two: `functional` and `inverse`.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Run;
use super::tuples::Side;
use crate::core::{Expr, Selection};
use crate::document::Node;
use crate::eval::Focus;

impl<'a> Run<'_, 'a> {
    pub(super) fn functional(&mut self, selection: &Selection, determined: &[Expr], contexts: &[Node]) {
        let (left, right) = (self.side(&selection.target, &selection.fields), self.side(&selection.target, determined));
        let mut numbers: IndexSet<_, FxBuildHasher> = IndexSet::default();
        let mut value_sets = |run: &mut Self, side: &Side<'_>, target| -> Vec<Vec<usize>> {
            let set_of = |(_, field): &(_, _)| {
                let values = run.fields.values(field, target).unwrap_or_default();
                let mut set: Vec<usize> = values.into_iter().map(|value| numbers.insert_full(value).0).collect();
                set.sort_unstable();
                set.dedup();
                set
            };
            side.fields.iter().map(set_of).collect()
        };
        for &context in contexts {
            let mut seen = FxHashMap::default();
            for &target in self.evaluator.nodes(&left.target, Focus::at(context)).iter() {
                if self.is_done() {
                    return;
                }
                let key = value_sets(self, &left, target);
                if key.iter().any(Vec::is_empty) {
                    continue;
                }
                let sets = value_sets(self, &right, target);
                let (first, first_sets) = seen.entry(key).or_insert_with(|| (target, sets.clone()));
                if let Some(field) = (0..sets.len()).find(|&field| sets[field] != first_sets[field]) {
                    let agreed: Vec<_> = selection.fields.iter().map(Expr::to_string).collect();
                    let message =
                        format!("two targets agree on {{{}}} and differ on `{}`", agreed.join(", "), determined[field]);
                    self.found.add(target, Some(*first), || message);
                }
            }
        }
    }

    pub(super) fn inverse(&mut self, left: &Selection, right: &Selection, contexts: &[Node]) {
        let sides = [left, right].map(|selection| self.side(&selection.target, &selection.fields));
        for &context in contexts {
            if self.is_done() {
                return;
            }
            let targets = [0, 1].map(|side| self.evaluator.nodes(&sides[side].target, Focus::at(context)));
            // Both lists of links come out sorted.
            let links = [0, 1].map(|side| {
                let mut links = Vec::new();
                for &from in targets[side].iter() {
                    let reached = self.evaluator.nodes(&sides[side].fields[0].1, Focus::at(from));
                    let among = reached
                        .iter()
                        .filter(|to| self.evaluator.spend(1) && targets[1 - side].binary_search(to).is_ok());
                    links.extend(among.map(|&to| (from, to)));
                }
                links
            });
            for (side, other) in [(0, 1), (1, 0)] {
                let (there, back) = (sides[side].fields[0].0, sides[other].fields[0].0);
                for &(from, to) in
                    links[side].iter().filter(|&&(from, to)| links[other].binary_search(&(to, from)).is_err())
                {
                    let message = format!("`{there}` leads to a node from which `{back}` does not lead back");
                    self.found.add(from, Some(to), || message);
                }
            }
        }
    }
}
