//! Where a rule is counted: at the document node, at one context node, or summed over many.

use super::quantities::current;
use crate::core::{Axis, Expr, Function, SetOperator, Start, Step};
use crate::solve::engine::inference::{occurrences, selects_within};
use crate::solve::preprocess::{KindId, Universe};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RuleScope {
    Document,
    /// The expression selects one node, or none.
    One(Expr),
    /// None of these nodes is inside another. What is true of counts in each is true of their sums.
    Each(Expr),
}

/// The kinds that can pass a path's last test. `None` if that is not known.
pub fn last_kinds(universe: &Universe, nodes: &Expr) -> Option<Vec<KindId>> {
    if let Expr::Set(SetOperator::Union, operands) = nodes {
        return Some(
            operands.iter().map(|operand| last_kinds(universe, operand)).collect::<Option<Vec<_>>>()?.concat(),
        );
    }
    let step = nodes.last_step()?;
    let passes = |kind: &KindId| step.axis != Axis::Attribute && universe[*kind].passes(&step.test);
    Some(universe.family.order.iter().copied().filter(passes).collect())
}

/// Whether the schema gives each of these nodes exactly one node in the field.
pub fn always_has_one(universe: &Universe, nodes: &Expr, field: &Expr) -> bool {
    let range = last_kinds(universe, nodes)
        .filter(|kinds| !kinds.is_empty())
        .and_then(|kinds| occurrences(universe, &kinds, field));
    range == Some((1, 1))
}

impl RuleScope {
    /// The scope that covers all of a rule's contexts, if there is one.
    pub fn of(universe: &Universe, within: Option<&Expr>) -> Option<Self> {
        let Some(within) = within else { return Some(Self::Document) };
        let contexts = Self::Document.resolve(within)?;
        let Expr::Path(Start::Root, steps) = &contexts else { return None };
        let kinds = last_kinds(universe, &contexts).filter(|kinds| !kinds.is_empty())?;
        steps.last().filter(|last| matches!(last.axis, Axis::Child | Axis::Descendant))?;
        let is_on_one_level = steps.iter().all(|step| step.axis == Axis::Child);
        let is_root = |kind: &KindId| {
            universe.family.parents(*kind) == [KindId::DOCUMENT] || (is_on_one_level && steps.len() == 1)
        };
        if kinds.iter().all(|kind| universe[*kind].is_element() && is_root(kind)) {
            return Some(Self::One(contexts));
        }
        let is_flat =
            is_on_one_level || !universe.family.below(kinds.iter().copied()).iter().any(|kind| kinds.contains(kind));
        is_flat.then_some(Self::Each(contexts))
    }

    /// The focus, which is one of `among`, if it is also one of a rule's contexts.
    pub fn at_focus(universe: &Universe, among: &Expr, within: &Expr) -> Option<Self> {
        let contexts = Self::Document.resolve(within)?;
        Some(Self::One(if selects_within(universe, among, &contexts) {
            current()
        } else {
            Expr::Set(SetOperator::Intersect, vec![current(), contexts])
        }))
    }

    /// The nearest of a rule's contexts that the focus lies in, if it can lie in one.
    pub fn above_focus(universe: &Universe, among: &Expr, within: &Expr) -> Option<Self> {
        let contexts = Self::Document.resolve(within)?;
        let (outer, inner) = (last_kinds(universe, &contexts)?, last_kinds(universe, among)?);
        universe.family.above(inner.into_iter()).iter().find(|kind| outer.contains(kind))?;
        let last = contexts.last_step().filter(|last| !last.predicates.iter().any(Expr::is_positional))?;
        let anywhere = Expr::ROOT.with_steps(&[Step { axis: Axis::Descendant, ..last.clone() }]);
        let mut up = Step { axis: Axis::Ancestor, ..last.clone() };
        if universe.family.below(outer.iter().copied()).iter().any(|kind| outer.contains(kind)) {
            up.predicates.push(Expr::number(1.0).at_position());
        }
        let ancestor = current().with_steps(&[up]);
        Some(Self::One(if selects_within(universe, &anywhere, &contexts) {
            ancestor
        } else {
            Expr::Set(SetOperator::Intersect, vec![ancestor, contexts])
        }))
    }

    /// All that `nodes` selects from the scope's contexts, as an expression from the document node.
    pub fn resolve(&self, nodes: &Expr) -> Option<Expr> {
        match self {
            _ if nodes.calls(Function::Current) => None,
            Self::Document => Some(Expr::ROOT.then(nodes).unwrap_or_else(|| nodes.clone())),
            Self::One(context) => context.then(nodes),
            Self::Each(contexts) => contexts.then(nodes).filter(|_| nodes.leads_down()),
        }
    }

    /// The scope in which to count `nodes`, for a condition that is asked only where there is a context.
    pub fn for_nodes(&self, nodes: &Expr) -> &Self {
        if matches!(self, Self::One(_)) && nodes.is_absolute() { &Self::Document } else { self }
    }

    pub fn summed_over(&self) -> Option<&Expr> {
        if let Self::Each(contexts) = self { Some(contexts) } else { None }
    }
}
