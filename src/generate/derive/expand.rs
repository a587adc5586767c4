//! Grows a tree to a size, by random insertions.
//!
//! Each insertion picks a type first and then one of its elements. So a list that the document has once gets as
//! many items as all the paragraphs get together, and rare types get as much attention as common ones.

use super::Builder;
use crate::core::TypeId;
use crate::core::content::{PartId, Shape};
use crate::generate::tree::{Kind, NodeId};
use crate::source::{Result, limits};

/// Growth has stalled after so many attempts in a row that add nothing.
const PATIENCE: u32 = 300;
const INSERTIONS_BETWEEN_POLLS: u32 = 1024;
/// The spare elements of a usual insertion. One in ten gets more, to afford alternatives that are large.
const USUAL_SPARE: u64 = 40;
const GENEROUS_SPARE: u64 = 400;
/// Insertions go into the newest elements of a type, which are still in the processor's cache.
const RECENT_HOSTS: usize = 512;
/// Subtrees that are derived again usually have no more elements than this, and gain no more.
const SMALL: u64 = 12;
/// Larger subtrees are not derived again in the hope of more.
const LARGEST_REDERIVED: u64 = 2_000;

/// Signatures and extensions grow at least this often, against the main content.
const LEAST_SHARE: f64 = 0.15;

/// The elements of one type that may have room for more.
#[derive(Default)]
struct Hosts {
    open: Vec<NodeId>,
    /// How many of the type's elements have been taken in.
    seen: usize,
    weight: f64,
}

/// An absent optional part or repeat of a scope, or a run with room.
#[derive(Clone, Copy)]
pub(super) enum Opening {
    Absent(NodeId, PartId),
    Run(NodeId),
}

