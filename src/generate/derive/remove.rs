//! Takes an element out, with as little else as its content model allows.

use super::Builder;
use crate::core::TypeId;
use crate::core::content::{ENDLESS, PartId, Shape};
use crate::generate::tree::{Kind, NodeId};

impl Builder<'_> {
    /// Gets rid of any node, if need be with the element around it. Says whether it could.
    pub fn remove(&mut self, mut node: NodeId) -> bool {
        self.spare = 0;
        let mut lost = Vec::new();
        while node != NodeId::DOCUMENT && !self.tree[node].is_removed {
            lost.extend((self.tree[node].kind == Kind::Element).then(|| self.tree.type_id(node)));
            // Another alternative would be a part that nothing has asked for.
            let turn = self.tree[node].parent.filter(|&turn| self.is_bare && self.tree[turn].kind == Kind::Turn);
            if !self.remove_if_optional(node)
                && !turn.is_some_and(|turn| self.remove_if_optional(turn))
                && !self.exchange(node)
            {
                node = self.tree[node].parent.unwrap_or(NodeId::DOCUMENT);
            }
        }
        let is_removed = node != NodeId::DOCUMENT;
        self.dropped.extend(lost.into_iter().filter(|_| is_removed));
        is_removed
    }

    /// Removes a node that the element around it can do without, perhaps with siblings that go with it.
    pub fn remove_if_optional(&mut self, node: NodeId) -> bool {
        let parts = &self.blueprint.parts;
        let found = self.tree[node];
        let Some(parent) = found.parent.filter(|_| !found.is_removed) else { return false };
        if found.has_value() {
            if !self.tree.slot(node).is_needed {
                self.tree.detach(node);
            }
        } else if self.tree[parent].kind == Kind::Run {
            let run = self.tree[parent];
            if matches!(parts[run.part].shape, Shape::Repeat { min, .. } if run.label > min) {
                self.detach_member(if run.label == 1 { parent } else { node });
            }
        } else if parent != NodeId::DOCUMENT {
            let optional = self.enclosing(node).find(|&part| parts[part].least == 0);
            optional.into_iter().for_each(|part| self.clear(parent, part));
        }
        self.tree[node].is_removed
    }

    /// The parts around a member's own, within its element or turn, the innermost first.
    fn enclosing(&self, member: NodeId) -> impl Iterator<Item = PartId> + '_ {
        let parts = &self.blueprint.parts;
        let around = std::iter::successors(parts[self.tree[member].part].parent, |&part| parts[part].parent);
        around.take_while(|&part| !matches!(parts[part].shape, Shape::Repeat { .. }))
    }

    /// Takes another alternative of the nearest choice that has one.
    fn exchange(&mut self, member: NodeId) -> bool {
        let blueprint = self.blueprint;
        let found = self.tree[member];
        let Some(scope) = found.parent.filter(|_| found.is_member()) else { return false };
        if scope == NodeId::DOCUMENT && self.root == Some(TypeId(found.label)) {
            return false;
        } else if found.kind == Kind::Element {
            let mut others =
                if scope == NodeId::DOCUMENT { &blueprint.roots } else { blueprint.favoured(found.part) }.to_vec();
            others.retain(|id| id.0 != found.label);
            if let Some(other) = self.pick_small(&others, |id| blueprint[id].least) {
                return self.replace(member, other).is_some();
            } else if scope == NodeId::DOCUMENT {
                return false;
            }
        }
        for part in self.enclosing(member).collect::<Vec<_>>() {
            let Shape::Choice(items) = &blueprint.parts[part].shape else { continue };
            let is_other = |item: &PartId| {
                !blueprint.parts[*item].inside.contains(&found.part) && blueprint.parts[*item].least != ENDLESS
            };
            let others: Vec<PartId> = items.iter().copied().filter(is_other).collect();
            if let Some(other) = self.pick_small(&others, |item| blueprint.parts[item].least) {
                self.clear(scope, part);
                self.derive(scope, other, None, 0.0);
                return true;
            }
        }
        false
    }

    /// Puts a copy of an element in the place of one above it, if that place allows its type.
    pub fn hoist(&mut self, inner: NodeId, outer: NodeId) {
        let (old, id) = (self.tree[outer], self.tree.type_id(inner));
        let Some(parent) = old.parent.filter(|_| !old.is_removed && !self.tree[inner].is_removed) else { return };
        let copy = match parent {
            NodeId::DOCUMENT if !self.blueprint.roots.contains(&id) => None,
            _ if parent == NodeId::DOCUMENT || self.blueprint.parts.offers(old.part, id) => {
                Some(self.tree.insert(Kind::Element, id.0, old.part, parent, Some(outer)))
            }
            _ => self.tree.owner(outer).and_then(|owner| self.insert_child(owner, id, false)),
        };
        let Some(copy) = copy else { return };
        if let Some(name) = self.tree.name(inner).cloned() {
            self.tree.set_name(copy, name);
        }
        self.tree.copy_content(inner, copy);
        if self.tree[copy].next == Some(outer) && self.tree[copy].part == old.part {
            self.tree.detach(outer);
        } else {
            self.remove_if_optional(outer);
        }
    }

    /// The smaller of two random picks.
    fn pick_small<T: Copy>(&mut self, options: &[T], size: impl Fn(T) -> u64) -> Option<T> {
        [(); 2].map(|()| self.dice.pick(options).copied()).into_iter().flatten().min_by_key(|&option| size(option))
    }

    /// Takes out the members for a part.
    pub(super) fn clear(&mut self, scope: NodeId, part: PartId) {
        for member in self.tree.members(scope, self.blueprint.parts[part].inside.clone()).collect::<Vec<_>>() {
            self.detach_member(member);
        }
    }

    /// The text after it goes too, so that two texts never meet.
    fn detach_member(&mut self, member: NodeId) {
        if let Some(text) = self.tree[member].next.filter(|&next| self.tree[next].kind == Kind::Text) {
            self.tree.detach(text);
        }
        self.tree.detach(member);
    }

    /// The number of elements at or below a node, counted no further than `enough`.
    pub fn size_of(&self, node: NodeId, enough: u64) -> u64 {
        self.tree.elements_in(node).take(usize::try_from(enough).unwrap_or(usize::MAX)).count() as u64
    }

    /// Removes optional pieces at random until at most about `size` elements are left.
    pub fn trim(&mut self, size: u64) {
        let mut members: Vec<NodeId> = self.tree.live().filter(|&id| self.tree[id].is_member()).collect();
        self.dice.shuffle(&mut members);
        for member in members {
            let excess = self.tree.size.saturating_sub(size);
            if excess == 0 {
                return;
            } else if self.size_of(member, excess + size / 20 + 1) <= excess + size / 20 {
                self.remove_if_optional(member);
            }
        }
    }
}
