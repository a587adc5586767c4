//! XPath after name resolution and type checking. Equal structure means equal meaning.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Operator, TypeId};
use crate::datatypes::{Comparison, Pattern};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Arithmetic(Operator, Box<Expr>, Box<Expr>),
    Negate(Box<Expr>),
    /// Two or more node sets, combined from the left.
    Set(SetOperator, Vec<Expr>),
    /// `.` is a path without steps. `//a[p]` is one descendant step unless `p` is positional.
    Path(Start, Vec<Step>),
    /// Nodes or strings, narrowed by predicates that count in document order.
    Filter(Box<Expr>, Vec<Expr>),
    Literal(String),
    Number(Number),
    /// An argument that defaults to the context node is spelled out.
    Call(Function, Vec<Expr>),
    /// `matches()`, whose pattern must be a literal.
    Matches(Box<Expr>, Pattern),
}

/// A double that compares by its bits, so that expressions can be keys.
#[derive(Clone, Copy, Debug)]
pub struct Number(pub f64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SetOperator {
    Union,
    Intersect,
    Except,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Start {
    Root,
    Context,
    Nodes(Box<Expr>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub axis: Axis,
    pub test: NodeTest,
    pub predicates: Vec<Expr>,
}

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Last,
    Position,
    Count,
    Id,
    LocalName,
    NamespaceUri,
    Name,
    String,
    Concat,
    StartsWith,
    EndsWith,
    Contains,
    SubstringBefore,
    SubstringAfter,
    Substring,
    StringLength,
    NormalizeSpace,
    Translate,
    Boolean,
    Not,
    True,
    False,
    Lang,
    Number,
    Sum,
    Floor,
    Ceiling,
    Round,
    /// The target in a field, and the rule's context node elsewhere.
    Current,
    /// The tokens of the argument's string value, repeats included.
    Tokenize,
    DistinctValues,
}

/// The static type of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    Nodes,
    /// What `tokenize` and `distinct-values` give: like text nodes that are in no tree.
    Strings,
    Boolean,
    Number,
    String,
}

impl Expr {
    pub fn kind(&self) -> ValueKind {
        use Function as F;
        match self {
            Self::Or(_) | Self::And(_) | Self::Compare(..) | Self::Matches(..) => ValueKind::Boolean,
            Self::Arithmetic(..) | Self::Negate(_) | Self::Number(_) => ValueKind::Number,
            Self::Set(..) | Self::Path(..) => ValueKind::Nodes,
            Self::Filter(items, _) => items.kind(),
            Self::Literal(_) => ValueKind::String,
            Self::Call(function, _) => match function {
                F::Id | F::Current => ValueKind::Nodes,
                F::Tokenize | F::DistinctValues => ValueKind::Strings,
                F::StartsWith | F::EndsWith | F::Contains | F::Boolean | F::Not | F::True | F::False | F::Lang => {
                    ValueKind::Boolean
                }
                F::Last
                | F::Position
                | F::Count
                | F::StringLength
                | F::Number
                | F::Sum
                | F::Floor
                | F::Ceiling
                | F::Round => ValueKind::Number,
                F::LocalName
                | F::NamespaceUri
                | F::Name
                | F::String
                | F::Concat
                | F::SubstringBefore
                | F::SubstringAfter
                | F::Substring
                | F::NormalizeSpace
                | F::Translate => ValueKind::String,
            },
        }
    }

    /// The subexpressions that are evaluated in the same context as this one.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Or(items) | Self::And(items) | Self::Set(_, items) | Self::Call(_, items) => items.iter().collect(),
            Self::Compare(_, left, right) | Self::Arithmetic(_, left, right) => vec![left, right],
            Self::Negate(inner)
            | Self::Matches(inner, _)
            | Self::Filter(inner, _)
            | Self::Path(Start::Nodes(inner), _) => vec![inner],
            Self::Path(..) | Self::Literal(_) | Self::Number(_) => Vec::new(),
        }
    }

    /// Visits this expression and every one inside it, predicates included.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.operands().into_iter().for_each(|operand| operand.walk(visit));
        match self {
            Self::Path(_, steps) => steps.iter().flat_map(|step| &step.predicates).for_each(|p| p.walk(visit)),
            Self::Filter(_, predicates) => predicates.iter().for_each(|p| p.walk(visit)),
            _ => {}
        }
    }

    /// Whether the function is called anywhere inside.
    pub fn calls(&self, function: Function) -> bool {
        let mut found = false;
        self.walk(&mut |expr| found |= matches!(expr, Self::Call(called, _) if *called == function));
        found
    }

    /// Whether, as a predicate, it depends on the context position or size.
    pub fn is_positional(&self) -> bool {
        self.kind() == ValueKind::Number || self.reads_position()
    }

    pub fn reads_position(&self) -> bool {
        matches!(self, Self::Call(Function::Position | Function::Last, _))
            || self.operands().into_iter().any(Self::reads_position)
    }

    /// Whether its value is the same at every context node, given the same `current()`.
    pub fn ignores_context(&self) -> bool {
        !matches!(
            self,
            Self::Path(Start::Context, _) | Self::Call(Function::Position | Function::Last | Function::Lang, _)
        ) && self.operands().into_iter().all(Self::ignores_context)
    }
}

impl Axis {
    /// Whether positions count against document order.
    pub fn is_reverse(self) -> bool {
        matches!(self, Self::Parent | Self::Ancestor | Self::AncestorOrSelf | Self::PrecedingSibling | Self::Preceding)
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}
