//! The names that a schema declares: what the names in rules mean, and which were probably meant.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::core::{Content, Grammar, NameSet, QName, TypeName};
use crate::datatypes::Domain;
use crate::datatypes::xsd::Primitive;
use crate::source::{Error, ErrorKind};

/// The names of one kind of node.
#[derive(Default)]
pub struct Declared {
    /// By local name, one for each namespace.
    names: FxHashMap<Arc<str>, Vec<QName>>,
    wildcards: Vec<NameSet>,
    /// By local name: whether each declaration with a value has a date or a time.
    are_dates: FxHashMap<Arc<str>, bool>,
}

#[derive(Default)]
pub struct Vocabulary {
    pub elements: Declared,
    pub attributes: Declared,
}

impl Vocabulary {
    pub fn of(grammar: &Grammar) -> Self {
        let mut vocabulary = Self::default();
        let mut shared_lists = BTreeSet::new();
        for element in &grammar.types {
            match &element.name {
                TypeName::One(name) => vocabulary.elements.add(name),
                TypeName::Any(names) => vocabulary.elements.wildcards.push(names.clone()),
            }
            if let (TypeName::One(name), Content::Text { domain, .. }) = (&element.name, &element.content) {
                vocabulary.elements.add_value(name, domain);
            }
            for attribute in &element.attributes {
                vocabulary.attributes.add(&attribute.name);
                vocabulary.attributes.add_value(&attribute.name, &attribute.domain);
            }
            if let Some(wildcard) = &element.other_attributes {
                vocabulary.attributes.wildcards.extend(wildcard.unchecked.clone());
                if shared_lists.insert(wildcard.declared.as_ptr()) {
                    wildcard.declared.iter().for_each(|attribute| vocabulary.attributes.add(&attribute.name));
                }
            }
        }
        vocabulary
    }
}

impl Declared {
    fn add(&mut self, name: &QName) {
        if !self.with_local(&name.local).iter().any(|known| known.namespace == name.namespace) {
            self.names.entry(Arc::clone(&name.local)).or_default().push(name.clone());
        }
    }

    fn add_value(&mut self, name: &QName, domain: &Domain) {
        use Primitive::{Date, DateTime, GYearMonth, Time};
        let primitive = domain.simple_type().and_then(|simple| simple.primitive());
        *self.are_dates.entry(Arc::clone(&name.local)).or_insert(true) &=
            matches!(primitive, Some(Date | DateTime | Time | GYearMonth));
    }

    pub fn is_date(&self, local: &str) -> bool {
        self.are_dates.get(local) == Some(&true)
    }

    pub fn with_local(&self, local: &str) -> &[QName] {
        self.names.get(local).map_or(&[], Vec::as_slice)
    }

    pub fn admits(&self, name: &QName) -> bool {
        self.with_local(&name.local).iter().any(|known| known.same_as(name))
            || self.wildcards.iter().any(|wildcard| wildcard.contains(name))
    }

    /// Says that the schema has no `kind` of this name, with the best guess at what was meant.
    pub fn unknown(&self, kind: &str, name: &QName) -> Error {
        let error = Error::new(ErrorKind::Meaning, format!("the schema declares no {kind} `{name}`"));
        match self.with_local(&name.local).first() {
            Some(other) if !other.prefix.is_empty() && other.prefix != name.prefix => {
                error.with_help(format!("did you mean `{other}`?"))
            }
            Some(other) if other.namespace.is_empty() => error.with_help(format!("its `{other}` is in no namespace")),
            Some(other) => error.with_help(format!("its `{}` is in the namespace {}", other.local, other.namespace)),
            None => error.suggesting(&name.local, self.names.keys().map(|local| &**local)),
        }
    }
}
