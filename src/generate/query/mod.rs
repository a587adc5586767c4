//! Evaluates XPath on a tree that keeps changing, to guide repairs. The checker has the last word, not this.
//!
//! It has no namespace axis, and what it remembers between changes may be out of date until `Memo::forget`.

mod compare;
mod functions;
mod paths;

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::compare::Summary;
use super::tree::{NodeId, Tree};
use crate::core::scalar::number_to_boolean;
use crate::core::{Expr, Function, SetOperator};
use crate::datatypes::{number_to_string, string_to_number};
use crate::source::Stop;

const WORK_BETWEEN_POLLS: usize = 1 << 16;

/// Each node once, in no particular order.
pub type Nodes = SmallVec<[NodeId; 4]>;

type Kept = Rc<(Value, Summary)>;

pub enum Value {
    Nodes(Nodes),
    Strings(Vec<String>),
    Boolean(bool),
    Number(f64),
    String(String),
    /// One that is used many times, which is never itself a kept one.
    Kept(Kept),
}

#[derive(Clone, Copy)]
pub struct Focus<'f> {
    pub node: NodeId,
    /// The context item, if it is a string and not `node`.
    text: Option<&'f str>,
    position: usize,
    size: usize,
    pub current: NodeId,
}

impl Focus<'_> {
    pub fn at(node: NodeId) -> Focus<'static> {
        Focus { node, text: None, position: 1, size: 1, current: node }
    }

    pub fn on(self, node: NodeId) -> Focus<'static> {
        Focus { current: self.current, ..Focus::at(node) }
    }
}

/// What makes joins near linear. Expressions are known by their addresses.
#[derive(Default)]
pub struct Memo {
    /// The latest value of each expression that depends only on a node above the context, with that node.
    kept: RefCell<FxHashMap<usize, Option<(NodeId, Kept)>>>,
    /// For paths that look nodes up by value.
    indexes: RefCell<FxHashMap<usize, paths::Index>>,
    /// Each node's place in the document. Changes do not reorder the nodes that stay.
    order: RefCell<Vec<u32>>,
    /// While it is there, it gathers the nodes whose values are read.
    reads: RefCell<Option<Vec<NodeId>>>,
    work: Cell<usize>,
    is_stopped: Cell<bool>,
}

impl Memo {
    /// Indexes stay, since they follow changes well enough to guide a repair.
    pub fn forget_values(&mut self) {
        self.kept.get_mut().clear();
    }

    pub fn forget(&mut self) {
        self.forget_values();
        self.indexes.get_mut().clear();
    }
}

#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub tree: &'a Tree,
    pub memo: &'a Memo,
    pub stop: &'a Stop,
}

impl Value {
    pub fn plain(&self) -> &Self {
        if let Self::Kept(kept) = self { &kept.0 } else { self }
    }

    /// The number of nodes or strings in a set.
    pub fn len(&self) -> Option<usize> {
        match self.plain() {
            Self::Nodes(nodes) => Some(nodes.len()),
            Self::Strings(strings) => Some(strings.len()),
            _ => None,
        }
    }

    fn is_true(&self) -> bool {
        match self.plain() {
            Self::Boolean(truth) => *truth,
            Self::Number(number) => number_to_boolean(*number),
            Self::String(text) => !text.is_empty(),
            set => set.len() != Some(0),
        }
    }
}

impl<'a> Query<'a> {
    /// Counts work, and says whether to go on. Once it says no, values mean nothing.
    #[inline]
    pub fn spend(self, work: usize) -> bool {
        self.memo.work.set(self.memo.work.get() + work);
        if self.memo.work.get() >= WORK_BETWEEN_POLLS {
            self.memo.work.set(0);
            self.memo.is_stopped.set(self.stop.check().is_err());
        }
        !self.memo.is_stopped.get()
    }

    pub fn value(self, expr: &Expr, focus: Focus) -> Value {
        match expr {
            Expr::Path(..)
            | Expr::Filter(..)
            | Expr::Set(..)
            | Expr::Call(Function::Sum | Function::DistinctValues, _)
                if let Some(anchor) = self.anchor(expr, focus) =>
            {
                self.recall(expr, anchor, focus)
            }
            _ => self.compute(expr, focus),
        }
    }

    fn recall(self, expr: &Expr, anchor: NodeId, focus: Focus) -> Value {
        let address = std::ptr::from_ref(expr) as usize;
        match self.memo.kept.borrow().get(&address) {
            Some(Some((known, kept))) if *known == anchor => return Value::Kept(Rc::clone(kept)),
            _ => {}
        }
        let is_new = !self.memo.kept.borrow().contains_key(&address);
        let varies = if is_new { expr.calls(Function::Current) } else { self.memo.kept.borrow()[&address].is_none() };
        if varies {
            self.memo.kept.borrow_mut().insert(address, None);
            return self.compute(expr, focus);
        }
        let kept = match self.compute(expr, focus) {
            Value::Kept(kept) => kept,
            value => Rc::new((value, Summary::default())),
        };
        self.memo.kept.borrow_mut().insert(address, Some((anchor, Rc::clone(&kept))));
        Value::Kept(kept)
    }

