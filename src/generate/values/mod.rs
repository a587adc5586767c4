//! Samples values for attributes and text: plausible ones, or awkward ones.

mod edge;
mod theme;
#[rustfmt::skip]
mod words;

use std::fmt::Write;
use std::sync::OnceLock;

use self::theme::{NUMBER, Theme};
use super::blueprint::{Blueprint, Slot, SlotId};
use super::dice::Dice;
use crate::datatypes::xsd::Primitive;
use crate::datatypes::{Domain, IdRole, number_to_string};
use crate::xml::XML_NAMESPACE;

/// What a reference holds until it is given a target. No ID can be this.
pub const UNRESOLVED: &str = "?";
/// A theme suits a domain that accepts at least half of so many values.
const TRIALS: usize = 6;
/// A domain with no more members than this is searched in full for an unused one.
const MOST_LISTED: u64 = 20_000;

/// What kind of values documents get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueStyle {
    /// Readable, and suited to the name: an e-mail address for `email`, a date for `birthday`.
    #[default]
    Plausible,
    /// Legal but awkward: empty, long, non-Latin, astral, markup characters and numeric extremes.
    Edge,
}

/// Where a slot's values come from.
#[derive(Default)]
pub struct Source {
    listed: Option<Vec<String>>,
    theme: Option<Theme>,
    accepts_all: bool,
    /// Rules do arithmetic on it, so its fractions are ones that add up exactly.
    is_summed: bool,
    /// What rules compare it with.
    constants: Vec<String>,
    awkward: OnceLock<Vec<String>>,
    members: OnceLock<Vec<String>>,
}

impl Source {
    pub fn of<'a>(blueprint: &Blueprint, slot: &'a Slot) -> &'a Self {
        slot.source.get_or_init(|| Self::new(blueprint, slot))
    }

    fn new(blueprint: &Blueprint, slot: &Slot) -> Self {
        let domain = &slot.domain;
        let is_space = &*slot.name.namespace == XML_NAMESPACE && &*slot.name.local == "space";
        let listed = domain.enumeration().or_else(|| is_space.then(|| vec!["default".into(), "preserve".into()]));
        if listed.is_some() {
            return Self { listed, ..Self::default() };
        }
        let mention = blueprint.mentions.get(&slot.name.local);
        let is_summed = mention.is_some_and(|mention| mention.is_numeric);
        let mut constants = Vec::new();
        if let Some(mention) = mention.filter(|_| slot.role == IdRole::None) {
            let near = mention.numbers.iter().flat_map(|number| [number - 1.0, *number, number + 1.0]);
            constants.extend(mention.constants.iter().cloned().chain(near.map(number_to_string)));
            constants.retain(|text| domain.accepts(text));
        }
        let primitive = domain.simple_type().map_or(Some(Primitive::String), |simple| simple.primitive());
        let named = Theme::of_name(&slot.name.local, &slot.owner).filter(|theme| match primitive {
            _ if is_summed => theme.is_numeric(),
            Some(Primitive::AnyUri) => matches!(theme, Theme::Url | Theme::File),
            Some(Primitive::Base64Binary | Primitive::HexBinary) => false,
            _ => true,
        });
        let usual = primitive.map_or(&[][..], Theme::of_primitive).iter().copied();
        let mut themes = named.into_iter().chain(is_summed.then_some(NUMBER)).chain(usual);
        let accepts_all = domain.identity() == Domain::any().identity();
        Self {
            theme: themes.find(|&theme| accepts_all || suits(theme, domain)),
            accepts_all,
            is_summed,
            constants,
            ..Self::default()
        }
    }

    /// All the values of a small domain.
    pub fn members(&self, domain: &Domain) -> &[String] {
        let is_small = || domain.count().is_some_and(|count| count <= MOST_LISTED);
        let list = || if is_small() { domain.members().take(MOST_LISTED as usize).collect() } else { Vec::new() };
        self.listed.as_ref().unwrap_or_else(|| self.members.get_or_init(list))
    }
}

fn suits(theme: Theme, domain: &Domain) -> bool {
    let mut dice = Dice::new(0, 0);
    let is_accepted = |_: &usize| {
        let mut text = String::new();
        theme.write(&mut dice, None, &mut text);
        domain.accepts(&text)
    };
    (0..TRIALS).filter(is_accepted).count() * 2 >= TRIALS
}

/// Samples the values of one document.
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
        let source = Source::of(blueprint, slot);
        self.text.clear();
        if let Some(listed) = &source.listed {
            self.text.push_str(dice.pick(listed).or(slot.default.as_ref())?);
        } else if slot.is_reference() {
            let count = if slot.role == IdRole::Refs { dice.between(1, 3) } else { 1 };
            self.text.push_str(&vec![UNRESOLVED; count].join(" "));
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
            let Some(text) = dice.pick(source.awkward.get_or_init(|| edge::awkward_values(&slot.domain))) else {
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
