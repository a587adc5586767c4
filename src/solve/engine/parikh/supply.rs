//! Strings for groups of nodes: where to find them, and whether a given one fits.

use super::groups::{Classes, Group};
use super::tables::Equality;
use crate::datatypes::{Domain, IdRole, TypedValue};
use crate::solve::preprocess::{Class, Sort, Universe};

/// A search for strings gives up after this many that do not fit, besides those that are wanted.
pub const PATIENCE: usize = 2_000;

/// A string, as far as a group's equality tells it from others.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum CanonicalValue {
    Text(String),
    Typed(TypedValue),
}

/// Members of the classes. Constants come last, since other groups may have nothing else, and last of all the empty one.
pub fn members<'a>(
    universe: &'a Universe,
    classes: Option<&'a Classes>,
    domain: &'a Domain,
) -> Box<dyn Iterator<Item = String> + 'a> {
    let Some((sort, classes)) = classes else { return Box::new(domain.members().filter(|text| !text.is_empty())) };
    let sort = &universe.sorts[*sort];
    let mut order: Vec<usize> = classes.ones().collect();
    order.sort_by_key(|&class| (sort.classes[class].size().is_some(), class == Sort::EMPTY_STRING));
    Box::new(order.into_iter().flat_map(move |class| sort.members(class, domain)))
}

impl Group {
    pub fn is_id(&self) -> bool {
        self.domain.id_role() == IdRole::Id
    }

    pub fn value(&self, text: &str) -> CanonicalValue {
        let typed = (self.space.equality == Equality::Typed).then(|| self.domain.typed(text)).flatten();
        typed.map_or_else(|| CanonicalValue::Text(text.to_owned()), CanonicalValue::Typed)
    }

    pub fn fits(&self, universe: &Universe, text: &str) -> bool {
        let in_classes = self.classes.as_ref().is_none_or(|(sort, classes)| {
            let sort = &universe.sorts[*sort];
            let has = |class: usize| matches!(&sort.classes[class], Class::Others { language, .. } if language.contains(text));
            sort.class_of_constant(text).map_or_else(|| classes.ones().any(has), |class| classes.contains(class))
        });
        let is_token = !text.is_empty() && !text.contains([' ', '\t', '\r', '\n']);
        in_classes && (is_token || !self.has_tokens) && self.domain.accepts(text)
    }

    pub fn supply<'a>(&'a self, universe: &'a Universe) -> Box<dyn Iterator<Item = String> + 'a> {
        members(universe, self.classes.as_ref(), &self.domain)
    }
}
