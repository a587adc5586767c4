//! A typed tree as an engine builds it: easy to edit, and not yet checked.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::{QName, TypeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DraftId(pub u32);

/// Elements live in one list, so depth costs no stack. Those not linked from the root do not count.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    elements: Vec<DraftElement>,
    /// The children of the document node: one element, and perhaps comments and instructions.
    pub top: Vec<DraftChild>,
}

#[derive(Clone, Debug)]
pub struct DraftElement {
    pub type_id: TypeId,
    /// Only for a type that has no name of its own.
    pub name: Option<Box<QName>>,
    /// What is to be written. Namespace declarations are added by the writer.
    pub attributes: Vec<(QName, String)>,
    /// The namespaces that prefixes in its values must have, where the writer's choice would not do.
    pub bindings: Vec<(String, Arc<str>)>,
    pub children: Vec<DraftChild>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DraftChild {
    Element(DraftId),
    Text(String),
    Comment(String),
    /// The target and the data.
    Instruction(Box<(String, String)>),
}

impl Draft {
    /// Adds an empty element, which the caller links in.
    pub fn add(&mut self, type_id: TypeId) -> DraftId {
        self.elements.push(DraftElement {
            type_id,
            name: None,
            attributes: Vec::new(),
            bindings: Vec::new(),
            children: Vec::new(),
        });
        DraftId(self.elements.len() as u32 - 1)
    }

    /// The linked elements in document order.
    pub fn walk(&self) -> impl Iterator<Item = DraftId> + '_ {
        let mut stack = vec![self.top.iter()];
        std::iter::from_fn(move || {
            loop {
                match stack.last_mut()?.next() {
                    Some(&DraftChild::Element(id)) => {
                        stack.push(self[id].children.iter());
                        return Some(id);
                    }
                    Some(_) => {}
                    None => drop(stack.pop()),
                }
            }
        })
    }

    pub fn size(&self) -> u64 {
        self.walk().count() as u64
    }
}

impl Index<DraftId> for Draft {
    type Output = DraftElement;

    fn index(&self, id: DraftId) -> &DraftElement {
        &self.elements[id.0 as usize]
    }
}

impl IndexMut<DraftId> for Draft {
    fn index_mut(&mut self, id: DraftId) -> &mut DraftElement {
        &mut self.elements[id.0 as usize]
    }
}
