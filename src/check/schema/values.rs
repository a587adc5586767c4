//! Values whose meaning depends on the document around them: qualified names, `xsi:type` among them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ids::element_of;
use crate::datatypes::{Domain, TypedValue};
use crate::document::{Document, Node};
use crate::xml::XSI_NAMESPACE;
use crate::xml::chars::{SPACE, split_name};

/// The value of a text that stands in this element or attribute.
pub fn typed_at(domain: &Domain, text: &str, document: &Document, holder: Node) -> Option<TypedValue> {
    let element = element_of(document, holder);
    let scope =
        |prefix: &str| Some(document.namespace_of(element, prefix)).filter(|uri| !uri.is_empty()).map(Arc::from);
    domain.typed_in(text, Some(&scope))
}

pub fn accepts_at(domain: &Domain, text: &str, document: &Document, holder: Node) -> bool {
    if domain.has_names() { typed_at(domain, text, document, holder).is_some() } else { domain.accepts(text) }
}

/// For the local name of each element, the local names in its `xsi:type` attributes. `None` if the document has
/// neither `xsi:type` nor `xsi:nil`.
pub fn xsi_types(document: &Document) -> Option<FxHashMap<Arc<str>, FxHashSet<Arc<str>>>> {
    document.names().iter().find(|name| &*name.namespace == XSI_NAMESPACE && matches!(&*name.local, "type" | "nil"))?;
    let mut used: FxHashMap<_, FxHashSet<Arc<str>>> = FxHashMap::default();
    for element in document.elements() {
        if let Some(named) = document.attribute(element, XSI_NAMESPACE, "type") {
            let local = split_name(named.trim_matches(SPACE)).1;
            used.entry(Arc::clone(&document.name(element).local)).or_default().insert(local.into());
        }
    }
    Some(used)
}
