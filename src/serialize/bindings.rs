//! Decides which namespace declarations a written tag carries, and which prefixes its names have.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Visibility;
use crate::core::{Attribute, ElementType, Grammar, Outline, QName, SchemaLanguage, TypeName};
use crate::xml::{XML_NAMESPACE, XSI_NAMESPACE};

type Binding = (Arc<str>, Arc<str>);

/// The bindings in force while a draft is written.
pub struct Bindings {
    /// For each prefix, its namespaces from the outermost to the innermost.
    bound: FxHashMap<Arc<str>, Vec<Arc<str>>>,
    declared: Vec<Binding>,
    /// The prefixes that the draft needs, each with the first namespace that it has.
    used: Vec<Binding>,
    /// The prefixes that the user has asked for.
    asked: Vec<Binding>,
    under_dtd: bool,
    /// Whether to write a DTD's defaulted declarations although no name needs them.
    with_unused: bool,
    /// Whether an `xsi:type` names a type in no namespace, which libxml2 misreads under `xmlns=""`.
    pub avoids_default: bool,
}

impl Bindings {
    pub fn new(grammar: &Grammar, tree: &impl Outline, visibility: &Visibility) -> Self {
        let under_dtd = grammar.language == SchemaLanguage::Dtd;
        let mut used: Vec<Binding> = Vec::new();
        let mut note = |prefix: &Arc<str>, namespace: &Arc<str>| {
            if !prefix.is_empty() && &**prefix != "xml" && used.iter().all(|(known, _)| known != prefix) {
                used.push((Arc::clone(prefix), Arc::clone(namespace)));
            }
        };
        let mut seen = FixedBitSet::with_capacity(grammar.types.len());
        let mut avoids_default = false;
        for element in tree.elements() {
            if let Some(name) = tree.own_name(element) {
                let asked = grammar.asked_prefixes.iter().find(|(_, namespace)| *namespace == name.namespace);
                note(asked.map_or(&name.prefix, |(prefix, _)| prefix), &name.namespace);
            }
            tree.attributes_of(element).for_each(|(name, _)| note(&name.prefix, &name.namespace));
            if !seen.put(tree.type_of(element).index()) {
                let declared = &grammar[tree.type_of(element)];
                if let TypeName::One(name) = &declared.name {
                    note(&name.prefix, &name.namespace);
                }
                let names_type = |it: &Attribute| &*it.name.namespace == XSI_NAMESPACE && &*it.name.local == "type";
                avoids_default |= !under_dtd
                    && declared.namespace_declarations.is_empty()
                    && declared.attributes.iter().any(names_type);
                let defaulted = declared
                    .attributes
                    .iter()
                    .filter(|attribute| attribute.default.is_some() && visibility.sees(attribute));
                defaulted.for_each(|attribute| note(&attribute.name.prefix, &attribute.name.namespace));
                let for_values = declared.namespace_declarations.iter().filter(|_| !under_dtd);
                for_values.for_each(|declaration| note(&declaration.prefix, &declaration.namespace));
            }
        }
        Self {
            bound: FxHashMap::default(),
            declared: Vec::new(),
            used,
            asked: grammar.asked_prefixes.clone(),
            under_dtd,
            with_unused: visibility.namespaces,
            avoids_default,
        }
    }

    /// An element's name that no declaration gives, with the prefix that the user has asked for, if there is one.
    pub fn as_asked(&self, name: &QName) -> Option<QName> {
        let (prefix, _) = self.asked.iter().find(|(_, namespace)| *namespace == name.namespace)?;
        Some(QName { prefix: Arc::clone(prefix), ..name.clone() })
    }

    /// Marks the start of a tag, for `since` and `close`.
    pub fn mark(&self) -> usize {
        self.declared.len()
    }

    pub fn since(&self, mark: usize) -> &[Binding] {
        &self.declared[mark..]
    }

