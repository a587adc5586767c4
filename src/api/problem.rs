//! A question that is ready to be solved or exported.

use std::fmt;
use std::sync::Arc;

use super::{Answer, Options, Spec, on_large_stack};
use crate::analysis::doctype::finish;
use crate::analysis::find::{self, find};
use crate::analysis::proof::{Posed, Question};
use crate::source::{Error, Result, Stop};

/// A question about one spec, within bounds. Clones are cheap, and threads can share it.
///
/// ```
/// use xwitness::{Options, Question, Spec, Verdict};
///
/// let spec = Spec::parse("<!ELEMENT list (item+)> <!ELEMENT item EMPTY>")?;
/// let problem = spec.problem(Question::Implies { rule: "require //itme".into() }, &Options::new())?;
/// assert_eq!(problem.warnings()[0].help(), Some("did you mean `item`?"));
/// assert_eq!(problem.solve(&Options::new())?.verdict(), Verdict::Counterexample);
/// # Ok::<(), xwitness::Error>(())
/// ```
#[derive(Clone)]
pub struct Problem {
    spec: Spec,
    question: Question,
    pub(super) posed: Arc<Posed>,
}

impl Spec {
    /// Reads a question, and fixes its bounds as the options' are.
    pub fn problem(&self, question: Question, options: &Options) -> Result<Problem> {
        let spec = self.searching()?;
        options.doctype_for(spec)?;
        let posed = on_large_stack(|| question.pose(spec, options.bounds))?;
        Ok(Problem { spec: self.clone(), question, posed: Arc::new(posed) })
    }
}

impl Problem {
    /// What is probably a mistake in the question, such as a name that the schema does not declare.
    pub fn warnings(&self) -> &[Error] {
        &self.posed.warnings
    }

    /// Finds the smallest witness or counterexample, or shows that there is none.
    pub fn solve(&self, options: &Options) -> Result<Answer> {
        let (Posed { problem, containment, warnings }, settings) = (&*self.posed, options.settings());
        let doctype = options.doctype_for(self.spec.searching()?)?;
        on_large_stack(|| {
            let found = find(problem, &settings)?;
            let mut answer = Answer::new(&found, &self.spec, &self.question, problem, options, &settings)?;
            if let (Some(containment), find::Answer::Found { document, draft, .. }) = (containment, &found) {
                answer.difference = containment.difference(problem, document, draft)?;
            }
            if let Some(document) = &mut answer.document {
                // A document that was found in time is not lost to the clock.
                document.text = finish(std::mem::take(&mut document.text), doctype, &Stop::default())?;
            }
            Ok(Answer { warnings: warnings.clone(), ..answer })
        })
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem").field("spec", &self.spec).field("question", &self.question).finish_non_exhaustive()
    }
}
