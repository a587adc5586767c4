//! The optional parts of a content model, and what it takes to leave one out.

use std::sync::Arc;

use super::blueprint::Blueprint;
use super::tree::{NodeId, Tree};
use crate::core::content::{ENDLESS, PartId, Shape};
use crate::core::{Axis, Expr, NodeTest, Start, Step, TypeId};

/// A part that may occur no times. It counts as left out only where it could have been, so an element must have
/// something of the group around it, if that group is not always there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OptionalPart {
    pub part: PartId,
    /// That group.
    pub group: Option<PartId>,
}

impl OptionalPart {
    /// Those of a model that can occur, outer ones first.
    pub fn all_in(blueprint: &Blueprint, model: PartId) -> impl Iterator<Item = Self> + '_ {
        let parts = &blueprint.parts;
        let outward = move |part: PartId| std::iter::successors(Some(part), |&part| parts[part].parent);
        let is_optional = move |&part: &PartId| {
            matches!(parts[part].shape, Shape::Optional(_) | Shape::Repeat { min: 0, .. })
                && parts[part].most > 0
                && outward(part).all(|around| parts[around].least != ENDLESS)
        };
        parts[model].inside.clone().filter(is_optional).filter_map(move |part| {
            let is_sequence = |&around: &PartId| matches!(parts[around].shape, Shape::Sequence(_));
            let group = outward(part).skip(1).take_while(is_sequence).last().unwrap_or(part);
            let found = Self { part, group: (group != model).then_some(group) };
            // Alone in its group, it is left out whenever the group is.
            (group == model || !found.neighbours(blueprint).is_empty()).then_some(found)
        })
    }

    /// The types that can occur in it, in the model's order.
    pub fn types(self, blueprint: &Blueprint) -> Vec<TypeId> {
        let mut types = Vec::new();
        blueprint.parts.for_each_leaf(self.part, &mut |listed| types.extend_from_slice(listed));
        types.retain(|&id| blueprint[id].least != ENDLESS);
        types
    }

    /// The types that can occur in its group, beside it.
    pub fn neighbours(self, blueprint: &Blueprint) -> Vec<TypeId> {
        self.group.map(|group| self.types_outside(blueprint, group)).unwrap_or_default()
    }

    fn types_outside(self, blueprint: &Blueprint, around: PartId) -> Vec<TypeId> {
        let parts = &blueprint.parts;
        let others = parts[around].inside.clone().filter(|other| !parts[self.part].inside.contains(other));
        let listed = |other| if let Shape::Leaf(types) = &parts[other].shape { &types[..] } else { &[] };
        others.flat_map(listed).copied().filter(|&id| blueprint[id].least != ENDLESS).collect()
    }

    /// The children of an element that stand for it.
    pub fn uses(self, tree: &Tree, element: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        let inside = tree.blueprint.parts[self.part].inside.clone();
        tree.child_elements(element).filter(move |&child| inside.contains(&tree[child].part))
    }

    pub fn is_left_out_of(self, tree: &Tree, element: NodeId) -> bool {
        let has = |group: PartId| {
            tree.child_elements(element).any(|child| tree.blueprint.parts[group].inside.contains(&tree[child].part))
        };
        !has(self.part) && self.group.is_none_or(has)
    }

    /// True of each element that leaves it out. It is true of others too if a type has several places in the model.
    pub fn condition(self, blueprint: &Blueprint, model: PartId) -> Expr {
        let has_child = |mut types: Vec<TypeId>| {
            types.sort_unstable();
            types.dedup();
            let step = Step { axis: Axis::Child, test: NodeTest::Types(Arc::from(types)), predicates: Vec::new() };
            Expr::Path(Start::Context, vec![step]).exists()
        };
        let (elsewhere, mut own) = (self.types_outside(blueprint, model), self.types(blueprint));
        own.retain(|id| !elsewhere.contains(id));
        let lacks = if own.is_empty() { Expr::TRUE } else { Expr::Not(Box::new(has_child(own))) };
        if self.group.is_some() { Expr::And(vec![has_child(self.neighbours(blueprint)), lacks]) } else { lacks }
    }
}
