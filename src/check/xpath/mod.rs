//! Evaluates XPath 1.0 and our extensions on a typed document.
//!
//! An expression is first compiled to a plan, whose caches and indexes keep the usual joins near linear.

mod compare;
mod compile;
mod eval;
mod functions;
mod joins;
mod plan;
mod steps;
mod value;

use std::cell::Cell;

use rustc_hash::FxHashMap;

pub(super) use self::plan::Plan;
pub(super) use self::value::{Text, Value};
use super::Typing;
use crate::core::Expr;
use crate::document::{Document, Node};
use crate::source::{Result, Stop, Stopped};
use crate::xml::NameId;

const WORK_BETWEEN_POLLS: usize = 1 << 14;

pub struct Evaluator<'a> {
    pub(super) document: &'a Document,
    pub(super) typing: &'a Typing<'a>,
    /// The document's names, by their local part.
    names: FxHashMap<&'a str, Vec<NameId>>,
    stop: &'a Stop,
    work: Cell<usize>,
    /// Once this is set, loops end early and values mean nothing.
    stopped: Cell<Option<Stopped>>,
}

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
pub(super) struct Focus<'f, 'a> {
    node: Node,
    /// The context item, if it is a string and not `node`.
    text: Option<&'f Text<'a>>,
    position: usize,
    size: usize,
    current: Node,
}

impl Focus<'_, '_> {
    pub(super) fn at(node: Node) -> Self {
        Self { node, text: None, position: 1, size: 1, current: node }
    }

    fn on(self, node: Node) -> Self {
        Self { current: self.current, ..Self::at(node) }
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(typing: &'a Typing<'a>, stop: &'a Stop) -> Self {
        let document = typing.document;
        let mut names: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (name, id) in document.names().iter().zip(0..) {
            names.entry(&*name.local).or_default().push(NameId(id));
        }
        Self { document, typing, names, stop, work: Cell::new(0), stopped: Cell::new(None) }
    }

    /// The nodes that an expression selects from a node, in document order. None if it is no node set.
    pub fn select(&self, expr: &Expr, node: Node) -> Result<Vec<Node>> {
        self.finished(self.nodes(&self.compile(expr), Focus::at(node)).to_vec())
    }

    pub fn is_true(&self, expr: &Expr, node: Node) -> Result<bool> {
        self.finished(self.boolean(&self.compile_condition(expr), Focus::at(node)))
    }

    /// Counts work, and says whether to go on.
    #[inline]
    pub(super) fn spend(&self, work: usize) -> bool {
        self.work.set(self.work.get() + work);
        if self.work.get() >= WORK_BETWEEN_POLLS {
            self.work.set(0);
            self.stopped.set(self.stop.check().err());
        }
        self.stopped.get().is_none()
    }

    /// The result, unless the work on it was cut short.
    pub(super) fn finished<T>(&self, result: T) -> Result<T> {
        self.stopped.get().map_or(Ok(result), |stopped| Err(stopped.into()))
    }
}
