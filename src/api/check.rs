//! Whether any document satisfies a spec.

use super::{Answer, Options, Sought, Spec, on_large_stack};
use crate::analysis::find::find;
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
        let (problem, settings) = (self.searching()?.problem(options.bounds), options.settings());
        on_large_stack(|| {
            Answer::new(&find(&problem, &settings)?, &problem, Sought::Witness, options.minimal_core, &settings)
        })
    }
}
