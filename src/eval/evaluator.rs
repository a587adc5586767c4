//! The state of an evaluation: its tree, its focus, its work and what has cut it short.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::navigator::Navigator;
use super::plan::{Callee, Plan};
use crate::core::{Atomic, Definition, DynamicError, Evaluated, Item, Value};
use crate::document::{Document, Node};
use crate::source::limits::Limit;
use crate::source::{Error, ErrorKind, Result, Stop};

const WORK_BETWEEN_POLLS: usize = 1 << 14;

pub struct Evaluator<'a, N> {
    pub tree: N,
    pub(super) memo: Rc<Memo>,
    pub(super) stop: &'a Stop,
}

/// What evaluations on one tree share.
#[derive(Default)]
pub struct Memo {
    work: Cell<usize>,
    /// Whether there is one of the two that follow.
    is_halted: Cell<bool>,
    raised: RefCell<Option<DynamicError>>,
    /// The timeout, or a limit.
    fatal: RefCell<Option<Error>>,
    pub(super) callees: RefCell<Callees>,
    /// Those that were compiled for earlier documents, and not yet used on this one.
    pub(super) inherited: RefCell<Callees>,
    /// How many calls are under way, and where the stack stood at the first.
    pub(super) calls: Cell<(usize, usize)>,
    /// Threads share the documents, so counting references to those would make them wait on one another.
    pub(super) others: RefCell<Vec<Rc<Other>>>,
    /// Values that were kept in an earlier epoch no longer count.
    pub(super) epoch: Cell<u64>,
    /// While it is there, it gathers the nodes whose values are read.
    pub(super) reads: RefCell<Option<Vec<Node>>>,
}

/// Each definition is kept alive, since it is known by its address.
type Callees = FxHashMap<*const Definition, (Arc<Definition>, Rc<Callee>)>;

/// A document that a rule has read.
pub(super) struct Other {
    pub document: Arc<Document>,
    /// The number of its first node.
    pub first: u32,
}

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
pub struct Focus<'f, 'a> {
    pub(super) node: Node,
    /// The context item, if it is not `node`.
    pub(super) atomic: Option<&'f Atomic<'a>>,
    pub(super) position: u32,
    pub(super) size: u32,
    pub(super) current: Node,
    pub(super) bindings: Option<&'f Binding<'f, 'a>>,
}

pub(super) struct Binding<'f, 'a> {
    pub id: u32,
    pub value: OnceCell<Value<'a>>,
    /// What gives the value when it is first asked for.
    pub source: Option<&'f Plan>,
    /// Where the variable was bound.
    pub outer: Focus<'f, 'a>,
}

impl<'f, 'a> Focus<'f, 'a> {
    pub fn at(node: Node) -> Self {
        Self { node, atomic: None, position: 1, size: 1, current: node, bindings: None }
    }

    pub fn on(self, node: Node) -> Self {
        Self { node, atomic: None, position: 1, size: 1, ..self }
    }

    /// On the item at an index of a sequence.
    pub(super) fn on_item(self, item: &'f Item<'a>, index: usize, size: usize) -> Self {
        let moved = match item {
            Item::Node(node) => self.on(*node),
            Item::Atomic(atomic) => Self { atomic: Some(atomic), ..self },
        };
        Self { position: index as u32 + 1, size: size as u32, ..moved }
    }
}

impl Memo {
    /// For the next parsed document. It takes over the compiled definitions, and nothing else.
    pub fn successor(&self) -> Self {
        let mut inherited = self.inherited.take();
        inherited.extend(self.callees.take());
        Self { inherited: inherited.into(), ..Self::default() }
    }

    /// For a tree that has changed. Indexes stay, since they follow changes well enough to guide a repair.
    pub fn forget_values(&self) {
        self.epoch.set(self.epoch.get() + 1);
    }
}

impl<'a, N: Navigator<'a>> Evaluator<'a, N> {
    pub fn over(tree: N, memo: Rc<Memo>, stop: &'a Stop) -> Self {
        Self { tree, memo, stop }
    }

    /// Counts work, and says whether to go on.
    #[inline]
    pub fn spend(&self, work: usize) -> bool {
        let done = self.memo.work.get() + work;
        self.memo.work.set(done);
        if done >= WORK_BETWEEN_POLLS {
            self.poll();
        }
        !self.is_halted()
    }

    #[cold]
    fn poll(&self) {
        self.memo.work.set(0);
        if let Err(stopped) = self.stop.check() {
            self.fail(stopped.into());
        }
    }

    #[inline]
    pub(super) fn is_halted(&self) -> bool {
        self.memo.is_halted.get()
    }

    /// Ends this evaluation and all later ones.
    pub(super) fn fail(&self, error: Error) {
        self.memo.fatal.borrow_mut().get_or_insert(error);
        self.memo.is_halted.set(true);
    }

    pub(super) fn is_within(&self, limit: Limit, amount: usize) -> bool {
        limit.check(amount as u64).map_err(|error| self.fail(error)).is_ok() && !self.is_halted()
    }

    /// Notes an error. One that is about a limit is no verdict on the document, and ends the run.
    pub(super) fn noting<T>(&self, result: Evaluated<T>) -> Option<T> {
        let note = |error: DynamicError| {
            if error.is_limit() {
                return self.fail(Error::new(ErrorKind::Limit, error.to_string()));
            }
            self.memo.raised.borrow_mut().get_or_insert(error);
            self.memo.is_halted.set(true);
        };
        result.map_err(note).ok()
    }

    /// Runs some evaluation, and takes the dynamic error that it raised, if any.
    #[inline]
    pub fn attempt<T>(&self, evaluate: impl FnOnce() -> T) -> Evaluated<T> {
        let was_halted = self.is_halted();
        let result = evaluate();
        if was_halted || !self.is_halted() {
            return Ok(result);
        }
        self.memo.is_halted.set(self.memo.fatal.borrow().is_some());
        self.memo.raised.take().filter(|_| !self.is_halted()).map_or(Ok(result), Err)
    }

    /// The result, unless the time ran out or a limit was passed.
    pub fn finished<T>(&self, result: T) -> Result<T> {
        self.memo.fatal.borrow().clone().map_or(Ok(result), Err)
    }

    /// The nodes whose values some evaluation reads.
    pub fn reads_of(&self, evaluate: impl FnOnce()) -> Vec<Node> {
        self.memo.reads.replace(Some(Vec::new()));
        evaluate();
        self.memo.reads.take().unwrap_or_default()
    }
}
