//! The elements and attributes that a document may have so far, laid out along their content models.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::atlas::Atlas;
use crate::core::content::{ENDLESS, PartId, Shape};
use crate::core::{Attribute, Content, QName, TypeId, TypeName};
use crate::datatypes::Domain;

/// A skeleton grows no larger than this.
pub const MOST_SLOTS: usize = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SlotId(u32);

/// The text of a slot, or its attribute with this index.
pub type CellId = (SlotId, Option<usize>);

#[derive(Clone)]
pub struct Skeleton {
    pub atlas: Arc<Atlas>,
    slots: Vec<Slot>,
}

/// A place for one element, or for the document node.
#[derive(Clone)]
pub struct Slot {
    pub parent: Option<SlotId>,
    pub type_id: Option<TypeId>,
    pub name: QName,
    pub frame: Frame,
    pub attributes: Vec<AttributeSlot>,
    pub text: Choice,
    /// Whether it is in the first document.
    pub is_original: bool,
}

#[derive(Clone)]
pub struct AttributeSlot {
    pub declared: Attribute,
    pub choice: Choice,
}

/// What is wanted of an element and its text, or of an attribute.
#[derive(Clone, Default)]
pub struct Choice {
    pub is_present: bool,
    pub value: Option<Arc<str>>,
    /// Whether it is to be present if the rules allow.
    pub is_wanted: bool,
    /// Whether it must stay present.
    pub is_pinned: bool,
    /// Whether only an amount or an ordered date in it may still change.
    pub is_fixed: bool,
    /// Whether an amount in it is to stay if the rules allow, and others are to give way.
    pub is_given: bool,
}

/// The part of a content model that has slots. What has none is left out of the document.
#[derive(Clone, Default)]
pub struct Frame {
    /// The document's own frame has none. Nor has a plain list of members, which all stay and get no others.
    pub part: Option<PartId>,
    /// For the items of a sequence or a choice, or the turns of a repetition.
    pub members: Vec<Frame>,
    /// At a leaf, the alternatives.
    pub slots: Vec<SlotId>,
}

impl SlotId {
    pub const DOCUMENT: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Index<SlotId> for Skeleton {
    type Output = Slot;

    fn index(&self, id: SlotId) -> &Slot {
        &self.slots[id.index()]
    }
}

impl IndexMut<SlotId> for Skeleton {
    fn index_mut(&mut self, id: SlotId) -> &mut Slot {
        &mut self.slots[id.index()]
    }
}

impl Frame {
    fn holds(&self, slot: SlotId) -> bool {
        self.slots.contains(&slot) || self.members.iter().any(|member| member.holds(slot))
    }

    fn collect(&self, into: &mut Vec<SlotId>) {
        into.extend(&self.slots);
        self.members.iter().for_each(|member| member.collect(into));
    }
}

impl Skeleton {
    /// With what the cheapest root must hold. `None` if that is impossible, or too large.
    pub fn new(atlas: &Arc<Atlas>) -> Option<Self> {
        Self::rooted(atlas, *atlas.children(None).first()?)
    }

    pub fn rooted(atlas: &Arc<Atlas>, root: TypeId) -> Option<Self> {
        let mut skeleton = Self::bare(atlas);
        skeleton.add_child(SlotId::DOCUMENT, root, false).map(|_| skeleton)
    }

    /// With the document node alone.
    pub fn bare(atlas: &Arc<Atlas>) -> Self {
        let text = Choice { is_present: true, ..Choice::default() };
        let document = Slot {
            parent: None,
            type_id: None,
            name: QName::default(),
            frame: Frame::default(),
            attributes: Vec::new(),
            text,
            is_original: false,
        };
        Self { atlas: Arc::clone(atlas), slots: vec![document] }
    }

    /// The caller gives it a place in its parent's frame.
    pub fn push(&mut self, slot: Slot) {
        self.slots.push(slot);
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = SlotId> + use<> {
        (0..self.slots.len() as u32).map(SlotId)
    }

    /// In document order.
    pub fn children(&self, parent: SlotId) -> Vec<SlotId> {
        let mut children = Vec::new();
        self[parent].frame.collect(&mut children);
        children
    }

    /// The slot and all below it, in document order.
    pub fn subtree(&self, top: SlotId) -> Vec<SlotId> {
        let (mut found, mut pending) = (Vec::new(), vec![top]);
        while let Some(slot) = pending.pop() {
            found.push(slot);
            pending.extend(self.children(slot).into_iter().rev());
        }
        found
    }

    /// The slot, and then its ancestors.
    pub fn lineage(&self, slot: SlotId) -> impl Iterator<Item = SlotId> + '_ {
        std::iter::successors(Some(slot), |&inner| self[inner].parent)
    }

    pub fn choice(&self, (slot, attribute): CellId) -> &Choice {
        attribute.map_or(&self[slot].text, |index| &self[slot].attributes[index].choice)
    }

