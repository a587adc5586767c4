//! Moves through a tree as the document that it stands for, with runs and turns left out.

use std::borrow::Cow;
use std::iter::successors;

use super::tree::{Kind, NodeId, Tree};
use crate::core::{Draft, DraftChild, Outline, Piece, QName, TypeId, TypeName};

impl Tree {
    pub fn root(&self) -> Option<NodeId> {
        self.links(NodeId::DOCUMENT).find(|&id| self[id].kind == Kind::Element)
    }

    /// The element or the document around a node.
    #[inline]
    pub fn owner(&self, id: NodeId) -> Option<NodeId> {
        successors(self[id].parent, |&id| self[id].parent).find(|&id| !self[id].is_group())
    }

    /// The node itself, and then its ancestors.
    pub fn lineage(&self, id: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        successors(Some(id), |&id| self.owner(id))
    }

    #[inline]
    pub fn attributes(&self, element: NodeId) -> impl Iterator<Item = NodeId> + Clone + '_ {
        self.links(element).take_while(|&id| self[id].kind == Kind::Attribute)
    }

    /// Whether XPath sees it as some node's child.
    #[inline]
    fn is_child(&self, id: NodeId) -> bool {
        match self[id].kind {
            Kind::Element | Kind::Comment | Kind::Instruction => true,
            Kind::Text => !self.value(id).is_empty(),
            _ => false,
        }
    }

    #[inline]
    pub fn children(&self, parent: NodeId) -> impl Iterator<Item = NodeId> + Clone + '_ {
        let first = self[parent].first().and_then(|first| self.sideways(first, true, true));
        successors(first, |&id| self.sideways(id, true, false))
    }

    pub fn child_elements(&self, parent: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.children(parent).filter(|&id| self[id].kind == Kind::Element)
    }

    /// The nearest first.
    pub fn siblings(&self, id: NodeId, is_forward: bool) -> impl Iterator<Item = NodeId> + '_ {
        successors(Some(id).filter(|&id| self.is_child(id)), move |&id| self.sideways(id, is_forward, false)).skip(1)
    }

    /// The nearest child of the same element in one direction, which may be at or inside `id` if `may_stay`.
    #[inline]
    fn sideways(&self, mut id: NodeId, is_forward: bool, mut may_stay: bool) -> Option<NodeId> {
        loop {
            let node = &self[id];
            if may_stay && self.is_child(id) {
                return Some(id);
            }
            let inner = if is_forward { node.first() } else { node.last() }.filter(|_| may_stay && node.is_group());
            (id, may_stay) = match inner.or(if is_forward { node.next } else { node.previous }) {
                Some(onward) => (onward, true),
                None => (node.parent.filter(|&parent| self[parent].is_group())?, false),
            };
        }
    }

    /// The node and all that is inside it, in document order, with attributes, runs and turns.
    pub fn subtree(&self, top: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        successors(Some(top), move |&id| self.after(id, top))
    }

    pub fn descendants(&self, top: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.subtree(top).skip(1).filter(|&id| self.is_child(id))
    }

    /// The elements at or below a node, in document order.
    pub fn elements_in(&self, top: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.subtree(top).filter(|&id| self[id].kind == Kind::Element)
    }

    pub fn elements_of(&self, id: TypeId) -> impl Iterator<Item = NodeId> + '_ {
        self.by_type[id.index()].iter().copied().filter(|&element| !self[element].is_removed)
    }

    pub fn string_value(&self, id: NodeId) -> Cow<'_, str> {
        if self[id].has_value() {
            return self.value(id).into();
        }
        let mut texts = self.subtree(id).filter(|&inner| self[inner].kind == Kind::Text).map(|text| self.value(text));
        let first = Cow::from(texts.next().unwrap_or_default());
        texts.fold(first, |whole, text| (whole.into_owned() + text).into())
    }

    /// The elements' types in document order, for the checker. None, if their names tell.
    pub fn hints(&self) -> Vec<TypeId> {
        if self.blueprint.has_one_type_a_name {
            return Vec::new();
        }
        self.elements_in(NodeId::DOCUMENT).map(|element| self.type_id(element)).collect()
    }

    pub fn to_draft(&self) -> Draft {
        let mut draft = Draft::default();
        let mut pending = vec![(None, None)];
        while let Some((element, drafted)) = pending.pop() {
            let mut children = Vec::new();
            for piece in self.pieces(element) {
                children.push(match piece {
                    Piece::Element(child) => {
                        let id = draft.add(self.type_id(child));
                        draft[id].name = self.own_name(child).cloned().map(Box::new);
                        draft[id].attributes =
                            self.attributes_of(child).map(|(name, value)| (name.clone(), value.to_owned())).collect();
                        pending.push((Some(child), Some(id)));
                        DraftChild::Element(id)
                    }
                    Piece::Text(text) => DraftChild::Text(text.to_owned()),
                    Piece::Comment(text) => DraftChild::Comment(text.to_owned()),
                    Piece::Instruction(target, data) => DraftChild::Instruction(Box::new((target.into(), data.into()))),
                });
            }
            match drafted {
                Some(id) => draft[id].children = children,
                None => draft.top = children,
            }
        }
        draft
    }
}

impl Outline for Tree {
    type Element = NodeId;

    fn pieces(&self, parent: Option<NodeId>) -> impl Iterator<Item = Piece<'_, NodeId>> + Clone {
        self.children(parent.unwrap_or(NodeId::DOCUMENT)).map(|id| match self[id].kind {
            Kind::Text => Piece::Text(self.value(id)),
            Kind::Comment => Piece::Comment(self.value(id)),
            Kind::Instruction => Piece::Instruction(self.name(id).map_or("", |name| &name.local), self.value(id)),
            _ => Piece::Element(id),
        })
    }

    fn type_of(&self, element: NodeId) -> TypeId {
        self.type_id(element)
    }

    fn own_name(&self, element: NodeId) -> Option<&QName> {
        let is_nameless = matches!(self.blueprint.grammar()[self.type_id(element)].name, TypeName::Any(_));
        is_nameless.then(|| self.name(element)).flatten()
    }

    fn attributes_of(&self, element: NodeId) -> impl Iterator<Item = (&QName, &str)> + Clone {
        self.attributes(element).filter_map(|id| Some((self.name(id)?, self.value(id))))
    }

    fn elements(&self) -> impl Iterator<Item = NodeId> {
        self.live().filter(|&id| self[id].kind == Kind::Element)
    }
}
