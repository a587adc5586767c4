//! Finds how a list of children satisfies a content model, by a search through the automaton over its places.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expressions::{Expressions, State};
use super::parts::{PartId, Parts, Shape};
use crate::core::TypeId;

/// Its symbols are leaves, which each take a child, and repeats, which each mark the start of a turn.
pub struct Parser<'a> {
    parts: &'a Parts,
    expressions: Expressions<PartId>,
    starts: FxHashMap<PartId, State>,
}

/// A point in the search.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    /// The number of children that are matched.
    matched: usize,
    state: State,
    /// The repeat whose turn has just begun. No parse needs an empty turn, so the next symbol must lie inside it.
    begun: Option<PartId>,
}

impl<'a> Parser<'a> {
    pub fn new(parts: &'a Parts) -> Self {
        Self { parts, expressions: Expressions::new(), starts: FxHashMap::default() }
    }

    fn expression(&self, part: PartId) -> State {
        let expressions = &self.expressions;
        let each = |items: &[PartId]| items.iter().map(|&item| self.expression(item)).collect();
        match &self.parts[part].shape {
            Shape::Leaf(_) => expressions.one_of(vec![part]),
            Shape::Sequence(items) => expressions.sequence(each(items)),
            Shape::Choice(items) => expressions.choice(each(items)),
            &Shape::Optional(item) => expressions.repeat(self.expression(item), 0, Some(1)),
            &Shape::Repeat { item, min, max } => {
                let turn = expressions.then(expressions.one_of(vec![part]), self.expression(item));
                expressions.repeat(turn, min, (max != u32::MAX).then_some(max))
            }
        }
    }

    /// The leaf of each child in order, each after the repeats that begin a turn there, the outermost first.
    /// An all-group is read as a sequence. `None` if the children do not fit.
    pub fn parse(&mut self, model: PartId, children: &[TypeId]) -> Option<Vec<PartId>> {
        let state = self.starts.get(&model).copied().unwrap_or_else(|| self.expression(model));
        self.starts.insert(model, state);
        let (mut symbols, mut seen) = (Vec::new(), FxHashSet::default());
        // Each item with the number of symbols before the one that leads to it.
        let mut pending = vec![(Item { matched: 0, state, begun: None }, 0, None)];
        while let Some((Item { matched, state, begun }, length, last)) = pending.pop() {
            symbols.truncate(length);
            symbols.extend(last);
            let Some(child) = children.get(matched) else {
                if self.expressions.is_nullable(state) {
                    return Some(symbols);
                }
                continue;
            };
            let is_inside =
                |&&part: &&PartId| begun.is_none_or(|run| part != run && self.parts[run].inside.contains(&part));
            for &(set, state) in self.expressions.moves(state).iter() {
                for &part in self.expressions.members(set).iter().rev().filter(is_inside) {
                    let next = match &self.parts[part].shape {
                        Shape::Leaf(types) if types.contains(child) => {
                            Item { matched: matched + 1, state, begun: None }
                        }
                        Shape::Leaf(_) => continue,
                        _ => Item { matched, state, begun: Some(part) },
                    };
                    pending.extend(seen.insert(next).then_some((next, symbols.len(), Some(part))));
                }
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::core::Particle;

    #[test]
    fn children_are_divided_into_turns_that_keep_the_bounds() {
        let leaf = |id| Particle::OneOf(Arc::new([TypeId(id)]));
        let repeat = |item, min, max| Particle::Repeat { item: Box::new(item), min, max: Some(max) };
        let mut parts = Parts::default();
        // Parts 0 to 5 of ((a{2,3}, b?){2}).
        let model =
            parts.add(&repeat(Particle::Sequence(vec![repeat(leaf(0), 2, 3), repeat(leaf(1), 0, 1)]), 2, 2), None);
        let mut parser = Parser::new(&parts);
        let mut parse = |word: &[u32]| parser.parse(model, &word.iter().copied().map(TypeId).collect::<Vec<_>>());
        assert_eq!(parse(&[0, 0, 0, 0, 1]), Some(vec![0, 2, 3, 2, 3, 0, 2, 3, 2, 3, 5]));
        assert_eq!(parse(&[0, 0, 0, 1, 0, 0]), Some(vec![0, 2, 3, 2, 3, 2, 3, 5, 0, 2, 3, 2, 3]));
        assert_eq!([parse(&[0; 3]), parse(&[0; 7]), parse(&[0, 1, 0, 0, 0]), parse(&[])], [None, None, None, None]);
    }
}
