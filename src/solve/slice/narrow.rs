//! Cuts a grammar down to the routes that some goals need, and the cheapest content that those cannot do without.
//!
//! Narrowed: each of its documents is one of the whole grammar, and a refusal means nothing.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::graph::{Holder, TypeGraph};
use super::is_dormant;
use super::routes::Routes;
use super::subgrammar::{Numbering, with_model};
use crate::core::{Axis, Draft, ElementType, Expr, NodeTest, Particle, Problem, SetOperator, TypeId};
use crate::datatypes::IdRole;

/// Supporting one rule may bring in the targets of another.
const MOST_PASSES: usize = 4;

pub struct Narrowed {
    pub problem: Problem,
    numbering: Numbering,
}

struct Cutter<'g> {
    graph: &'g TypeGraph,
    numbering: Numbering,
}

impl Narrowed {
    /// `width` is the number of types that are kept for each path.
    pub fn new(problem: &Problem, graph: &TypeGraph, width: usize) -> Self {
        let mut routes = Routes::new(graph, width);
        let (dormant, asking): (Vec<_>, Vec<_>) = problem.goals.iter().partition(|goal| is_dormant(goal));
        asking.into_iter().for_each(|goal| routes.serve(goal));
        let (mut numbering, mut types, mut roots) = cut(graph, &routes);
        for _ in 0..MOST_PASSES {
            let (present, before) = (Vec::from_iter(numbering.0.iter().copied()), routes.children.clone());
            dormant.iter().for_each(|goal| routes.support(&goal.rule, &present));
            if has_role(&types, &[IdRole::Ref, IdRole::Refs]) && !has_role(&types, &[IdRole::Id]) {
                routes.supply_id();
            }
            if routes.children == before {
                break;
            }
            (numbering, types, roots) = cut(graph, &routes);
        }
        let mut problem = numbering.problem(problem, types, roots);
        for goal in &mut problem.goals {
            let is_present = |test: &NodeTest| numbering.0.iter().any(|&id| graph.passes(id, test));
            let rule = Arc::make_mut(&mut goal.rule);
            rule.expressions_mut().into_iter().for_each(|expr| shorten(expr, &is_present));
        }
        Self { problem, numbering }
    }

    /// The same document, with the types of the whole grammar.
    pub fn widened(&self, draft: &Draft) -> Draft {
        let mut widened = draft.clone();
        draft.walk().for_each(|id| widened[id].type_id = self.numbering.0[draft[id].type_id.index()]);
        widened
    }
}

fn has_role(types: &[ElementType], roles: &[IdRole]) -> bool {
    types.iter().flat_map(|own| &own.attributes).any(|attribute| roles.contains(&attribute.domain.id_role()))
}

/// Takes from a union the paths that end in a name that is gone. Selectors list hundreds.
fn shorten(expr: &mut Expr, is_present: &impl Fn(&NodeTest) -> bool) {
    let Expr::Set(SetOperator::Union, paths) = expr else { return };
    let is_void = |path: &Expr| {
        let last = path.last_step().filter(|last| matches!(last.axis, Axis::Child | Axis::Descendant));
        last.is_some_and(|last| matches!(last.test, NodeTest::Name { .. }) && !is_present(&last.test))
    };
    let first = paths[0].clone();
    paths.retain(|path| !is_void(path));
    if paths.len() < 2 {
        *expr = paths.pop().unwrap_or(first);
    }
}

fn cut(graph: &TypeGraph, routes: &Routes) -> (Numbering, Vec<ElementType>, Vec<TypeId>) {
    let (mut cutter, mut types, none) =
        (Cutter { graph, numbering: Numbering::default() }, Vec::new(), BTreeSet::new());
    let wanted = |holder: Holder| routes.children.get(&holder).unwrap_or(&none);
    let roots = cutter.members(&graph.grammar.roots, wanted(None), wanted(None).is_empty());
    while let Some(&id) = cutter.numbering.0.get_index(types.len()) {
        types.push(with_model(&graph.grammar[id], |model| cutter.particle(model, wanted(Some(id)), true)));
    }
    (cutter.numbering, types, roots)
}

fn offers(particle: &Particle, wanted: &BTreeSet<TypeId>) -> bool {
    let mut is_offered = false;
    if !wanted.is_empty() {
        particle.for_each_type(&mut |id| is_offered = is_offered || wanted.contains(&id));
    }
    is_offered
}

impl Cutter<'_> {
    fn members(&mut self, types: &[TypeId], wanted: &BTreeSet<TypeId>, is_needed: bool) -> Vec<TypeId> {
        let cheapest = self.graph.cheapest(types).filter(|_| is_needed);
        let kept = types.iter().copied().filter(|id| wanted.contains(id) || Some(*id) == cheapest);
        kept.map(|id| self.numbering.add(id)).collect()
    }

    /// One that `is_needed` keeps its cheapest form beside the wanted ones.
    fn particle(&mut self, particle: &Particle, wanted: &BTreeSet<TypeId>, is_needed: bool) -> Particle {
        let mut each = |items: &[Particle]| {
            let kept = items.iter().map(|item| self.particle(item, wanted, true));
            kept.filter(|item| *item != Particle::Sequence(Vec::new())).collect()
        };
        match particle {
            Particle::Sequence(items) => Particle::Sequence(each(items)),
            Particle::All(items) => Particle::All(each(items)),
            Particle::OneOf(types) => Particle::OneOf(self.members(types, wanted, is_needed).into()),
            Particle::Repeat { item, min: 0, .. } if !offers(item, wanted) => Particle::Sequence(Vec::new()),
            Particle::Repeat { item, min, max } => {
                Particle::Repeat { item: Box::new(self.particle(item, wanted, *min > 0)), min: *min, max: *max }
            }
            Particle::Choice(items) => {
                let cheapest = (0..items.len()).min_by_key(|&at| self.graph.least_of(&items[at])).filter(|_| is_needed);
                let kept = items.iter().enumerate().filter(|&(at, item)| Some(at) == cheapest || offers(item, wanted));
                Particle::Choice(kept.map(|(at, item)| self.particle(item, wanted, Some(at) == cheapest)).collect())
            }
        }
    }
}
