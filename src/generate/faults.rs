//! Makes documents that have one fault against the schema, and break no rule.

use super::blueprint::{Blueprint, Slot, SlotId, is_avoided};
use super::cover::RICHNESS;
use super::drawer::Drawer;
use super::inventory::shown;
use super::item::{Item, Ruling};
use super::tree::Tree;
use super::values::ValueStyle;
use crate::analysis::judge::hints;
use crate::analysis::workbench::Tour;
use crate::core::{Draft, DraftChild, DraftId, QName, TypeId, TypeName};
use crate::datatypes::plausible::dice::Dice;
use crate::datatypes::{Domain, IdRole};
use crate::source::Result;
use crate::xml::XSI_NAMESPACE;

/// For each document that is wanted, so many places are tried at most.
const PLACES: usize = 15;
/// The solver is asked for a host only while there is no document with the fault, and only so often.
const SOLVER_CALLS: usize = 3;
const ELEMENTS_TRIED: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    MissingChild,
    ExtraChild,
    MisplacedChild,
    MissingAttribute,
    UndeclaredAttribute,
    BadValue,
    DuplicateId,
    DanglingIdref,
}

/// Where a fault could be made: in an element of a type, perhaps at a slot, in a document with these items.
struct Place {
    owner: TypeId,
    slot: Option<SlotId>,
    items: Vec<Item>,
}

impl Fault {
    pub const ALL: [Self; 8] = [
        Self::MissingChild,
        Self::ExtraChild,
        Self::MisplacedChild,
        Self::MissingAttribute,
        Self::UndeclaredAttribute,
        Self::BadValue,
        Self::DuplicateId,
        Self::DanglingIdref,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::MissingChild => "missing-child",
            Self::ExtraChild => "extra-child",
            Self::MisplacedChild => "misplaced-child",
            Self::MissingAttribute => "missing-attribute",
            Self::UndeclaredAttribute => "undeclared-attribute",
            Self::BadValue => "bad-value",
            Self::DuplicateId => "duplicate-id",
            Self::DanglingIdref => "dangling-idref",
        }
    }

    fn places(self, blueprint: &Blueprint, dice: &mut Dice) -> Vec<Place> {
        let grammar = blueprint.grammar();
        let is_plain = |id: &TypeId| !is_avoided(&grammar[*id]) && matches!(grammar[*id].name, TypeName::One(_));
        let types: Vec<TypeId> = blueprint.reachable.iter().copied().filter(is_plain).collect();
        let slots = types
            .iter()
            .flat_map(|&id| blueprint[id].attributes.clone().chain(blueprint[id].text).map(move |slot| (id, slot)));
        let slots = slots.filter(|&(_, slot)| {
            &*blueprint.slots[slot].name.namespace != XSI_NAMESPACE && !blueprint.slots[slot].name.is_unbound()
        });
        let holding = |(id, slot): (TypeId, SlotId)| {
            if blueprint[id].text == Some(slot) { Item::Element(id) } else { Item::Attribute(id, slot) }
        };
        let at_slot =
            |found: (TypeId, SlotId)| Place { owner: found.0, slot: Some(found.1), items: vec![holding(found)] };
        let at_type = |&owner: &TypeId| Place { owner, slot: None, items: vec![Item::Element(owner)] };
        let with_slots = |is_it: &dyn Fn(TypeId, SlotId) -> bool| {
            slots.clone().filter(|&(id, slot)| is_it(id, slot)).map(at_slot).collect()
        };
        match self {
            Self::MissingChild => types.iter().filter(|&&id| blueprint[id].least > 1).map(at_type).collect(),
            Self::ExtraChild | Self::UndeclaredAttribute => types.iter().map(at_type).collect(),
            Self::MisplacedChild => {
                let ordered = types.iter().filter(|&&id| {
                    blueprint[id].children.len() > 1 && !blueprint[id].is_unordered && !blueprint[id].is_mixed
                });
                let with_two = |&owner: &TypeId| {
                    let mut children: Vec<TypeId> =
                        blueprint[owner].children.iter().copied().filter(is_plain).collect();
                    dice.shuffle(&mut children);
                    Place {
                        owner,
                        slot: None,
                        items: children.into_iter().take(2).map(|child| Item::Child(owner, child)).collect(),
                    }
                };
                ordered.map(with_two).collect()
            }
            Self::MissingAttribute => with_slots(&|id, slot| {
                blueprint[id].text != Some(slot)
                    && blueprint.slots[slot].is_needed
                    && blueprint.slots[slot].default.is_none()
            }),
            Self::BadValue => with_slots(&|_, slot| has_clear_misses(&blueprint.slots[slot])),
            Self::DanglingIdref => with_slots(&|_, slot| blueprint.slots[slot].is_reference()),
            Self::DuplicateId => {
                let ids: Vec<_> = slots.clone().filter(|&(_, slot)| blueprint.slots[slot].role == IdRole::Id).collect();
                let with_other = |&found: &(TypeId, SlotId)| {
                    let mut place = at_slot(found);
                    place.items.extend(dice.pick(&ids).copied().map(holding));
                    place
                };
                // Few types have an ID, and not each pair of them can meet.
                ids.iter().chain(&ids).map(with_other).collect()
            }
        }
    }
}

