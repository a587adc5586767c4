//! The places in a schema that hold a value: each attribute of each type, and its text.

use std::ops::{Index, Range};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::mentions::Mentions;
use crate::core::{Attribute, Content, ElementType, Problem, QName, TypeName};
use crate::datatypes::{Domain, IdRole, number_to_string};
use crate::generate::values::Source;
use crate::serialize::Visibility;

pub type SlotId = u32;

pub struct Slot {
    /// For text, the element's.
    pub name: QName,
    /// The element's local name.
    pub owner: Arc<str>,
    pub domain: Domain,
    pub role: IdRole,
    /// Whether the tree must hold it: it is required, or rules would see its default.
    pub is_needed: bool,
    pub default: Option<String>,
    source: OnceLock<Source>,
}

pub struct Slots {
    all: Vec<Slot>,
    visibility: Visibility,
    /// By the address of the wildcard's list.
    of_wildcards: FxHashMap<usize, Range<SlotId>>,
}

impl Index<SlotId> for Slots {
    type Output = Slot;

    fn index(&self, id: SlotId) -> &Slot {
        &self.all[id as usize]
    }
}

impl Slot {
    fn new(name: QName, owner: &Arc<str>, domain: Domain) -> Self {
        let (owner, role) = (Arc::clone(owner), domain.id_role());
        Self { name, owner, domain, role, is_needed: false, default: None, source: OnceLock::new() }
    }

    pub fn is_reference(&self) -> bool {
        matches!(self.role, IdRole::Ref | IdRole::Refs)
    }

    pub fn source(&self, mentions: &Mentions) -> &Source {
        self.source.get_or_init(|| {
            let mention = mentions.get(&self.name.local);
            let mut constants = Vec::new();
            if let Some(mention) = mention.filter(|_| self.role == IdRole::None) {
                let near = mention.numbers.iter().flat_map(|number| [number - 1.0, *number, number + 1.0]);
                constants.extend(mention.constants.iter().cloned().chain(near.map(number_to_string)));
            }
            let is_summed = mention.is_some_and(|mention| mention.is_numeric);
            Source::new(&self.name, &self.owner, &self.domain, constants, is_summed)
        })
    }

    /// Whether it can be left out, or a value can be had for it.
    pub fn can_be_filled(&self) -> bool {
        !self.is_needed || self.default.is_some() || self.has_values()
    }

    /// Whether some value can be written. An `xs:ENTITY` has values, but they need a DTD.
    fn has_values(&self) -> bool {
        let is_odd = self.role == IdRole::None && self.domain.simple_type().is_some_and(|simple| simple.has_meaning());
        if is_odd { self.domain.members().next().is_some() } else { !self.domain.is_empty() }
    }
}

impl Slots {
    /// For what has a name of its own and any value: an unchecked attribute, a comment or an instruction.
    pub const FREE: SlotId = 0;

    pub fn new(problem: &Problem) -> Self {
        let all = vec![Slot::new(QName::default(), &Arc::default(), Domain::any())];
        Self { all, visibility: Visibility::of(problem), of_wildcards: FxHashMap::default() }
    }

    /// Gives the slots of the type's own attributes, of its wildcard's, and of its text.
    pub fn add(&mut self, declared: &ElementType) -> (Range<SlotId>, Range<SlotId>, Option<SlotId>) {
        let name = if let TypeName::One(name) = &declared.name { name.clone() } else { QName::new("", "item", "") };
        let attributes = self.add_attributes(&declared.attributes, &name.local);
        let others = declared.other_attributes.as_ref().map_or(0..0, |wildcard| {
            let address = wildcard.declared.as_ptr() as usize;
            let known = self.of_wildcards.get(&address).cloned();
            let slots = known.unwrap_or_else(|| self.add_attributes(&wildcard.declared, &"item".into()));
            self.of_wildcards.insert(address, slots.clone());
            slots
        });
        let text = match &declared.content {
            Content::Text { domain, default } => Some(Slot {
                is_needed: true,
                default: default.clone(),
                ..Slot::new(name.clone(), &name.local, domain.clone())
            }),
            Content::Mixed(_) => Some(Slot::new(name.clone(), &name.local, Domain::any())),
            Content::Empty | Content::Elements(_) => None,
        };
        let text_slot = text.is_some().then_some(self.all.len() as SlotId);
        self.all.extend(text);
        (attributes, others, text_slot)
    }

    fn add_attributes(&mut self, attributes: &[Attribute], owner: &Arc<str>) -> Range<SlotId> {
        let first = self.all.len() as SlotId;
        self.all.extend(attributes.iter().map(|attribute| Slot {
            is_needed: attribute.required || (attribute.default.is_some() && self.visibility.sees(attribute)),
            default: attribute.default.clone(),
            ..Slot::new(attribute.name.clone(), owner, attribute.domain.clone())
        }));
        first..self.all.len() as SlotId
    }

    /// Whether every slot that cannot be filled is certain to have no valid value.
    pub fn are_judged_exactly(&self) -> bool {
        self.all.iter().all(|slot| !slot.is_needed || slot.has_values() || slot.domain.is_empty())
    }
}
