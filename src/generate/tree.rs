//! A document in the making: one list of 32-byte nodes that also records how each content model was satisfied.
//!
//! An element, or a turn, holds one member for each leaf or repeat of its model that is in use, in the model's
//! order. A repeat's member is a run, which holds its turns. Runs and turns are not part of the document.

use std::hash::BuildHasher;
use std::iter::successors;
use std::num::NonZeroU32;
use std::ops::{Index, Range};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::blueprint::{Blueprint, Slot, Slots};
use crate::core::content::PartId;
use crate::core::{QName, TypeId, TypeName};
use crate::datatypes::IdRole;

/// Newer nodes are greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(NonZeroU32);

impl NodeId {
    pub const DOCUMENT: Self = Self(NonZeroU32::MIN);
    /// Greater than any node.
    pub const LAST: Self = Self(NonZeroU32::MAX);

    #[inline]
    pub fn at(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Document,
    Element,
    Run,
    /// One occurrence of a repeated part that is more than a leaf.
    Turn,
    Attribute,
    Text,
    Comment,
    Instruction,
}

#[derive(Clone, Copy)]
pub struct TreeNode {
    pub kind: Kind,
    pub is_removed: bool,
    /// How often repairs have come back to it.
    pub heat: u8,
    /// That of the element, or of the element around it. It stops at 255.
    pub depth: u8,
    /// An element's type, a value's slot, or the number of turns in a run.
    pub label: u32,
    /// The part that an element, a run or a turn stands for.
    pub part: PartId,
    pub parent: Option<NodeId>,
    pub next: Option<NodeId>,
    pub previous: Option<NodeId>,
    /// The first and the last child, or where a value starts and ends.
    ends: [u32; 2],
}

#[derive(Clone)]
pub struct Tree {
    pub blueprint: Arc<Blueprint>,
    nodes: Vec<TreeNode>,
    values: String,
    own_names: FxHashMap<NodeId, QName>,
    /// The number of elements.
    pub size: u64,
    /// Whether required content was left out for being too large or too deep. Such a tree is of no use.
    pub is_cut_short: bool,
    /// Counts changes.
    pub version: u64,
    /// These lists keep removed nodes until `tidy`.
    pub by_type: Vec<Vec<NodeId>>,
    pub present_types: Vec<TypeId>,
    pub ids: Vec<NodeId>,
    pub references: Vec<NodeId>,
    /// The values that have been set, since a reader last cleared this.
    pub touched: Vec<NodeId>,
    /// The references that may have no target. `None` stands for all of them.
    pub doubtful: Option<Vec<NodeId>>,
    /// The IDs that were given a value that another had.
    pub clashes: Vec<NodeId>,
    holders: FxHashMap<u64, NodeId>,
}

pub fn hash_text(text: &str) -> u64 {
    FxBuildHasher.hash_one(text)
}

impl Index<NodeId> for Tree {
    type Output = TreeNode;

    #[inline]
    fn index(&self, id: NodeId) -> &TreeNode {
        &self.nodes[id.index()]
    }
}

impl TreeNode {
    fn new(kind: Kind, label: u32, part: PartId, depth: u8) -> Self {
        let (parent, next, previous) = Default::default();
        Self { kind, is_removed: false, heat: 0, depth, label, part, parent, next, previous, ends: [0; 2] }
    }

    pub fn is_group(&self) -> bool {
        matches!(self.kind, Kind::Run | Kind::Turn)
    }

    pub fn is_member(&self) -> bool {
        matches!(self.kind, Kind::Element | Kind::Run | Kind::Turn)
    }

    pub fn has_value(&self) -> bool {
        !self.is_member() && self.kind != Kind::Document
    }

    #[inline]
    pub fn first(&self) -> Option<NodeId> {
        NonZeroU32::new(self.ends[0]).filter(|_| !self.has_value()).map(NodeId)
    }

    #[inline]
    pub fn last(&self) -> Option<NodeId> {
        NonZeroU32::new(self.ends[1]).filter(|_| !self.has_value()).map(NodeId)
    }
}

impl Tree {
    pub fn new(blueprint: &Arc<Blueprint>) -> Self {
        Self {
            blueprint: Arc::clone(blueprint),
            nodes: vec![TreeNode::new(Kind::Document, 0, 0, 0)],
            values: String::new(),
            own_names: FxHashMap::default(),
            size: 0,
            is_cut_short: false,
            version: 0,
            by_type: vec![Vec::new(); blueprint.grammar().types.len()],
            present_types: Vec::new(),
            ids: Vec::new(),
            references: Vec::new(),
            touched: Vec::new(),
            doubtful: None,
            clashes: Vec::new(),
            holders: FxHashMap::default(),
        }
    }

