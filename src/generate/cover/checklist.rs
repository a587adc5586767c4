//! What is known of each entry so far, and which entries a tree holds.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::analysis::survey::Status;
use crate::core::TypeId;
use crate::generate::blueprint::SlotId;
use crate::generate::inventory::Entry;
use crate::generate::item::Item;
use crate::generate::tree::{Kind, NodeId, Tree};

pub struct Checklist {
    pub entries: Vec<Entry>,
    /// By entry. `None` is open.
    pub statuses: Vec<Option<Status>>,
    /// By entry: how often it was planted and then lost.
    pub losses: Vec<u8>,
    by_place: FxHashMap<Item, SmallVec<[usize; 2]>>,
    /// The entries for the values of each list of places, and the list that each slot is in.
    values: Vec<FxHashMap<Arc<str>, usize>>,
    list_of: FxHashMap<SlotId, usize>,
    omissions: FxHashMap<TypeId, Vec<(Item, usize)>>,
    /// Why there can be no element of a type, or no attribute at a place.
    dead: FxHashMap<Item, String>,
}

impl Checklist {
    pub fn new(entries: Vec<Entry>) -> Self {
        let (statuses, losses) = (vec![None; entries.len()], vec![0; entries.len()]);
        let (by_place, values, list_of, omissions, dead) = Default::default();
        let mut list = Self { entries: Vec::new(), statuses, losses, by_place, values, list_of, omissions, dead };
        for (index, entry) in entries.iter().enumerate() {
            let is_new = index == 0 || !Arc::ptr_eq(&entries[index - 1].places, &entry.places);
            for place in entry.places.iter().take_while(|_| is_new) {
                match (place, &entry.value) {
                    (&Item::Attribute(_, slot), Some(_)) => _ = list.list_of.insert(slot, list.values.len()),
                    (Item::WithoutAttribute(id, _) | Item::WithoutPart(id, _), _) => {
                        list.omissions.entry(*id).or_default().push((place.clone(), index));
                    }
                    (Item::Target(_), _) => {}
                    _ => list.by_place.entry(place.clone()).or_default().push(index),
                }
            }
            list.values.extend((is_new && entry.value.is_some()).then(FxHashMap::default));
            if let (Some(value), Some(values)) = (&entry.value, list.values.last_mut()) {
                values.insert(Arc::clone(value), index);
            }
        }
        Self { entries, ..list }
    }

    pub fn is_open(&self, index: usize) -> bool {
        self.statuses[index].is_none()
    }

    pub fn is_covered(&self, index: usize) -> bool {
        matches!(self.statuses[index], Some(Status::Covered(_)))
    }

    pub fn settle(&mut self, index: usize, status: Status) {
        if let (Status::Impossible(reason), None) = (&status, &self.entries[index].value) {
            let wholes =
                self.entries[index].places.iter().filter(|it| matches!(it, Item::Element(_) | Item::Attribute(..)));
            self.dead.extend(wholes.map(|whole| (whole.clone(), reason.clone())));
        }
        self.statuses[index] = Some(status);
    }

    /// What is part of something impossible is impossible too.
    pub fn inherited(&self, item: &Item) -> Option<&String> {
        let other = match *item {
            Item::Child(_, child) => Some(Item::Element(child)),
            Item::Value(id, slot, _) => Some(Item::Attribute(id, slot)),
            _ => None,
        };
        item.owner().map(Item::Element).into_iter().chain(other).find_map(|whole| self.dead.get(&whole))
    }

    /// The entries, if not covered yet, that the nodes from `mark` on stand for by being there.
    pub fn present<'t>(&'t self, tree: &'t Tree, mark: NodeId) -> impl Iterator<Item = (usize, NodeId)> + 't {
        tree.live_from(mark).flat_map(move |node| {
            let above = tree.owner(node).filter(|&owner| owner != NodeId::DOCUMENT).map(|owner| tree.type_id(owner));
            let (label, kind) = (tree[node].label, tree[node].kind);
            let places = match kind {
                Kind::Element => [Some(Item::Element(TypeId(label))), above.map(|id| Item::Child(id, TypeId(label)))],
                Kind::Attribute => [above.map(|id| Item::Attribute(id, label)), None],
                _ => [None, None],
            };
            let list = self.list_of.get(&label).filter(|_| matches!(kind, Kind::Attribute | Kind::Text));
            let value = list.and_then(|&list| self.values[list].get(tree.value(node)));
            let found = places.into_iter().flatten().filter_map(|place| self.by_place.get(&place)).flatten();
            found.chain(value).filter(|&&index| !self.is_covered(index)).map(move |&index| (index, node))
        })
    }

    /// All of the schema's entries that the tree holds and that are not covered yet.
    pub fn held<'t>(&'t self, tree: &'t Tree) -> impl Iterator<Item = usize> + 't {
        let omissions = tree.present_types.iter().filter_map(|id| self.omissions.get(id)).flatten();
        let is_held = |(item, index): &&(Item, usize)| {
            !self.is_covered(*index)
                && item.owner().is_some_and(|id| tree.elements_of(id).any(|it| item.is_left_out_of(tree, it)))
        };
        self.present(tree, NodeId::DOCUMENT).map(|(index, _)| index).chain(omissions.filter(is_held).map(|it| it.1))
    }
}
