//! The proof that a system has no solution up to some size, and its check, which shares nothing with the simplex.
//!
//! It is a tree of case distinctions. Each leaf adds facts up to "a negative number is not negative" (Farkas).

use std::collections::BTreeMap;

use dashu_int::IBig;
use serde::{Deserialize, Serialize};

use super::linear::{Condition, Linear, Variable};
use super::system::{Lemma, System};
use crate::datatypes::Rational;
use crate::solve::effort::{Effort, Work};

/// The tree's steps in preorder.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Certificate(pub Vec<Step>);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Step {
    /// The proofs of the cases follow, in order.
    Cases(Lemma),
    /// Facts by number, each with its multiplier, and the multiplier of the bound on size.
    Sum { facts: Vec<(usize, Rational)>, size: Rational },
}

impl Step {
    /// About how many numbers it holds.
    pub fn weight(&self) -> usize {
        8 + match self {
            Self::Sum { facts, .. } => facts.iter().map(|fact| 1 + fact.1.heap_words()).sum(),
            Self::Cases(Lemma::Split { form, .. }) => form.len(),
            Self::Cases(Lemma::Cut(vertices)) => vertices.len(),
            Self::Cases(_) => 0,
        }
    }
}

impl Certificate {
    /// Whether it shows that no solution has a size of at most `most`, or with `None`, that there is none.
    pub fn check(&self, system: &System, most: Option<u64>, effort: &mut Effort) -> Work<Result<(), String>> {
        let mut assumed = Vec::new();
        let mut pending = vec![(0, Condition::TRUE)];
        for (number, step) in self.0.iter().enumerate() {
            let fault = |what: &str| Ok(Err(format!("step {} {what}", number + 1)));
            let Some((shared, case)) = pending.pop() else { return fault("comes after the end") };
            assumed.truncate(shared);
            assumed.extend(case.into_facts());
            effort.spend(step.weight() * 16)?;
            match step {
                Step::Cases(lemma) => match system.cases(lemma, &assumed) {
                    Some(cases) => pending.extend(cases.into_iter().rev().map(|case| (assumed.len(), case))),
                    None => return fault("is no valid distinction of cases"),
                },
                Step::Sum { facts, size } => {
                    if adds_up(system, &assumed, facts, size, most) != Some(true) {
                        return fault("does not add up to a contradiction");
                    }
                }
            }
        }
        Ok(if pending.is_empty() { Ok(()) } else { Err("it leaves a case open".to_owned()) })
    }
}

/// Computes with plain big integers, so that a fault in the arithmetic of the simplex cannot vouch for itself.
fn adds_up(
    system: &System,
    assumed: &[Condition],
    facts: &[(usize, Rational)],
    size: &Rational,
    most: Option<u64>,
) -> Option<bool> {
    let whole = |number: &Rational| Some(number.parts()).filter(|parts| parts.1.is_one()).map(|parts| parts.0);
    let (mut terms, mut constant) = (BTreeMap::<Variable, IBig>::new(), IBig::ZERO);
    let mut add = |form: &Linear, times: &IBig| {
        form.terms.iter().for_each(|&(variable, factor)| *terms.entry(variable).or_default() += times * factor);
        constant += times * form.constant;
    };
    for (number, times) in facts {
        let times = whole(times)?;
        match system.fact(assumed, *number)? {
            Condition::NotNegative(form) if times >= IBig::ZERO => add(form, &times),
            Condition::Zero(form) => add(form, &times),
            _ => return None,
        }
    }
    let size = whole(size)?;
    if size > IBig::ZERO {
        add(&system.size, &-&size);
        add(&Linear::from(i128::from(most?)), &size);
    }
    Some(size >= IBig::ZERO && constant < IBig::ZERO && terms.values().all(|factor| *factor <= IBig::ZERO))
}
