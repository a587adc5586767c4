//! Gathers the documents of an XML Schema by following its includes, imports and redefinitions.

mod shape;

pub use shape::FACET_NAMES;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::source::{Error, ErrorKind, Result, Source, Span, Stop};
use crate::xml::{Access, Element, Locate, Options, Resolver, Subset, XML_NAMESPACE, XSI_NAMESPACE};

pub const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";

pub struct Document {
    /// An `xs:schema` element of the right shape.
    pub root: Element,
    /// Its target namespace, or that of the document that includes it.
    pub target: Arc<str>,
    /// Whether another file was imported for its namespace first, whose definitions then win.
    pub is_second_import: bool,
    path: PathBuf,
}

struct Gatherer<'a> {
    resolver: &'a Resolver,
    stop: &'a Stop,
    documents: Vec<Document>,
    /// By the file and the namespace that it was read into.
    seen: FxHashSet<(PathBuf, Arc<str>)>,
    /// Imports that found no file. Another import may yet supply the namespace.
    missing: Vec<(Arc<str>, Error)>,
    needs_xml_namespace: bool,
}

/// An `xs:include`, `xs:import` or `xs:redefine`.
struct Reference {
    is_import: bool,
    namespace: Arc<str>,
    location: Option<String>,
    span: Span,
}

/// Each document once, breadth first from this one.
pub fn read(source: &Arc<Source>, path: &Path, resolver: &Resolver, stop: &Stop) -> Result<Vec<Document>> {
    let (documents, seen, missing) = Default::default();
    let mut gatherer = Gatherer { resolver, stop, documents, seen, missing, needs_xml_namespace: false };
    let root = gatherer.parse(source, path)?;
    let target = root.value("targetNamespace").unwrap_or_default().trim().into();
    gatherer.add(Document { root, target, is_second_import: false, path: path.to_owned() });
    let mut next = 0;
    while let Some(document) = gatherer.documents.get(next) {
        for reference in references(document)? {
            gatherer.follow(next, &reference).map_err(|error| error.at(reference.span.clone()))?;
        }
        next += 1;
    }
    if gatherer.needs_xml_namespace && !gatherer.has(XML_NAMESPACE) {
        let root = Element::parse(&Source::new("xml.xsd", include_str!("xml.xsd")))?;
        gatherer.add(Document { root, target: XML_NAMESPACE.into(), is_second_import: false, path: PathBuf::new() });
    }
    match gatherer.missing.iter().find(|(namespace, _)| !gatherer.has(namespace)) {
        Some((_, error)) => Err(error.clone()),
        None => Ok(gatherer.documents),
    }
}

fn references(document: &Document) -> Result<Vec<Reference>> {
    let mut found = Vec::new();
    for child in
        document.root.children.iter().filter(|child| matches!(&*child.name.local, "include" | "import" | "redefine"))
    {
        let is_import = &*child.name.local == "import";
        let namespace = if is_import {
            child.value("namespace").unwrap_or_default().trim().into()
        } else {
            Arc::clone(&document.target)
        };
        if is_import && document.root.value("targetNamespace").unwrap_or_default().trim() == &*namespace {
            let error = Error::new(ErrorKind::Meaning, "a schema cannot import its own namespace");
            return Err(error.at(child.span.clone()).with_help("use `include` for a file of the same namespace"));
        }
        let location = child.attribute("schemaLocation");
        let span = location.map_or(&child.span, |location| &location.span).clone();
        found.push(Reference { is_import, namespace, location: location.map(|it| it.value.trim().to_owned()), span });
    }
    Ok(found)
}

pub fn namespace_in_words(namespace: &str) -> String {
    if namespace.is_empty() { "no namespace".to_owned() } else { format!("the namespace `{namespace}`") }
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Gatherer<'_> {
    fn has(&self, namespace: &str) -> bool {
        self.documents.iter().any(|document| &*document.target == namespace)
    }

    fn add(&mut self, document: Document) {
        self.seen.insert((identity(&document.path), Arc::clone(&document.target)));
        self.documents.push(document);
    }

    fn parse(&mut self, source: &Arc<Source>, path: &Path) -> Result<Element> {
        let Self { resolver, stop, .. } = *self;
        let root = Element::parse_with(
            source,
            Options { path, resolver, access: Access::Any, subset: Subset::IfAvailable, stop },
        )?;
        shape::check(&root)?;
        self.needs_xml_namespace |= refers_to_xml_namespace(&root);
        Ok(root)
    }

    fn follow(&mut self, from: usize, reference: &Reference) -> Result<()> {
        let Reference { is_import, namespace, .. } = reference;
        if *is_import && matches!(&**namespace, XSD_NAMESPACE | XSI_NAMESPACE) {
            return Ok(());
        }
        let mut located =
            reference.location.as_ref().map(|location| self.resolver.location(location, &self.documents[from].path));
        if *is_import && !matches!(&located, Some(Ok(path)) if path.exists()) {
            if &**namespace == XML_NAMESPACE {
                self.needs_xml_namespace = true;
                return Ok(());
            }
            located = self.resolver.mapped(namespace).map(Ok).or(located);
        }
        let Some(located) = located else { return Ok(()) };
        if located.as_ref().is_ok_and(|path| self.seen.contains(&(identity(path), Arc::clone(namespace)))) {
            return Ok(());
        }
        let (source, path) = match located.and_then(|path| Ok((self.resolver.read(&path)?, path))) {
            Err(error) if *is_import && error.kind() == ErrorKind::Io => {
                self.missing.push((Arc::clone(namespace), error.at(reference.span.clone())));
                return Ok(());
            }
            read => read?,
        };
        let root = self.parse(&source, &path)?;
        let own = root.value("targetNamespace").unwrap_or_default().trim();
        if own != &**namespace && (*is_import || !own.is_empty()) {
            let (has, needed) = (namespace_in_words(own), namespace_in_words(namespace));
            let message = format!("{} is a schema for {has}, and one for {needed} is needed here", source.name);
            return Err(Error::new(ErrorKind::Meaning, message));
        }
        let is_second_import = if *is_import { self.has(namespace) } else { self.documents[from].is_second_import };
        self.add(Document { root, target: Arc::clone(namespace), is_second_import, path });
        Ok(())
    }
}

fn refers_to_xml_namespace(element: &Element) -> bool {
    element.value("ref").is_some_and(|name| name.starts_with("xml:"))
        || element.children.iter().any(refers_to_xml_namespace)
}
