//! What expressions evaluate to: sequences of nodes and atomic values.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Atomic, Text};
use crate::document::Node;

/// Sorted, each node once.
pub type NodeList = SmallVec<[Node; 2]>;

#[derive(Clone, Debug)]
pub enum Item<'a> {
    Node(Node),
    Atomic(Atomic<'a>),
}

/// A sequence. The forms differ only in how it is stored.
#[derive(Clone, Debug)]
pub enum Value<'a> {
    Nodes(NodeList),
    Atomic(Atomic<'a>),
    Items(Vec<Item<'a>>),
    /// One that is used many times.
    Shared(Rc<Shared>),
}

/// A value with what comparisons need of it, each part made on first use.
#[derive(Debug)]
pub struct Shared {
    /// Never itself a shared one.
    value: Value<'static>,
    pub strings: OnceCell<FxHashSet<Box<str>>>,
    /// Sorted and without NaN.
    pub numbers: OnceCell<Vec<f64>>,
}

impl Item<'_> {
    pub fn into_owned(self) -> Item<'static> {
        match self {
            Self::Node(node) => Item::Node(node),
            Self::Atomic(atomic) => Item::Atomic(atomic.into_owned()),
        }
    }
}

impl<'a> Value<'a> {
    pub const EMPTY: Self = Self::Items(Vec::new());

    pub fn node(node: Node) -> Self {
        Self::Nodes(smallvec::smallvec![node])
    }

    pub fn boolean(truth: bool) -> Self {
        Self::Atomic(Atomic::Boolean(truth))
    }

    pub fn number(number: f64) -> Self {
        Self::Atomic(Atomic::Double(number))
    }

    pub fn string(text: impl Into<Text<'a>>) -> Self {
        Self::Atomic(Atomic::String(text.into()))
    }

    /// The same sequence in a form that is cheap to clone, and that outlives the document's text.
    pub fn shared(self) -> Value<'static> {
        let value = match self {
            Self::Atomic(atomic) => return Value::Atomic(atomic.into_owned()),
            Self::Shared(shared) => return Value::Shared(shared),
            Self::Nodes(nodes) if nodes.len() < 2 => return Value::Nodes(nodes),
            Self::Nodes(nodes) => Value::Nodes(nodes),
            Self::Items(items) => Value::Items(items.into_iter().map(Item::into_owned).collect()),
        };
        Value::Shared(Rc::new(Shared { value, strings: OnceCell::new(), numbers: OnceCell::new() }))
    }

    /// The same sequence in a form that is not shared.
    #[inline]
    pub fn plain(&self) -> &Self {
        if let Self::Shared(shared) = self { &shared.value } else { self }
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Nodes(nodes) => nodes.len(),
            Self::Atomic(_) => 1,
            Self::Items(items) => items.len(),
            Self::Shared(shared) => shared.value.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<Item<'a>> {
        match self {
            Self::Nodes(nodes) => nodes.get(index).copied().map(Item::Node),
            Self::Atomic(atomic) => (index == 0).then(|| Item::Atomic(atomic.clone())),
            Self::Items(items) => items.get(index).cloned(),
            Self::Shared(shared) => shared.value.get(index),
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Item<'a>> + '_ {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// Its atomic values.
    pub fn atomics(&self) -> impl Iterator<Item = Atomic<'a>> + '_ {
        self.iter().filter_map(|item| if let Item::Atomic(atomic) = item { Some(atomic) } else { None })
    }

    /// Its nodes.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + '_ {
        self.iter().filter_map(|item| if let Item::Node(node) = item { Some(node) } else { None })
    }
}

impl<'a> From<Item<'a>> for Value<'a> {
    fn from(item: Item<'a>) -> Self {
        match item {
            Item::Node(node) => Self::node(node),
            Item::Atomic(atomic) => Self::Atomic(atomic),
        }
    }
}

impl<'a> FromIterator<Item<'a>> for Value<'a> {
    fn from_iter<I: IntoIterator<Item = Item<'a>>>(items: I) -> Self {
        let mut items = items.into_iter();
        match (items.next(), items.next()) {
            (None, _) => Self::EMPTY,
            (Some(only), None) => only.into(),
            (Some(first), Some(second)) => Self::Items([first, second].into_iter().chain(items).collect()),
        }
    }
}

impl<'a> FromIterator<Atomic<'a>> for Value<'a> {
    fn from_iter<I: IntoIterator<Item = Atomic<'a>>>(atomics: I) -> Self {
        atomics.into_iter().map(Item::Atomic).collect()
    }
}
