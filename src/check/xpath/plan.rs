//! An expression compiled for one document, with room for what evaluation learns.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Text;
use super::joins::{Lookup, SidewaysJoin};
use super::value::Kept;
use crate::core::{Axis, Function, Operator, SetOperator, TypeId};
use crate::datatypes::{Comparison, Pattern};
use crate::document::{Node, NodeKind};
use crate::xml::NameId;

pub enum Plan<'a> {
    Or(Vec<Plan<'a>>),
    And(Vec<Plan<'a>>),
    Compare(Comparison, Box<Plan<'a>>, Box<Plan<'a>>),
    Arithmetic(Operator, Box<Plan<'a>>, Box<Plan<'a>>),
    Negate(Box<Plan<'a>>),
    Set(SetOperator, Vec<Plan<'a>>),
    Root,
    Context,
    /// `@name`, the commonest path, by the ids of the name.
    Attribute(Vec<NameId>),
    /// `@name` compared with a number.
    AttributeAgainst(Vec<NameId>, Comparison, f64),
    Path(Box<Plan<'a>>, Vec<StepPlan<'a>>),
    Filter(Box<Plan<'a>>, Vec<Plan<'a>>),
    Literal(Text<'a>),
    Number(f64),
    Call(Function, Vec<Plan<'a>>),
    Matches(Box<Plan<'a>>, Pattern),
    /// Whether a step selects anything from one of the nodes.
    Exists(Box<Plan<'a>>, Box<StepPlan<'a>>),
    /// How many nodes a step selects from the context node.
    Count(Box<StepPlan<'a>>),
    Cached(Box<Cached<'a>>),
    Lookup(Box<Lookup<'a>>),
    SidewaysJoin(Box<SidewaysJoin<'a>>),
}

/// A value that many context nodes share.
pub struct Cached<'a> {
    /// Leads to the node that `inner` starts from: the root, or an ancestor.
    pub anchor: Plan<'a>,
    pub inner: Plan<'a>,
    pub reads_current: bool,
    pub latest: RefCell<Option<(CacheKey, Rc<Kept<'a>>)>>,
}

/// The anchor and the `current()` that a value is for.
type CacheKey = (Node, Node);

pub struct StepPlan<'a> {
    pub axis: Axis,
    pub test: Test,
    /// The leading predicates, as far as they depend on nothing but the node.
    pub fixed: Vec<Plan<'a>>,
    /// The predicates after those, up to the first that counts positions.
    pub varying: Vec<Plan<'a>>,
    pub positional: Vec<Plan<'a>>,
    /// The last position that the first positional predicate can accept.
    pub limit: usize,
    /// How many nodes the step has passed over, which decides when `index` pays.
    pub scanned: Cell<usize>,
    /// All nodes that pass `test` and `fixed`, in document order; on a sibling axis, by parent first.
    pub index: OnceCell<Vec<Node>>,
    /// On an upward axis, what `fixed` said of each node.
    pub memo: RefCell<FxHashMap<Node, bool>>,
}

pub enum Test {
    Any,
    Kind(NodeKind),
    /// A name has several ids if it is written with several prefixes.
    Named(NodeKind, Vec<NameId>),
    InNamespace(NodeKind, Arc<str>),
    /// A namespace node for this prefix.
    Prefix(Arc<str>),
    /// Sorted.
    Types(Vec<TypeId>),
}
