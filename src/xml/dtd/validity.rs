//! The validity constraints of XML 1.0 that concern the declarations alone.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{AttributeDeclaration, AttributeKind, ContentSpec, Dtd, EntityValue};
use crate::source::Span;
use crate::xml::chars::{is_name, is_name_token};
use crate::xml::entities::Entities;

pub fn check(dtd: &Dtd, entities: &mut Entities) {
    let mut faults: Vec<(&Span, String)> = Vec::new();
    for element in &dtd.elements {
        if let ContentSpec::Mixed(names) = &element.content
            && let Some(name) = repeated(names)
        {
            faults.push((&element.span, format!("`{name}` is listed twice in the content of `{}`", element.name)));
        }
    }
    for (element, attributes) in &dtd.attributes {
        let of_kind = |is_kind: fn(&AttributeKind) -> bool| attributes.iter().filter(move |found| is_kind(&found.kind));
        if let Some(second) = of_kind(|kind| *kind == AttributeKind::Id).nth(1) {
            faults.push((&second.span, format!("`{element}` has two ID attributes")));
        }
        let is_empty = dtd.element(element).is_some_and(|found| matches!(found.content, ContentSpec::Empty));
        if let Some(extra) = of_kind(|kind| matches!(kind, AttributeKind::Notation(_))).nth(usize::from(!is_empty)) {
            let cause = if is_empty { "is EMPTY and has a NOTATION attribute" } else { "has two NOTATION attributes" };
            faults.push((&extra.span, format!("`{element}` {cause}")));
        }
        faults.extend(attributes.iter().filter_map(|attribute| Some((&attribute.span, fault_of(attribute, dtd)?))));
    }
    for entity in dtd.entities.values() {
        if let EntityValue::Unparsed { notation } = &entity.value
            && !dtd.notations.contains(notation)
        {
            faults.push((&entity.span, format!("the notation `{notation}` is not declared")));
        }
    }
    faults.sort_by_key(|(span, _)| (&span.source.name, span.range.start));
    faults.into_iter().for_each(|(span, message)| entities.fault(span.clone(), message));
}

fn fault_of(attribute: &AttributeDeclaration, dtd: &Dtd) -> Option<String> {
    let name = &attribute.name;
    if let AttributeKind::Notation(values) | AttributeKind::Enumeration(values) = &attribute.kind
        && let Some(value) = repeated(values)
    {
        return Some(format!("`{value}` is listed twice for the attribute `{name}`"));
    }
    if let AttributeKind::Notation(values) = &attribute.kind
        && let Some(value) = values.iter().find(|value| !dtd.notations.contains(*value))
    {
        return Some(format!("the notation `{value}` is not declared"));
    }
    let default = attribute.default()?;
    let fits = match &attribute.kind {
        AttributeKind::Cdata => true,
        AttributeKind::Id => return Some(format!("the ID attribute `{name}` cannot have a default")),
        AttributeKind::Idref | AttributeKind::Entity => is_name(default),
        AttributeKind::Idrefs | AttributeKind::Entities => default.split(' ').all(is_name),
        AttributeKind::Nmtoken => is_name_token(default),
        AttributeKind::Nmtokens => default.split(' ').all(is_name_token),
        AttributeKind::Notation(values) | AttributeKind::Enumeration(values) => values.iter().any(|v| &**v == default),
    };
    (!fits).then(|| format!("the default `{default}` does not fit the type of the attribute `{name}`"))
}

/// Names are interned, so their addresses tell them apart.
fn repeated(names: &[Arc<str>]) -> Option<&Arc<str>> {
    let mut seen = FxHashSet::with_capacity_and_hasher(names.len(), <_>::default());
    names.iter().find(|name| !seen.insert(name.as_ptr()))
}
