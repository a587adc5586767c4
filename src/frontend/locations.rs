//! Finds the XSDs that a document names with `xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation`.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::xpath::meaning;
use crate::document::{Document, NodeKind};
use crate::source::{Error, Result};
use crate::xml::chars::tokens;
use crate::xml::{Gate, Resolver, XSI_NAMESPACE};

#[derive(Default)]
pub struct Locations {
    /// That of the root's namespace comes first.
    pub files: Vec<PathBuf>,
    /// For each that is not there, and that the root may do without.
    pub missing: Vec<Error>,
}

impl Locations {
    /// The first location of each namespace counts, on whichever element it stands.
    pub fn of(document: &Document, path: &Path, resolver: &Resolver, gate: &mut Gate) -> Result<Self> {
        let (mut found, mut seen) = (Self::default(), FxHashSet::default());
        let of_root = document.elements().next().map_or("", |root| &document.name(root).namespace);
        let attributes = document.elements().flat_map(|element| document.in_tag(element));
        for attribute in attributes.filter(|&node| document.kind(node) == NodeKind::Attribute) {
            let pairs = match document.name_parts(attribute) {
                (XSI_NAMESPACE, _, "schemaLocation") => tokens(document.value(attribute)).collect(),
                (XSI_NAMESPACE, _, "noNamespaceSchemaLocation") => vec!["", document.value(attribute).trim()],
                _ => continue,
            };
            let (span, (pairs, rest)) = (document.span(attribute), pairs.as_chunks());
            if !rest.is_empty() {
                let error = meaning("`xsi:schemaLocation` must hold pairs of a namespace and a location", &span);
                return Err(error.with_help("a schema without a namespace is named by `xsi:noNamespaceSchemaLocation`"));
            }
            for &[namespace, location] in pairs.iter().filter(|pair| seen.insert(pair[0])) {
                let Some(located) = resolver.schema(namespace, Some(location), path) else { continue };
                if let Ok(file) = &located {
                    gate.admit_schema(file).map_err(|error| error.at(span.clone()))?;
                }
                let present = located.and_then(|file| match file.path.metadata() {
                    Ok(_) => Ok(file.path),
                    Err(fault) => Err(Error::io("read", file.path.display(), &fault)),
                });
                match present.map_err(|error| error.at(span.clone())) {
                    Ok(file) => found.files.insert(if namespace == of_root { 0 } else { found.files.len() }, file),
                    Err(error) if namespace == of_root => return Err(error),
                    Err(error) => found.missing.push(error),
                }
            }
        }
        match found.missing.first() {
            Some(error) if found.files.is_empty() => Err(error.clone()),
            _ => Ok(found),
        }
    }
}