    fn compute(self, expr: &Expr, focus: Focus) -> Value {
        match expr {
            Expr::Or(items) => Value::Boolean(items.iter().any(|item| self.is_true(item, focus))),
            Expr::And(items) => Value::Boolean(items.iter().all(|item| self.is_true(item, focus))),
            Expr::Compare(comparison, left, right) => {
                Value::Boolean(self.compare(*comparison, &self.value(left, focus), &self.value(right, focus)))
            }
            Expr::Arithmetic(operator, left, right) => {
                Value::Number(operator.apply(self.number(left, focus), self.number(right, focus)))
            }
            Expr::Negate(inner) => Value::Number(-self.number(inner, focus)),
            Expr::Set(operator, sets) => {
                let mut sorted = sets.iter().map(|set| self.nodes(set, focus)).map(|mut nodes| {
                    nodes.sort_unstable();
                    nodes
                });
                let mut nodes = sorted.next().unwrap_or_default();
                for other in sorted {
                    nodes.retain(|node| other.binary_search(node).is_ok() == (*operator == SetOperator::Intersect));
                    nodes.extend(other.into_iter().filter(|_| *operator == SetOperator::Union));
                }
                Value::Nodes(nodes)
            }
            Expr::Path(start, steps) => match focus.text {
                Some(text) if steps.is_empty() && !expr.ignores_context() => Value::Strings(vec![text.to_owned()]),
                _ => Value::Nodes(self.path(start, steps, focus)),
            },
            Expr::Filter(items, predicates) => self.filter(items, predicates, focus),
            Expr::Literal(text) => Value::String(text.clone()),
            Expr::Number(number) => Value::Number(number.0),
            Expr::Call(function, arguments) => self.call(*function, arguments, focus),
            Expr::Matches(text, pattern) => Value::Boolean(pattern.is_match(&self.string(text, focus))),
        }
    }

    pub fn is_true(self, expr: &Expr, focus: Focus) -> bool {
        self.value(expr, focus).is_true()
    }

    pub fn nodes(self, expr: &Expr, focus: Focus) -> Nodes {
        match self.value(expr, focus) {
            Value::Nodes(nodes) => nodes,
            Value::Kept(ref kept) if let Value::Nodes(nodes) = &kept.0 => {
                self.spend(nodes.len() / 16);
                Nodes::from_slice(nodes)
            }
            _ => Nodes::new(),
        }
    }

    pub fn number(self, expr: &Expr, focus: Focus) -> f64 {
        match expr.kind() {
            crate::core::ValueKind::Number | crate::core::ValueKind::Boolean => {
                self.to_number(&self.value(expr, focus))
            }
            _ => string_to_number(&self.string(expr, focus)),
        }
    }

    fn to_number(self, value: &Value) -> f64 {
        match value.plain() {
            Value::Number(number) => *number,
            Value::Boolean(truth) => f64::from(*truth),
            other => self.strings(other).next().map_or(f64::NAN, |text| string_to_number(&text)),
        }
    }

    pub fn string(self, expr: &Expr, focus: Focus) -> Cow<'a, str> {
        let value = self.value(expr, focus);
        match value.plain() {
            Value::Nodes(nodes) => self.first(expr, nodes).map(|node| self.text(node)).unwrap_or_default(),
            other => self.strings(other).next().unwrap_or_default().into_owned().into(),
        }
    }

    /// A node's string value.
    pub fn text(self, node: NodeId) -> Cow<'a, str> {
        if let Some(reads) = self.memo.reads.borrow_mut().as_mut() {
            reads.push(node);
        }
        self.tree.string_value(node)
    }

    /// The string at an index of a set, or the one string of any other value.
    pub fn string_at<'v>(self, value: &'v Value, index: usize) -> Cow<'v, str>
    where
        'a: 'v,
    {
        match value.plain() {
            Value::Nodes(nodes) => self.text(nodes[index]),
            Value::Strings(strings) => strings[index].as_str().into(),
            Value::String(text) => text.as_str().into(),
            Value::Number(number) => number_to_string(*number).into(),
            other => if other.is_true() { "true" } else { "false" }.into(),
        }
    }

    pub fn strings<'v>(self, value: &'v Value) -> impl Iterator<Item = Cow<'v, str>>
    where
        'a: 'v,
    {
        (0..value.len().unwrap_or(1)).map(move |index| self.string_at(value, index))
    }

    /// The nodes whose values the expression reads.
    pub fn reads(self, expr: &Expr, focus: Focus) -> Vec<NodeId> {
        self.memo.reads.replace(Some(Vec::new()));
        self.string(expr, focus);
        self.memo.reads.take().unwrap_or_default()
    }
}
