//! Chooses the types that `xsi:type` may name, of the many that the standard allows.
//!
//! Every `xs:string` element could name every type derived from that, and every `xs:anyType` element any type
//! at all. Most of them allow nothing that the declared type does not, so only the attribute itself tells.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::{ANY_TYPE, Components, Methods, Particle, Process, Term, TypeDefinition, Wildcard};
use crate::core::Attribute;

/// How much of what `xsi` attributes can say a grammar spells out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Each tree that is valid with some `xsi` attributes is in the grammar with some.
    Lean,
    /// All of it, for rules that name these attributes.
    Full,
    /// What is lean, and what one document needs.
    Used(XsiTypes),
}

/// For the local name of an element, the local names in its `xsi:type` attributes.
pub type XsiTypes = FxHashMap<Arc<str>, FxHashSet<Arc<str>>>;

#[derive(Clone, Copy)]
pub struct Retyping {
    pub type_index: usize,
    pub methods: Methods,
    /// Whether the schema's author would not expect it.
    pub is_incidental: bool,
    is_lean: bool,
}

pub struct Retypings<'a> {
    components: &'a Components,
    detail: &'a Detail,
    /// For each type, those whose base it is.
    derived: Vec<Vec<usize>>,
    global_elements: FxHashSet<(&'a str, &'a str)>,
    by_declared: FxHashMap<usize, Vec<Retyping>>,
}

impl<'a> Retypings<'a> {
    pub fn new(components: &'a Components, detail: &'a Detail) -> Self {
        let mut derived = vec![Vec::new(); components.types.len()];
        for (index, definition) in components.types.iter().enumerate() {
            definition.base.into_iter().for_each(|base| derived[base].push(index));
        }
        let global_elements =
            components.global_elements().map(|(_, it)| (&*it.name.namespace, &*it.name.local)).collect();
        Self { components, detail, derived, global_elements, by_declared: FxHashMap::default() }
    }

    /// For an element of this type and this local name, or of any name.
    pub fn of(&mut self, declared: usize, element: Option<&str>) -> Vec<Retyping> {
        if !self.by_declared.contains_key(&declared) {
            let mut all = self.all_of(declared);
            all.retain(|retyping| retyping.is_lean || *self.detail != Detail::Lean);
            self.by_declared.insert(declared, all);
        }
        let is_wanted = |retyping: &&Retyping| match (self.detail, &self.components.types[retyping.type_index].name) {
            (Detail::Used(used), Some(name)) if !retyping.is_lean => match element {
                Some(element) => used.get(element).is_some_and(|types| types.contains(&name.local)),
                None => used.values().any(|types| types.contains(&name.local)),
            },
            _ => true,
        };
        self.by_declared[&declared].iter().filter(is_wanted).copied().collect()
    }

    fn all_of(&self, declared: usize) -> Vec<Retyping> {
        let types = &self.components.types;
        let (mut found, mut pending) = (BTreeSet::new(), vec![declared]);
        let mut heads = vec![declared];
        while let Some(union) = heads.pop() {
            heads.extend(&types[union].members);
            pending.extend(&types[union].members);
        }
        while let Some(index) = pending.pop() {
            if found.insert(index) {
                pending.extend(&self.derived[index]);
            }
        }
        let is_meant = types[declared].is_complex && declared != ANY_TYPE;
        let usable = found.into_iter().filter(|&index| types[index].name.is_some() && !types[index].is_abstract);
        let retyping = |index: usize| {
            let is_lean = match declared {
                _ if index == declared => false,
                ANY_TYPE => self.shadows(&types[index]),
                _ => is_meant || self.adds_attributes(&types[index]),
            };
            let (methods, _) = self.components.derivation(index, declared)?;
            Some(Retyping { type_index: index, methods, is_incidental: !(is_meant && is_lean), is_lean })
        };
        usable.filter_map(retyping).collect()
    }

    /// Whether it allows an attribute that no base that can be named does.
    fn adds_attributes(&self, definition: &TypeDefinition) -> bool {
        let base = &self.components.types[definition.base.unwrap_or(ANY_TYPE)];
        let is_wider = definition.attributes.len() > base.attributes.len() || definition.wildcard != base.wildcard;
        definition.is_complex && (is_wider || (base.is_complex && (base.is_abstract || base.name.is_none())))
    }

    /// Whether it exempts a name from the global declaration that `xs:anyType` would hold it to.
    fn shadows(&self, definition: &TypeDefinition) -> bool {
        let components = self.components;
        let (mut seen, mut pending) = (FxHashSet::default(), vec![definition]);
        while let Some(definition) = pending.pop() {
            let is_hidden = |global: &Attribute| {
                let is_skipped =
                    |it: &Wildcard| it.process == Process::Skip && it.namespaces.contains(&global.name.namespace);
                definition.wildcard.as_ref().is_some_and(is_skipped)
                    || definition.attributes.iter().any(|own| !own.is_global && own.attribute.name == global.name)
            };
            if components.attributes.iter().any(is_hidden) {
                return true;
            }
            for leaf in definition.body.particle().map(Particle::leaves).unwrap_or_default() {
                let local = match &*leaf.term {
                    Term::Any(wildcard) if wildcard.process == Process::Skip => return true,
                    Term::Element(index) if !components.elements[*index].is_global => &components.elements[*index],
                    _ => continue,
                };
                if self.global_elements.contains(&(&*local.name.namespace, &*local.name.local)) {
                    return true;
                }
                // A type with a name is one that the child could name for itself.
                let inner = &components.types[local.type_index];
                pending.extend((inner.name.is_none() && seen.insert(local.type_index)).then_some(&**inner));
            }
        }
        false
    }
}
