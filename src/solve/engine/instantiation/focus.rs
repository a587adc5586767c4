//! Where an expression is evaluated, and the searches for nodes that start there.

use std::cell::RefCell;
use std::rc::Rc;

use super::encoder::Encoder;
use super::items::Item;
use super::nodes::{NodeId, Purpose};
use super::shapes::Name;
use crate::core::{Expr, Function};
use crate::datatypes::plausible::mix;

/// The truth value that would help to meet the goal. It decides where nodes are named, and nothing else.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Want {
    True,
    False,
    Either,
}

#[derive(Clone, Copy)]
pub enum Position {
    /// Among the children of its name.
    Rank(NodeId),
    /// Among those, counted away from the first node.
    Distance(NodeId, NodeId),
    Unknown,
}

#[derive(Clone)]
pub struct Focus<'p> {
    pub item: Item,
    pub position: Position,
    pub current: NodeId,
    pub want: Want,
    /// That of the youngest node that it has come by.
    pub generation: u32,
    /// A hash of all that it has come by.
    pub trail: u64,
    pub bindings: Option<Rc<(u32, Bound<'p>, Focus<'p>)>>,
}

#[derive(Clone)]
pub enum Bound<'p> {
    Item(Item),
    /// It is evaluated anew for each use.
    Lazy(&'p Expr, Focus<'p>),
}

/// An expression at a focus.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Occasion<'p> {
    /// Its value depends on the node alone, and on whether defaults are seen.
    Closed(&'p Expr, NodeId, bool),
    /// By its address, and the trail.
    Open(usize, u64),
}

/// What a search is known by from one pass to the next. The number tells the searches of one occasion apart.
pub type Quest<'p> = (Occasion<'p>, Want, usize);

/// It stands for one item of a sequence, and may name a node of its own at each step toward that.
pub struct Search<'p> {
    pub quest: Quest<'p>,
    pub generation: u32,
    pub purpose: Purpose,
    pub visited: RefCell<Vec<(NodeId, Name)>>,
}

impl Want {
    pub fn opposite(self) -> Self {
        match self {
            Self::True => Self::False,
            Self::False => Self::True,
            Self::Either => Self::Either,
        }
    }
}

impl<'p> Focus<'p> {
    pub fn document(want: Want) -> Self {
        let (node, position) = (NodeId::DOCUMENT, Position::Unknown);
        Self { item: Item::Node(node), position, current: node, want, generation: 0, trail: 0, bindings: None }
    }

    pub fn wanting(&self, want: Want) -> Self {
        Self { want, ..self.clone() }
    }

    pub fn with(&self, id: u32, value: Bound<'p>) -> Self {
        Self { bindings: Some(Rc::new((id, value, self.clone()))), ..self.clone() }
    }

    /// For the body of a definition.
    pub fn in_definition(&self) -> Self {
        Self { generation: self.generation, trail: self.trail, ..Self::document(self.want) }
    }

    pub fn variable(&self, id: u32) -> Option<Bound<'p>> {
        let mut bindings = std::iter::successors(self.bindings.as_ref(), |binding| binding.2.bindings.as_ref());
        bindings.find(|binding| binding.0 == id).map(|binding| binding.1.clone())
    }
}

impl<'p> Encoder<'p, '_> {
    /// The same focus, once it has come by an item, which has this index in its sequence.
    pub fn past(&self, focus: &Focus<'p>, item: &Item, index: usize) -> Focus<'p> {
        let (mark, generation) = match item {
            Item::Node(node) => (node.index(), self.nodes[*node].generation),
            _ => (index, 1),
        };
        Focus { generation: focus.generation.max(generation), trail: mix(focus.trail, mark as u64), ..focus.clone() }
    }

    pub fn on(&self, focus: &Focus<'p>, item: Item, index: usize, position: Position) -> Focus<'p> {
        Focus { position, item: item.clone(), ..self.past(focus, &item, index) }
    }

    pub fn at(&self, focus: &Focus<'p>, node: NodeId, position: Position) -> Focus<'p> {
        self.on(focus, Item::Node(node), 0, position)
    }

    /// Also gives the plainest focus at which the expression has the same value.
    pub fn occasion(&self, expr: &'p Expr, focus: &Focus<'p>) -> (Occasion<'p>, Focus<'p>) {
        let is_closed = !expr.has_free_variables() && !expr.is_positional() && !expr.calls(Function::Current);
        let node = match focus.item {
            _ if is_closed && expr.ignores_context() => NodeId::DOCUMENT,
            Item::Node(node) if is_closed => node,
            _ => return (Occasion::Open(std::ptr::from_ref(expr).addr(), focus.trail), focus.clone()),
        };
        (
            Occasion::Closed(expr, node, self.sees_defaults),
            self.at(&Focus::document(focus.want), node, Position::Unknown),
        )
    }

    /// `None` if its nodes would be too young. No search is handed out twice in a pass, so its nodes are free to be
    /// whatever it stands for.
    pub fn search(&mut self, expr: &'p Expr, focus: &Focus<'p>, number: usize, purpose: Purpose) -> Option<Search<'p>> {
        let (occasion, focus) = self.occasion(expr, focus);
        let (quest, generation) = ((occasion, focus.want, number), focus.generation + 1);
        let is_granted = generation <= self.level && self.quests.insert(quest.clone());
        is_granted.then(|| Search { quest, generation, purpose, visited: RefCell::default() })
    }

    /// For an item that makes a condition true, if that is worth having.
    pub fn search_for(&mut self, condition: &'p Expr, focus: &Focus<'p>, number: usize) -> Option<Search<'p>> {
        (focus.want != Want::False).then(|| self.search(condition, focus, number, Purpose::Sought(self.goal)))?
    }
}
