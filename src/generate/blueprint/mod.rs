//! What is worked out once for a problem, and shared by every document that is grown for it.

mod avoided;
mod mentions;
mod parts;
mod slots;

use std::borrow::Cow;
use std::collections::VecDeque;
use std::ops::{Index, Range};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

pub use self::avoided::{has_no_namespace, is_avoided, is_unreadable};
pub use self::mentions::{Mentions, last_name};
pub use self::parts::{ENDLESS, PartId, Parts, Shape};
pub use self::slots::{Slot, SlotId, Slots};
use crate::core::{Content, Grammar, NodeTest, Particle, Problem, QName, TypeId, TypeName};
use crate::source::{Result, Stop};

/// The distance to a type that cannot be reached.
pub const FAR: u16 = u16::MAX;

/// With more types than this, distances are not kept, since they take the square of it in memory.
const MOST_TYPES_WITH_KEPT_DISTANCES: usize = 4096;

pub struct Blueprint {
    pub problem: Problem,
    pub parts: Parts,
    pub slots: Slots,
    pub mentions: Mentions,
    types: Vec<TypeFacts>,
    /// The root types that can occur, without the incidental ones if there are others.
    pub roots: Vec<TypeId>,
    /// The types that some valid tree may hold, incidental ones included, the shallowest first.
    pub reachable: Vec<TypeId>,
    pub has_one_type_a_name: bool,
    by_local_name: FxHashMap<Arc<str>, Vec<TypeId>>,
    nameless: Vec<TypeId>,
}

#[derive(Default)]
pub struct TypeFacts {
    pub model: Option<PartId>,
    pub is_mixed: bool,
    pub is_unordered: bool,
    pub attributes: Range<SlotId>,
    /// The global attributes that its wildcard admits.
    pub other_attributes: Range<SlotId>,
    pub text: Option<SlotId>,
    /// Bounds on the elements in such an element, itself included.
    pub least: u64,
    pub most: u64,
    /// The least depth at which it can stand, or zero if it cannot.
    pub depth: u32,
    pub children: Vec<TypeId>,
    pub parents: Vec<TypeId>,
    distances: OnceLock<Vec<u16>>,
}

impl Index<TypeId> for Blueprint {
    type Output = TypeFacts;

    fn index(&self, id: TypeId) -> &TypeFacts {
        &self.types[id.index()]
    }
}

impl Blueprint {
    pub fn new(problem: &Problem, stop: &Stop) -> Result<Arc<Self>> {
        let mut blueprint = Self {
            problem: problem.clone(),
            parts: Parts::default(),
            slots: Slots::new(problem),
            mentions: Mentions::of(problem),
            types: Vec::new(),
            roots: Vec::new(),
            reachable: Vec::new(),
            has_one_type_a_name: false,
            by_local_name: FxHashMap::default(),
            nameless: Vec::new(),
        };
        let grammar = &*problem.grammar;
        let mut models: FxHashMap<&Particle, PartId> = FxHashMap::default();
        for (id, declared) in grammar.type_ids().zip(&grammar.types) {
            let particle = declared.content.particle();
            let (attributes, other_attributes, text) = blueprint.slots.add(declared);
            blueprint.types.push(TypeFacts {
                model: particle.map(|model| *models.entry(model).or_insert_with(|| blueprint.parts.add(model, None))),
                is_mixed: matches!(declared.content, Content::Mixed(_)),
                is_unordered: particle.is_some_and(is_all_group),
                attributes,
                other_attributes,
                text,
                ..TypeFacts::default()
            });
            match &declared.name {
                TypeName::One(name) => blueprint.by_local_name.entry(Arc::clone(&name.local)).or_default().push(id),
                TypeName::Any(_) => blueprint.nameless.push(id),
            }
        }
        blueprint.has_one_type_a_name = blueprint.by_local_name.len() == blueprint.types.len();
        blueprint.measure_least(grammar, stop)?;
        blueprint.link(grammar);
        blueprint.measure_most();
        Ok(Arc::new(blueprint))
    }

    pub fn grammar(&self) -> &Grammar {
        &self.problem.grammar
    }

