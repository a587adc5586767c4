//! Lists what a schema has to be covered, and names it.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::blueprint::{Blueprint, SlotId};
use super::generator::Generator;
use super::item::Item;
use crate::analysis::survey::{self, ItemKind, Status};
use crate::core::content::ENDLESS;
use crate::core::{TypeId, TypeName};
use crate::datatypes::IdRole;
use crate::source::{Place, Result, Stop};

/// Longer values are cut short in labels.
const CHARACTERS_SHOWN: usize = 40;

pub struct Entry {
    pub item: Item,
    pub label: String,
    pub status: Status,
}

/// Every element first, and then the rest, type by type. Wildcards and incidental types are left out.
pub fn inventory(blueprint: &Blueprint, stop: &Stop) -> Result<Vec<(Item, String)>> {
    let grammar = blueprint.grammar();
    let counts = |id: &TypeId| !grammar[*id].is_incidental && matches!(grammar[*id].name, TypeName::One(_));
    let unreachable = grammar.type_ids().filter(|&id| blueprint[id].depth == 0);
    let types: Vec<TypeId> = blueprint.reachable.iter().copied().chain(unreachable).filter(counts).collect();
    let labels = type_labels(blueprint, &types);
    let mut items: Vec<_> = types.iter().map(|id| (Item::Element(*id), format!("element {}", labels[id]))).collect();
    let mut with_boundaries = FxHashSet::default();
    for &id in &types {
        stop.check()?;
        let (label, mut children) = (&labels[&id], indexmap::IndexSet::<TypeId>::new());
        grammar[id]
            .content
            .particle()
            .into_iter()
            .for_each(|model| model.for_each_type(&mut |child| _ = children.insert(child)));
        items.extend(
            children
                .into_iter()
                .filter(counts)
                .map(|child| (Item::Child(id, child), format!("child {label}/{}", labels[&child]))),
        );
        for slot in blueprint[id].attributes.clone().chain(blueprint[id].text) {
            let (found, mut path) = (&blueprint.slots[slot], label.clone());
            if blueprint[id].text != Some(slot) {
                path = format!("{label}/@{}", found.name);
                items.push((Item::Attribute(id, slot), format!("attribute {path}")));
            }
            // A simple type's boundaries are covered once, wherever it is first used.
            let has_boundaries =
                found.domain.simple_type().is_some() && found.role == IdRole::None && blueprint[id].depth > 0;
            let (kind, values) = match found.domain.enumeration() {
                Some(listed) if listed.len() > 1 => ("value", listed),
                None if has_boundaries && with_boundaries.insert(found.domain.identity()) => {
                    ("boundary", found.domain.boundaries())
                }
                _ => continue,
            };
            items.extend(values.into_iter().map(|value| {
                let label = format!("{kind} {path} = {}", shown(&value));
                (Item::Value(id, slot, Arc::from(value)), label)
            }));
        }
    }
    Ok(items)
}

impl Generator {
    /// An entry in the terms of a report. `None` for a target, which only the caller can name.
    pub fn survey_item(&self, entry: &Entry) -> Option<survey::Item> {
        let (blueprint, owner) = (&self.blueprint, entry.item.owner()?);
        let element = &blueprint.grammar()[owner];
        let (kind, name, slot) = match &entry.item {
            Item::Element(_) | Item::Target(_) => (ItemKind::Element, String::new(), None),
            Item::Child(_, child) => (ItemKind::Child, blueprint.grammar()[*child].label.clone(), None),
            Item::Attribute(_, slot) => (ItemKind::Attribute, blueprint.slots[*slot].name.to_string(), Some(slot)),
            Item::Value(_, slot, value) if blueprint[owner].text == Some(*slot) => {
                (ItemKind::Value, shown(value), None)
            }
            Item::Value(_, slot, value) => {
                (ItemKind::Value, format!("@{} = {}", blueprint.slots[*slot].name, shown(value)), Some(slot))
            }
        };
        let attribute =
            slot.and_then(|&slot| element.attributes.iter().find(|it| it.name == blueprint.slots[slot].name));
        let span = attribute.and_then(|it| it.span.clone()).or_else(|| element.span.clone());
        Some(survey::Item { kind, element: element.label.clone(), name, span, status: entry.status.clone() })
    }
}

pub fn shown(value: &str) -> String {
    match value.char_indices().nth(CHARACTERS_SHOWN) {
        Some((end, _)) => format!("\"{}...\" ({} characters)", &value[..end], value.chars().count()),
        None => format!("\"{value}\""),
    }
}

/// Local declarations of one name are told apart by their lines.
fn type_labels(blueprint: &Blueprint, types: &[TypeId]) -> FxHashMap<TypeId, String> {
    let grammar = blueprint.grammar();
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    types.iter().for_each(|&id| *uses.entry(&grammar[id].label).or_default() += 1);
    let label = |&id: &TypeId| match (&grammar[id].label, &grammar[id].span) {
        (label, Some(span)) if uses[label.as_str()] > 1 => (id, format!("{label}[line {}]", Place::of(span).line)),
        (label, _) => (id, label.clone()),
    };
    types.iter().map(label).collect()
}

/// Why the item is not worth what it would do to a document, if it is not.
pub fn left_out(blueprint: &Blueprint, item: &Item) -> Option<String> {
    let is_spoiling = (blueprint.omits_types && ruled_out(blueprint, item).is_some())
        || matches!(item, Item::Attribute(_, slot) | Item::Value(_, slot, _) if blueprint.slots[*slot].name.is_unbound());
    is_spoiling.then(|| "left out, since it needs a prefix that the DTD allows no declaration of".to_owned())
}

/// Why the schema alone leaves no place for the item, if a look at it shows that.
pub fn ruled_out(blueprint: &Blueprint, item: &Item) -> Option<String> {
    let of_type = |id: TypeId| match (blueprint[id].least, blueprint[id].depth) {
        (ENDLESS, _) => Some(format!("no `{}` can be valid", blueprint.grammar()[id].label)),
        (_, 0) => Some(format!("no `{}` can be reached from the root", blueprint.grammar()[id].label)),
        _ => None,
    };
    let of_slot = |slot: SlotId| blueprint.slots[slot].domain.is_empty().then(|| "its type has no values".to_owned());
    of_type(item.owner()?).or_else(|| match item {
        Item::Child(parent, child) if blueprint[*parent].children.binary_search(child).is_err() => {
            of_type(*child).or_else(|| Some("no valid content has it".to_owned()))
        }
        Item::Attribute(_, slot) => of_slot(*slot),
        _ => None,
    })
}
