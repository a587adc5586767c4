//! Reads a schema of any kind into a grammar.

use std::path::Path;
use std::sync::Arc;

use super::Purpose;
use super::dtd::Outline;
use super::kind::FileKind;
use super::vocabulary::Vocabulary;
use super::xpath::meaning;
use super::xsd::{Detail, Xsd};
use crate::core::{Grammar, QName, Rule, TypeId, TypeName};
use crate::source::{Error, Result, Source, Span, Stop};
use crate::xml::chars::split_name;
use crate::xml::dtd::Dtd;
use crate::xml::{self, Access, Resolver, Subset, XSI_NAMESPACE, absolute_address};

/// A schema of any language, lowered.
pub struct Schema {
    pub grammar: Grammar,
    /// Its identity constraints.
    pub rules: Vec<Rule>,
    /// Prefixes that rules may use, besides those of the grammar's names.
    pub prefixes: Vec<(Arc<str>, Arc<str>)>,
    pub warnings: Vec<Error>,
    /// The DTD by which documents are read.
    pub dtd: Option<Dtd>,
    pub xsd: Option<Xsd>,
    /// What follows the root's name in a DOCTYPE for this schema.
    pub doctype: Option<String>,
}

impl From<Grammar> for Schema {
    fn from(grammar: Grammar) -> Self {
        let (rules, prefixes, warnings, dtd, xsd, doctype) = Default::default();
        Self { grammar, rules, prefixes, warnings, dtd, xsd, doctype }
    }
}

/// What the rest of the spec says about its schema.
pub struct SchemaReader<'a> {
    pub root: Option<&'a Span>,
    pub renames: &'a [(Span, Span)],
    pub prefixes: &'a [(Arc<str>, Arc<str>)],
    pub purpose: Purpose,
    /// Whether a rule may name an attribute such as `xsi:type`.
    pub names_xsi: bool,
    /// What a document may read.
    pub access: Access,
    pub resolver: &'a Resolver,
    pub stop: &'a Stop,
}