    pub fn close(&mut self, mark: usize) {
        for (prefix, _) in self.declared.drain(mark..) {
            self.bound.get_mut(&prefix).and_then(Vec::pop);
        }
    }

    fn namespace_of(&self, prefix: &str) -> &str {
        self.bound.get(prefix).and_then(|namespaces| namespaces.last()).map_or("", |namespace| namespace)
    }

    fn declare(&mut self, prefix: &Arc<str>, namespace: &Arc<str>) {
        self.bound.entry(Arc::clone(prefix)).or_default().push(Arc::clone(namespace));
        self.declared.push((Arc::clone(prefix), Arc::clone(namespace)));
    }

    /// Makes the declarations that come with the element's type, or with being the root.
    pub fn open(&mut self, element: &ElementType, is_root: bool) {
        let mark = self.mark();
        for declaration in &element.namespace_declarations {
            let (prefix, namespace) = (&declaration.prefix, &declaration.namespace);
            let is_wanted = prefix.is_empty()
                || (self.with_unused && declaration.defaulted)
                || self.used.iter().any(|(used, _)| used == prefix)
                || !self.under_dtd;
            let is_new = self.namespace_of(prefix) != &**namespace && &**prefix != "xml";
            if (self.under_dtd && declaration.required) || (is_wanted && is_new) {
                self.declare(prefix, namespace);
            }
        }
        if is_root && !self.under_dtd {
            for (prefix, namespace) in self.used.clone() {
                if self.since(mark).iter().all(|(declared, _)| *declared != prefix) {
                    self.declare(&prefix, &namespace);
                }
            }
        }
    }

    /// Binds the name's own prefix in the tag that began at `mark`. If that cannot be, gives another prefix.
    /// `may_default` says whether the name may be in a default namespace.
    #[inline]
    pub fn bind(&mut self, name: &QName, may_default: bool, mark: usize) -> Option<Arc<str>> {
        if name.namespace.is_empty() && (!may_default || self.declared.is_empty()) {
            return None;
        }
        let can_keep = may_default || !name.prefix.is_empty();
        if &*name.namespace == XML_NAMESPACE {
            return (&*name.prefix != "xml").then(|| "xml".into());
        } else if can_keep && self.namespace_of(&name.prefix) == &*name.namespace {
            return None;
        }
        // Rebinding a prefix could change a name that this tag has used already.
        let is_free = |prefix: &str| match prefix {
            "" => self.since(mark).iter().all(|(declared, _)| !declared.is_empty()),
            _ => self.namespace_of(prefix).is_empty(),
        };
        if name.namespace.is_empty() && !is_free("") {
            return None;
        } else if can_keep && is_free(&name.prefix) {
            self.declare(&name.prefix, &name.namespace);
            return None;
        }
        let asked = self.asked.iter().filter(|(prefix, namespace)| !prefix.is_empty() && *namespace == name.namespace);
        let numbered = (1u32..).map(|number| Arc::from(format!("ns{number}")));
        let mut spares = asked.map(|(prefix, _)| Arc::clone(prefix)).chain(numbered);
        let spare: Arc<str> =
            spares.find(|spare: &Arc<str>| ["", &name.namespace].contains(&self.namespace_of(spare)))?;
        if self.namespace_of(&spare).is_empty() {
            self.declare(&spare, &name.namespace);
        }
        Some(spare)
    }

    /// Binds a prefix that a value uses, in the tag that began at `mark`: to this namespace, or else to any.
    pub fn bind_for_value(&mut self, prefix: &str, namespace: Option<Arc<str>>, mark: usize) {
        let current = self.namespace_of(prefix);
        if prefix == "xml" || namespace.as_ref().map_or(!current.is_empty(), |wanted| **wanted == *current) {
            return;
        }
        if self.since(mark).iter().all(|(declared, _)| &**declared != prefix) {
            self.declare(&prefix.into(), &namespace.unwrap_or_else(|| format!("urn:example:{prefix}").into()));
        }
    }
}
