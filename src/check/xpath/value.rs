//! XPath's values, and the conversions between them.

use std::borrow::{Borrow, Cow};
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use smallvec::SmallVec;

use super::Evaluator;
use super::compare::Summary;
use crate::core::scalar::number_to_boolean;
use crate::datatypes::{number_to_string, string_to_number};
use crate::document::Node;

/// In document order, each node once.
pub type NodeList = SmallVec<[Node; 2]>;

/// A string that is cheap to clone.
#[derive(Clone, Debug)]
pub enum Text<'a> {
    Borrowed(&'a str),
    Shared(Rc<str>),
}

pub enum Value<'a> {
    Nodes(NodeList),
    Strings(Vec<Text<'a>>),
    Boolean(bool),
    Number(f64),
    String(Text<'a>),
    /// A value that is used many times.
    Kept(Rc<Kept<'a>>),
}

pub struct Kept<'a> {
    /// Never itself a kept one.
    pub value: Value<'a>,
    pub summary: Summary<'a>,
}

/// A value that is known to be a node set.
pub struct Nodes<'a>(pub(super) Value<'a>);

impl Deref for Nodes<'_> {
    type Target = [Node];

    fn deref(&self) -> &[Node] {
        if let Value::Nodes(nodes) = self.0.plain() { nodes } else { &[] }
    }
}

impl<'a> Value<'a> {
    pub fn plain(&self) -> &Self {
        if let Self::Kept(kept) = self { &kept.value } else { self }
    }

    /// The number of nodes or strings in a set. `None` for any other value.
    pub fn len(&self) -> Option<usize> {
        match self.plain() {
            Self::Nodes(nodes) => Some(nodes.len()),
            Self::Strings(strings) => Some(strings.len()),
            _ => None,
        }
    }

    pub fn to_boolean(&self) -> bool {
        match self.plain() {
            Self::Boolean(truth) => *truth,
            Self::Number(number) => number_to_boolean(*number),
            Self::String(text) => !text.is_empty(),
            set => set.len() != Some(0),
        }
    }
}

impl<'a> Evaluator<'a> {
    pub fn string_value(&self, node: Node) -> Text<'a> {
        if !self.spend(self.document.end(node) - node.index()) {
            return Text::Borrowed("");
        }
        match self.document.string_value(node) {
            Cow::Borrowed(text) => Text::Borrowed(text),
            Cow::Owned(text) => text.into(),
        }
    }

    /// The string value of each member of a set, or the one string of any other value.
    pub fn strings<'v>(&'v self, value: &'v Value<'a>) -> impl Iterator<Item = Text<'a>> + 'v {
        (0..value.len().unwrap_or(1)).map(move |index| match value.plain() {
            Value::Nodes(nodes) => self.string_value(nodes[index]),
            Value::Strings(strings) => strings[index].clone(),
            Value::String(text) => text.clone(),
            Value::Number(number) => number_to_string(*number).into(),
            other => Text::Borrowed(if other.to_boolean() { "true" } else { "false" }),
        })
    }

    pub(super) fn to_string(&self, value: &Value<'a>) -> Text<'a> {
        self.strings(value).next().unwrap_or(Text::Borrowed(""))
    }

    pub(super) fn to_number(&self, value: &Value<'a>) -> f64 {
        match value.plain() {
            Value::Number(number) => *number,
            Value::Boolean(truth) => f64::from(*truth),
            other => string_to_number(&self.to_string(other)),
        }
    }
}

impl<'a> Text<'a> {
    /// A part of the text, which is copied only if the whole is not borrowed.
    pub fn part(&self, cut: impl for<'t> FnOnce(&'t str) -> &'t str) -> Self {
        match self {
            Self::Borrowed(text) => Self::Borrowed(cut(text)),
            Self::Shared(text) => Self::Shared(cut(text).into()),
        }
    }
}

impl From<String> for Text<'_> {
    fn from(text: String) -> Self {
        Self::Shared(text.into())
    }
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            Self::Borrowed(text) => text,
            Self::Shared(text) => text,
        }
    }
}

impl Borrow<str> for Text<'_> {
    fn borrow(&self) -> &str {
        self
    }
}

impl PartialEq for Text<'_> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Text<'_> {}

impl Hash for Text<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}
