//! The functions on the places of nodes in their trees.

use rustc_hash::FxHashSet;

use super::declaration::Parameter::{self, Of};
use super::declaration::{Context, Declaration, Evaluation, Version};
use super::signature::{OPTIONAL_NODE, general, optional};
use crate::core::{Atomic, AtomicType, Axis, Evaluated, Item, ItemType, Occurrence, SequenceType as T, Value};
use crate::datatypes::IdRole;
use crate::document::{Node, NodeKind};

const NODES: T = T::new(ItemType::NODE, Occurrence::Any);
const SOME_NODES: Parameter = Of(NODES);

/// The `is-id` and `is-idrefs` of the data model, for a document that is parsed and not validated. No call can spell them.
pub static IS_ID: Declaration = general("dm:is-id", &[Of(T::NODE)], T::BOOLEAN, |it, context| {
    Ok(Value::boolean(it[0].nodes().any(|node| context.id_role(node) == IdRole::Id)))
});
pub static IS_IDREFS: Declaration = general("dm:is-idrefs", &[Of(T::NODE)], T::BOOLEAN, |it, context| {
    Ok(Value::boolean(it[0].nodes().any(|node| context.id_role(node) == IdRole::Refs)))
});

pub const FUNCTIONS: &[Declaration] = &[
    general("root", &[OPTIONAL_NODE], T::new(ItemType::NODE, Occurrence::Optional), |it, context| {
        Ok(it[0].nodes().filter_map(|node| context.axis(Axis::AncestorOrSelf, node).pop()).map(Item::Node).collect())
    })
    .on_context(),
    general("has-children", &[OPTIONAL_NODE], T::BOOLEAN, |it, context| {
        Ok(Value::boolean(it[0].nodes().any(|node| !context.axis(Axis::Child, node).is_empty())))
    })
    .on_context(),
    // Rules see documents as untyped, and only validation makes an element nilled.
    general("nilled", &[OPTIONAL_NODE], optional(AtomicType::Boolean), |it, context| {
        Ok(it[0]
            .nodes()
            .filter(|&node| context.kind(node) == NodeKind::Element)
            .map(|_| Atomic::Boolean(false))
            .collect())
    })
    .on_context(),
    general("innermost", &[SOME_NODES], NODES, |it, context| {
        let above: FxHashSet<Node> = it[0].nodes().flat_map(|node| context.axis(Axis::Ancestor, node)).collect();
        Ok(in_order(it[0].nodes().filter(|node| !above.contains(node)), context))
    }),
    general("outermost", &[SOME_NODES], NODES, |it, context| {
        let all: FxHashSet<Node> = it[0].nodes().collect();
        let is_inner = |node: Node| context.axis(Axis::Ancestor, node).iter().any(|above| all.contains(above));
        Ok(in_order(it[0].nodes().filter(|&node| !is_inner(node)), context))
    }),
    general("generate-id", &[OPTIONAL_NODE], T::STRING, generate_id).on_context(),
    Declaration::new("generate-id", &[Of(T::NODE_SET)], T::STRING, Evaluation::Sequences(generate_id))
        .only_in(Version::First)
        .on_context(),
];

fn in_order<'a>(nodes: impl Iterator<Item = Node>, context: &dyn Context<'a>) -> Value<'a> {
    let mut nodes: Vec<Node> = nodes.collect();
    context.put_in_document_order(&mut nodes);
    nodes.dedup();
    nodes.into_iter().map(Item::Node).collect()
}

fn generate_id<'a>(arguments: &[Value<'a>], _: &dyn Context<'a>) -> Evaluated<Value<'a>> {
    Ok(Value::string(arguments[0].nodes().next().map(|node| format!("n{}", node.number())).unwrap_or_default()))
}
