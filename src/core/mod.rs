//! What a spec means: a typed grammar, XPath expressions and rules.

pub mod content;
mod atomic;
mod draft;
mod expr;
mod expr_text;
mod grammar;
mod name;
mod outline;
mod path;
mod prefixes;
mod problem;
mod rule;
pub mod scalar;

pub use atomic::{Atomic, AtomicKey, AtomicType, DynamicError, Evaluated, Operator, Text, format_number};
pub use draft::{Draft, DraftChild, DraftId};
pub use expr::{Axis, Expr, Function, NodeTest, Number, SetOperator, Start, Step, ValueKind};
pub use grammar::{
    Attribute, AttributeWildcard, Content, ElementType, Grammar, NIL_LABEL, NamespaceDeclaration, Particle,
    SchemaLanguage, TypeId, TypeName,
};
pub use name::{NameSet, Namespaces, QName};
pub use outline::{Outline, Piece};
pub use problem::{Bounds, Goal, Problem};
pub use rule::{KeyScope, Rule, RuleKind, Selection};
