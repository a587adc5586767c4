//! What the writer needs to know of a typed tree, however that is stored.

use std::sync::Arc;

use super::{Draft, DraftChild, DraftId, QName, TypeId};

/// A child of an element or of the document node.
#[derive(Clone, Copy, Debug)]
pub enum Piece<'a, Element> {
    Element(Element),
    Text(&'a str),
    Comment(&'a str),
    /// The target and the data.
    Instruction(&'a str, &'a str),
}

pub trait Outline {
    type Element: Copy;

    /// With no parent, the children of the document node.
    fn pieces(&self, parent: Option<Self::Element>) -> impl Iterator<Item = Piece<'_, Self::Element>> + Clone;

    fn type_of(&self, element: Self::Element) -> TypeId;

    /// Only for a type that has no name of its own.
    fn own_name(&self, element: Self::Element) -> Option<&QName>;

    fn attributes_of(&self, element: Self::Element) -> impl Iterator<Item = (&QName, &str)> + Clone;

    /// The namespaces that prefixes in its values must have. The writer chooses the others.
    fn bindings_of(&self, _element: Self::Element) -> &[(String, Arc<str>)] {
        &[]
    }

    /// All elements, in an order that depends on the tree alone.
    fn elements(&self) -> impl Iterator<Item = Self::Element>;
}

impl Outline for Draft {
    type Element = DraftId;

    fn pieces(&self, parent: Option<DraftId>) -> impl Iterator<Item = Piece<'_, DraftId>> + Clone {
        parent.map_or(&self.top, |parent| &self[parent].children).iter().map(|child| match child {
            DraftChild::Element(id) => Piece::Element(*id),
            DraftChild::Text(text) => Piece::Text(text),
            DraftChild::Comment(text) => Piece::Comment(text),
            DraftChild::Instruction(parts) => Piece::Instruction(&parts.0, &parts.1),
        })
    }

    fn type_of(&self, element: DraftId) -> TypeId {
        self[element].type_id
    }

    fn own_name(&self, element: DraftId) -> Option<&QName> {
        self[element].name.as_deref()
    }

    fn attributes_of(&self, element: DraftId) -> impl Iterator<Item = (&QName, &str)> + Clone {
        self[element].attributes.iter().map(|(name, value)| (name, value.as_str()))
    }

    fn bindings_of(&self, element: DraftId) -> &[(String, Arc<str>)] {
        &self[element].bindings
    }

    fn elements(&self) -> impl Iterator<Item = DraftId> {
        self.walk()
    }
}
