//! Evaluates a plan.

use std::rc::Rc;

use super::plan::Cached;
use super::value::{Kept, NodeList, Nodes};
use super::{Evaluator, Focus, Plan, Text, Value};
use crate::core::SetOperator;
use crate::datatypes::string_to_number;
use crate::document::Node;

impl<'a> Evaluator<'a> {
    pub(in crate::check) fn value(&self, plan: &Plan<'a>, focus: Focus<'_, 'a>) -> Value<'a> {
        let only = |node| Value::Nodes(smallvec::smallvec![node]);
        match plan {
            Plan::Or(items) => Value::Boolean(items.iter().any(|item| self.boolean(item, focus))),
            Plan::And(items) => Value::Boolean(items.iter().all(|item| self.boolean(item, focus))),
            Plan::Compare(comparison, left, right) => {
                Value::Boolean(self.compare(*comparison, &self.value(left, focus), &self.value(right, focus)))
            }
            Plan::Arithmetic(operator, left, right) => {
                Value::Number(operator.apply(self.number(left, focus), self.number(right, focus)))
            }
            Plan::Negate(inner) => Value::Number(-self.number(inner, focus)),
            Plan::Set(operator, sets) => Value::Nodes(self.combine(*operator, sets, focus)),
            Plan::Root => only(Node::DOCUMENT),
            Plan::Context => focus.text.map_or_else(|| only(focus.node), |text| Value::Strings(vec![text.clone()])),
            Plan::Attribute(names) => Value::Nodes(self.document.attributes_named(focus.node, names).collect()),
            Plan::AttributeAgainst(..) => Value::Boolean(self.boolean(plan, focus)),
            Plan::Path(start, steps) => {
                let start = self.nodes(start, focus);
                steps.iter().fold(start, |nodes, step| Nodes(Value::Nodes(self.step(step, &nodes, focus)))).0
            }
            Plan::Filter(items, predicates) => match self.value(items, focus).plain() {
                Value::Strings(strings) => Value::Strings(self.filter_strings(strings.clone(), predicates, focus)),
                Value::Nodes(nodes) => Value::Nodes(self.filter(nodes, predicates, focus)),
                _ => Value::Nodes(NodeList::new()),
            },
            Plan::Literal(text) => Value::String(text.clone()),
            Plan::Number(number) => Value::Number(*number),
            Plan::Call(function, arguments) => self.call(*function, arguments, focus),
            Plan::Matches(text, pattern) => {
                let text = self.string(text, focus);
                Value::Boolean(self.spend(text.len()) && pattern.is_match(&text))
            }
            Plan::Exists(start, step) => Value::Boolean(self.selects_any(step, &self.nodes(start, focus), focus)),
            Plan::Count(step) => Value::Number(self.count(step, focus) as f64),
            Plan::Cached(cached) => self.recall(cached, focus),
            Plan::Lookup(lookup) => Value::Nodes(self.look_up(lookup, focus)),
            Plan::SidewaysJoin(join) => Value::Boolean(self.is_joined(join, focus)),
        }
    }

    pub(in crate::check) fn nodes(&self, plan: &Plan<'a>, focus: Focus<'_, 'a>) -> Nodes<'a> {
        Nodes(self.value(plan, focus))
    }

    pub(in crate::check) fn boolean(&self, plan: &Plan<'a>, focus: Focus<'_, 'a>) -> bool {
        let attributes = |names| self.document.attributes_named(focus.node, names);
        match plan {
            Plan::Attribute(names) => attributes(names).next().is_some(),
            Plan::AttributeAgainst(names, comparison, number) => {
                attributes(names).any(|found| comparison.holds(string_to_number(self.document.value(found)), *number))
            }
            _ => self.value(plan, focus).to_boolean(),
        }
    }

    pub(super) fn number(&self, plan: &Plan<'a>, focus: Focus<'_, 'a>) -> f64 {
        self.to_number(&self.value(plan, focus))
    }

    pub(super) fn string(&self, plan: &Plan<'a>, focus: Focus<'_, 'a>) -> Text<'a> {
        self.to_string(&self.value(plan, focus))
    }

    fn recall(&self, cached: &Cached<'a>, focus: Focus<'_, 'a>) -> Value<'a> {
        let anchors = self.nodes(&cached.anchor, focus);
        let (&[anchor], inner) = (&*anchors, &cached.inner) else {
            // Only a path that climbs can have no anchor, or several.
            let Plan::Path(_, steps) = &cached.inner else { return anchors.0 };
            return steps.iter().fold(anchors, |nodes, step| Nodes(Value::Nodes(self.step(step, &nodes, focus)))).0;
        };
        let key = (anchor, if cached.reads_current { focus.current } else { anchor });
        if let Some((known, kept)) = &*cached.latest.borrow()
            && *known == key
        {
            return Value::Kept(Rc::clone(kept));
        }
        let kept = match self.value(inner, focus.on(anchor)) {
            Value::Kept(kept) => kept,
            value => Rc::new(Kept { value, summary: <_>::default() }),
        };
        cached.latest.replace(Some((key, Rc::clone(&kept))));
        Value::Kept(kept)
    }

    fn combine(&self, operator: SetOperator, sets: &[Plan<'a>], focus: Focus<'_, 'a>) -> NodeList {
        let mut sets = sets.iter().map(|set| self.nodes(set, focus));
        let mut nodes = sets.next().map(|first| NodeList::from_slice(&first)).unwrap_or_default();
        for other in sets {
            self.spend(nodes.len());
            match operator {
                SetOperator::Union => nodes.extend_from_slice(&other),
                _ => nodes.retain(|node| other.binary_search(node).is_ok() == (operator == SetOperator::Intersect)),
            }
        }
        // The stable sort merges runs that are in order already.
        nodes.sort();
        nodes.dedup();
        nodes
    }

    fn accepts(&self, predicate: &Plan<'a>, focus: Focus<'_, 'a>) -> bool {
        self.spend(1)
            && match self.value(predicate, focus).plain() {
                Value::Number(position) => *position == focus.position as f64,
                other => other.to_boolean(),
            }
    }

    /// The nodes that pass the predicates, which count positions in the order given.
    pub(super) fn filter(&self, nodes: &[Node], predicates: &[Plan<'a>], focus: Focus<'_, 'a>) -> NodeList {
        let Some((first, rest)) = predicates.split_first() else { return nodes.into() };
        let narrow = |nodes: &[Node], predicate| {
            let at = |node, position| Focus { position, size: nodes.len(), ..focus.on(node) };
            let passing =
                nodes.iter().zip(1..).filter(|&(&node, position)| self.accepts(predicate, at(node, position)));
            passing.map(|(&node, _)| node).collect::<NodeList>()
        };
        rest.iter().fold(narrow(nodes, first), |nodes, predicate| narrow(&nodes, predicate))
    }

    fn filter_strings(&self, strings: Vec<Text<'a>>, predicates: &[Plan<'a>], focus: Focus<'_, 'a>) -> Vec<Text<'a>> {
        predicates.iter().fold(strings, |strings, predicate| {
            let passes = |&(text, position): &(&Text<'a>, usize)| {
                let Focus { node, current, .. } = focus;
                self.accepts(predicate, Focus { node, text: Some(text), position, size: strings.len(), current })
            };
            strings.iter().zip(1..).filter(passes).map(|(text, _)| text.clone()).collect()
        })
    }
}
