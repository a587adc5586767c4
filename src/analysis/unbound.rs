//! Names with a prefix that a DTD lets nobody declare. They are valid, but parsers with namespaces refuse them.

use crate::core::{Content, Grammar, Particle, SchemaLanguage};
use crate::document::Document;
use crate::source::{Result, Source, Stop};

/// What such a parser has against a document that is valid, in words.
pub fn namespace_fault(grammar: &Grammar, text: &str, stop: &Stop) -> Result<Option<String>> {
    if grammar.language != SchemaLanguage::Dtd || !(text.contains(':') || text.contains("xmlns")) {
        return Ok(None);
    }
    let document = Document::parse(&Source::new("the document", text), stop)?;
    Ok(document.namespace_fault.map(|fault| fault.message().to_owned()))
}

/// Narrowed: the same types, of which those that need such a name cannot occur.
pub fn without_unbound_names(grammar: &Grammar) -> Grammar {
    let mut narrowed = grammar.clone();
    for element in &mut narrowed.types {
        if element.needs_unbound_prefix() {
            element.content = Content::Elements(Particle::Choice(Vec::new()));
        }
        // A default is there whether it is written or not.
        element.attributes.retain(|attribute| !attribute.name.is_unbound() || attribute.is_always_present());
    }
    narrowed
}
