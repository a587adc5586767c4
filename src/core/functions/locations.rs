//! The functions on where a node's document lies. One that is in no file has no address.

use super::declaration::Parameter::Of;
use super::declaration::{Context, Declaration};
use super::signature::{OPTIONAL_NODE, general, optional};
use super::uris::resolved;
use crate::core::{Atomic, AtomicType, Axis, SequenceType as T, Text, Value};
use crate::document::{Node, NodeKind};
use crate::xml::XML_NAMESPACE;

const URI: T = optional(AtomicType::AnyUri);

pub const FUNCTIONS: &[Declaration] = &[
    general("base-uri", &[OPTIONAL_NODE], URI, |it, context| {
        Ok(it[0].nodes().filter_map(|node| base(node, context)).map(uri).collect())
    })
    .on_context(),
    general("document-uri", &[OPTIONAL_NODE], URI, |it, context| {
        let roots = it[0].nodes().filter(|&node| context.kind(node) == NodeKind::Document);
        Ok(roots.filter_map(|root| context.document_uri(root)).map(uri).collect())
    })
    .on_context(),
];

/// The addresses that XSLT's `document()` makes of its arguments. A node's value starts from the base of the second
/// argument, or else from its own. What has no base stays as it is. No call can spell it.
pub static ADDRESSES: Declaration =
    general("xsl:addresses", &[Of(T::ITEMS), Of(T::ITEMS)], T::STRINGS, |it, context| {
        let given = it[1].nodes().next();
        let of_nodes = it[0].nodes().map(|node| (context.string_value(node), given.or(Some(node))));
        let all = of_nodes.chain(it[0].atomics().map(|value| (value.text(), given)));
        let address = |(text, node): (Text, Option<Node>)| {
            let absolute = node.and_then(|node| resolved(text.trim(), &base(node, context)?));
            Atomic::String(absolute.unwrap_or_else(|| text.to_string()).into())
        };
        Ok(all.take_while(|_| context.spend(64)).map(address).collect::<Value>())
    });

fn uri<'a>(text: String) -> Atomic<'a> {
    Atomic::Textual(AtomicType::AnyUri, text.into())
}

/// The document's address, changed by each `xml:base` on the way down.
fn base(node: Node, context: &dyn Context) -> Option<String> {
    let downward = context.axis(Axis::AncestorOrSelf, node).into_iter().rev();
    let is_base = |&attribute: &Node| {
        let name = context.name(attribute);
        &*name.local == "base" && &*name.namespace == XML_NAMESPACE
    };
    let changes = downward.flat_map(|outer| context.axis(Axis::Attribute, outer)).filter(is_base);
    changes.fold(context.document_uri(node), |outer, attribute| {
        let own = context.string_value(attribute);
        outer.and_then(|outer| resolved(&own, &outer)).or_else(|| Some(own.to_string()))
    })
}