/// Whether it may have bad values that are nothing worse, and that validators agree on.
fn has_clear_misses(slot: &Slot) -> bool {
    let takes_any_text = slot.domain.identity() == Domain::any().identity();
    !slot.is_reference() && slot.domain.simple_type().map_or(!takes_any_text, |simple| simple.has_clear_misses())
}

impl Drawer<'_> {
    /// Up to `count` documents with the fault, each at another place, with what is wrong with it. `None` if the
    /// schema has no place for such a fault.
    pub fn make_faults(&mut self, fault: Fault, count: usize, seed: u64) -> Result<Option<Vec<(String, String)>>> {
        let (generator, stop) = (self.generator, self.stop);
        let mut dice = Dice::new(seed, fault as u64);
        let mut places = fault.places(&generator.blueprint, &mut dice);
        dice.shuffle(&mut places);
        // A rule set forbids most places, but not those of its first document.
        if self.worker.is_some() {
            places.sort_by_key(|place| generator.fallback.by_type[place.owner.index()].is_empty());
        }
        let mut repairer = generator.repairer(ValueStyle::Plausible, dice, 0, stop);
        repairer.builder.richness = RICHNESS;
        let (mut made, mut used, mut solver_calls) = (Vec::new(), Vec::new(), 0);
        for place in places.iter().take(count.saturating_mul(PLACES).max(4 * PLACES)) {
            if made.len() == count || used.contains(&(place.owner, place.slot)) {
                continue;
            } else if let Some(worker) = &self.worker {
                let conditions: Vec<_> = place.items.iter().map(|item| item.condition(&generator.blueprint)).collect();
                let host = Tour::new(worker).host(&conditions)?;
                let Some(tree) = host.and_then(|draft| Tree::adopt(&generator.blueprint, &draft)) else { continue };
                repairer.builder.tree = tree;
            } else if !generator.show(&mut repairer, &place.items)? {
                solver_calls += 1;
                let may_ask = made.is_empty() && solver_calls <= SOLVER_CALLS;
                let Some(Ruling::Found(tree, _)) =
                    may_ask.then(|| generator.rule_on(&place.items, stop)).transpose()?
                else {
                    continue;
                };
                repairer.builder.tree = *tree;
            }
            let draft = repairer.builder.tree.to_draft();
            if self.examiner.judge(&draft)?.is_err() {
                continue;
            }
            let damage = Damage { blueprint: &generator.blueprint, draft: &draft, place };
            for (damaged, how) in damage.variants(fault, &mut repairer.builder.dice) {
                if let Err(rejection) = self.examiner.judge_text(self.examiner.write(&damaged)?, &hints(&damaged))?
                    && rejection.schema.len() == 1
                    && rejection.goals.is_empty()
                    && !rejection.is_out_of_bounds
                {
                    made.push((rejection.text, how));
                    used.push((place.owner, place.slot));
                    break;
                }
            }
        }
        Ok((!places.is_empty()).then_some(made))
    }
}

/// Takes the description of a fault, and the change that makes it.
type Add<'a> = &'a mut dyn FnMut(String, &dyn Fn(&mut Draft));

struct Damage<'a> {
    blueprint: &'a Blueprint,
    draft: &'a Draft,
    place: &'a Place,
}

