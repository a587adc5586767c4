//! Whether one query selects all that another does.

use super::{Answer, Options, Spec};
use crate::analysis::proof::Question;
use crate::source::Result;

impl Spec {
    /// Whether, in every document of the spec, each node that `first` selects is also selected by `second`.
    ///
    /// ```
    /// use xwitness::{Options, Spec, Verdict};
    ///
    /// let spec = Spec::parse("<!ELEMENT list (item*)> <!ELEMENT item (item?)>")?;
    /// assert_eq!(spec.contains("/list/item", "//item", &Options::new())?.verdict(), Verdict::Holds);
    /// assert_eq!(spec.contains("//item", "/list/item", &Options::new())?.node(), Some("/list/item/item"));
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn contains(&self, first: &str, second: &str, options: &Options) -> Result<Answer> {
        self.compare(first, second, false, options)
    }

    /// As [`contains`](Self::contains), both ways.
    pub fn equivalent(&self, first: &str, second: &str, options: &Options) -> Result<Answer> {
        self.compare(first, second, true, options)
    }

    fn compare(&self, first: &str, second: &str, equivalent: bool, options: &Options) -> Result<Answer> {
        let question = Question::Contains { first: first.to_owned(), second: second.to_owned(), equivalent };
        self.problem(question, options)?.solve(options)
    }
}
