//! Samples the values of one document.

use std::fmt::Write;

use crate::datatypes::IdRole;
use crate::datatypes::plausible::dice::Dice;
use crate::datatypes::xsd::Meaning;
use crate::generate::blueprint::{Blueprint, Slot, SlotId};
use crate::generate::values::{Source, ValueStyle};
use crate::xml::XML_NAMESPACE;

/// What a reference holds until it is given a target. No ID can be this.
const UNRESOLVED: &str = "?";
/// So many values are tried in search of one that refers to nothing.
const ATTEMPTS: usize = 12;

pub struct Sampler {
    style: ValueStyle,
    /// Numbers the values that must differ.
    serial: u64,
    text: String,
}

impl Sampler {
    pub fn new(style: ValueStyle, dice: &mut Dice) -> Self {
        Self { style, serial: dice.below(900) as u64, text: String::new() }
    }

    /// A value of the slot's domain, or `UNRESOLVED` once for each target of a reference. `None` if it has none.
    pub fn sample(&mut self, blueprint: &Blueprint, slot: SlotId, dice: &mut Dice) -> Option<&str> {
        self.make(blueprint, &blueprint.slots[slot], dice, false)
    }

    /// As `sample`, but unlikely to be a value that the document has already.
    pub fn sample_unused(&mut self, blueprint: &Blueprint, slot: SlotId, dice: &mut Dice) -> Option<&str> {
        self.make(blueprint, &blueprint.slots[slot], dice, true)
    }

    fn make(&mut self, blueprint: &Blueprint, slot: &Slot, dice: &mut Dice, is_unused: bool) -> Option<&str> {
        let source = slot.source(&blueprint.mentions);
        self.text.clear();
        if slot.name.is_unbound() {
            return None;
        } else if let Some(listed) = &source.listed {
            self.text.push_str(dice.pick(listed).or(slot.default.as_ref())?);
        } else if slot.is_reference() {
            let count = if slot.role == IdRole::Refs { dice.between(1, 3) } else { 1 };
            self.text.push_str(&vec![UNRESOLVED; count].join(" "));
        } else if source.has_hidden_roles {
            self.text = self_contained(slot, dice)?;
        } else if !self.make_special(slot, source, dice, is_unused) && !self.make_themed(slot, source, dice, is_unused)
        {
            self.text = slot.domain.sample(dice.rng()).or_else(|| slot.default.clone())?;
        }
        Some(&self.text)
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

    fn make_themed(&mut self, slot: &Slot, source: &Source, dice: &mut Dice, is_unused: bool) -> bool {
        let Some(theme) = source.theme else { return false };
        (0..2).any(|_| {
            self.text.clear();
            let serial = is_unused.then(|| self.next_serial());
            theme.write(dice, serial, &mut self.text);
            if source.is_summed
                && let Some(point) = self.text.find('.').filter(|_| theme.is_numeric())
            {
                self.text.replace_range(point.., [".00", ".25", ".50", ".75"][dice.below(4)]);
            }
            source.accepts_all || slot.domain.accepts(&self.text)
        })
    }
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
