//! Whether a given document satisfies a spec.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{Options, Spec, Verdict, on_large_stack};
use crate::analysis::validate::{Breach, validate};
use crate::source::{Place, Result, Source};

/// What text from memory is called in messages.
const TEXT_NAME: &str = "document";

/// What a document breaks.
#[derive(Clone, Debug)]
pub struct Validation {
    violations: Vec<Violation>,
}

/// One place where a document breaks the schema or a rule.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Violation {
    /// The name of the rule, or `schema`.
    pub rule: String,
    /// What is wrong.
    pub message: String,
    /// Where the node at fault stands.
    #[serde(flatten)]
    pub place: Place,
    /// Where the node stands that it conflicts with, such as the first with the same key.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other: Option<Place>,
}

impl Spec {
    /// Checks XML text against the schema and every rule. Text that is not well-formed is an error, and so is
    /// running out of time.
    ///
    /// ```
    /// use xwitness::{Options, Spec, Verdict};
    ///
    /// let spec = Spec::parse("skus: key //item {@sku}")?;
    /// let result = spec.validate("<list>\n<item sku='a'/>\n<item sku='a'/>\n</list>", &Options::new())?;
    /// assert_eq!(result.verdict(), Verdict::Invalid);
    /// assert_eq!(result.violations()[0].to_string(), "document:3:1: skus: two targets have the value \"a\" (see line 2)");
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn validate(&self, xml: &str, options: &Options) -> Result<Validation> {
        self.validate_source(&Source::from_text(TEXT_NAME, xml), Path::new(TEXT_NAME), options)
    }

    /// As [`validate`](Self::validate), for a file in any encoding that XML allows.
    pub fn validate_file(&self, path: impl AsRef<Path>, options: &Options) -> Result<Validation> {
        self.validate_source(&Source::read(path.as_ref())?, path.as_ref(), options)
    }

    fn validate_source(&self, source: &Arc<Source>, path: &Path, options: &Options) -> Result<Validation> {
        let spec = self.validating();
        let source = spec.own_document.as_ref().filter(|own| own.text == source.text).unwrap_or(source);
        let path = if spec.is_own_document(source) { &spec.path } else { path };
        let breaches = on_large_stack(|| validate(spec, source, path, &options.settings().stop))?;
        Ok(Validation { violations: Violation::list(&breaches) })
    }
}

impl Validation {
    /// [`Verdict::Valid`] or [`Verdict::Invalid`].
    pub fn verdict(&self) -> Verdict {
        if self.violations.is_empty() { Verdict::Valid } else { Verdict::Invalid }
    }

    /// Those of the schema, then those of each rule, in document order.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }
}

impl Violation {
    pub(crate) fn list(breaches: &[Breach]) -> Vec<Self> {
        let spans: Vec<_> =
            breaches.iter().flat_map(|breach| std::iter::once(&breach.span).chain(&breach.other)).collect();
        let mut places = Place::of_all(&spans).into_iter();
        let convert = |breach: &Breach| Self {
            rule: breach.rule.to_string(),
            message: breach.message.clone(),
            place: places.next().unwrap_or_default(),
            other: breach.other.as_ref().and_then(|_| places.next()),
        };
        breaches.iter().map(convert).collect()
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}: {}", self.place, self.rule, self.message)?;
        self.other.as_ref().map_or(Ok(()), |other| write!(f, " (see line {})", other.line))
    }
}