    /// The id that the next node will get.
    pub fn end(&self) -> NodeId {
        NodeId::at(self.nodes.len())
    }

    /// The nodes that are in the tree, the oldest first.
    pub fn live(&self) -> impl DoubleEndedIterator<Item = NodeId> + '_ {
        self.live_from(NodeId::DOCUMENT)
    }

    pub fn live_from(&self, first: NodeId) -> impl DoubleEndedIterator<Item = NodeId> + '_ {
        (first.0.get()..self.end().0.get()).filter_map(NonZeroU32::new).map(NodeId).filter(|&id| !self[id].is_removed)
    }

    /// Adds a child before another, or else last.
    pub fn insert(&mut self, kind: Kind, label: u32, part: PartId, parent: NodeId, before: Option<NodeId>) -> NodeId {
        let id = self.end();
        let depth = self[parent].depth.saturating_add(u8::from(kind == Kind::Element));
        let previous = before.map_or(self[parent].last(), |before| self[before].previous);
        self.nodes.push(TreeNode { parent: Some(parent), ..TreeNode::new(kind, label, part, depth) });
        self.join(parent, previous, Some(id));
        self.join(parent, Some(id), before);
        self.count_turn(id, 1);
        match kind {
            Kind::Element => {
                self.size += 1;
                self.present_types.extend(self.by_type[label as usize].is_empty().then_some(TypeId(label)));
                self.by_type[label as usize].push(id);
            }
            Kind::Attribute | Kind::Text => match self.blueprint.slots[label].role {
                IdRole::Id => self.ids.push(id),
                IdRole::Ref | IdRole::Refs => self.references.push(id),
                IdRole::None => {}
            },
            _ => {}
        }
        id
    }

    /// Takes out a node and all that is inside it, whatever that does to the content model.
    pub fn detach(&mut self, id: NodeId) {
        let TreeNode { parent: Some(parent), previous, next, is_removed: false, .. } = self[id] else { return };
        let mut inner = Some(id);
        while let Some(node) = inner {
            self.nodes[node.index()].is_removed = true;
            if self[node].has_value() && self.slot(node).role == IdRole::Id {
                self.doubtful = None;
            }
            self.size -= u64::from(self[node].kind == Kind::Element);
            inner = self.after(node, id);
        }
        self.join(parent, previous, next);
        self.count_turn(id, -1);
    }

    /// Gives an element the attributes and content of another of its type, which is neither above nor below it.
    pub fn copy_content(&mut self, from: NodeId, to: NodeId) {
        self.links(to).collect::<Vec<_>>().into_iter().for_each(|old| self.detach(old));
        let mut pending = vec![(from, to)];
        while let Some((from, to)) = pending.pop() {
            for child in self.links(from).collect::<Vec<_>>() {
                let TreeNode { kind, label, part, .. } = self[child];
                let copy = self.insert(kind, if kind == Kind::Run { 0 } else { label }, part, to, None);
                if let Some(name) = self.own_names.get(&child).cloned() {
                    self.set_name(copy, name);
                }
                if self[child].has_value() {
                    let value = self.value(child).to_owned();
                    self.set_value(copy, &value);
                }
                pending.push((child, copy));
            }
        }
    }

    fn join(&mut self, parent: NodeId, left: Option<NodeId>, right: Option<NodeId>) {
        let number = |id: Option<NodeId>| id.map_or(0, |id| id.0.get());
        match left {
            Some(left) => self.nodes[left.index()].next = right,
            None => self.nodes[parent.index()].ends[0] = number(right),
        }
        match right {
            Some(right) => self.nodes[right.index()].previous = left,
            None => self.nodes[parent.index()].ends[1] = number(left),
        }
        self.version += 1;
    }

    fn count_turn(&mut self, id: NodeId, change: i32) {
        if let Some(run) = self[id].parent.filter(|&run| self[run].kind == Kind::Run && self[id].is_member()) {
            self.nodes[run.index()].label = self[run].label.saturating_add_signed(change);
        }
    }

    #[inline]
    pub fn value(&self, id: NodeId) -> &str {
        let [start, end] = self[id].ends;
        &self.values[start as usize..end as usize]
    }

    pub fn set_value(&mut self, id: NodeId, value: &str) {
        match self.slot(id).role {
            IdRole::Id if !self.value(id).is_empty() => self.doubtful = None,
            IdRole::Ref | IdRole::Refs => self.doubtful.iter_mut().for_each(|doubtful| doubtful.push(id)),
            _ => {}
        }
        self.touched.push(id);
        let start = self.values.len() as u32;
        self.values.push_str(value);
        self.nodes[id.index()].ends = [start, self.values.len() as u32];
        self.version += 1;
        if self.slot(id).role == IdRole::Id {
            match self.holder_of(value) {
                Some(holder) if holder != id => self.clashes.push(id),
                _ => _ = self.holders.insert(hash_text(value), id),
            }
        }
    }

    /// The bytes of all values, old ones included.
    pub fn value_bytes(&self) -> u64 {
        self.values.len() as u64
    }

    /// The attribute or text that has this ID.
    pub fn holder_of(&self, id: &str) -> Option<NodeId> {
        self.holders.get(&hash_text(id)).copied().filter(|&holder| !self[holder].is_removed && self.value(holder) == id)
    }

    #[inline]
    pub fn slot(&self, id: NodeId) -> &Slot {
        &self.blueprint.slots[self[id].label]
    }

    #[inline]
    pub fn type_id(&self, element: NodeId) -> TypeId {
        debug_assert_eq!(self[element].kind, Kind::Element);
        TypeId(self[element].label)
    }

    /// `None` for any other kind of node, and for an element that has been removed.
    pub fn element_type(&self, id: NodeId) -> Option<TypeId> {
        (self[id].kind == Kind::Element && !self[id].is_removed).then(|| self.type_id(id))
    }

    /// That of an element, an attribute or an instruction.
    #[inline]
    pub fn name(&self, id: NodeId) -> Option<&QName> {
        match self[id].kind {
            Kind::Element => match &self.blueprint.grammar()[self.type_id(id)].name {
                TypeName::One(name) => Some(name),
                TypeName::Any(_) => self.own_names.get(&id),
            },
            Kind::Attribute if self[id].label != Slots::FREE => Some(&self.slot(id).name),
            Kind::Attribute | Kind::Instruction => self.own_names.get(&id),
            _ => None,
        }
    }

    /// It counts only for a node whose type or slot gives it no name.
    pub fn set_name(&mut self, id: NodeId, name: QName) {
        self.own_names.insert(id, name);
    }

    /// Notes that a repair has come to the node, and says how many have.
    pub fn warm(&mut self, id: NodeId) -> u8 {
        self.nodes[id.index()].heat = self[id].heat.saturating_add(1);
        self[id].heat
    }

    /// Forgets repairs, and drops removed nodes from the lists.
    pub fn tidy(&mut self) {
        let mut has_removed = false;
        self.nodes.iter_mut().for_each(|node| (node.heat, has_removed) = (0, has_removed | node.is_removed));
        if has_removed {
            let lists = self.by_type.iter_mut().chain([&mut self.ids, &mut self.references]);
            lists.for_each(|list| list.retain(|id| !self.nodes[id.index()].is_removed));
            self.present_types.retain(|id| !self.by_type[id.index()].is_empty());
        }
    }

    /// The direct children, runs and attributes among them.
    #[inline]
    pub fn links(&self, parent: NodeId) -> impl Iterator<Item = NodeId> + Clone + '_ {
        successors(self[parent].first(), |&id| self[id].next)
    }

    /// The members of an element or a turn that stand for these parts.
    pub fn members(&self, scope: NodeId, parts: Range<PartId>) -> impl Iterator<Item = NodeId> + '_ {
        self.links(scope).filter(move |&id| self[id].is_member() && parts.contains(&self[id].part))
    }

    /// The next node in preorder, inside `top`.
    #[inline]
    pub fn after(&self, id: NodeId, top: NodeId) -> Option<NodeId> {
        self[id].first().or_else(|| {
            successors(Some(id), |&id| self[id].parent).take_while(|&id| id != top).find_map(|id| self[id].next)
        })
    }
}
