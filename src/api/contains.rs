//! Whether one query selects all that another does.

use super::{Answer, Options, Sought, Spec, on_large_stack};
use crate::analysis::contains::Containment;
use crate::analysis::find::{self, find};
use crate::core::Problem;
use crate::solve::Settings;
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

    fn compare(&self, first: &str, second: &str, both_ways: bool, options: &Options) -> Result<Answer> {
        let spec = self.searching()?;
        on_large_stack(|| {
            let (first, mut warnings) = spec.query("first query", first)?;
            let (second, more_warnings) = spec.query("second query", second)?;
            warnings.extend(more_warnings);
            let containment = Containment { first, second, both_ways };
            let problem = containment.counterexamples(spec.problem(options.bounds));
            Ok(Answer {
                warnings,
                ..Answer::of_containment(&containment, &problem, options.minimal_core, &options.settings())?
            })
        })
    }
}

impl Answer {
    /// `problem` is that of the containment's counterexamples.
    pub(crate) fn of_containment(
        containment: &Containment,
        problem: &Problem,
        with_core: bool,
        settings: &Settings,
    ) -> Result<Self> {
        let found = find(problem, settings)?;
        let mut answer = Self::new(&found, problem, Sought::Counterexample, with_core, settings)?;
        if let find::Answer::Found { document, draft, .. } = &found {
            answer.difference = containment.difference(problem, document, draft)?;
        }
        Ok(answer)
    }
}