impl Damage<'_> {
    /// Changed drafts that may have the fault, each with its description.
    fn variants(&self, fault: Fault, dice: &mut Dice) -> Vec<(Draft, String)> {
        let hosts = self.draft.walk().filter(|&id| self.draft[id].type_id == self.place.owner);
        let hosts = hosts.filter(|&host| self.place.slot.is_none_or(|slot| self.value(host, slot).is_some()));
        let mut variants = Vec::new();
        for host in hosts.take(ELEMENTS_TRIED) {
            let mut add = |how: String, change: &dyn Fn(&mut Draft)| {
                let mut draft = self.draft.clone();
                change(&mut draft);
                variants.push((draft, how));
            };
            match self.place.slot {
                Some(slot) => self.at_slot(fault, host, slot, dice, &mut add),
                None => self.at_element(fault, host, dice, &mut add),
            }
        }
        variants
    }

    fn label(&self, element: DraftId) -> &str {
        &self.blueprint.grammar()[self.draft[element].type_id].label
    }

    fn at_element(&self, fault: Fault, host: DraftId, dice: &mut Dice, add: Add) {
        let (blueprint, name) = (self.blueprint, self.label(host));
        let as_element = |(at, child): (usize, &DraftChild)| {
            if let DraftChild::Element(id) = child { Some((at, *id)) } else { None }
        };
        let children: Vec<(usize, DraftId)> =
            self.draft[host].children.iter().enumerate().filter_map(as_element).collect();
        let mut order: Vec<usize> = (0..children.len()).collect();
        dice.shuffle(&mut order);
        for index in order.into_iter().take(2 * ELEMENTS_TRIED) {
            let ((at, child), next) = (children[index], children.get(index + 1));
            let label = self.label(child);
            match (fault, next) {
                (Fault::MissingChild, _) => {
                    add(format!("`{name}` lacks its child `{label}`"), &|draft| _ = draft[host].children.remove(at))
                }
                (Fault::ExtraChild, _) => add(format!("`{name}` has one `{label}` too many"), &|draft| {
                    draft[host].children.insert(at, DraftChild::Element(child));
                }),
                (Fault::MisplacedChild, Some(&(later, other))) => {
                    add(format!("in `{name}`, `{}` comes before `{label}`", self.label(other)), &|draft| {
                        draft[host].children.swap(at, later)
                    });
                }
                _ => {}
            }
        }
        if fault == Fault::UndeclaredAttribute {
            add(format!("`{name}` has the attribute `undeclared`"), &|draft| {
                draft[host].attributes.push((QName::new("", "undeclared", ""), "yes".to_owned()));
            });
        } else if fault == Fault::ExtraChild {
            let is_stray = |&id: &TypeId| {
                let is_bare = blueprint[id].least == 1
                    && blueprint[id].attributes.clone().all(|slot| !blueprint.slots[slot].is_needed);
                is_bare
                    && matches!(blueprint.grammar()[id].name, TypeName::One(_))
                    && !blueprint[self.place.owner].children.contains(&id)
            };
            let strays: Vec<TypeId> = blueprint.reachable.iter().copied().filter(is_stray).collect();
            for stray in [(); ELEMENTS_TRIED].map(|()| dice.pick(&strays).copied()).into_iter().flatten() {
                let text = blueprint[stray].text.and_then(|slot| blueprint.slots[slot].domain.members().next());
                add(
                    format!("`{name}` has a child `{}`, which it may not", blueprint.grammar()[stray].label),
                    &|draft| {
                        let child = draft.add(stray);
                        draft[child].children.extend(text.clone().map(DraftChild::Text));
                        draft[host].children.push(DraftChild::Element(child));
                    },
                );
            }
        }
    }

    /// Keeps references to an ID from dangling when that changes.
    fn redirect(&self, draft: &mut Draft, old: &str, new: &str) {
        for id in self.draft.walk() {
            draft[id]
                .attributes
                .iter_mut()
                .filter(|(_, value)| value == old)
                .for_each(|(_, value)| new.clone_into(value));
        }
    }

    fn value(&self, element: DraftId, slot: SlotId) -> Option<&str> {
        let found = &self.draft[element];
        if self.blueprint[found.type_id].text == Some(slot) {
            return Some(if let [DraftChild::Text(text)] = &found.children[..] { text } else { "" });
        }
        found
            .attributes
            .iter()
            .find(|(name, _)| name.same_as(&self.blueprint.slots[slot].name))
            .map(|(_, value)| value.as_str())
    }

    fn at_slot(&self, fault: Fault, host: DraftId, slot: SlotId, dice: &mut Dice, add: Add) {
        let (blueprint, found) = (self.blueprint, &self.blueprint.slots[slot]);
        let is_text = blueprint[self.place.owner].text == Some(slot);
        let path = if is_text { self.label(host).to_owned() } else { format!("{}/@{}", self.label(host), found.name) };
        let (mut values, why): (Vec<String>, _) = match fault {
            Fault::BadValue => {
                (found.domain.near_misses(), format!("which {} does not allow", found.domain.describe()))
            }
            Fault::DanglingIdref => (vec!["nowhere".to_owned()], "which is no element's ID".to_owned()),
            Fault::DuplicateId => {
                let others = self.draft.walk().filter(|&other| other != host);
                let ids = others.flat_map(|other| {
                    let facts = &blueprint[self.draft[other].type_id];
                    let slots = facts
                        .attributes
                        .clone()
                        .chain(facts.text)
                        .filter(|&slot| blueprint.slots[slot].role == IdRole::Id);
                    slots.filter_map(move |slot| self.value(other, slot))
                });
                (ids.map(str::to_owned).collect(), "which is another element's ID too".to_owned())
            }
            _ => {
                return add(format!("`{path}` is missing"), &|draft| {
                    draft[host].attributes.retain(|(name, _)| !name.same_as(&found.name))
                });
            }
        };
        dice.shuffle(&mut values);
        for value in values.iter().take(ELEMENTS_TRIED) {
            add(format!("`{path}` is {}, {why}", shown(value)), &|draft| {
                if found.role == IdRole::Id {
                    self.redirect(draft, self.value(host, slot).unwrap_or_default(), value);
                }
                if is_text {
                    draft[host].children = vec![DraftChild::Text(value.clone())];
                } else if let Some((_, old)) =
                    draft[host].attributes.iter_mut().find(|(name, _)| name.same_as(&found.name))
                {
                    old.clone_from(value);
                }
            });
        }
    }
}
