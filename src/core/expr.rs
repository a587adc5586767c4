//! The typed core that every rule language lowers to. Equal structure means equal meaning.
//!
//! Nothing is converted implicitly: each operand has the type that its place asks for, and the front end has put a
//! [`Cast`] wherever the source had another. A predicate is a truth value, so `[2]` is `[2 = position()]`.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use super::{Atomic, AtomicType, Axis, Function, NodeTest, Operator, SequenceType};
use crate::datatypes::{Comparison, Pattern};
use crate::document::Document;
use crate::source::{Result, Stop};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Literal(Atomic<'static>),
    /// `.`, where it is not known to be a node.
    ContextItem(SequenceType),
    /// Evaluated from the left, and no further than is needed. An operand's error counts only if no other decides.
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Not(Box<Expr>),
    /// Whether a sequence has an item.
    Exists(Box<Expr>),
    /// Whether some item on the left compares so with some item on the right. All are doubles; or, under `=` and
    /// `!=`, all are strings or all are booleans. A comparison of other types, which may raise an error, is a call.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// On two doubles. Arithmetic on other types is a call.
    Arithmetic(Operator, Box<Expr>, Box<Expr>),
    Negate(Box<Expr>),
    Cast(Cast, Box<Expr>),
    /// Two or more node sets, combined from the left.
    Set(SetOperator, Vec<Expr>),
    /// A node as `.` is a path without steps. `//a[p]` is one descendant step unless `p` is positional.
    Path(Start, Vec<Step>),
    /// A sequence, narrowed by predicates that count in its order.
    Filter(Box<Expr>, Vec<Expr>),
    /// An argument that defaults to the context item is spelled out.
    Call(Function, Vec<Expr>),
    /// Whether a constant pattern occurs in a string.
    Matches(Box<Expr>, Pattern),
    /// A truth value that the engines leave open. It means what is inside.
    Opaque(Arc<Expr>),

    // The general forms.
    Sequence(Vec<Expr>),
    /// The condition, and the two branches.
    If(Box<[Expr; 3]>),
    Variable(Variable),
    /// What the variable ranges over, and the body.
    Bind(Binder, Variable, Box<Expr>, Box<Expr>),
    /// The second, for each item of the first as the context item.
    Map(Box<Expr>, Box<Expr>),
    Apply(Arc<Definition>, Vec<Expr>),
    /// The documents at these addresses, which are strings.
    Documents(Documents, Box<Expr>),
}

/// The pattern for the forms that no engine reasons about: `solve::preprocess::abstraction` puts them inside
/// [`Expr::Opaque`]. A new form is in no pattern, and so stops the build in each pass that must know of it.
macro_rules! general_form {
    () => {
        Expr::Sequence(_)
            | Expr::If(_)
            | Expr::Variable(_)
            | Expr::Bind(..)
            | Expr::Map(..)
            | Expr::Apply(..)
            | Expr::Documents(..)
    };
}
pub(crate) use general_form;

/// Conversions, and the tests of whether one would succeed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cast {
    /// The effective boolean value. It raises an error unless the operand is nodes, or one boolean, string or number.
    Boolean,
    /// The first item as a string, spelled as in XPath 1.0. The empty string if there is none.
    String,
    /// The first item as a double, read as in XPath 1.0. NaN if there is none.
    Number,
    /// Each item, as by `String`.
    Strings,
    /// Each item, as by `Number`.
    Numbers,
    /// Each node becomes its string value, as `xs:untypedAtomic`.
    Atomize,
    /// Each node once, in document order. Any other item is an error.
    Nodes,
    /// The result of a path that ends in an expression: as `Nodes`, unless all items are atomic.
    NodesOrAtomics,
    /// `cast as`, for each of some atomic values.
    To(AtomicType),
    /// XPath 2.0's function conversion rules, for a value that is atomized already if the type is atomic.
    Argument(SequenceType),
    /// `treat as`
    Treat(SequenceType),
    InstanceOf(SequenceType),
    /// Whether there are as many atomic values as the type allows, and each can be cast to it.
    Castable(SequenceType),
    /// A truth value, or false if working it out raises an error.
    FalseOnError,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SetOperator {
    Union,
    Intersect,
    Except,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Start {
    /// The document node of the context node.
    Root,
    Context,
    /// A node set.
    Nodes(Box<Expr>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub axis: Axis,
    pub test: NodeTest,
    pub predicates: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: Arc<str>,
    /// A use refers to the nearest binder with the same number.
    pub id: u32,
    pub declared: SequenceType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binder {
    /// The value is worked out when it is first used, so one that is not used raises no error.
    Let,
    For,
    Some,
    Every,
}

/// A function or a global variable of a rule set. Its body is evaluated at the document node and has no free
/// variables but the parameters; so without parameters it is evaluated once a document. It equals only itself.
pub struct Definition {
    /// With `$` for a variable.
    pub name: Arc<str>,
    pub parameters: Vec<Variable>,
    pub result: SequenceType,
    /// Set after the definition is made, so that the body can refer to it.
    pub body: OnceLock<Body>,
}

pub struct Body {
    pub expr: Expr,
    pub may_raise: bool,
}

/// Reads the documents that rules name, and decides which they may read.
pub trait DocumentSource: Send + Sync {
    /// The same address must give the same `Arc`. `None` leaves the document out, and an error ends the run.
    fn load(&self, address: &str, stop: &Stop) -> Result<Option<Arc<Document>>>;

    /// Sources with one origin read the same file at each address.
    fn origin(&self) -> Option<String> {
        None
    }
}

/// It equals only its clones.
#[derive(Clone)]
pub struct Documents(pub Arc<dyn DocumentSource>);

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Definition {}

impl Hash for Definition {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl fmt::Debug for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl PartialEq for Documents {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Documents {}

impl Hash for Documents {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl fmt::Debug for Documents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Documents")
    }
}
