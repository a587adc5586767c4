//! Converts values: between nodes, strings and numbers, and to the types of XPath 2.0.

use super::evaluator::{Evaluator, Focus};
use super::execute::sort;
use super::navigator::Navigator;
use super::plan::Plan;
use crate::core::{Atomic, Cast, DynamicError, Evaluated, Item, ItemType, NodeList, SequenceType, Text, Value, scalar};
use crate::datatypes::string_to_number;

impl<'a, N: Navigator<'a>> Evaluator<'a, N> {
    pub(super) fn cast(&self, cast: Cast, operand: &Plan, focus: Focus<'_, 'a>) -> Value<'a> {
        let value = || self.value(operand, focus);
        let result = match cast {
            Cast::Boolean => Ok(Value::boolean(self.effective_boolean(&value()))),
            Cast::String => Ok(Value::string(self.string(operand, focus))),
            Cast::Number => Ok(Value::number(self.number(operand, focus))),
            Cast::Strings => Ok(self.strings(&self.ordered(value())).map(Atomic::String).collect()),
            Cast::Numbers => Ok(self.numbers(&self.ordered(value())).map(Atomic::Double).collect()),
            Cast::Atomize => Ok(self.atomized(value())),
            Cast::Nodes | Cast::NodesOrAtomics => match value() {
                nodes if matches!(nodes.plain(), Value::Nodes(_)) => Ok(nodes),
                nodes if nodes.atomics().next().is_none() => Ok(self.node_set(&nodes)),
                _ if cast == Cast::Nodes => {
                    Err(DynamicError::new("XPTY0019", "nodes are needed, but there is another value"))
                }
                atomics if atomics.nodes().next().is_none() => Ok(atomics),
                _ => Err(DynamicError::new("XPTY0018", "a path gives both nodes and other values")),
            },
            Cast::To(atomic) => value().atomics().map(|item| item.cast(atomic)).collect(),
            Cast::Argument(wanted) => self.converted(value(), wanted),
            Cast::Treat(wanted) => self.checked(value(), wanted, "XPDY0050"),
            Cast::InstanceOf(wanted) => Ok(Value::boolean(self.is_instance(&value(), wanted))),
            Cast::Castable(wanted) => {
                let value = value();
                let can_cast = |item: Atomic| matches!(wanted.item, ItemType::Atomic(atomic) if item.cast(atomic).map_err(|error| error.is_limit().then(|| self.noting::<()>(Err(error)))).is_ok());
                Ok(Value::boolean(wanted.occurrence.allows(value.len()) && value.atomics().all(can_cast)))
            }
            Cast::FalseOnError => Ok(Value::boolean(self.attempt(|| self.boolean(operand, focus)).unwrap_or(false))),
        };
        self.noting(result).unwrap_or(Value::EMPTY)
    }

    fn atomized(&self, value: Value<'a>) -> Value<'a> {
        if value.nodes().next().is_none() {
            return value;
        }
        let atomize = |item| match item {
            Item::Node(node) => Atomic::Untyped(self.string_value(node)),
            Item::Atomic(atomic) => atomic,
        };
        self.ordered(value).iter().map(atomize).collect()
    }

    fn converted(&self, value: Value<'a>, wanted: SequenceType) -> Evaluated<Value<'a>> {
        match wanted.item {
            ItemType::Atomic(atomic) if wanted.occurrence.allows(value.len()) => {
                self.spend(value.len());
                value.atomics().map(|item| item.promote(atomic)).collect()
            }
            _ => self.checked(value, wanted, "XPTY0004"),
        }
    }

    fn checked(&self, value: Value<'a>, wanted: SequenceType, code: &'static str) -> Evaluated<Value<'a>> {
        let found = match value.len() {
            _ if self.is_instance(&value, wanted) => return Ok(value),
            0 => "is none".to_owned(),
            length if wanted.occurrence.allows(length) => "is a value of another type".to_owned(),
            length => format!("are {length} items"),
        };
        Err(DynamicError::new(code, format!("`{wanted}` is needed, but there {found}")))
    }

    fn is_instance(&self, value: &Value<'a>, wanted: SequenceType) -> bool {
        let type_of = |item| match item {
            Item::Node(node) => ItemType::Node(Some(self.kind(node))),
            Item::Atomic(atomic) => ItemType::Atomic(atomic.atomic_type()),
        };
        wanted.occurrence.allows(value.len()) && value.iter().all(|item| type_of(item).is_within(wanted.item))
    }

    pub(super) fn effective_boolean(&self, value: &Value<'a>) -> bool {
        let truth = match value.get(0) {
            None => Ok(false),
            Some(Item::Node(_)) => Ok(true),
            Some(Item::Atomic(only)) if value.len() == 1 => only.effective_boolean(),
            Some(Item::Atomic(_)) => Err(DynamicError::new("FORG0006", "several values are neither true nor false")),
        };
        self.noting(truth).unwrap_or(false)
    }

    pub(super) fn node_set(&self, value: &Value<'a>) -> Value<'a> {
        let mut nodes: NodeList = value.nodes().collect();
        sort(&mut nodes);
        Value::Nodes(nodes)
    }

    /// The same sequence, in a form whose items come in their right order.
    pub(super) fn ordered(&self, value: Value<'a>) -> Value<'a> {
        match value.plain() {
            Value::Nodes(nodes) if nodes.len() > 1 && self.tree.parsed().is_none() => {
                let mut nodes = nodes.clone();
                self.put_in_document_order(&mut nodes);
                nodes.into_iter().map(Item::Node).collect()
            }
            _ => value,
        }
    }

    #[inline]
    pub fn first(&self, value: &Value<'a>) -> Option<Item<'a>> {
        if self.tree.parsed().is_none() && value.len() > 1 { self.ordered(value.clone()).get(0) } else { value.get(0) }
    }

    #[inline]
    pub fn string_of(&self, item: &Item<'a>) -> Text<'a> {
        match item {
            Item::Node(node) => self.string_value(*node),
            Item::Atomic(atomic) => scalar::string_of(atomic),
        }
    }

    #[inline]
    pub(super) fn number_of(&self, item: &Item<'a>) -> f64 {
        match item {
            Item::Node(node) => string_to_number(&self.string_value(*node)),
            Item::Atomic(atomic) => scalar::number_of(atomic),
        }
    }

    /// The string of each item.
    pub fn strings<'v>(&'v self, value: &'v Value<'a>) -> impl Iterator<Item = Text<'a>> + 'v {
        value.iter().map(|item| self.string_of(&item))
    }

    pub(super) fn numbers<'v>(&'v self, value: &'v Value<'a>) -> impl Iterator<Item = f64> + 'v {
        value.iter().map(|item| self.number_of(&item))
    }
}
