//! Keeps an element with an `xs:keyref` from recurring inside itself by way of a wildcard, which Xerces refuses.

use super::Builder;
use crate::core::content::Shape;
use crate::generate::tree::{NodeId, Tree};

impl Tree {
    /// For each such recurrence that is no older than `oldest`, the element in it that a wildcard admitted.
    pub fn recurrences(&self, oldest: NodeId) -> Vec<NodeId> {
        let blueprint = &self.blueprint;
        let is_admitted = |&element: &NodeId| {
            let shape = &blueprint.parts[self[element].part].shape;
            matches!(shape, Shape::Leaf(types) if blueprint.grammar().is_wildcard(types))
        };
        let mut found = Vec::new();
        for types in &blueprint.scopes.recurring {
            let is_scope = |node: NodeId| self.element_type(node).is_some_and(|id| types.contains(&id));
            for inner in types.iter().flat_map(|&id| self.elements_of(id)).filter(|&inner| inner >= oldest) {
                let Some(steps) = self.lineage(inner).skip(1).position(is_scope) else { continue };
                found.extend(self.lineage(inner).take(steps + 1).find(is_admitted));
            }
        }
        found
    }
}

impl Builder<'_> {
    /// Takes out the recurrences that the content models can do without.
    pub fn remove_recurrences(&mut self, oldest: NodeId) {
        for admitted in self.tree.recurrences(oldest) {
            self.remove_if_optional(admitted);
        }
    }
}
