//! An expression compiled for one tree, with room for what evaluation learns.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::navigator::Test;
use crate::core::{
    Atomic, Axis, Binder, Cast, Definition, Documents, Evaluated, Function, NodeList, Operator, SetOperator, Value,
};
use crate::datatypes::{Comparison, Pattern};
use crate::document::Node;

pub enum Plan {
    Literal(Atomic<'static>),
    Or(Vec<Plan>),
    And(Vec<Plan>),
    Not(Box<Plan>),
    Exists(Box<Plan>),
    /// The sides are converted as they are read.
    Compare(Comparison, Reading, Box<Plan>, Box<Plan>),
    Arithmetic(Operator, Box<Plan>, Box<Plan>),
    Negate(Box<Plan>),
    Cast(Cast, Box<Plan>),
    Set(SetOperator, Vec<Plan>),
    Root,
    Context,
    /// `@name`, the commonest path.
    Attribute(Test),
    /// `@name` compared with a number.
    AttributeAgainst(Test, Comparison, f64),
    Path(Box<Plan>, Vec<StepPlan>),
    /// The flag says whether the predicates count positions.
    Filter(Box<Plan>, Vec<Plan>, bool),
    Call(Function, Vec<Plan>),
    Matches(Box<Plan>, Pattern),
    /// Whether a step selects anything from one of the nodes.
    SelectsAny(Box<Plan>, Box<StepPlan>),
    /// How many nodes a step selects from the context node.
    Count(Box<StepPlan>),
    Cached(Box<Cached>),
    Lookup(Box<Lookup>),
    SidewaysJoin(Box<SidewaysJoin>),
    Sequence(Vec<Plan>),
    If(Box<[Plan; 3]>),
    Variable(u32),
    Bind(Binder, u32, Box<Plan>, Box<Plan>),
    Map(Box<Plan>, Box<Plan>),
    Apply(Arc<Definition>, Vec<Plan>),
    Documents(Documents, Box<Plan>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Strings,
    Numbers,
}

/// A value that many context nodes share.
pub struct Cached {
    /// Leads to the node that `inner` starts from: the root, or an ancestor.
    pub anchor: Plan,
    pub inner: Plan,
    pub reads_current: bool,
    pub latest: RefCell<Option<(CacheKey, Value<'static>)>>,
}

/// The anchor, the `current()` and the epoch that a value is for.
type CacheKey = (Node, Node, u64);

/// A definition, compiled when it is first used.
pub struct Callee {
    pub body: Plan,
    /// Of one without parameters, with its epoch.
    pub value: RefCell<Option<(u64, Evaluated<Value<'static>>)>>,
}

pub struct StepPlan {
    pub axis: Axis,
    pub test: Test,
    /// The leading predicates, as far as they depend on nothing but the node and raise no error.
    pub fixed: Vec<Plan>,
    /// The predicates after those, up to the first that counts positions.
    pub varying: Vec<Plan>,
    pub positional: Vec<Plan>,
    /// The last position that the first positional predicate can accept.
    pub limit: usize,
    /// How many nodes the step has passed over, which decides when `index` pays.
    pub scanned: Cell<usize>,
    /// All nodes that pass `test` and `fixed`, in document order; on a sibling axis, by parent first.
    pub index: OnceCell<Vec<Node>>,
    /// On an upward axis, what `fixed` said of each node.
    pub memo: RefCell<FxHashMap<Node, bool>>,
}

/// `//b[@k = current()/@k]` or `$all[@k = $k]`: the same nodes, narrowed by a value that changes.
pub struct Lookup {
    /// Leads to the one node that `nodes` depends on.
    pub anchor: Plan,
    pub nodes: Plan,
    pub key: Plan,
    pub probe: Plan,
    /// What the nodes must pass after the join.
    pub others: Vec<Plan>,
    /// The same nodes, with no index.
    pub scan: Plan,
    /// In a tree that changes: what a node must pass to join the index.
    pub newcomers: Option<Test>,
    pub index: RefCell<Option<LookupIndex>>,
}

pub struct LookupIndex {
    pub anchor: Node,
    /// `None` if working out the keys raises an error.
    pub by_key: Option<FxHashMap<Box<str>, NodeList>>,
    /// How many of the tree's changes it has caught up with.
    pub seen: usize,
}

/// `@k = following::b/@k`, on any of the four sideways axes.
pub struct SidewaysJoin {
    pub axis: Axis,
    /// All nodes that the step could reach from somewhere.
    pub nodes: Plan,
    pub key: Plan,
    pub probe: Plan,
    /// The same comparison, with no index.
    pub scan: Plan,
    /// For each value, and on a sibling axis each parent: the earliest end and the latest start of its nodes.
    pub extremes: OnceCell<FxHashMap<Option<Node>, Extremes>>,
}

pub type Extremes = FxHashMap<Box<str>, (usize, usize)>;
