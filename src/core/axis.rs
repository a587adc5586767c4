//! The axes and the node tests of steps.

use std::sync::Arc;

use super::TypeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    Child,
    Descendant,
    DescendantOrSelf,
    Parent,
    Ancestor,
    AncestorOrSelf,
    FollowingSibling,
    PrecedingSibling,
    Following,
    Preceding,
    Attribute,
    Namespace,
    Itself,
}

/// The first four match only the axis's principal kind of node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum NodeTest {
    Name {
        namespace: Arc<str>,
        local: Arc<str>,
    },
    /// `prefix:*`
    Namespace(Arc<str>),
    /// `*`
    Any,
    /// Elements of these types. It has no syntax: it scopes identity constraints and coverage goals.
    Types(Arc<[TypeId]>),
    Node,
    Text,
    Comment,
    Instruction(Option<Arc<str>>),
}

impl Axis {
    pub const NAMES: [(&str, Self); 13] = [
        ("child", Self::Child),
        ("descendant", Self::Descendant),
        ("descendant-or-self", Self::DescendantOrSelf),
        ("parent", Self::Parent),
        ("ancestor", Self::Ancestor),
        ("ancestor-or-self", Self::AncestorOrSelf),
        ("following-sibling", Self::FollowingSibling),
        ("preceding-sibling", Self::PrecedingSibling),
        ("following", Self::Following),
        ("preceding", Self::Preceding),
        ("attribute", Self::Attribute),
        ("namespace", Self::Namespace),
        ("self", Self::Itself),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES.iter().find(|&&(_, axis)| axis == self).map_or("", |&(name, _)| name)
    }

    /// Whether positions count against document order.
    pub fn is_reverse(self) -> bool {
        matches!(self, Self::Parent | Self::Ancestor | Self::AncestorOrSelf | Self::PrecedingSibling | Self::Preceding)
    }
}
