//! Works out the namespaces of a DTD's names from its `xmlns` attributes.
//!
//! An element's names depend on what its ancestors declare, so it gets one type for each environment that it can
//! stand in. Only prefixes that it or a descendant uses without declaring them tell environments apart.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Outline;
use crate::core::QName;
use crate::xml::chars::split_name;
use crate::xml::dtd::{AttributeDeclaration, AttributeKind, Presence};
use crate::xml::{XML_NAMESPACE, XSI_NAMESPACE, declared_prefix};

/// For prefixes that a DTD lets documents declare without saying as what.
const CUSTOMARY: [(&str, &str); 6] = [
    ("xlink", "http://www.w3.org/1999/xlink"),
    ("xsi", XSI_NAMESPACE),
    ("xi", "http://www.w3.org/2001/XInclude"),
    ("mml", "http://www.w3.org/1998/Math/MathML"),
    ("svg", "http://www.w3.org/2000/svg"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
];

/// The namespace of each prefix that the DTD can declare, empty where it is unbound.
pub type Environment = Vec<Arc<str>>;

pub struct Namespaces {
    prefixes: FxHashMap<Arc<str>, usize>,
    /// For each element, the prefixes that it binds.
    bindings: Vec<Vec<(usize, Arc<str>)>>,
    /// For each element, the prefixes whose binding it inherits and needs.
    needed: Vec<FixedBitSet>,
}

impl Namespaces {
    /// `user` has the user's prefixes, which fill in what the DTD leaves open.
    pub fn new(outline: &Outline, user: &[(Arc<str>, Arc<str>)]) -> Self {
        let declarations = |at: usize| {
            let attributes = outline.attributes(at).iter();
            attributes
                .filter_map(|found| Some((declared_prefix(&found.name).filter(|&prefix| prefix != "xml")?, found)))
        };
        let mut prefixes = FxHashMap::default();
        let mut stated: Vec<(&str, &str)> = Vec::new();
        for (prefix, declaration) in (0..outline.written.len()).flat_map(declarations) {
            let next = prefixes.len();
            prefixes.entry(Arc::from(prefix)).or_insert(next);
            stated.extend(stated_value(declaration).map(|value| (prefix, value)).filter(|pair| !stated.contains(pair)));
        }
        let user: Vec<(&str, &str)> = user.iter().map(|(prefix, namespace)| (&**prefix, &**namespace)).collect();
        let is_spare =
            |pair: &&(&str, &str)| !prefixes.contains_key(pair.0) && stated.iter().all(|known| known.1 != pair.1);
        let spare_default = user.iter().find(is_spare).map(|&(_, namespace)| namespace);
        let namespace = |prefix: &str, declaration: &AttributeDeclaration| -> Option<Arc<str>> {
            let known =
                || user.iter().chain(&stated).chain(&CUSTOMARY).find(|pair| pair.0 == prefix).map(|pair| pair.1);
            match wanted_value(declaration, &user).or(stated_value(declaration)) {
                Some(value) => Some(value.into()),
                None if prefix.is_empty() && declaration.presence == Presence::Implied => spare_default.map(Arc::from),
                None if prefix.is_empty() => Some(spare_default.or_else(known).unwrap_or_default().into()),
                None => Some(known().map_or_else(|| format!("urn:example:{prefix}").into(), Arc::from)),
            }
        };
        let bind = |(prefix, declaration)| Some((prefixes[prefix], namespace(prefix, declaration)?));
        let bindings = (0..outline.written.len()).map(|at| declarations(at).filter_map(bind).collect()).collect();
        let mut namespaces = Self { prefixes, bindings, needed: Vec::new() };
        namespaces.needed = namespaces.find_needed(outline);
        namespaces
    }

    fn find_needed(&self, outline: &Outline) -> Vec<FixedBitSet> {
        let count = outline.written.len();
        let mut needed = vec![FixedBitSet::with_capacity(self.prefixes.len()); count];
        if self.prefixes.is_empty() {
            return needed;
        }
        let mut parents = vec![Vec::new(); count];
        let mut pending = Vec::new();
        for at in 0..count {
            outline.children[at].iter().for_each(|&child| parents[child].push(at));
            let of_attributes = outline.attributes(at).iter().filter_map(|found| match split_name(&found.name) {
                ("", "xmlns") => Some(""),
                ("", _) => None,
                (prefix, _) => Some(prefix),
            });
            let used = of_attributes.chain([split_name(&outline.written[at]).0]);
            pending.extend(used.filter_map(|prefix| Some((at, *self.prefixes.get(prefix)?))));
        }
        while let Some((at, prefix)) = pending.pop() {
            if self.bindings[at].iter().all(|&(bound, _)| bound != prefix) && !needed[at].put(prefix) {
                pending.extend(parents[at].iter().map(|&parent| (parent, prefix)));
            }
        }
        needed
    }

    pub fn outermost(&self) -> Environment {
        vec![Arc::from(""); self.prefixes.len()]
    }

    pub fn binds_any(&self, element: usize) -> bool {
        !self.bindings[element].is_empty()
    }

    /// The environment inside an element that stands in `outer`, without what makes no difference there.
    pub fn inside(&self, element: usize, outer: &Environment) -> Environment {
        let mut inner = self.outermost();
        self.needed[element].ones().for_each(|prefix| inner[prefix] = Arc::clone(&outer[prefix]));
        self.bindings[element].iter().for_each(|(prefix, namespace)| inner[*prefix] = Arc::clone(namespace));
        inner
    }

    pub fn namespace_of(&self, prefix: &str, environment: &Environment) -> Option<Arc<str>> {
        match self.prefixes.get(prefix) {
            Some(&index) => Some(Arc::clone(&environment[index])).filter(|namespace| !namespace.is_empty()),
            None => (prefix == "xml").then(|| XML_NAMESPACE.into()),
        }
    }

    /// A prefix that is unbound stays part of the local name, as it does in a document that is read.
    pub fn expand(&self, name: &Arc<str>, environment: &Environment, is_element: bool) -> QName {
        let (prefix, local) = split_name(name);
        match (is_element || !prefix.is_empty()).then(|| self.namespace_of(prefix, environment)).flatten() {
            Some(namespace) => QName { namespace, local: local.into(), prefix: prefix.into() },
            None => QName { local: Arc::clone(name), ..QName::default() },
        }
    }
}

/// Of the enumerated values, one that the user has a prefix for: the stated one if possible.
fn wanted_value<'a>(declaration: &'a AttributeDeclaration, user: &[(&str, &str)]) -> Option<&'a str> {
    let AttributeKind::Enumeration(values) = &declaration.kind else { return None };
    let others = values.iter().map(|value| &**value).filter(|_| !matches!(declaration.presence, Presence::Fixed(_)));
    stated_value(declaration).into_iter().chain(others).find(|value| user.iter().any(|pair| pair.1 == *value))
}

fn stated_value(declaration: &AttributeDeclaration) -> Option<&str> {
    declaration.default().or(match &declaration.kind {
        AttributeKind::Enumeration(values) => values.first().map(|value| &**value),
        _ => None,
    })
}
