//! Calls functions: the core's own, and those of the library through their declarations.

use std::iter::successors;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::evaluator::{Evaluator, Focus};
use super::execute::sort;
use super::navigator::{Navigator, Test};
use super::nodes::is_other;
use super::plan::Plan;
use crate::core::functions::{Context, Declaration, Evaluation, NodeName};
use crate::core::{Atomic, Axis, Function, Item, NodeList, NodeTest, Text, Value, scalar};
use crate::datatypes::IdRole;
use crate::document::{Node, NodeKind};
use crate::source::limits::{self, Limit};
use crate::xml::XML_NAMESPACE;
use crate::xml::chars::tokens;

impl<'a, N: Navigator<'a>> Evaluator<'a, N> {
    pub(super) fn call(&self, function: Function, arguments: &[Plan], focus: Focus<'_, 'a>) -> Value<'a> {
        let value = || self.value(&arguments[0], focus);
        let name = |part: fn(NodeName<'a>) -> Text<'a>| match self.first(&value()) {
            Some(Item::Node(node)) => Value::string(part(self.name(node))),
            _ => Value::string(""),
        };
        match function {
            Function::Last => Value::number(focus.size.into()),
            Function::Position => Value::number(focus.position.into()),
            Function::Count => Value::number(value().len() as f64),
            Function::Sum => Value::number(self.numbers(&value()).fold(0.0, |sum, term| sum + term)),
            Function::Id => self.by_ids(&value()),
            Function::Current => Value::node(focus.current),
            Function::LocalName => name(|name| name.local),
            Function::NamespaceUri => name(|name| name.namespace),
            Function::Name => name(|name| match &*name.prefix {
                "" => name.local,
                prefix => format!("{prefix}:{}", &*name.local).into(),
            }),
            Function::Lang => {
                let language = self.language_at(focus.node).filter(|_| focus.atomic.is_none());
                Value::boolean(
                    language.is_some_and(|own| scalar::is_language(&own, &self.string(&arguments[0], focus))),
                )
            }
            Function::Tokenize => match self.string(&arguments[0], focus) {
                Text::Borrowed(text) => tokens(text).map(|token| Atomic::String(token.into())).collect(),
                text => tokens(&text).map(|token| Atomic::String(Text::Shared(token.into()))).collect(),
            },
            Function::DistinctValues => {
                let mut seen = FxHashSet::default();
                self.strings(&self.ordered(value()))
                    .filter(|text| seen.insert(text.clone()))
                    .map(Atomic::String)
                    .collect()
            }
            Function::Library(declaration) => self.call_library(declaration, arguments, focus),
        }
    }

    fn call_library(&self, declaration: &Declaration, arguments: &[Plan], focus: Focus<'_, 'a>) -> Value<'a> {
        let values = arguments.iter().map(|argument| self.value(argument, focus));
        let result = match declaration.evaluation {
            Evaluation::Scalar(apply) => {
                let atomics: SmallVec<[Atomic<'a>; 3]> = values.filter_map(|value| value.atomics().next()).collect();
                let bytes: usize = atomics.iter().filter_map(Atomic::as_str).map(str::len).sum();
                let is_called = atomics.len() == arguments.len() && self.spend(1 + bytes / 16);
                is_called.then(|| apply(&atomics).map(Value::Atomic))
            }
            Evaluation::Sequences(apply) => {
                let values: SmallVec<[Value<'a>; 3]> = values.map(|value| self.ordered(value)).collect();
                self.spend(1 + values.iter().map(Value::len).sum::<usize>() / 4).then(|| apply(&values, self))
            }
            Evaluation::Intrinsic => None,
        };
        let value = result.and_then(|result| self.noting(result)).unwrap_or(Value::EMPTY);
        if let Value::Atomic(Atomic::String(Text::Shared(made))) = &value {
            self.is_within(limits::STRING_BYTES, made.len());
        }
        value
    }

    fn by_ids(&self, ids: &Value<'a>) -> Value<'a> {
        let mut nodes = NodeList::new();
        self.strings(ids).for_each(|text| nodes.extend(tokens(&text).filter_map(|id| self.tree.by_id(id))));
        sort(&mut nodes);
        Value::Nodes(nodes)
    }

    fn language_at(&self, node: Node) -> Option<Text<'a>> {
        let mut test =
            Test::new(Axis::Attribute, &NodeTest::Name { namespace: XML_NAMESPACE.into(), local: "lang".into() });
        self.tree.resolve(&mut test);
        let mut upward = successors(Some(node), |&inner| self.parent(inner)).take_while(|_| self.spend(1));
        let mut found = None;
        upward.all(|element| {
            self.along_passing(Axis::Attribute, &test, element, |attribute| {
                found = Some(attribute);
                false
            })
        });
        found.map(|attribute| self.string_value(attribute))
    }
}

impl<'a, N: Navigator<'a>> Context<'a> for Evaluator<'a, N> {
    fn kind(&self, node: Node) -> NodeKind {
        self.kind(node)
    }

    fn name(&self, node: Node) -> NodeName<'a> {
        self.name(node)
    }

    fn string_value(&self, node: Node) -> Text<'a> {
        self.string_value(node)
    }

    fn document_uri(&self, node: Node) -> Option<String> {
        if is_other(node) { self.locate(node).0.document.uri() } else { self.tree.parsed()?.uri() }
    }

    fn id_role(&self, node: Node) -> IdRole {
        self.id_role(node)
    }

    fn axis(&self, axis: Axis, node: Node) -> Vec<Node> {
        let mut nodes = Vec::new();
        self.along_passing(axis, &Test::new(axis, &NodeTest::Node), node, |found| {
            nodes.push(found);
            self.spend(1)
        });
        nodes
    }

    fn put_in_document_order(&self, nodes: &mut [Node]) {
        nodes.sort_unstable();
        self.put_in_document_order(nodes);
    }

    fn spend(&self, work: usize) -> bool {
        self.spend(work)
    }

    fn is_within(&self, limit: Limit, amount: usize) -> bool {
        self.is_within(limit, amount)
    }
}
