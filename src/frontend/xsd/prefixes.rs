//! Chooses the prefix that each namespace is written with: the schema's own, wherever it has one.

use std::sync::Arc;

use super::syntax::{Document, XSD_NAMESPACE};
use crate::core::QName;
use crate::xml::{XML_NAMESPACE, XSI_NAMESPACE};

/// No prefix stands for two namespaces.
#[derive(Default)]
pub struct Prefixes {
    /// Pairs of a prefix and a namespace. The first for a namespace is the one to write.
    pub bindings: Vec<(Arc<str>, Arc<str>)>,
    /// The main document's target namespace, if that is its default one.
    default: Option<Arc<str>>,
}

impl Prefixes {
    pub fn new(documents: &[Document]) -> Self {
        let main = &documents[0];
        let default = Some(Arc::clone(&main.target)).filter(|target| main.root.namespace_of("") == Some(target));
        let mut prefixes = Self { bindings: Vec::new(), default };
        prefixes.offer("xml", XML_NAMESPACE);
        prefixes.offer("xsi", XSI_NAMESPACE);
        for (prefix, namespace) in documents.iter().flat_map(|document| document.root.bindings()) {
            prefixes.offer(prefix, namespace);
        }
        prefixes.offer("xs", XSD_NAMESPACE);
        let mut number = 0;
        for namespace in documents.iter().map(|document| &*document.target).chain([XSD_NAMESPACE]) {
            while !namespace.is_empty() && prefixes.prefix_of(namespace).is_none() {
                number += 1;
                prefixes.offer(&format!("ns{number}"), namespace);
            }
        }
        prefixes
    }

    fn offer(&mut self, prefix: &str, namespace: &str) {
        if !prefix.is_empty() && !namespace.is_empty() && self.bindings.iter().all(|(bound, _)| &**bound != prefix) {
            self.bindings.push((prefix.into(), namespace.into()));
        }
    }

    fn prefix_of(&self, namespace: &str) -> Option<&(Arc<str>, Arc<str>)> {
        self.bindings.iter().find(|(_, bound)| &**bound == namespace)
    }

    /// The name of an attribute or a type, which has a prefix if it has a namespace.
    pub fn name(&self, namespace: &str, local: &str) -> QName {
        let (prefix, namespace) = self.prefix_of(namespace).cloned().unwrap_or_default();
        QName { namespace, local: local.into(), prefix }
    }

    pub fn element_name(&self, namespace: &str, local: &str) -> QName {
        let name = self.name(namespace, local);
        if self.default.as_deref() == Some(namespace) { QName { prefix: Arc::default(), ..name } } else { name }
    }
}
