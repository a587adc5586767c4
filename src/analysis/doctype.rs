//! Has a checked document name its schema, by a DOCTYPE or an `xsi` attribute, and checks it again as it then stands.

use std::sync::Arc;

use super::validate::Checker;
use crate::document::Document;
use crate::frontend::{SchemaFile, Spec};
use crate::serialize::{with_doctype, with_root_attributes};
use crate::source::{Error, ErrorKind, Result, Source, Stop};
use crate::xml::{self, Access, XSI_NAMESPACE, absolute_address};

/// How a spec's documents declare their type.
#[derive(Clone, Copy)]
pub struct Doctype<'a> {
    spec: &'a Spec,
    form: Form<'a>,
}

#[derive(Clone, Copy)]
enum Form<'a> {
    /// What follows the root's name in a DOCTYPE.
    Declaration(&'a str),
    /// The files of an XSD, and what stands for the first if its path does not.
    Location(&'a [SchemaFile], Option<&'a str>),
}

impl<'a> Doctype<'a> {
    pub fn of(spec: &'a Spec) -> Result<Self> {
        let tail = spec.doctype.as_deref();
        let lacking = || Error::new(ErrorKind::Meaning, "--doctype needs a DTD, and a spec without `rename`");
        Ok(Self { spec, form: Form::Declaration(tail.ok_or_else(lacking)?) })
    }

    pub fn located(spec: &'a Spec, location: Option<&'a str>) -> Result<Self> {
        let refusal = |message: &str, help: &str| Err(Error::new(ErrorKind::Meaning, message).with_help(help));
        let Some(files) = spec.xsd.as_ref().map(|xsd| &xsd.files) else {
            return refusal("--schema-location needs an XSD", "under a DTD, --doctype names the schema");
        };
        match location {
            Some(location) if location.is_empty() || location.contains(|ch: char| ch == ' ' || ch.is_control()) => {
                refusal("a schema location must be one URI", "write a space in it as %20")
            }
            None if !files.iter().any(|file| file.path.is_file()) => refusal(
                "--schema-location needs an XSD that is a file of its own",
                "say where the schema is to be found, with --schema-location=LOCATION",
            ),
            _ => Ok(Self { spec, form: Form::Location(files, location) }),
        }
    }

    pub fn is_ascii(self) -> bool {
        match self.form {
            Form::Declaration(tail) => tail.is_ascii(),
            Form::Location(files, location) => {
                location.is_none_or(str::is_ascii) && files.iter().all(|file| file.namespace.is_ascii())
            }
        }
    }

    /// The text must then be well-formed and break just what it broke before.
    pub fn add(self, text: &str, stop: &Stop) -> Result<String> {
        let declared = match self.form {
            Form::Declaration(tail) => with_doctype(text, tail),
            Form::Location(files, location) => with_root_attributes(text, &locating(text, files, location, stop)?),
        };
        let spoilt =
            |cause: &str| Error::new(ErrorKind::Internal, format!("naming its schema, a document fails: {cause}"));
        let broken = self.broken_by(&declared, stop).map_err(|error| match error.kind() {
            ErrorKind::Syntax => spoilt(error.message()),
            _ => error,
        })?;
        // Rules can see an attribute, so it might also mend the one that a near miss is to break.
        let is_seen = matches!(self.form, Form::Location(..)) && !self.spec.rules.is_empty();
        if (is_seen || !broken.is_empty()) && broken != self.broken_by(text, stop)? {
            return match self.form {
                Form::Declaration(_) => Err(spoilt(&format!("it breaks {}", broken.join(", ")))),
                Form::Location(..) => Ok(text.to_owned()),
            };
        }
        Ok(declared)
    }

    fn broken_by(self, text: &str, stop: &Stop) -> Result<Vec<Arc<str>>> {
        let source = Source::new("the document", text);
        // The DOCTYPE names only files that were read for the spec.
        let options = xml::Options { access: Access::Any, ..self.spec.reading(&source, &self.spec.path, stop) };
        let breaches = Checker::new(self.spec, stop).check_read_by(&source, options)?.all();
        Ok(breaches.into_iter().map(|breach| breach.rule).collect())
    }
}

/// The attributes that name the main files, and that of the root's namespace, but for those that the root has already.
fn locating(text: &str, files: &[SchemaFile], location: Option<&str>, stop: &Stop) -> Result<Vec<(String, String)>> {
    let document = Document::parse(&Source::new("the document", text), stop)?;
    let Some(root) = document.elements().next() else { return Ok(Vec::new()) };
    let of_root = &document.name(root).namespace;
    let named = files.iter().filter(|file| file.is_main || file.namespace == *of_root);
    let mut pairs: Vec<(&str, String)> = named.map(|file| (&*file.namespace, absolute_address(&file.path))).collect();
    match (location, pairs.first_mut()) {
        (Some(location), Some(first)) => first.1 = location.to_owned(),
        (Some(location), None) => pairs.push((of_root, location.to_owned())),
        (None, _) => {}
    }
    let (plain, qualified): (Vec<_>, Vec<_>) = pairs.into_iter().partition(|(namespace, _)| namespace.is_empty());
    let qualified: Vec<String> =
        qualified.iter().map(|(namespace, address)| format!("{namespace} {address}")).collect();
    let values = [
        ("schemaLocation", qualified.join(" ")),
        ("noNamespaceSchemaLocation", plain.into_iter().next().unwrap_or_default().1),
    ];
    let mut prefixes = std::iter::once("xsi".to_owned()).chain((2..).map(|number| format!("xsi{number}")));
    let prefix =
        prefixes.find(|own| ["", XSI_NAMESPACE].contains(&document.namespace_of(root, own))).unwrap_or_default();
    let is_new =
        |(local, value): &(&str, String)| !value.is_empty() && document.attribute(root, XSI_NAMESPACE, local).is_none();
    let mut attributes: Vec<_> =
        values.into_iter().filter(is_new).map(|(local, value)| (format!("{prefix}:{local}"), value)).collect();
    if !attributes.is_empty() && document.namespace_of(root, &prefix).is_empty() {
        attributes.insert(0, (format!("xmlns:{prefix}"), XSI_NAMESPACE.to_owned()));
    }
    Ok(attributes)
}

/// As [`Doctype::add`], if there is one.
pub fn finish(text: String, doctype: Option<Doctype>, stop: &Stop) -> Result<String> {
    match doctype {
        Some(doctype) => doctype.add(&text, stop),
        None => Ok(text),
    }
}