    fn measure_least(&mut self, grammar: &Grammar, stop: &Stop) -> Result<()> {
        let mut order: Vec<TypeId> = grammar.type_ids().filter(|&id| self.slots.can_fill(&self[id])).collect();
        let mut least = vec![ENDLESS; self.types.len()];
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            stop.check()?;
            // Going back and forth settles a long chain at once, whichever way it was declared.
            order.reverse();
            for &id in &order {
                let inside = self[id].model.map_or(0, |model| self.parts.measure_least(model, &least));
                let size = inside.saturating_add(1);
                has_changed |= std::mem::replace(&mut least[id.index()], size) != size;
            }
        }
        self.parts.choose_favoured(grammar, &least);
        self.types.iter_mut().zip(least).for_each(|(facts, least)| facts.least = least);
        Ok(())
    }

    /// Finds the types that can be reached, with their children and parents.
    fn link(&mut self, grammar: &Grammar) {
        self.roots = grammar.roots.iter().copied().filter(|&id| self[id].least != ENDLESS).collect();
        let mut queue = VecDeque::from(self.roots.clone());
        queue.iter().for_each(|root| self.types[root.index()].depth = 1);
        if self.roots.iter().any(|&id| !is_avoided(&grammar[id])) {
            self.roots.retain(|&id| !is_avoided(&grammar[id]));
        }
        while let Some(id) = queue.pop_front() {
            let mut children = Vec::new();
            if let Some(model) = self[id].model {
                self.parts.for_each_leaf(model, &mut |types| children.extend_from_slice(types));
            }
            children.retain(|&child| self[child].least != ENDLESS);
            children.sort_unstable();
            children.dedup();
            for &child in &children {
                self.types[child.index()].parents.push(id);
                if self[child].depth == 0 {
                    self.types[child.index()].depth = self[id].depth + 1;
                    queue.push_back(child);
                }
            }
            self.types[id.index()].children = children;
            self.reachable.push(id);
        }
    }

    /// Children come before their parents. The types that are left over lead to a cycle, and have no end.
    fn measure_most(&mut self) {
        let mut most: Vec<u64> = self.types.iter().map(|facts| if facts.depth == 0 { 0 } else { ENDLESS }).collect();
        let mut waiting: Vec<usize> = self.types.iter().map(|facts| facts.children.len()).collect();
        let mut ready: Vec<TypeId> = self.reachable.iter().copied().filter(|id| waiting[id.index()] == 0).collect();
        while let Some(id) = ready.pop() {
            let inside = self[id].model.map_or(0, |model| self.parts.measure_most(model, &most));
            most[id.index()] = inside.saturating_add(1);
            for &parent in &self[id].parents {
                waiting[parent.index()] -= 1;
                ready.extend((waiting[parent.index()] == 0).then_some(parent));
            }
        }
        for id in self.reachable.iter().filter(|id| waiting[id.index()] > 0) {
            self.types[id.index()].model.map(|model| self.parts.measure_most(model, &most));
        }
        self.types.iter_mut().zip(most).for_each(|(facts, most)| facts.most = most);
    }

    /// The fewest elements that the schema allows, whatever the rules.
    pub fn least(&self) -> u64 {
        self.grammar().roots.iter().map(|&id| self[id].least).min().unwrap_or(ENDLESS)
    }

    pub fn most(&self) -> u64 {
        self.grammar().roots.iter().map(|&id| self[id].most).max().unwrap_or(0)
    }

    /// For each type, how many levels below it an element of the wanted type can be, at the least.
    pub fn distances_to(&self, wanted: TypeId) -> Cow<'_, [u16]> {
        let measure = || {
            let mut distances = vec![FAR; self.types.len()];
            let mut queue = VecDeque::from([(wanted, 0)]);
            while let Some((id, distance)) = queue.pop_front() {
                for &parent in &self[id].parents {
                    if distances[parent.index()] == FAR && distance + 1 < FAR {
                        distances[parent.index()] = distance + 1;
                        queue.push_back((parent, distance + 1));
                    }
                }
            }
            distances
        };
        if self.types.len() > MOST_TYPES_WITH_KEPT_DISTANCES {
            return measure().into();
        }
        self[wanted].distances.get_or_init(measure).into()
    }

    /// The types whose elements may pass the test. For a wildcard's, that depends on the name that they are given.
    pub fn types_passing(&self, test: &NodeTest) -> Vec<TypeId> {
        let admits = |id: &TypeId| match (&self.grammar()[*id].name, test) {
            (TypeName::One(name), NodeTest::Name { namespace, .. } | NodeTest::Namespace(namespace)) => {
                name.namespace == *namespace
            }
            (TypeName::Any(names), NodeTest::Name { namespace, local }) => {
                names.contains(&QName::new(namespace, local, ""))
            }
            (TypeName::Any(names), NodeTest::Namespace(namespace)) => names.namespaces.contains(namespace),
            _ => true,
        };
        let mut types = match test {
            NodeTest::Name { local, .. } => {
                self.by_local_name.get(local).into_iter().flatten().chain(&self.nameless).copied().collect()
            }
            NodeTest::Types(types) => types.to_vec(),
            NodeTest::Any | NodeTest::Node | NodeTest::Namespace(_) => self.reachable.clone(),
            NodeTest::Text | NodeTest::Comment | NodeTest::Instruction(_) => Vec::new(),
        };
        types.retain(|id| self[*id].depth > 0 && admits(id));
        types
    }
}

fn is_all_group(particle: &Particle) -> bool {
    match particle {
        Particle::All(_) => true,
        Particle::Repeat { item, max: Some(1), .. } => is_all_group(item),
        Particle::Sequence(items) => matches!(&items[..], [only] if is_all_group(only)),
        _ => false,
    }
}
