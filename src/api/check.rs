//! Whether any document satisfies a spec.

use super::{Answer, Options, Spec};
use crate::analysis::proof::Question;
use crate::source::Result;

impl Spec {
    /// Finds the smallest document that satisfies the spec, or shows that there is none.
    ///
    /// ```
    /// use xwitness::{Options, Spec, Verdict};
    ///
    /// let dtd = "<!ELEMENT list (item*)> <!ELEMENT item EMPTY>";
    /// let answer = Spec::builder().require("/list/item[2]").parse(dtd)?.check(&Options::new())?;
    /// assert_eq!((answer.verdict(), answer.elements()), (Verdict::Witness, Some(3)));
    ///
    /// let answer = Spec::builder().rule("nested: require //item/item").parse(dtd)?.check(&Options::new())?;
    /// assert_eq!((answer.verdict(), answer.core()), (Verdict::Inconsistent, Some(vec!["nested"])));
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn check(&self, options: &Options) -> Result<Answer> {
        self.problem(Question::Check, options)?.solve(options)
    }
}
