//! Gives a checked document its DOCTYPE, and checks it again as it then stands.

use std::sync::Arc;

use super::validate::Checker;
use crate::frontend::Spec;
use crate::serialize::with_doctype;
use crate::source::{Error, ErrorKind, Result, Source, Stop};
use crate::xml::{self, Access};

/// The DOCTYPE for a spec's documents.
#[derive(Clone, Copy)]
pub struct Doctype<'a> {
    spec: &'a Spec,
    /// What follows the root's name.
    tail: &'a str,
}

impl<'a> Doctype<'a> {
    pub fn of(spec: &'a Spec) -> Result<Self> {
        let tail = spec.doctype.as_deref();
        let lacking = || Error::new(ErrorKind::Meaning, "--doctype needs a DTD, and a spec without `rename`");
        Ok(Self { spec, tail: tail.ok_or_else(lacking)? })
    }

    pub fn is_ascii(self) -> bool {
        self.tail.is_ascii()
    }

    /// With the DOCTYPE, the text must be well-formed and break just what it broke before.
    pub fn add(self, text: &str, stop: &Stop) -> Result<String> {
        let declared = with_doctype(text, self.tail);
        let spoilt =
            |cause: &str| Error::new(ErrorKind::Internal, format!("with its DOCTYPE, a document fails: {cause}"));
        let broken = self.broken_by(&declared, stop).map_err(|error| match error.kind() {
            ErrorKind::Syntax => spoilt(error.message()),
            _ => error,
        })?;
        if !broken.is_empty() && broken != self.broken_by(text, stop)? {
            return Err(spoilt(&format!("it breaks {}", broken.join(", "))));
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

/// As [`Doctype::add`], if there is one.
pub fn finish(text: String, doctype: Option<Doctype>, stop: &Stop) -> Result<String> {
    match doctype {
        Some(doctype) => doctype.add(&text, stop),
        None => Ok(text),
    }
}