    pub fn choice_mut(&mut self, (slot, attribute): CellId) -> &mut Choice {
        match attribute {
            Some(index) => &mut self[slot].attributes[index].choice,
            None => &mut self[slot].text,
        }
    }

    /// `None` for an element that holds no text.
    pub fn domain(&self, (slot, attribute): CellId) -> Option<Domain> {
        match (attribute, &self.atlas.grammar[self[slot].type_id?].content) {
            (Some(index), _) => Some(self[slot].attributes[index].declared.domain.clone()),
            (None, Content::Text { domain, .. }) => Some(domain.clone()),
            (None, Content::Mixed(_)) => Some(Domain::any()),
            (None, Content::Empty | Content::Elements(_)) => None,
        }
    }

    pub fn name(&self, (slot, attribute): CellId) -> &QName {
        attribute.map_or(&self[slot].name, |index| &self[slot].attributes[index].declared.name)
    }

    /// Says whether it is new.
    pub fn add_attribute(&mut self, slot: SlotId, declared: &Attribute) -> bool {
        let attributes = &mut self[slot].attributes;
        let is_new = !attributes.iter().any(|own| own.declared.name.same_as(&declared.name));
        attributes.extend(is_new.then(|| AttributeSlot { declared: declared.clone(), choice: Choice::default() }));
        is_new
    }

    /// Makes one more place for a child of this type, with all that it must hold. `None` if there is no room.
    pub fn add_child(&mut self, parent: SlotId, child: TypeId, at_front: bool) -> Option<SlotId> {
        if self.atlas.models.least(child) > (MOST_SLOTS - self.len().min(MOST_SLOTS)) as u64 {
            return None;
        }
        let (mut frame, first) = (std::mem::take(&mut self[parent].frame), self.len());
        let is_added = self.extend(&mut frame, parent, child, at_front);
        self[parent].frame = frame;
        self.ids()
            .skip(first)
            .find(|&id| is_added && self[id].parent == Some(parent) && self[id].type_id == Some(child))
    }

    fn extend(&mut self, frame: &mut Frame, parent: SlotId, child: TypeId, at_front: bool) -> bool {
        let atlas = Arc::clone(&self.atlas);
        let parts = &atlas.models.parts;
        let items = match frame.part.map(|part| &parts[part].shape) {
            None if !frame.members.is_empty() => return false,
            None | Some(Shape::Leaf(_)) => {
                let is_offered = frame.part.map_or(parent == SlotId::DOCUMENT, |part| parts.offers(part, child));
                let is_new = is_offered && frame.slots.iter().all(|&slot| self[slot].type_id != Some(child));
                frame.slots.extend(is_new.then(|| self.add_slot(parent, child)));
                return is_new;
            }
            Some(Shape::Sequence(items) | Shape::Choice(items)) => items.as_slice(),
            Some(Shape::Optional(item)) => std::slice::from_ref(item),
            Some(&Shape::Repeat { item, max, .. }) => {
                let has_room = frame.members.len() < max as usize && parts.offers(item, child);
                // Alternatives within one turn exclude each other, so they get turns of their own while there is room.
                let shares_turn = !has_room || (matches!(parts[item].shape, Shape::Sequence(_)) && !at_front);
                if shares_turn && frame.members.iter_mut().rev().any(|turn| self.extend(turn, parent, child, at_front))
                {
                    return true;
                } else if has_room {
                    let turn = self.new_frame(item, parent, Some(child));
                    frame.members.insert(if at_front { 0 } else { frame.members.len() }, turn);
                }
                return has_room;
            }
        };
        items.iter().filter(|&&item| parts.offers(item, child)).any(|&item| {
            match frame.members.binary_search_by_key(&Some(item), |member| member.part) {
                Ok(at) => self.extend(&mut frame.members[at], parent, child, at_front),
                Err(at) => {
                    frame.members.insert(at, self.new_frame(item, parent, Some(child)));
                    true
                }
            }
        })
    }

