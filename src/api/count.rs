//! How few and how many nodes a query can select.

use super::{Answer, Options, Sought, Spec, Verdict, on_large_stack};
use crate::analysis::count::{Extent, count};
use crate::analysis::find::{self, find};
use crate::core::{Expr, Problem};
use crate::solve::Settings;
use crate::source::Result;

/// The range of a query's number of answers, over all documents of a spec.
#[derive(Clone, Debug)]
pub struct Count {
    pub(crate) answer: Answer,
    pub(crate) extent: Option<Extent>,
}

impl Spec {
    /// Finds the least and the greatest number of nodes that a query selects, each with a document that attains it.
    ///
    /// ```
    /// use xwitness::{Options, Spec};
    ///
    /// let spec = Spec::parse("<!ELEMENT trip (stop, stop, stop?, note*)> <!ELEMENT stop EMPTY> <!ELEMENT note EMPTY>")?;
    /// let stops = spec.count("//stop", &Options::new())?;
    /// assert_eq!((stops.min(), stops.max()), (Some(2), Some(3)));
    /// assert!(spec.count("//note", &Options::new())?.is_unbounded());
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn count(&self, query: &str, options: &Options) -> Result<Count> {
        let spec = self.searching()?;
        on_large_stack(|| {
            let (query, warnings) = spec.query("query", query)?;
            let mut count =
                Count::new(&spec.problem(options.bounds), &query, options.minimal_core, &options.settings())?;
            count.answer.warnings = warnings;
            Ok(count)
        })
    }
}

impl Count {
    pub(crate) fn new(problem: &Problem, query: &Expr, with_core: bool, settings: &Settings) -> Result<Self> {
        let found = find(problem, &Settings { any_size: true, ..settings.clone() })?;
        if !matches!(found, find::Answer::Found { .. }) {
            return Ok(Self {
                answer: Answer::new(&found, problem, Sought::Witness, with_core, settings)?,
                extent: None,
            });
        }
        let counted = count(problem, query, settings)?;
        let obstacle = counted.as_ref().map_or_else(Some, |extent| extent.obstacle.as_ref());
        let mut answer = obstacle.map_or(Answer::bare(Verdict::Counted), |reason| Answer::unknown(&reason.to_string()));
        answer.bounds = Some(problem.bounds).filter(|bounds| !bounds.is_unbounded());
        Ok(Self { answer, extent: counted.ok() })
    }

    /// The verdict, which is [`Verdict::Counted`] if both ends are known, and otherwise its reason or core.
    pub fn answer(&self) -> &Answer {
        &self.answer
    }

    /// The least number, if it is known.
    pub fn min(&self) -> Option<u64> {
        self.extent.as_ref()?.least.exact()
    }

    /// The greatest number, if there is one and it is known.
    pub fn max(&self) -> Option<u64> {
        self.extent.as_ref()?.greatest.exact()
    }

    /// Whether it is proved that there is no greatest number.
    pub fn is_unbounded(&self) -> bool {
        self.extent.as_ref().is_some_and(|extent| extent.is_unbounded)
    }

    /// The document with the fewest answers that was found, and their number.
    pub fn fewest(&self) -> Option<(&str, u64)> {
        self.extent.as_ref().map(|extent| (extent.least.document.text.as_str(), extent.least.attained))
    }

    /// The document with the most answers that was found, and their number.
    pub fn most(&self) -> Option<(&str, u64)> {
        self.extent.as_ref().map(|extent| (extent.greatest.document.text.as_str(), extent.greatest.attained))
    }
}
