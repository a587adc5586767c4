//! The content models of a whole grammar, and the least size of each type. Exact, leaving IDs and rules aside.

use rustc_hash::FxHashMap;

use super::parts::{ENDLESS, PartId, Parts, sum};
use crate::core::{Grammar, Particle, TypeId};
use crate::source::{Result, Stop};

pub struct Models {
    pub parts: Parts,
    /// By type. Types with equal models share one.
    roots: Vec<Option<PartId>>,
    /// By type.
    least: Vec<u64>,
}

impl Models {
    /// A type that is not `admitted` cannot occur, whatever its content.
    pub fn compile(grammar: &Grammar, admitted: impl Fn(TypeId) -> bool, stop: &Stop) -> Result<Self> {
        let (mut parts, mut known) = (Parts::default(), FxHashMap::<&Particle, PartId>::default());
        let mut add = |model| *known.entry(model).or_insert_with(|| parts.add(model, None));
        let roots: Vec<_> = grammar.types.iter().map(|declared| declared.content.particle().map(&mut add)).collect();
        let mut order: Vec<(TypeId, bool)> = grammar.type_ids().map(|id| (id, admitted(id))).collect();
        let mut least = vec![ENDLESS; roots.len()];
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            stop.check()?;
            // Going back and forth settles a long chain at once, whichever way it was declared.
            order.reverse();
            for &(id, is_admitted) in &order {
                let inside = roots[id.index()].map_or(0, |model| parts.measure_least(model, &least));
                let size = if is_admitted { sum(inside, 1) } else { ENDLESS };
                has_changed |= std::mem::replace(&mut least[id.index()], size) != size;
            }
        }
        Ok(Self { parts, roots, least })
    }

    /// `None` for a type that holds no elements.
    pub fn model(&self, id: TypeId) -> Option<PartId> {
        self.roots[id.index()]
    }

    /// The fewest elements in an element of the type, itself included.
    pub fn least(&self, id: TypeId) -> u64 {
        self.least[id.index()]
    }

    /// Whether the type's content model can be satisfied by children that can occur.
    pub fn has_content(&self, id: TypeId) -> bool {
        self.model(id).is_none_or(|model| self.parts[model].least != ENDLESS)
    }

    /// A child that cannot occur, and keeps the type's content from being completed.
    pub fn obstacle(&self, id: TypeId) -> Option<TypeId> {
        self.parts.obstacle(self.model(id)?)
    }
}
