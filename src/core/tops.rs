//! The elements that a schema's documents are meant to start with, of all that it allows as the root.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::{Grammar, TypeId};

/// Where so many global elements are parts of others, one that holds none is taken for a part that is not used.
const MANY_PARTS: usize = 10;

impl Grammar {
    /// The main file's global elements that no other of them holds but through a wildcard, in the order of their
    /// declarations. Of several that hold each other, it has the first.
    pub fn tops(&self) -> Vec<TypeId> {
        let has_main = self.roots.iter().any(|&id| self[id].is_main && !self[id].is_incidental);
        let mut candidates = self.roots.clone();
        candidates.retain(|&id| !self[id].is_incidental && (self[id].is_main || !has_main));
        // After one pass, only a later element can hold an earlier one.
        let mut tops = self
            .not_held_by_earlier(self.not_held_by_earlier(self.plainest(&candidates).into_iter()).into_iter().rev());
        tops.reverse();
        let has_global_parts = candidates.len() >= tops.len() + MANY_PARTS;
        let mut prefer = |is_good: &dyn Fn(TypeId) -> bool| {
            if tops.iter().any(|&id| is_good(id)) {
                tops.retain(|&id| is_good(id));
            }
        };
        prefer(&|id| !self[id].is_variant());
        prefer(&|id| !has_global_parts || self[id].content.particle().is_some());
        tops
    }

    /// Without the `xsi:type` and `xsi:nil` variants of the declarations that need none.
    pub fn plainest(&self, types: &[TypeId]) -> Vec<TypeId> {
        let mut plain = Vec::new();
        for variants in types.chunk_by(|&one, &other| self[one].declared_label == self[other].declared_label) {
            let has_plain = variants.iter().any(|&id| !self[id].is_variant());
            plain.extend(variants.iter().filter(|&&id| !has_plain || !self[id].is_variant()));
        }
        plain
    }

    fn not_held_by_earlier(&self, candidates: impl Iterator<Item = TypeId>) -> Vec<TypeId> {
        let (mut held, mut seen_lists) = (FixedBitSet::with_capacity(self.types.len()), FxHashSet::default());
        let is_free = |&candidate: &TypeId| {
            let mut pending = Vec::from_iter((!held.put(candidate.index())).then_some(candidate));
            let is_free = !pending.is_empty();
            while let Some(id) = pending.pop() {
                let Some(particle) = self[id].content.particle() else { continue };
                particle.for_each_list(&mut |types| {
                    if seen_lists.insert(types.as_ptr()) && !self.is_wildcard(types) {
                        pending.extend(types.iter().filter(|child| !held.put(child.index())));
                    }
                });
            }
            is_free
        };
        candidates.filter(is_free).collect()
    }
}
