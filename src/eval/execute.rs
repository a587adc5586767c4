//! Evaluates a plan.

use std::ops::Deref;

use super::evaluator::{Evaluator, Focus};
use super::navigator::Navigator;
use super::plan::{Cached, Plan, StepPlan};
use crate::core::{Atomic, Axis, Item, NodeList, SetOperator, Text, Value};
use crate::datatypes::string_to_number;
use crate::document::Node;

/// A value that is known to be a node set.
pub struct Nodes<'a>(Value<'a>);

impl Deref for Nodes<'_> {
    type Target = [Node];

    fn deref(&self) -> &[Node] {
        if let Value::Nodes(nodes) = self.0.plain() { nodes } else { &[] }
    }
}

impl<'a, N: Navigator<'a>> Evaluator<'a, N> {
    pub fn value(&self, plan: &Plan, focus: Focus<'_, 'a>) -> Value<'a> {
        if self.is_halted() {
            return Value::EMPTY;
        }
        match plan {
            Plan::Literal(value) => Value::Atomic(value.clone()),
            Plan::Or(_)
            | Plan::And(_)
            | Plan::Not(_)
            | Plan::Exists(_)
            | Plan::Compare(..)
            | Plan::AttributeAgainst(..)
            | Plan::Matches(..)
            | Plan::SelectsAny(..)
            | Plan::SidewaysJoin(_) => Value::boolean(self.boolean(plan, focus)),
            Plan::Arithmetic(operator, left, right) => {
                Value::number(operator.apply(self.number(left, focus), self.number(right, focus)))
            }
            Plan::Negate(inner) => Value::number(-self.number(inner, focus)),
            Plan::Cast(cast, inner) => self.cast(*cast, inner, focus),
            Plan::Set(operator, sets) => Value::Nodes(self.combine(*operator, sets, focus)),
            Plan::Root => Value::node(self.root_of(focus.node)),
            Plan::Context => {
                focus.atomic.map_or_else(|| Value::node(focus.node), |atomic| Value::Atomic(atomic.clone()))
            }
            Plan::Attribute(test) => {
                let mut found = NodeList::new();
                self.along_passing(Axis::Attribute, test, focus.node, |attribute| {
                    found.push(attribute);
                    true
                });
                Value::Nodes(found)
            }
            Plan::Path(start, steps) => self.follow(self.nodes(start, focus), steps, focus),
            Plan::Filter(items, predicates, is_positional) => {
                self.filter_items(items, predicates, *is_positional, focus)
            }
            Plan::Call(function, arguments) => self.call(*function, arguments, focus),
            Plan::Count(step) => Value::number(self.count(step, focus) as f64),
            Plan::Cached(cached) => self.recall(cached, focus),
            Plan::Lookup(lookup) => self.look_up(lookup, focus),
            Plan::Sequence(items) => self.concatenate(items.iter().map(|item| self.value(item, focus))),
            Plan::If(parts) => self.value(&parts[if self.boolean(&parts[0], focus) { 1 } else { 2 }], focus),
            Plan::Variable(id) => self.variable(*id, focus),
            Plan::Bind(binder, id, value, body) => self.bind(*binder, *id, value, body, focus),
            Plan::Map(items, body) => self.map(items, body, focus),
            Plan::Apply(definition, arguments) => self.apply(definition, arguments, focus),
            Plan::Documents(source, addresses) => self.documents(source, &self.value(addresses, focus)),
        }
    }

    /// For a plan that gives a truth value.
    pub fn boolean(&self, plan: &Plan, focus: Focus<'_, 'a>) -> bool {
        match plan {
            Plan::Or(items) => self.any_is(true, items, focus),
            Plan::And(items) => !self.any_is(false, items, focus),
            Plan::Not(inner) => !self.boolean(inner, focus),
            Plan::Exists(items) => match &**items {
                Plan::Attribute(test) => !self.along_passing(Axis::Attribute, test, focus.node, |_| false),
                _ => !self.value(items, focus).is_empty(),
            },
            Plan::Compare(comparison, reading, left, right) => {
                self.compare(*comparison, *reading, &self.value(left, focus), &self.value(right, focus))
            }
            Plan::AttributeAgainst(test, comparison, number) => {
                !self.along_passing(Axis::Attribute, test, focus.node, |found| {
                    !comparison.holds(string_to_number(&self.string_value(found)), *number)
                })
            }
            Plan::Matches(text, pattern) => {
                let text = self.string(text, focus);
                self.spend(text.len()) && pattern.is_match(&text)
            }
            Plan::SelectsAny(start, step) => self.selects_any(step, &self.nodes(start, focus), focus),
            Plan::SidewaysJoin(join) => self.is_joined(join, focus),
            _ => matches!(self.value(plan, focus).get(0), Some(Item::Atomic(Atomic::Boolean(true)))),
        }
    }

    /// An operand that decides outweighs an error in an earlier one, as it does in Saxon.
    #[inline]
    fn any_is(&self, truth: bool, items: &[Plan], focus: Focus<'_, 'a>) -> bool {
        let mut raised = None;
        for item in items {
            match self.attempt(|| self.boolean(item, focus)) {
                Ok(own) if own == truth => return true,
                Ok(_) => {}
                Err(error) => raised = raised.or(Some(error)),
            }
        }
        raised.is_some_and(|error| self.noting::<()>(Err(error)).is_some())
    }

    /// For a plan that gives a node set. The nodes are sorted.
    pub fn nodes(&self, plan: &Plan, focus: Focus<'_, 'a>) -> Nodes<'a> {
        let value = self.value(plan, focus);
        Nodes(if let Value::Items(_) = value.plain() { self.node_set(&value) } else { value })
    }

    pub fn number(&self, plan: &Plan, focus: Focus<'_, 'a>) -> f64 {
        self.first(&self.value(plan, focus)).map_or(f64::NAN, |item| self.number_of(&item))
    }

    pub fn string(&self, plan: &Plan, focus: Focus<'_, 'a>) -> Text<'a> {
        self.first(&self.value(plan, focus)).map_or(Text::Borrowed(""), |item| self.string_of(&item))
    }

    fn follow(&self, start: Nodes<'a>, steps: &[StepPlan], focus: Focus<'_, 'a>) -> Value<'a> {
        steps.iter().fold(start, |nodes, step| Nodes(Value::Nodes(self.step(step, &nodes, focus)))).0
    }

    fn recall(&self, cached: &Cached, focus: Focus<'_, 'a>) -> Value<'a> {
        let anchors = self.nodes(&cached.anchor, focus);
        let &[anchor] = &*anchors else {
            // Only a path that climbs can have no anchor, or several.
            let Plan::Path(_, steps) = &cached.inner else { return anchors.0 };
            return self.follow(anchors, steps, focus);
        };
        // What is asked at the top of a tree that changes is asked again only after a change.
        if self.tree.parsed().is_none() && focus.node == Node::DOCUMENT {
            return self.value(&cached.inner, focus.on(anchor));
        }
        let key = (anchor, if cached.reads_current { focus.current } else { anchor }, self.memo.epoch.get());
        if let Some((known, value)) = &*cached.latest.borrow()
            && *known == key
        {
            return value.clone();
        }
        let value = self.value(&cached.inner, focus.on(anchor)).shared();
        cached.latest.replace((!self.is_halted()).then(|| (key, value.clone())));
        value
    }

    fn combine(&self, operator: SetOperator, sets: &[Plan], focus: Focus<'_, 'a>) -> NodeList {
        let mut sets = sets.iter().map(|set| self.nodes(set, focus));
        let mut nodes = sets.next().map(|first| NodeList::from_slice(&first)).unwrap_or_default();
        while (operator == SetOperator::Union || !nodes.is_empty())
            && let Some(other) = sets.next()
        {
            self.spend(nodes.len());
            match operator {
                SetOperator::Union => nodes.extend_from_slice(&other),
                _ => nodes.retain(|node| other.binary_search(node).is_ok() == (operator == SetOperator::Intersect)),
            }
        }
        sort(&mut nodes);
        nodes
    }

    fn filter_items(&self, items: &Plan, predicates: &[Plan], is_positional: bool, focus: Focus<'_, 'a>) -> Value<'a> {
        let items = self.value(items, focus);
        if let Value::Nodes(nodes) = items.plain() {
            let mut nodes = NodeList::from_slice(nodes);
            if is_positional {
                self.put_in_document_order(&mut nodes);
            }
            let mut nodes = self.filter(nodes, predicates, focus);
            sort(&mut nodes);
            return Value::Nodes(nodes);
        }
        predicates.iter().fold(items, |items, predicate| {
            let passes = |(index, item): &(usize, Item<'a>)| {
                self.spend(1) && self.boolean(predicate, focus.on_item(item, *index, items.len()))
            };
            items.iter().enumerate().filter(passes).map(|(_, item)| item).collect()
        })
    }

    /// The nodes that pass the predicates, which count positions in the order given.
    pub(super) fn filter(&self, mut nodes: NodeList, predicates: &[Plan], focus: Focus<'_, 'a>) -> NodeList {
        for predicate in predicates {
            let (size, mut position) = (nodes.len() as u32, 0);
            nodes.retain(|&mut node| {
                position += 1;
                self.spend(1) && self.boolean(predicate, Focus { position, size, ..focus.on(node) })
            });
        }
        nodes
    }
}

/// Makes a node set of a list.
pub(super) fn sort(nodes: &mut NodeList) {
    if !nodes.is_sorted_by(|earlier, later| earlier < later) {
        // The stable sort merges runs that are in order already.
        nodes.sort();
        nodes.dedup();
    }
}
