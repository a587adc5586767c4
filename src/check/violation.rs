//! A place where a document breaks its schema or a rule.

use crate::document::Node;

/// Longer values are cut short in messages.
const CHARACTERS_SHOWN: usize = 60;

#[derive(Clone, Debug)]
pub struct Violation {
    pub message: String,
    pub node: Node,
    /// The node that it conflicts with, such as the first with the same key.
    pub other: Option<Node>,
}

impl Violation {
    pub(super) fn new(node: Node, message: impl Into<String>) -> Self {
        Self { message: message.into(), node, other: None }
    }

    pub(super) fn against(self, other: Node) -> Self {
        Self { other: Some(other), ..self }
    }
}

/// A value in quotes, on one line.
pub(super) fn quoted(value: &str) -> String {
    match value.char_indices().nth(CHARACTERS_SHOWN) {
        Some((end, _)) => format!("{:?}...", &value[..end]),
        None => format!("{value:?}"),
    }
}