impl Builder<'_> {
    /// It may fall short, or pass `size` by up to `slack`.
    pub fn expand(&mut self, size: u64, slack: u64) -> Result<()> {
        self.insert_until(size, slack)?;
        // Only other alternatives are left, and after those, depth.
        let deepest = self.blueprint.problem.bounds.depth.map_or(u8::MAX, |depth| depth.min(u8::MAX.into()) as u8);
        let mut failures = 0;
        while self.tree.size + slack < size && failures < 3 {
            let before = self.tree.size;
            self.rederive_until(size)?;
            self.insert_until(size, slack)?;
            if self.tree.size <= before {
                failures += u32::from(self.soft_depth == deepest);
                self.soft_depth = self.soft_depth.saturating_add(self.soft_depth.div_ceil(2).max(1)).min(deepest);
            }
        }
        Ok(())
    }

    pub(super) fn poll(&self) -> Result<()> {
        limits::FILE_BYTES.check(self.tree.value_bytes())?;
        Ok(self.stop.check()?)
    }

    fn insert_until(&mut self, size: u64, slack: u64) -> Result<()> {
        let mut hosts: Vec<Hosts> = Vec::new();
        // Indices into the present types, and so into `hosts`.
        let mut active: Vec<usize> = Vec::new();
        let mut openings = Vec::new();
        let (mut failures, mut insertions, mut listed_at) = (0, 0u32, 0);
        while self.tree.size < size && failures < PATIENCE && !self.tree.is_cut_short {
            insertions += 1;
            if insertions.is_multiple_of(INSERTIONS_BETWEEN_POLLS) {
                self.poll()?;
            }
            if active.is_empty() || self.tree.size > listed_at + listed_at / 16 {
                hosts.resize_with(self.tree.present_types.len(), Hosts::default);
                active = (0..hosts.len()).filter(|&index| self.take_in(index, &mut hosts[index])).collect();
                listed_at = self.tree.size;
            }
            let place = self.dice.below(active.len());
            let Some(Hosts { open, weight, .. }) = active.get(place).map(|&index| &mut hosts[index]) else { break };
            if !self.dice.chance(*weight) {
                continue;
            }
            let index = open.len() - 1 - self.dice.below(open.len().min(RECENT_HOSTS));
            let (element, before) = (open[index], self.tree.size);
            openings.clear();
            if let Some(model) = self.blueprint[self.tree.type_id(element)].model
                && !self.tree[element].is_removed
                && !self.is_too_deep(element)
            {
                self.find_openings(element, model, &mut openings);
            }
            if let Some(&opening) = self.dice.pick(&openings) {
                self.insert_at(opening, size - before, slack);
                failures = if self.tree.size > before { 0 } else { failures + 1 };
                if failures % 40 == 39 && size > before + USUAL_SPARE {
                    self.relent();
                }
            } else {
                open.swap_remove(index);
                if open.is_empty() {
                    active.swap_remove(place);
                }
            }
        }
        Ok(())
    }

    /// Adds the type's new elements to its hosts, and says whether there are any.
    fn take_in(&mut self, index: usize, hosts: &mut Hosts) -> bool {
        let id = self.tree.present_types[index];
        if self.blueprint[id].most > self.blueprint[id].least {
            if hosts.seen == 0 {
                // Documents differ in what they are made of. Inline markup should not crowd out structure.
                let is_inline = self.blueprint[id].is_mixed && self.blueprint.reachable.len() > 1;
                hosts.weight = (0.25 + 0.75 * self.dice.fraction()) * if is_inline { 0.3 } else { 1.0 };
                hosts.weight *= f64::from(self.blueprint.customs.appeal[id.index()]).max(LEAST_SHARE);
            }
            hosts.open.extend_from_slice(&self.tree.by_type[id.index()][hosts.seen..]);
            hosts.seen = self.tree.by_type[id.index()].len();
        }
        !hosts.open.is_empty()
    }

    pub(super) fn find_openings(&self, scope: NodeId, part: PartId, found: &mut Vec<Opening>) {
        let parts = &self.blueprint.parts;
        let member = || self.tree.members(scope, parts[part].inside.clone()).next();
        match &parts[part].shape {
            Shape::Leaf(_) => {}
            _ if parts[part].most == 0 => {}
            Shape::Sequence(items) => items.iter().for_each(|&item| self.find_openings(scope, item, found)),
            Shape::Choice(items) => {
                let taken = match member() {
                    Some(member) => items.iter().find(|&&item| parts[item].inside.contains(&self.tree[member].part)),
                    None => return found.push(Opening::Absent(scope, part)),
                };
                taken.into_iter().for_each(|&item| self.find_openings(scope, item, found));
            }
            &Shape::Optional(item) => match member() {
                Some(_) => self.find_openings(scope, item, found),
                None => found.push(Opening::Absent(scope, part)),
            },
            &Shape::Repeat { item, .. } => {
                let Some(run) = member() else { return found.push(Opening::Absent(scope, part)) };
                // Of a run with room, the last turn will do. A full one has no other way to grow.
                let most_turns = if self.has_room(run) { 1 } else { 64 };
                found.extend(self.has_room(run).then_some(Opening::Run(run)));
                if !matches!(parts[item].shape, Shape::Leaf(_)) {
                    let backward = std::iter::successors(self.tree[run].last(), |&id| self.tree[id].previous);
                    let turns: Vec<_> =
                        backward.filter(|&id| self.tree[id].kind == Kind::Turn).take(most_turns).collect();
                    turns.into_iter().for_each(|turn| self.find_openings(turn, item, found));
                }
            }
        }
    }

    fn insert_at(&mut self, opening: Opening, room: u64, slack: u64) {
        let part = match opening {
            Opening::Absent(_, part) => part,
            Opening::Run(run) => self.tree[run].part,
        };
        let Some((wanted, cost)) = self.pick_type(part) else { return };
        if cost > room + slack || !self.likes_type(wanted) {
            return;
        }
        let spare = if self.dice.chance(0.1) { GENEROUS_SPARE } else { USUAL_SPARE };
        self.spare = spare.min(room.saturating_sub(cost));
        match opening {
            Opening::Absent(scope, part) => self.derive(scope, part, Some(wanted), self.richness),
            Opening::Run(run) => {
                let first = self.tree.links(run).find(|&id| self.tree[id].is_member());
                // Items of one type stay in the order of their numbers.
                let before = first.filter(|&first| self.tree[first].label != wanted.0 && self.dice.chance(0.3));
                self.add_turn(run, before, Some(wanted), self.richness);
            }
        }
    }

    /// A random type that the part offers, with the least size of the part if it holds that type.
    fn pick_type(&mut self, part: PartId) -> Option<(TypeId, u64)> {
        let blueprint = self.blueprint;
        let (item, others) = match &blueprint.parts[part].shape {
            _ if blueprint.parts[part].most == 0 => return None,
            Shape::Leaf(_) if self.shuns(part) => return None,
            Shape::Leaf(_) => {
                let offered = self.offered(part);
                return self.dice.pick(offered).map(|&id| (id, blueprint[id].least));
            }
            Shape::Sequence(items) => {
                let item = *self.dice.pick(items)?;
                if !self.likes(part) {
                    return None;
                }
                (item, blueprint.parts[part].least - blueprint.parts[item].least)
            }
            Shape::Choice(items) => (*self.dice.pick(items)?, 0),
            Shape::Optional(item) | Shape::Repeat { item, .. } => (*item, 0),
        };
        self.pick_type(item).map(|(id, cost)| (id, cost.saturating_add(others)))
    }

    /// Derives subtrees again, this time with the larger alternatives. That is all the growth that some schemas have.
    fn rederive_until(&mut self, size: u64) -> Result<()> {
        let (mut failures, mut largest) = (0, self.tree.size);
        while self.tree.size < size && failures < PATIENCE {
            self.poll()?;
            failures += 1;
            let id = self.dice.pick(&self.tree.present_types).copied();
            let Some(element) = id.and_then(|id| self.any_of(id)) else { continue };
            let id = self.tree.type_id(element);
            let is_bold = self.tree.size < LARGEST_REDERIVED && self.dice.chance(0.2);
            let (largest_old, gain) = if is_bold { (LARGEST_REDERIVED, GENEROUS_SPARE) } else { (SMALL, SMALL) };
            let old = self.size_of(element, largest_old);
            if old < largest_old && old < self.blueprint[id].most {
                self.spare = old.saturating_sub(self.blueprint[id].least) + (size - self.tree.size).min(gain);
                self.is_hungry = true;
                self.replace(element, id);
                self.is_hungry = false;
            }
            if self.tree.size > largest {
                (failures, largest) = (0, self.tree.size);
            }
        }
        Ok(())
    }
}
