//! Documents with exactly one thing wrong.

use super::{Generator, on_large_stack};
use crate::analysis::doctype::finish;
use crate::generate::{Breach, Drawer, Fault};
use crate::source::{ErrorKind, Result, Stop};

/// An attempt at a document with exactly one thing wrong.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attempt {
    /// That thing.
    pub wrong: Wrong,
    /// What came of it.
    pub outcome: NearMiss,
}

/// What is to be wrong with a document.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrong {
    /// A kind of fault against the schema, such as `missing-child`.
    Fault(&'static str),
    /// It breaks a rule.
    #[non_exhaustive]
    Rule {
        /// Its position in [`Spec::rule_names`](crate::Spec::rule_names).
        index: usize,
        /// Its name.
        name: String,
    },
}

/// A document with one thing wrong, or why there is none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NearMiss {
    /// The checker finds just that wrong with it.
    #[non_exhaustive]
    Found {
        /// Its text.
        document: String,
        /// What is wrong, in words.
        how: String,
    },
    /// The rule cannot be broken alone.
    #[non_exhaustive]
    Implied {
        /// The rules that, with the schema, imply it.
        by: Vec<String>,
        /// Whether that was shown only within the bounds.
        is_bounded: bool,
    },
    /// The schema has no place for this kind of fault.
    Inapplicable,
    /// None was found, for this reason.
    Unknown(String),
}

impl Generator {
    /// Tries each kind of fault against the schema in up to `per_fault` places, and then breaks each rule alone. If
    /// time runs out, what is still open is unknown.
    ///
    /// ```
    /// use xwitness::{NearMiss, Options, Spec};
    ///
    /// let spec = Spec::parse("two: require count(//item) > 1\nsome: require //item")?;
    /// let attempts = spec.generator(&Options::new())?.expect("a consistent spec").violate(0, 0)?;
    /// assert!(matches!(&attempts[0].outcome, NearMiss::Found { document, .. } if document.contains("<item")));
    /// assert!(matches!(&attempts[1].outcome, NearMiss::Implied { by, .. } if *by == ["two"]));
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn violate(&self, seed: u64, per_fault: usize) -> Result<Vec<Attempt>> {
        on_large_stack(|| {
            let (mut attempts, doctype) = (self.attempts(seed, per_fault)?, self.syntax()?.doctype);
            for attempt in &mut attempts {
                if let NearMiss::Found { document, .. } = &mut attempt.outcome {
                    *document = finish(std::mem::take(document), doctype, &Stop::default())?;
                }
            }
            Ok(attempts)
        })
    }

    /// What is quick comes first, since one hard rule can take all the time.
    fn attempts(&self, seed: u64, per_fault: usize) -> Result<Vec<Attempt>> {
        let (stop, rules) = (self.options.stop(), &self.spec.rules);
        let faults = if per_fault > 0 { &Fault::ALL[..] } else { &[] };
        let tell = |done| self.options.tell_steps(done, faults.len() + rules.len());
        let (mut drawer, mut attempts) = (self.compiled.drawer(&stop), Vec::new());
        for (index, &fault) in faults.iter().enumerate() {
            let outcomes = with_fault(&mut drawer, fault, per_fault, seed)?;
            attempts.extend(outcomes.into_iter().map(|outcome| Attempt { wrong: Wrong::Fault(fault.name()), outcome }));
            tell(index + 1);
        }
        let quickly = |goal| drawer.break_rule(goal, seed, false).inspect(|_| tell(faults.len() + goal + 1));
        for (index, breach) in (0..rules.len()).map(quickly).collect::<Result<Vec<_>>>()?.into_iter().enumerate() {
            let breach = if let Breach::Unknown(_) = breach { drawer.break_rule(index, seed, true)? } else { breach };
            let outcome = match breach {
                Breach::Found { text, how } => NearMiss::Found { document: text, how },
                Breach::Implied { by, is_bounded } => NearMiss::Implied { by, is_bounded },
                Breach::Unknown(reason) => NearMiss::Unknown(reason),
            };
            attempts.push(Attempt { wrong: Wrong::Rule { index, name: rules[index].name.clone() }, outcome });
        }
        Ok(attempts)
    }
}

fn with_fault(drawer: &mut Drawer, fault: Fault, places: usize, seed: u64) -> Result<Vec<NearMiss>> {
    let unknown = |reason: &str| vec![NearMiss::Unknown(reason.to_owned())];
    Ok(match drawer.make_faults(fault, places, seed) {
        Ok(Some(made)) if made.is_empty() => unknown("no place was found where it is the only thing wrong"),
        Ok(Some(made)) => made.into_iter().map(|(document, how)| NearMiss::Found { document, how }).collect(),
        Ok(None) => vec![NearMiss::Inapplicable],
        Err(error) if error.kind() == ErrorKind::Stopped => unknown(error.message()),
        Err(error) => return Err(error),
    })
}
