//! Samples the values of one document.

use std::fmt::Write;
use std::sync::Arc;

use crate::datatypes::IdRole;
use crate::datatypes::plausible::{Dice, Examples, Hint, Setting, Theme};
use crate::datatypes::xsd::Meaning;
use crate::generate::blueprint::{Blueprint, Slot, SlotId};
use crate::generate::likeness::Likeness;
use crate::generate::tree::{Kind, NodeId, Tree};
use crate::generate::values::{Source, ValueStyle};
use crate::xml::XML_NAMESPACE;

/// What a reference holds until it is given a target. No ID can be this.
const UNRESOLVED: &str = "?";
/// So many values are tried in search of one that refers to nothing.
const ATTEMPTS: usize = 12;

pub struct Sampler {
    pub style: ValueStyle,
    /// Its values come first, in the slots that it has any for.
    pub likeness: Option<Arc<Likeness>>,
    /// See `Setting`.
    document: u64,
    /// Numbers the values that must differ.
    serial: u64,
    text: String,
}

/// Where a value is to stand: the tree, and its element.
type Spot<'t> = Option<(&'t Tree, NodeId)>;

impl Sampler {
    pub fn new(style: ValueStyle, dice: &mut Dice) -> Self {
        let (serial, document) = (dice.below(900) as u64, dice.below(1 << 24) as u64);
        Self { style, likeness: None, document, serial, text: String::new() }
    }

    /// A value of the slot's domain, or `UNRESOLVED` once for each target of a reference. `None` if it has none.
    pub fn sample(&mut self, blueprint: &Blueprint, slot: SlotId, dice: &mut Dice) -> Option<&str> {
        self.make(blueprint, slot, None, dice, false)
    }

    /// As `sample`, but in keeping with the names and values around an element.
    pub fn sample_at(&mut self, tree: &Tree, element: NodeId, slot: SlotId, dice: &mut Dice) -> Option<&str> {
        self.make(&tree.blueprint, slot, Some((tree, element)), dice, false)
    }

    /// As `sample`, but unlikely to be a value that the document has already.
    pub fn sample_unused(&mut self, blueprint: &Blueprint, slot: SlotId, dice: &mut Dice) -> Option<&str> {
        self.make(blueprint, slot, None, dice, true)
    }

    fn make(
        &mut self,
        blueprint: &Blueprint,
        id: SlotId,
        spot: Spot,
        dice: &mut Dice,
        is_unused: bool,
    ) -> Option<&str> {
        let slot = &blueprint.slots[id];
        let source = slot.source(&blueprint.mentions);
        self.text.clear();
        if slot.name.is_unbound() {
            return None;
        } else if let Some(text) = self.make_alike(id, slot, dice, is_unused) {
            self.text = text;
        } else if let Some(listed) = &source.listed {
            if is_unused || self.style == ValueStyle::Edge || !self.make_themed(slot, source, spot, dice, false) {
                self.text.clone_from(dice.pick(listed).or(slot.default.as_ref())?);
            }
        } else if slot.is_reference() {
            let count = if slot.role == IdRole::Refs { dice.between(1, 3) } else { 1 };
            self.text.push_str(&vec![UNRESOLVED; count].join(" "));
        } else if source.has_hidden_roles {
            self.text = self_contained(slot, dice)?;
        } else if !self.make_special(slot, source, dice, is_unused)
            && !self.make_themed(slot, source, spot, dice, is_unused)
        {
            self.text = slot.domain.sample(dice.rng()).or_else(|| slot.default.clone())?;
        }
        Some(&self.text)
    }

    fn make_alike(&mut self, id: SlotId, slot: &Slot, dice: &mut Dice, is_unused: bool) -> Option<String> {
        let model = self.likeness.as_ref()?.of_slot(id)?.pick(dice)?.to_owned();
        let is_numbered = is_unused || slot.role == IdRole::Id;
        let text = if is_numbered { Examples::numbered(&model, self.next_serial()) } else { model };
        slot.domain.accepts(&text).then_some(text)
    }

    fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    /// An awkward value, one of the rules' constants, or an ID named after its element.
    fn make_special(&mut self, slot: &Slot, source: &Source, dice: &mut Dice, is_unused: bool) -> bool {
        let is_id = slot.role == IdRole::Id;
        // Parsers have their own ideas of `xml:lang`, `xml:base` and `xml:id`.
        if self.style == ValueStyle::Edge && &*slot.name.namespace != XML_NAMESPACE && dice.chance(0.8) {
            let Some(text) = dice.pick(source.awkward(&slot.domain)) else {
                return false;
            };
            self.text.push_str(if is_id { text.trim() } else { text });
            if !is_id && !is_unused {
                return true;
            }
        } else if is_id {
            self.text.push_str(slot.owner.rsplit(':').next().unwrap_or_default());
            self.text.extend(self.text.ends_with(|last: char| last.is_ascii_digit()).then_some('-'));
        } else {
            let is_wanted = !is_unused && !source.constants.is_empty() && dice.chance(0.35);
            return is_wanted && dice.pick(&source.constants).map(|text| self.text.push_str(text)).is_some();
        }
        let serial = self.next_serial();
        _ = write!(self.text, "{serial}");
        slot.domain.accepts(&self.text)
    }

    fn make_themed(&mut self, slot: &Slot, source: &Source, spot: Spot, dice: &mut Dice, is_unused: bool) -> bool {
        let outer =
            spot.into_iter().flat_map(|(tree, element)| tree.lineage(element).skip(1).map(|it| hint_of(tree, it)));
        let hint = Hint::nested(std::iter::once(source.hint).chain(outer));
        let record = spot.map_or_else(|| dice.below(1 << 16), |(tree, element)| record_of(tree, element, slot).index());
        let mut setting = Setting { document: self.document, record: record as u64, phase: hint.phase };
        let of_context = hint.theme.filter(|&theme| hint.theme != source.hint.theme && source.may_take(theme));
        let mut themes = of_context.into_iter().flat_map(Theme::forms).chain(source.theme).chain(source.theme);
        themes.any(|theme| {
            self.text.clear();
            let serial = is_unused.then(|| self.next_serial());
            theme.write(setting, dice, serial, &mut self.text);
            // The type may refuse only the postcodes of this place.
            setting.record += u64::from(theme == Theme::Postcode);
            if source.is_summed
                && let Some(point) = self.text.find('.').filter(|_| theme.is_numeric())
            {
                self.text.replace_range(point.., [".00", ".25", ".50", ".75"][dice.below(4)]);
            }
            source.accepts_all || slot.domain.accepts(&self.text)
        })
    }
}

fn hint_of(tree: &Tree, node: NodeId) -> Hint {
    tree.element_type(node).map(|id| tree.blueprint.hint(id)).unwrap_or_default()
}

/// The element whose values are of one place, such as an address.
fn record_of(tree: &Tree, element: NodeId, slot: &Slot) -> NodeId {
    let is_field = |node: NodeId| {
        let hint = hint_of(tree, node);
        let is_listed = tree[node].parent.is_some_and(|parent| tree[parent].kind == Kind::Run);
        let is_wrapper =
            hint.vague.is_some() || matches!(hint.theme, Some(Theme::Country(_) | Theme::City | Theme::Postcode));
        !is_listed && (is_wrapper || (node == element && slot.is_text))
    };
    tree.lineage(element).find(|&node| !is_field(node)).unwrap_or(element)
}

/// A value that needs no unparsed entity and no ID elsewhere, since no repair would see to those. Failing that, the
/// slot gets a value only if it must have one.
fn self_contained(slot: &Slot, dice: &mut Dice) -> Option<String> {
    let refers = |text: &String| {
        let mut refers = false;
        let note = &mut |meaning, _: &str| refers |= matches!(meaning, Meaning::Ref | Meaning::Entity);
        slot.domain.simple_type().inspect(|simple| simple.for_each_meaning(text, note));
        refers
    };
    let found = (0..ATTEMPTS).map_while(|_| slot.domain.sample(dice.rng())).find(|text| !refers(text));
    found.or_else(|| slot.is_needed.then(|| slot.default.clone().or_else(|| slot.domain.sample(dice.rng()))).flatten())
}
