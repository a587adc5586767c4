//! What is worked out once for a grammar: its content models, and the ways from one type to another.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::core::content::{ENDLESS, Models};
use crate::core::{Grammar, TypeId, TypeName};
use crate::source::{Result, Stop};

pub const UNREACHABLE: u32 = u32::MAX;

pub struct Atlas {
    pub grammar: Arc<Grammar>,
    pub models: Models,
    /// The namespaces and local names that some wildcard leaves to their declarations.
    pub declared: FxHashSet<(Arc<str>, Arc<str>)>,
    /// By type, and last for the document node. The plainest come first.
    children: Vec<Vec<TypeId>>,
    parents: Vec<Vec<TypeId>>,
}

impl Atlas {
    pub fn new(grammar: &Arc<Grammar>, stop: &Stop) -> Result<Arc<Self>> {
        let models = Models::compile(grammar, |id| !grammar[id].is_exotic, stop)?;
        let mut lists = FxHashSet::default();
        let excepted = grammar.types.iter().filter_map(|own| match &own.name {
            TypeName::Any(names) if lists.insert(names.except.as_ptr()) => Some(&*names.except),
            _ => None,
        });
        let mut atlas = Self {
            declared: excepted.flatten().map(|name| (name.namespace.clone(), name.local.clone())).collect(),
            grammar: Arc::clone(grammar),
            models,
            children: Vec::new(),
            parents: vec![Vec::new(); grammar.types.len()],
        };
        for parent in grammar.type_ids().map(Some).chain([None]) {
            stop.check()?;
            let mut children = if parent.is_some() { Vec::new() } else { grammar.roots.clone() };
            if let Some(model) = parent.and_then(|parent| atlas.models.model(parent)) {
                atlas.models.parts.for_each_leaf(model, &mut |types| children.extend(types));
            }
            children.retain(|&child| atlas.models.least(child) != ENDLESS);
            children.sort_unstable_by_key(|&child| (atlas.cost(child), child));
            children.dedup();
            children.iter().for_each(|child| atlas.parents[child.index()].extend(parent));
            atlas.children.push(children);
        }
        Ok(Arc::new(atlas))
    }

    /// The document node has no type.
    pub fn children(&self, parent: Option<TypeId>) -> &[TypeId] {
        &self.children[parent.map_or(self.grammar.types.len(), TypeId::index)]
    }

    pub fn parents(&self, child: TypeId) -> &[TypeId] {
        &self.parents[child.index()]
    }

    /// Its least size, with more for what the schema's author did not have in mind.
    pub fn cost(&self, id: TypeId) -> u64 {
        let is_odd = self.grammar[id].is_incidental || matches!(self.grammar[id].name, TypeName::Any(_));
        self.models.least(id).saturating_add(if is_odd { 1000 } else { 0 })
    }

    /// By type: how many levels below it the nearest wanted one can stand.
    pub fn distances(&self, is_wanted: impl Fn(TypeId) -> bool) -> Vec<u32> {
        let mut distances = vec![UNREACHABLE; self.grammar.types.len()];
        let mut pending: VecDeque<TypeId> = self.grammar.type_ids().filter(|&id| is_wanted(id)).collect();
        pending.iter().for_each(|id| distances[id.index()] = 0);
        while let Some(child) = pending.pop_front() {
            for &parent in self.parents(child) {
                if distances[parent.index()] == UNREACHABLE {
                    distances[parent.index()] = distances[child.index()] + 1;
                    pending.push_back(parent);
                }
            }
        }
        distances
    }
}
