//! Gives the qualified names in a draft's values a namespace for each element, so that equal texts differ as values.

use crate::core::{Content, Draft, DraftChild, Grammar};
use crate::datatypes::Domain;
use crate::xml::XSI_NAMESPACE;

/// The prefixes of a value that may stand for any namespace. A name without one gets one, if its domain allows.
fn free_prefixes(domain: &Domain, value: &mut String) -> Vec<String> {
    if !domain.has_names() || domain.enumeration().is_some() {
        return Vec::new();
    }
    let prefixed = format!("p:{value}");
    if domain.prefixes(value).is_empty() && !domain.prefixes(&prefixed).is_empty() {
        *value = prefixed;
    }
    domain.prefixes(value).into_iter().filter(|(_, namespace)| namespace.is_none()).map(|(prefix, _)| prefix).collect()
}

/// `None` if the draft has no such value.
pub fn rebound(grammar: &Grammar, mut draft: Draft) -> Option<Draft> {
    let mut has_changed = false;
    for (number, id) in draft.walk().enumerate().collect::<Vec<_>>() {
        let element = &mut draft[id];
        let (declared, mut prefixes) = (&grammar[element.type_id], Vec::new());
        for (name, value) in element.attributes.iter_mut().filter(|(name, _)| *name.namespace != *XSI_NAMESPACE) {
            let attribute = declared.attributes.iter().find(|attribute| attribute.name.same_as(name));
            prefixes.extend(attribute.map(|attribute| free_prefixes(&attribute.domain, value)).unwrap_or_default());
        }
        if let (Content::Text { domain, .. }, [DraftChild::Text(text)]) = (&declared.content, &mut element.children[..])
        {
            prefixes.extend(free_prefixes(domain, text));
        }
        has_changed |= !prefixes.is_empty();
        element.bindings =
            prefixes.into_iter().map(|prefix| (prefix, format!("urn:example:{number}").into())).collect();
    }
    has_changed.then_some(draft)
}