    /// The least content for a part, around a child of the wanted type if there is one.
    fn new_frame(&mut self, part: PartId, parent: SlotId, wanted: Option<TypeId>) -> Frame {
        let atlas = Arc::clone(&self.atlas);
        let (parts, mut frame) = (&atlas.models.parts, Frame { part: Some(part), ..Frame::default() });
        let holder =
            |items: &[PartId]| items.iter().copied().find(|&item| wanted.is_some_and(|id| parts.offers(item, id)));
        let items: Vec<(PartId, bool)> = match &parts[part].shape {
            Shape::Leaf(types) => {
                let chosen = wanted.or_else(|| types.iter().copied().min_by_key(|&id| atlas.cost(id)));
                frame.slots.extend(chosen.map(|id| self.add_slot(parent, id)));
                Vec::new()
            }
            Shape::Sequence(items) => {
                let holder = holder(items);
                items
                    .iter()
                    .map(|&item| (item, holder == Some(item)))
                    .filter(|&(item, holds)| holds || parts[item].least > 0)
                    .collect()
            }
            Shape::Choice(items) => match holder(items) {
                Some(holder) => vec![(holder, true)],
                None => {
                    items.iter().min_by_key(|&&item| parts[item].least).map(|&item| (item, false)).into_iter().collect()
                }
            },
            Shape::Optional(item) => wanted.map(|_| (*item, true)).into_iter().collect(),
            Shape::Repeat { item, min, .. } => {
                (0..u32::from(wanted.is_some()).max(*min)).map(|turn| (*item, turn == 0 && wanted.is_some())).collect()
            }
        };
        for (item, holds) in items.into_iter().filter(|&(item, _)| parts[item].least != ENDLESS) {
            frame.members.push(self.new_frame(item, parent, wanted.filter(|_| holds)));
        }
        frame
    }

    fn add_slot(&mut self, parent: SlotId, id: TypeId) -> SlotId {
        let (atlas, slot) = (Arc::clone(&self.atlas), SlotId(self.slots.len() as u32));
        let declared = &atlas.grammar[id];
        let name = match &declared.name {
            TypeName::One(name) => name.clone(),
            TypeName::Any(names) => names.example(),
        };
        self.slots.push(Slot {
            parent: Some(parent),
            type_id: Some(id),
            name,
            frame: Frame::default(),
            attributes: Vec::new(),
            text: Choice::default(),
            is_original: false,
        });
        declared.attributes.iter().filter(|own| own.required).for_each(|own| _ = self.add_attribute(slot, own));
        if let Some(model) = atlas.models.model(id) {
            self[slot].frame = self.new_frame(model, slot, None);
        }
        slot
    }

    /// Gives each choice that must be made one more alternative. Says whether any had one left.
    pub fn widen_choices(&mut self) -> bool {
        let (atlas, before) = (Arc::clone(&self.atlas), self.len());
        for parent in self.ids() {
            let present: Vec<_> = self.children(parent).into_iter().map(|child| self[child].type_id).collect();
            let mut rivals = if parent == SlotId::DOCUMENT { atlas.children(None).to_vec() } else { Vec::new() };
            rivals_in(&atlas, &self[parent].frame, &mut rivals);
            if let Some(rival) =
                rivals.into_iter().filter(|&id| !present.contains(&Some(id))).min_by_key(|&id| atlas.cost(id))
            {
                self.add_child(parent, rival, false);
            }
        }
        self.len() > before
    }

    /// Whether it stands in a repetition that has no bound.
    pub fn can_recur(&self, slot: SlotId) -> bool {
        let Some(mut frame) = self[slot].parent.map(|parent| &self[parent].frame) else { return false };
        loop {
            if frame
                .part
                .is_some_and(|part| matches!(self.atlas.models.parts[part].shape, Shape::Repeat { max: u32::MAX, .. }))
            {
                return true;
            }
            let Some(inner) = frame.members.iter().find(|member| member.holds(slot)) else { return false };
            frame = inner;
        }
    }

    /// Adds a sibling that holds what is present in a slot, with the same choices. Gives each slot with its copy.
    pub fn copy(&mut self, original: SlotId, parent: SlotId) -> Vec<(SlotId, SlotId)> {
        let Some(top) = self[original].type_id.and_then(|id| self.add_child(parent, id, false)) else {
            return Vec::new();
        };
        let (mut pairs, mut done) = (vec![(original, top)], 0);
        while let Some(&(from, to)) = pairs.get(done) {
            let Slot { name, attributes, text, .. } = self[from].clone();
            (self[to].name, self[to].attributes, self[to].text) = (name, attributes, text);
            let mut spare = self.children(to);
            for child in
                self.children(from).into_iter().filter(|&child| self[child].text.is_present).collect::<Vec<_>>()
            {
                let ready =
                    spare.iter().position(|&own| self[own].type_id == self[child].type_id).map(|at| spare.remove(at));
                pairs.extend(
                    ready.or_else(|| self.add_child(to, self[child].type_id?, false)).map(|copy| (child, copy)),
                );
            }
            done += 1;
        }
        pairs
    }
}

fn rivals_in(atlas: &Atlas, frame: &Frame, rivals: &mut Vec<TypeId>) {
    let parts = &atlas.models.parts;
    match frame.part.map(|part| (part, &parts[part])) {
        Some((_, part)) if part.least == 0 => {}
        Some((id, part)) if matches!(part.shape, Shape::Leaf(_) | Shape::Choice(_)) => {
            parts.for_each_leaf(id, &mut |types| {
                rivals.extend(types.iter().filter(|&&own| atlas.models.least(own) != ENDLESS))
            });
        }
        _ => frame.members.iter().for_each(|member| rivals_in(atlas, member, rivals)),
    }
}
