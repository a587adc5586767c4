//! How few and how many nodes a query can select.

use super::{Answer, Options, Spec, Verdict, on_large_stack};
use crate::analysis::count::{Extent, count};
use crate::analysis::doctype::finish;
use crate::analysis::find::{self, find};
use crate::analysis::proof::Question;
use crate::solve::Settings;
use crate::source::{Result, Stop};

/// The range of a query's number of answers, over all documents of a spec.
#[derive(Clone, Debug)]
pub struct Count {
    answer: Answer,
    extent: Option<Extent>,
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
        let (spec, settings) = (self.searching()?, options.settings());
        on_large_stack(|| {
            let ((query, warnings), doctype) = (spec.query("XPATH", query)?, options.doctype_for(spec)?);
            let problem = spec.problem(options.bounds);
            let found = find(&problem, &Settings { any_size: true, ..settings.clone() })?;
            if !matches!(found, find::Answer::Found { .. }) {
                let answer = Answer::new(&found, self, &Question::Check, &problem, options, &settings)?;
                return Ok(Count { answer: Answer { warnings, ..answer }, extent: None });
            }
            let mut counted = count(&problem, &query, &settings)?;
            for end in counted.iter_mut().flat_map(|extent| [&mut extent.least, &mut extent.greatest]) {
                end.document.text = finish(std::mem::take(&mut end.document.text), doctype, &Stop::default())?;
            }
            let obstacle = counted.as_ref().map_or_else(Some, |extent| extent.obstacle.as_ref());
            let answer = obstacle.map_or(Answer::bare(Verdict::Counted), Answer::unknown);
            let bounds = Some(problem.bounds).filter(|bounds| !bounds.is_unbounded());
            Ok(Count { answer: Answer { bounds, warnings, ..answer }, extent: counted.ok() })
        })
    }
}

impl Count {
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

    /// A number that it is proved no document goes below, even if none is known to attain it.
    pub fn lower_bound(&self) -> Option<u64> {
        self.extent.as_ref()?.least.proved
    }

    /// A number that it is proved no document goes above, even if none is known to attain it.
    pub fn upper_bound(&self) -> Option<u64> {
        self.extent.as_ref()?.greatest.proved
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
