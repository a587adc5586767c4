//! A compiled spec, and how to load one.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Options, on_large_stack};
use crate::frontend::{self as lower, Additions, Purpose};
use crate::source::{Error, Result, Source, Stop};

/// What text from memory is called in messages.
const TEXT_NAME: &str = "spec";

/// A schema and its rules, compiled once for any number of questions. Clones are cheap, and threads can share it.
#[derive(Clone)]
pub struct Spec {
    validating: Arc<lower::Spec>,
    /// Differs only for a DTD without a root: validation allows any, and a search must infer one.
    searching: Result<Arc<lower::Spec>>,
}

/// Adds to a spec before it is loaded.
///
/// ```
/// let spec = xwitness::Spec::builder()
///     .root("list")
///     .rule("skus: key //item {@sku}")
///     .parse("<!ELEMENT list (item+)> <!ELEMENT item EMPTY> <!ATTLIST item sku CDATA #REQUIRED>")?;
/// assert!(spec.rule_names().eq(["skus"]));
/// # Ok::<(), xwitness::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SpecBuilder(Additions);

impl Spec {
    /// Reads a spec file, a DTD, an XSD, or a document whose DOCTYPE gives the DTD.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::builder().load(path)
    }

    /// As [`load`](Self::load), from text. Paths in it are relative to the current folder.
    pub fn parse(text: &str) -> Result<Self> {
        Self::builder().parse(text)
    }

    /// Starts a spec with a root, rules, catalogs or prefixes of the caller's.
    pub fn builder() -> SpecBuilder {
        SpecBuilder::default()
    }

    /// The names of the rules, a schema's identity constraints included.
    pub fn rule_names(&self) -> impl Iterator<Item = &str> {
        self.validating.rules.iter().map(|rule| rule.name.as_str())
    }

    /// What is probably a mistake, such as a condition on an element that the schema does not declare.
    pub fn warnings(&self) -> &[Error] {
        &self.validating.warnings
    }

    pub(crate) fn searching(&self) -> Result<&Arc<lower::Spec>> {
        self.searching.as_ref().map_err(Error::clone)
    }

    pub(crate) fn validating(&self) -> &lower::Spec {
        &self.validating
    }
}

impl fmt::Debug for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spec").field("path", &self.validating.path).finish_non_exhaustive()
    }
}

impl SpecBuilder {
    /// Names the root element, in place of the spec's own.
    pub fn root(mut self, name: impl Into<String>) -> Self {
        self.0.root = Some(name.into());
        self
    }

    /// Adds an OASIS XML catalog, which is asked before the spec's and the system's.
    pub fn catalog(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.catalogs.push(path.into());
        self
    }

    /// Binds a prefix for use in XPath.
    pub fn namespace(mut self, prefix: impl Into<String>, uri: impl Into<String>) -> Self {
        self.0.namespaces.push((prefix.into(), uri.into()));
        self
    }

    /// Adds an XPath condition that must be true.
    pub fn require(mut self, xpath: impl Into<String>) -> Self {
        self.0.require.push(xpath.into());
        self
    }

    /// Adds an XPath condition that must be false.
    pub fn forbid(mut self, xpath: impl Into<String>) -> Self {
        self.0.forbid.push(xpath.into());
        self
    }

    /// Adds a rule, written as in a spec file.
    pub fn rule(mut self, rule: impl Into<String>) -> Self {
        self.0.rules.push(rule.into());
        self
    }

    /// Whether documents may have any file read through their DOCTYPE and entities. Off by default.
    pub fn allow_external_entities(mut self, allow: bool) -> Self {
        self.0.allow_external_entities = allow;
        self
    }

    /// See [`Spec::load`].
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Spec> {
        self.build(&Source::read(path.as_ref())?, path.as_ref())
    }

    /// See [`Spec::parse`].
    pub fn parse(&self, text: &str) -> Result<Spec> {
        self.build(&Source::from_text(TEXT_NAME, text), Path::new(TEXT_NAME))
    }

    fn build(&self, source: &Arc<Source>, path: &Path) -> Result<Spec> {
        let stop = Stop::after(Options::DEFAULT_TIMEOUT);
        let lower = |purpose| lower::Spec::from_source(source, path, &self.0, purpose, &stop).map(Arc::new);
        on_large_stack(|| {
            let validating = lower(Purpose::Validate)?;
            let searching =
                if validating.suits_any_purpose { Ok(Arc::clone(&validating)) } else { lower(Purpose::Search) };
            Ok(Spec { validating, searching })
        })
    }
}
