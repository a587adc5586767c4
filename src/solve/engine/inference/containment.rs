//! Containment of downward paths under the schema, by running one path's automaton along all that the other selects.
//!
//! A predicate counts only as a label that both paths must have. So "yes" is certain, and "no" is not.

use std::collections::BTreeSet;

use crate::core::{Axis, Expr, Function, SetOperator, Start, Step};
use crate::solve::preprocess::{KindId, Universe};

/// A kind of node, and the numbers of steps that the wider path may have taken on arriving there, as bits.
type Place = (KindId, u64);

const MOST_STEPS: usize = 60;
const MOST_PLACES: usize = 20_000;

/// The steps of a path through children and descendants, which may end in an attribute.
fn downward<'e>(path: &'e Expr, from: &Start) -> Option<&'e [Step]> {
    let Expr::Path(start, steps) = path else { return None };
    let is_plain = |(at, step): (usize, &Step)| {
        matches!(step.axis, Axis::Child | Axis::Descendant) || (step.axis == Axis::Attribute && at + 1 == steps.len())
    };
    (start == from && steps.iter().enumerate().all(is_plain) && !path.calls(Function::Current)).then_some(steps)
}

/// Whether a node that `narrow` has taken passes the predicates of `wide`.
fn has_predicates(narrow: Option<&Step>, wide: &Step) -> bool {
    if wide.predicates.iter().any(Expr::is_positional) {
        return wide.axis != Axis::Descendant && narrow == Some(wide);
    }
    wide.predicates.iter().all(|predicate| narrow.is_some_and(|narrow| narrow.predicates.contains(predicate)))
}

/// Where `narrow` ends, from these places.
fn follow(universe: &Universe, mut places: BTreeSet<Place>, narrow: &[Step], wide: &[Step]) -> Option<BTreeSet<Place>> {
    (wide.len() <= MOST_STEPS).then_some(())?;
    let advance = |taken: u64, stays: bool, passes: &dyn Fn(&Step) -> bool| {
        let next = wide.iter().enumerate().filter(|(at, _)| taken >> at & 1 == 1);
        next.fold(0, |bits, (at, step)| {
            bits | u64::from(stays && step.axis == Axis::Descendant) << at | u64::from(passes(step)) << (at + 1)
        })
    };
    let down = |taken, kind: KindId, by: Option<&Step>| {
        advance(taken, true, &|step| {
            step.axis != Axis::Attribute && universe[kind].passes(&step.test) && has_predicates(by, step)
        })
    };
    for step in narrow {
        if step.axis == Axis::Attribute {
            let is_same = |other: &Step| {
                (other.axis, &other.test) == (step.axis, &step.test) && has_predicates(Some(step), other)
            };
            return Some(places.into_iter().map(|(kind, taken)| (kind, advance(taken, false, &is_same))).collect());
        }
        let mut pending: Vec<Place> = places.iter().copied().collect();
        let mut passed = std::mem::take(&mut places);
        while let Some((parent, taken)) = pending.pop() {
            for &kind in universe.family.children(parent) {
                if universe[kind].passes(&step.test) {
                    places.insert((kind, down(taken, kind, Some(step))));
                }
                let below = (step.axis == Axis::Descendant).then(|| (kind, down(taken, kind, None)));
                pending.extend(below.filter(|&below| passed.insert(below)));
            }
            (passed.len() <= MOST_PLACES).then_some(())?;
        }
    }
    Some(places)
}

fn document() -> BTreeSet<Place> {
    BTreeSet::from([(KindId::DOCUMENT, 1)])
}

fn ends_within(universe: &Universe, places: BTreeSet<Place>, narrow: &[Step], wide: &[Step]) -> bool {
    follow(universe, places, narrow, wide).is_some_and(|ends| ends.iter().all(|end| end.1 >> wide.len() & 1 == 1))
}

/// The kinds that an absolute path can end in. `None` if that is not known, or if it ends in attributes.
pub fn kinds_at(universe: &Universe, nodes: &Expr) -> Option<Vec<KindId>> {
    if let Expr::Set(SetOperator::Union, operands) = nodes {
        return Some(operands.iter().map(|operand| kinds_at(universe, operand)).collect::<Option<Vec<_>>>()?.concat());
    }
    let steps = downward(nodes, &Start::Root).filter(|steps| steps.iter().all(|step| step.axis != Axis::Attribute))?;
    Some(follow(universe, document(), steps, &[])?.into_iter().map(|place| place.0).collect())
}

fn by_parts(narrow: &Expr, wide: &Expr, is_within: &impl Fn(&Expr, &Expr) -> bool) -> bool {
    match (narrow, wide) {
        _ if narrow == wide || narrow.unfiltered().0 == *wide => true,
        (Expr::Set(SetOperator::Union, parts), _) => parts.iter().all(|part| by_parts(part, wide, is_within)),
        (_, Expr::Set(SetOperator::Union, parts)) => parts.iter().any(|part| by_parts(narrow, part, is_within)),
        _ => is_within(narrow, wide),
    }
}

/// For absolute paths: each node that the first selects, the second does too.
pub fn selects_within(universe: &Universe, narrow: &Expr, wide: &Expr) -> bool {
    by_parts(narrow, wide, &|narrow, wide| {
        let steps = downward(narrow, &Start::Root).zip(downward(wide, &Start::Root));
        steps.is_some_and(|(narrow, wide)| ends_within(universe, document(), narrow, wide))
    })
}

/// The same for relative paths, from each one of these contexts.
pub fn stays_within(universe: &Universe, contexts: &Expr, narrow: &Expr, wide: &Expr) -> bool {
    by_parts(narrow, wide, &|narrow, wide| {
        let steps = downward(narrow, &Start::Context).zip(downward(wide, &Start::Context));
        steps.is_some_and(|(narrow, wide)| {
            let kinds = kinds_at(universe, contexts).unwrap_or_else(|| universe.family.order.clone());
            ends_within(universe, kinds.into_iter().map(|kind| (kind, 1)).collect(), narrow, wide)
        })
    })
}

/// Each side is contexts and their targets. For each narrow context, one wide context has all its targets too.
pub fn is_covered(universe: &Universe, narrow: (&Expr, &Expr), wide: (&Expr, &Expr)) -> bool {
    let from_above = || {
        let (contexts, targets) = (downward(narrow.0, &Start::Root)?, downward(narrow.1, &Start::Context)?);
        let (outer, inner) = (downward(wide.0, &Start::Root)?, downward(wide.1, &Start::Context)?);
        contexts.iter().chain(outer).all(|step| step.axis != Axis::Attribute).then_some(())?;
        let path = [outer, inner].concat();
        Some(follow(universe, document(), contexts, &path)?.into_iter().all(|(kind, taken)| {
            let mut runs = (outer.len()..=path.len()).filter(|at| taken >> at & 1 == 1);
            runs.any(|at| ends_within(universe, BTreeSet::from([(kind, 1 << at)]), targets, &path))
        }))
    };
    (selects_within(universe, narrow.0, wide.0) && stays_within(universe, narrow.0, narrow.1, wide.1))
        || from_above() == Some(true)
}