impl SchemaReader<'_> {
    pub fn read(&self, source: &Arc<Source>, path: &Path) -> Result<Schema> {
        let kind = FileKind::of(path, &source.text);
        match kind {
            FileKind::Xsd => {
                self.refuse_renames()?;
                let mut schema = self.read_xsd(source, path)?;
                self.narrow_roots(&mut schema)?;
                Ok(schema)
            }
            FileKind::Document | FileKind::Foreign(_) => {
                self.read_doctype(kind, source, path)?.ok_or_else(|| kind.refusal(source))
            }
            FileKind::Schematron => Err(kind.refusal(source)),
            FileKind::Dtd | FileKind::Spec => {
                let dtd = Dtd::parse(source, path, self.resolver, Access::Any, self.stop)?;
                let doctype = Some(format!("SYSTEM \"{}\"", absolute_address(path)));
                Ok(Schema { doctype, ..self.lower_dtd(dtd, None)? })
            }
        }
    }

    /// Gives a grammar whose roots are all global elements.
    fn read_xsd(&self, source: &Arc<Source>, path: &Path) -> Result<Schema> {
        let xsd = Xsd::read(source, path, self.resolver, self.stop)?;
        let (grammar, rules) = xsd.lower(if self.names_xsi { &Detail::Full } else { &Detail::Lean }, self.stop)?;
        let (prefixes, warnings) = (xsd.prefixes().to_vec(), xsd.warnings());
        Ok(Schema { rules, prefixes, warnings, xsd: Some(xsd), ..grammar.into() })
    }

    /// Allows any document, with the root if one is named.
    pub fn without_schema(&self) -> Result<Schema> {
        self.refuse_renames()?;
        let mut grammar = Grammar::unconstrained();
        if let Some(root) = self.root {
            let (prefix, local) = split_name(root.text());
            let namespace = if prefix.is_empty() { Some("") } else { namespace_of(prefix, self.prefixes) };
            let namespace =
                namespace.ok_or_else(|| meaning(format!("the prefix `{prefix}` is bound to no namespace"), root))?;
            let mut named = grammar.types[0].clone();
            (named.label, named.name) = (root.text().to_owned(), TypeName::One(QName::new(namespace, local, prefix)));
            named.declared_label.clone_from(&named.label);
            grammar.roots = vec![TypeId(1)];
            grammar.types.push(named);
        }
        Ok(grammar.into())
    }

    fn refuse_renames(&self) -> Result<()> {
        self.renames.first().map_or(Ok(()), |(declared, _)| Err(meaning("`rename` needs a DTD", declared)))
    }

    /// For a document that is to be validated by itself. Without a DOCTYPE it is invalid, which is an answer.
    pub fn read_own(&self, kind: FileKind, source: &Arc<Source>, path: &Path) -> Result<Schema> {
        // A document that points at an XSD may well be valid against that.
        let is_invalid = match kind {
            FileKind::Foreign(language) => !language.is_schema,
            _ => !source.text.contains(XSI_NAMESPACE),
        };
        match self.read_doctype(kind, source, path)? {
            Some(schema) => Ok(schema),
            None if !is_invalid => Err(kind.refusal(source)),
            None => {
                Ok(Schema { warnings: vec![FileKind::Document.refusal(source)], ..Grammar::unconstrained().into() })
            }
        }
    }

    fn read_doctype(&self, kind: FileKind, source: &Arc<Source>, path: &Path) -> Result<Option<Schema>> {
        let Self { resolver, access, stop, .. } = *self;
        let options = xml::Options { path, resolver, access, subset: Subset::Required, stop };
        let doctype = match (xml::read_doctype(source, options), kind) {
            (Err(_), FileKind::Foreign(language)) if language.is_schema => None,
            // Schemas and stylesheets often have a DOCTYPE only for its entities.
            (doctype, FileKind::Foreign(_)) => doctype?.filter(|it| it.dtd.element_index.contains_key(it.root.text())),
            (doctype, _) => doctype?,
        };
        let lower = |doctype: xml::Doctype| {
            Ok(Schema { doctype: Some(doctype.tail), ..self.lower_dtd(doctype.dtd, Some(&doctype.root))? })
        };
        doctype.map(lower).transpose()
    }

    fn lower_dtd(&self, mut dtd: Dtd, doctype_root: Option<&Span>) -> Result<Schema> {
        let warnings = std::mem::take(&mut dtd.faults);
        let outline = Outline::new(&dtd, self.renames)?;
        let roots = match (self.root, doctype_root, self.purpose) {
            // A DOCTYPE that names no declared element makes its document invalid, which is an answer.
            (None, Some(name), Purpose::Validate) => {
                Some(dtd.element_index.get(name.text()).copied().into_iter().collect())
            }
            (Some(name), ..) | (None, Some(name), _) => Some(outline.roots_named(name)?),
            (None, None, Purpose::Validate) => None,
            (None, None, Purpose::Search) => Some(vec![outline.inferred_root()?]),
        };
        let grammar = outline.grammar(roots.as_deref(), self.prefixes, self.stop)?;
        let dtd = if self.renames.is_empty() { dtd } else { outline.for_reading() };
        Ok(Schema { warnings, dtd: Some(dtd), ..grammar.into() })
    }

    fn narrow_roots(&self, schema: &mut Schema) -> Result<()> {
        let Some(root) = self.root else { return Ok(()) };
        let grammar = &schema.grammar;
        let (prefix, local) = split_name(root.text());
        let prefixes = [self.prefixes, &schema.prefixes, &grammar.prefixes()].concat();
        let namespace = namespace_of(prefix, &prefixes).filter(|_| !prefix.is_empty());
        if !prefix.is_empty() && namespace.is_none() {
            return Err(meaning(format!("the prefix `{prefix}` is bound to no namespace"), root));
        }
        let globals = grammar.roots.iter().filter_map(|&id| match &grammar[id].name {
            TypeName::One(name) => Some((id, name)),
            TypeName::Any(_) => None,
        });
        let fits = |name: &QName| &*name.local == local && namespace.is_none_or(|wanted| &*name.namespace == wanted);
        let mut named: Vec<_> = globals.clone().filter(|(_, name)| fits(name)).collect();
        let Some(&(_, first)) = named.iter().find(|(_, name)| name.namespace.is_empty()).or(named.first()) else {
            let is_local = Vocabulary::of(grammar).elements.with_local(local).iter().any(fits);
            let what = if is_local { "global element" } else { "element" };
            let error = meaning(format!("the schema declares no {what} `{}`", root.text()), root);
            return Err(error.suggesting(local, globals.map(|(_, name)| &*name.local)));
        };
        if !first.namespace.is_empty() && named.iter().any(|(_, name)| !name.same_as(first)) {
            let error = meaning(format!("several namespaces have a global element `{local}`"), root);
            return Err(error.with_help("give it a prefix; `namespace p = \"URI\"` or --ns p=URI binds one"));
        }
        named.retain(|(_, name)| name.same_as(first));
        schema.grammar.roots = named.into_iter().map(|(id, _)| id).collect();
        Ok(())
    }
}

fn namespace_of<'a>(prefix: &str, prefixes: &'a [(Arc<str>, Arc<str>)]) -> Option<&'a str> {
    prefixes.iter().find(|(bound, _)| &**bound == prefix).map(|(_, namespace)| &**namespace)
}
