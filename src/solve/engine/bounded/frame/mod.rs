//! Frames: the slots that a tree's nodes may take, in document order, with the edges between them.
//!
//! Rules are encoded once against a frame, whether its edges are constants (a skeleton) or literals (open slots).

mod finite;
mod growth;
mod open;
mod skeleton;

use std::cell::OnceCell;

pub use finite::unfold;
pub use growth::Growth;

use crate::core::Axis;
use crate::solve::cnf::{Circuit, Lit};
use crate::solve::preprocess::{KindId, Universe};

/// A slot, and the condition under which it is related to another, given that both are present.
pub type Edge = (usize, Lit);

pub struct Slot {
    /// Each kind's literal implies presence. At most one holds.
    pub kinds: Vec<(KindId, Lit)>,
    pub present: Lit,
    /// Stands for the cheapest subtree of its kind, which no rule can see.
    pub is_filler: bool,
    pub parents: Vec<Edge>,
    pub children: Vec<Edge>,
    ancestors: OnceCell<Vec<Edge>>,
    /// No later slot is a descendant.
    end: usize,
}

/// Slot 0 is the document node.
pub struct Frame {
    pub slots: Vec<Slot>,
    /// Whether the edges are constants.
    is_rigid: bool,
}

impl Frame {
    /// Appends a slot below the possible parents.
    fn push(&mut self, kinds: Vec<(KindId, Lit)>, present: Lit, parents: Vec<Edge>) -> usize {
        let slot = self.slots.len();
        parents.iter().for_each(|&(parent, edge)| self.slots[parent].children.push((slot, edge)));
        self.slots.push(Slot {
            kinds,
            present,
            is_filler: false,
            parents,
            children: Vec::new(),
            ancestors: OnceCell::new(),
            end: slot,
        });
        slot
    }

    fn close(&mut self) {
        for slot in (0..self.slots.len()).rev() {
            self.slots[slot].end =
                self.slots[slot].children.iter().map(|child| self.slots[child.0].end).fold(slot, usize::max);
        }
    }

    /// Whether the slot is present, with a kind that is wanted.
    pub fn is(&self, slot: usize, circuit: &mut Circuit, wanted: impl Fn(KindId) -> bool) -> Lit {
        let Slot { kinds, present, .. } = &self.slots[slot];
        match kinds.iter().filter(|kind| wanted(kind.0)).count() {
            0 => Lit::FALSE,
            count if count == kinds.len() => *present,
            _ => circuit.or(kinds.iter().filter(|kind| wanted(kind.0)).map(|kind| kind.1)),
        }
    }

    /// The terms of the sum that is a tree's size.
    pub fn weights(&self, universe: &Universe, circuit: &mut Circuit) -> Vec<(Lit, u64)> {
        let weight = |slot: &Slot| if slot.is_filler { universe.least().of_kind(slot.kinds[0].0) } else { 1 };
        let counts = |slot: usize, kind: KindId| self.slots[slot].is_filler || universe[kind].is_element();
        (0..self.slots.len())
            .map(|slot| (self.is(slot, circuit, |kind| counts(slot, kind)), weight(&self.slots[slot])))
            .collect()
    }

    /// In document order.
    fn ancestors(&self, slot: usize, circuit: &mut Circuit) -> &[Edge] {
        self.slots[slot].ancestors.get_or_init(|| {
            let mut ways = Vec::new();
            for &(parent, edge) in &self.slots[slot].parents {
                ways.push((parent, edge));
                let above = self.ancestors(parent, circuit).to_vec();
                ways.extend(above.into_iter().map(|(ancestor, link)| (ancestor, circuit.and([edge, link]))));
            }
            merged(ways, circuit)
        })
    }

    fn is_above(&self, upper: usize, lower: usize, circuit: &mut Circuit) -> Lit {
        if self.is_rigid || upper == 0 {
            return Lit::constant(upper < lower && lower <= self.slots[upper].end);
        }
        self.ancestors(lower, circuit).iter().find(|edge| edge.0 == upper).map_or(Lit::FALSE, |edge| edge.1)
    }

    /// The slots on an axis that are `wanted`, in document order.
    pub fn axis(&self, axis: Axis, from: usize, circuit: &mut Circuit, wanted: impl Fn(usize) -> bool) -> Vec<Edge> {
        let own = &self.slots[from];
        let mut edges: Vec<Edge> = match axis {
            Axis::Child => own.children.clone(),
            Axis::Parent => own.parents.clone(),
            Axis::Ancestor | Axis::AncestorOrSelf if self.is_rigid => {
                let upwards = std::iter::successors(own.parents.first(), |edge| self.slots[edge.0].parents.first());
                upwards.copied().collect::<Vec<_>>().into_iter().rev().collect()
            }
            Axis::Ancestor | Axis::AncestorOrSelf => self.ancestors(from, circuit).to_vec(),
            Axis::Descendant | Axis::DescendantOrSelf => {
                (from + 1..=own.end).filter(|&to| wanted(to)).map(|to| (to, self.is_above(from, to, circuit))).collect()
            }
            Axis::Following => (from + 1..self.slots.len())
                .filter(|&to| wanted(to))
                .map(|to| (to, !self.is_above(from, to, circuit)))
                .collect(),
            Axis::Preceding => {
                (1..from).filter(|&to| wanted(to)).map(|to| (to, !self.is_above(to, from, circuit))).collect()
            }
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                let is_on_side =
                    |to: usize| to != from && (to > from) == (axis == Axis::FollowingSibling) && wanted(to);
                let mut ways = Vec::new();
                for &(parent, edge) in &own.parents {
                    let siblings = self.slots[parent].children.iter().filter(|child| is_on_side(child.0));
                    ways.extend(siblings.map(|&(sibling, other)| (sibling, circuit.and([edge, other]))));
                }
                merged(ways, circuit)
            }
            Axis::Itself | Axis::Attribute | Axis::Namespace => Vec::new(),
        };
        match axis {
            Axis::Itself | Axis::AncestorOrSelf => edges.push((from, Lit::TRUE)),
            Axis::DescendantOrSelf => edges.insert(0, (from, Lit::TRUE)),
            _ => {}
        }
        edges.retain(|&(to, edge)| edge != Lit::FALSE && wanted(to));
        edges
    }
}

/// Sorts guarded items, and joins the guards of equal ones.
pub fn merged<T: Ord + Clone>(mut ways: Vec<(T, Lit)>, circuit: &mut Circuit) -> Vec<(T, Lit)> {
    ways.retain(|way| way.1 != Lit::FALSE);
    ways.sort_unstable();
    ways.chunk_by(|a, b| a.0 == b.0)
        .map(|group| (group[0].0.clone(), circuit.or(group.iter().map(|way| way.1))))
        .collect()
}
