//! The static types of expressions.

use std::fmt;

use super::AtomicType;
use crate::document::NodeKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SequenceType {
    pub item: ItemType,
    pub occurrence: Occurrence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ItemType {
    Item,
    /// Of this kind, or of any.
    Node(Option<NodeKind>),
    Atomic(AtomicType),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Occurrence {
    Zero,
    One,
    Optional,
    OneOrMore,
    Any,
    /// Any number of nodes, each once and in document order.
    Set,
}

/// The types that the engines tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    /// Each once, in document order.
    Nodes,
    Strings,
    Numbers,
    Boolean,
    /// One double.
    Number,
    String,
    Other,
}

impl ItemType {
    pub const NODE: Self = Self::Node(None);

    /// Whether all its items are of the other type.
    pub fn is_within(self, other: Self) -> bool {
        match (self, other) {
            (_, Self::Item) | (Self::Node(_), Self::Node(None)) => true,
            (Self::Atomic(own), Self::Atomic(other)) => own.derives_from(other),
            _ => self == other,
        }
    }

    /// A type for the items of both.
    pub fn or(self, other: Self) -> Self {
        let common = [self, other, Self::NODE, Self::Atomic(AtomicType::Numeric), Self::Atomic(AtomicType::AnyAtomic)];
        common.into_iter().find(|&wide| self.is_within(wide) && other.is_within(wide)).unwrap_or(Self::Item)
    }
}

impl Occurrence {
    pub fn of(may_be_empty: bool, may_be_many: bool) -> Self {
        match (may_be_empty, may_be_many) {
            (false, false) => Self::One,
            (true, false) => Self::Optional,
            (false, true) => Self::OneOrMore,
            (true, true) => Self::Any,
        }
    }

    pub fn may_be_empty(self) -> bool {
        !matches!(self, Self::One | Self::OneOrMore)
    }

    pub fn may_be_many(self) -> bool {
        matches!(self, Self::OneOrMore | Self::Any | Self::Set)
    }

    /// Whether the other allows each number of items that this does.
    pub fn is_within(self, other: Self) -> bool {
        (0..=2).all(|length| !self.allows(length) || other.allows(length))
    }

    pub fn allows(self, length: usize) -> bool {
        match length {
            0 => self.may_be_empty(),
            1 => self != Self::Zero,
            _ => self.may_be_many(),
        }
    }
}

impl SequenceType {
    pub const EMPTY: Self = Self::new(ItemType::NODE, Occurrence::Zero);
    pub const ITEMS: Self = Self::new(ItemType::Item, Occurrence::Any);
    pub const NODE: Self = Self::new(ItemType::NODE, Occurrence::One);
    pub const NODE_SET: Self = Self::new(ItemType::NODE, Occurrence::Set);
    pub const BOOLEAN: Self = Self::one(AtomicType::Boolean);
    pub const DOUBLE: Self = Self::one(AtomicType::Double);
    pub const STRING: Self = Self::one(AtomicType::String);
    pub const DOUBLES: Self = Self::any(AtomicType::Double);
    pub const STRINGS: Self = Self::any(AtomicType::String);

    pub const fn new(item: ItemType, occurrence: Occurrence) -> Self {
        Self { item, occurrence }
    }

    pub const fn one(atomic: AtomicType) -> Self {
        Self::new(ItemType::Atomic(atomic), Occurrence::One)
    }

    pub const fn any(atomic: AtomicType) -> Self {
        Self::new(ItemType::Atomic(atomic), Occurrence::Any)
    }

    /// The type of a value that is of either type.
    pub fn or(self, other: Self) -> Self {
        let (own, theirs) = (self.occurrence, other.occurrence);
        match (own, theirs) {
            (Occurrence::Zero, _) => other.filtered(),
            (_, Occurrence::Zero) => self.filtered(),
            _ => Self::new(
                self.item.or(other.item),
                match Occurrence::of(
                    own.may_be_empty() || theirs.may_be_empty(),
                    own.may_be_many() || theirs.may_be_many(),
                ) {
                    Occurrence::Any if self.is_node_set() && other.is_node_set() => Occurrence::Set,
                    occurrence => occurrence,
                },
            ),
        }
    }

    /// The type of one value followed by the other.
    pub fn then(self, other: Self) -> Self {
        match (self.occurrence, other.occurrence) {
            (Occurrence::Zero, _) => other,
            (_, Occurrence::Zero) => self,
            (own, theirs) => {
                Self::new(self.item.or(other.item), Occurrence::of(own.may_be_empty() && theirs.may_be_empty(), true))
            }
        }
    }

    /// The type of what is left when some items are dropped.
    pub fn filtered(self) -> Self {
        match self.occurrence {
            Occurrence::Zero | Occurrence::Set => self,
            other => Self::new(self.item, Occurrence::of(true, other.may_be_many())),
        }
    }

    /// The same number of items, of another type.
    pub fn mapped_to(self, item: ItemType) -> Self {
        Self::new(item, if self.occurrence == Occurrence::Set { Occurrence::Any } else { self.occurrence })
    }

    pub fn is_node_set(self) -> bool {
        matches!(self.item, ItemType::Node(_)) && !matches!(self.occurrence, Occurrence::OneOrMore | Occurrence::Any)
    }

    pub fn kind(self) -> ValueKind {
        match self {
            Self::BOOLEAN => ValueKind::Boolean,
            Self::DOUBLE => ValueKind::Number,
            Self::STRING => ValueKind::String,
            _ if self.is_node_set() => ValueKind::Nodes,
            Self { item: ItemType::Atomic(AtomicType::String), .. } => ValueKind::Strings,
            Self { item: ItemType::Atomic(AtomicType::Double), .. } => ValueKind::Numbers,
            _ => ValueKind::Other,
        }
    }
}

impl fmt::Display for SequenceType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mark = match self.occurrence {
            Occurrence::Zero => return f.write_str("empty-sequence()"),
            Occurrence::One => "",
            Occurrence::Optional => "?",
            Occurrence::OneOrMore => "+",
            Occurrence::Any | Occurrence::Set => "*",
        };
        let name = match self.item {
            ItemType::Atomic(atomic) => return write!(f, "xs:{}{mark}", atomic.name()),
            ItemType::Item => "item",
            ItemType::Node(None) => "node",
            ItemType::Node(Some(NodeKind::Document)) => "document-node",
            ItemType::Node(Some(NodeKind::Element)) => "element",
            ItemType::Node(Some(NodeKind::Attribute)) => "attribute",
            ItemType::Node(Some(NodeKind::Text)) => "text",
            ItemType::Node(Some(NodeKind::Comment)) => "comment",
            ItemType::Node(Some(NodeKind::Instruction)) => "processing-instruction",
            ItemType::Node(Some(NodeKind::Namespace | NodeKind::Declaration)) => "namespace-node",
        };
        write!(f, "{name}(){mark}")
    }
}
