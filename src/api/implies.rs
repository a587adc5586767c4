//! Whether a rule follows from a spec.

use super::{Answer, Options, Spec};
use crate::analysis::proof::Question;
use crate::source::Result;

impl Spec {
    /// Whether every document of the spec satisfies one more rule, written as in a spec file.
    ///
    /// ```
    /// use xwitness::{Options, Spec, Verdict};
    ///
    /// let spec = Spec::parse("skus: key //item {@sku}")?;
    /// let answer = spec.implies("unique //item {@sku, @size}", &Options::new())?;
    /// assert_eq!(answer.verdict(), Verdict::Holds);
    /// assert_eq!(answer.explanation(), ["(1) unique //item {@sku, @size}: from skus"]);
    /// assert_eq!(spec.implies("unique //item {@size}", &Options::new())?.elements(), Some(2));
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn implies(&self, rule: &str, options: &Options) -> Result<Answer> {
        self.problem(Question::Implies { rule: rule.to_owned() }, options)?.solve(options)
    }
}
