//! What is legal, and yet is not put in a document unless something needs it.

use crate::core::{ElementType, QName, TypeName};

pub fn is_avoided(declared: &ElementType) -> bool {
    declared.is_incidental || is_unreadable(declared)
}

/// Whether its elements would have a name that `has_no_namespace`.
pub fn is_unreadable(declared: &ElementType) -> bool {
    matches!(&declared.name, TypeName::One(name) if has_no_namespace(name))
        || declared.attributes.iter().any(|attribute| attribute.required && has_no_namespace(&attribute.name))
}

/// Whether it has a prefix that the DTD allows no declaration of. It is valid, but parsers with namespaces refuse it.
pub fn has_no_namespace(name: &QName) -> bool {
    name.local.contains(':')
}
