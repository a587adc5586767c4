//! Which nodes a step selects along its axis.

use std::sync::Arc;

use super::TypeId;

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
