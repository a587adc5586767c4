//! The functions on qualified names and namespaces.

use std::sync::Arc;

use super::declaration::Parameter::{self, Of, Text};
use super::declaration::{Context, Declaration};
use super::signature::{OPTIONAL_NODE, STRING, atomic, general, optional, scalar, string, string_at};
use super::strings::text;
use crate::core::{
    self, Atomic, AtomicType, Axis, DynamicError, Evaluated, ItemType, Occurrence, QName, SequenceType as T, Value,
};
use crate::document::NodeKind;

const NAME: T = optional(AtomicType::QName);
const ELEMENT: Parameter = Of(T::new(ItemType::Node(Some(NodeKind::Element)), Occurrence::One));

pub const FUNCTIONS: &[Declaration] = &[
    general("node-name", &[OPTIONAL_NODE], NAME, |it, context| {
        let names = it[0].nodes().map(|node| context.name(node)).filter(|name| !name.local.is_empty());
        Ok(names.map(|name| Atomic::QName(Arc::new(QName::new(&name.namespace, &name.local, &name.prefix)))).collect())
    })
    .on_context(),
    general("namespace-uri", &[OPTIONAL_NODE], T::one(AtomicType::AnyUri), |it, context| {
        Ok(Value::Atomic(uri(it[0].nodes().next().map_or("".into(), |node| context.name(node).namespace))))
    })
    .on_context(),
    scalar("QName", &[Text, STRING], T::one(AtomicType::QName), construct).raising(),
    general("resolve-QName", &[Of(optional(AtomicType::String)), ELEMENT], NAME, |it, context| {
        let namespace_of = |prefix: &str| Some(Arc::from(&*bound(&it[1], prefix, context)?));
        atomic(&it[0]).map(|name| Atomic::qualified_name(text(&name), namespace_of)).into_iter().collect()
    })
    .raising(),
    general("prefix-from-QName", &[Of(NAME)], optional(AtomicType::NcName), |it, _| {
        let prefixes = it[0].atomics().map(|name| part(&name, |name| &name.prefix));
        Ok(prefixes
            .filter(|prefix| !prefix.is_empty())
            .map(|prefix| Atomic::Textual(AtomicType::NcName, prefix))
            .collect())
    }),
    scalar("local-name-from-QName", &[Of(NAME)], optional(AtomicType::NcName), |it| {
        Ok(Atomic::Textual(AtomicType::NcName, part(&it[0], |name| &name.local)))
    }),
    scalar("namespace-uri-from-QName", &[Of(NAME)], optional(AtomicType::AnyUri), |it| {
        Ok(uri(part(&it[0], |name| &name.namespace)))
    }),
    general("namespace-uri-for-prefix", &[Text, ELEMENT], optional(AtomicType::AnyUri), |it, context| {
        Ok(bound(&it[1], &string_at(it, 0), context).map(uri).into_iter().collect())
    }),
    general("in-scope-prefixes", &[ELEMENT], T::STRINGS, |it, context| {
        let bindings = it[0].nodes().flat_map(|element| context.axis(Axis::Namespace, element));
        Ok(bindings.map(|binding| string(context.name(binding).local)).collect())
    }),
];

fn uri(text: core::Text) -> Atomic {
    Atomic::Textual(AtomicType::AnyUri, text)
}

fn part(name: &Atomic, pick: fn(&QName) -> &Arc<str>) -> core::Text<'static> {
    if let Atomic::QName(name) = name { core::Text::Shared(Arc::clone(pick(name))) } else { "".into() }
}

/// The namespace that a prefix has on an element.
fn bound<'a>(element: &Value<'a>, prefix: &str, context: &dyn Context<'a>) -> Option<core::Text<'a>> {
    let bindings = context.axis(Axis::Namespace, element.nodes().next()?);
    bindings.into_iter().find(|&binding| &*context.name(binding).local == prefix).map(|it| context.string_value(it))
}

fn construct<'a>(arguments: &[Atomic<'a>]) -> Evaluated<Atomic<'a>> {
    let (namespace, name) = (text(&arguments[0]), text(&arguments[1]));
    Atomic::qualified_name(name, |_| (!namespace.is_empty()).then(|| namespace.into()))
        .map_err(|_| DynamicError::new("FOCA0002", format!("`{name}` cannot be a name in the namespace `{namespace}`")))
}
