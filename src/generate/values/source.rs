//! Where the values of one attribute or text come from, given its name, its type and what rules say of it.

use std::sync::OnceLock;

use super::edge::awkward_values;
use crate::core::QName;
use crate::datatypes::plausible::dice::Dice;
use crate::datatypes::plausible::theme::{NUMBER, Theme};
use crate::datatypes::xsd::Primitive;
use crate::datatypes::{Domain, IdRole};
use crate::xml::XML_NAMESPACE;

/// A theme suits a domain that accepts at least half of so many values.
const TRIALS: usize = 6;
/// A domain with no more members than this is searched in full for an unused one.
const MOST_LISTED: u64 = 20_000;

#[derive(Default)]
pub struct Source {
    pub listed: Option<Vec<String>>,
    pub theme: Option<Theme>,
    pub accepts_all: bool,
    /// Rules do arithmetic on it, so its fractions are ones that add up exactly.
    pub is_summed: bool,
    /// What rules compare it with.
    pub constants: Vec<String>,
    /// Whether a value may be an ID, a reference or an entity's name, although the domain as a whole has no such role.
    pub has_hidden_roles: bool,
    awkward: OnceLock<Vec<String>>,
    members: OnceLock<Vec<String>>,
}

impl Source {
    /// `owner` is the element's local name.
    pub fn new(name: &QName, owner: &str, domain: &Domain, mut constants: Vec<String>, is_summed: bool) -> Self {
        let is_space = &*name.namespace == XML_NAMESPACE && &*name.local == "space";
        let listed = domain.enumeration().or_else(|| is_space.then(|| vec!["default".into(), "preserve".into()]));
        if listed.is_some() {
            return Self { listed, ..Self::default() };
        }
        constants.retain(|text| domain.accepts(text));
        let primitive = domain.simple_type().map_or(Some(Primitive::String), |simple| simple.primitive());
        let named = Theme::of_name(&name.local, owner).filter(|theme| match primitive {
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
            has_hidden_roles: domain.id_role() == IdRole::None
                && domain.simple_type().is_some_and(|simple| simple.has_meaning()),
            ..Self::default()
        }
    }

    pub fn awkward(&self, domain: &Domain) -> &[String] {
        self.awkward.get_or_init(|| awkward_values(domain))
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
