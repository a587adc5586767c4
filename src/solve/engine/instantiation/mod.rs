//! The instantiation engine: refutes rules that compute with values, at every size.
//!
//! It names a few nodes that a document would have to hold: one for each thing that a rule asks to exist, and those
//! with the least and the greatest term of each sum. Every rule is then stated for the named nodes alone, and each
//! sum or count as their share plus a rest. Linear arithmetic decides what is left.
//!
//! Relaxed. Each document that meets the goals gives a model, in which a named node is the node that its purpose
//! describes, and a literal or variable has the value of the expression that it stands for. What the engine does not
//! know becomes a fresh literal or variable, and so takes its true value too. What belongs to a node that does not
//! exist, or lies behind an error, has some value that the definitions allow, and no fact speaks of it unguarded.

mod aggregates;
mod argument;
mod conditions;
mod doubles;
mod encoder;
mod engine;
mod focus;
mod items;
mod nodes;
mod numbers;
mod operations;
mod order;
mod paths;
mod rules;
mod safety;
mod shapes;
mod siblings;
mod texts;
mod values;

pub use argument::{Instances, NamedNode, Source};
pub use encoder::Encoding;
pub use engine::{InstantiationEngine, computes, conflicting_instances};
pub use nodes::Purpose;
pub use safety::may_raise;
