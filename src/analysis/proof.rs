//! Proof bundles: a negative verdict, the question that it answers, and the evidence. docs/proofs.md has the format.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::contains::Containment;
use super::find::{Answer, find_valid};
use super::implies;
use crate::core::{Bounds, Problem};
use crate::frontend::{Additions, Spec};
use crate::solve::{ENCODING_VERSION, Evidence, Fault, Method, Refutation, Settings, Slice};
use crate::source::{Error, ErrorKind, Result, Stop};

pub const MANIFEST_FILE: &str = "proof.json";
const FORMAT: &str = "xwitness-proof";
/// Version 2 adds the slice. A bundle without one is written as version 1, which every release reads.
const VERSION: u32 = 2;

/// A question that a document answers, or else a proof. Messages call its texts `RULE`, `P` and `Q`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", tag = "command")]
#[non_exhaustive]
pub enum Question {
    /// Does any document satisfy the spec?
    Check,
    /// Does every document of the spec satisfy one more rule?
    Implies {
        /// Written as in a spec file.
        rule: String,
    },
    /// Does one query select every node that another does?
    Contains {
        /// The query that should select less.
        first: String,
        /// The query that should select more.
        second: String,
        /// Whether it is asked both ways.
        equivalent: bool,
    },
}

/// A question as the engines get it.
pub struct Posed {
    pub problem: Problem,
    pub containment: Option<Containment>,
    pub warnings: Vec<Error>,
}

/// How to load the spec again. Paths are relative to the bundle.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Origin {
    pub path: PathBuf,
    #[serde(flatten)]
    pub additions: Additions,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    format: String,
    version: u32,
    /// Only for people to read.
    program: String,
    encoding: u32,
    pub spec: Origin,
    pub question: Question,
    /// The bounds that the question was asked with.
    asked_within: Bounds,
    pub verdict: String,
    /// The bounds of the verdict.
    pub bounds: Bounds,
    pub method: Method,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    slice: Option<Slice>,
}

/// The texts of a bundle's files.
#[derive(Clone, Debug, Default)]
pub struct Bundle {
    pub manifest: String,
    pub formula: String,
    pub certificate: String,
}

#[derive(Debug)]
pub enum Verification {
    /// With a note if the claim was decided afresh.
    Valid(Box<Manifest>, Option<String>),
    /// With a counterexample to the claim, if one was sought.
    Invalid(String, Option<String>),
    /// It may be right, but this release cannot tell.
    Unknown(String),
}

impl Verification {
    pub fn invalid(reason: impl Into<String>) -> Self {
        Self::Invalid(reason.into(), None)
    }
}

impl Question {
    pub(crate) fn pose(&self, spec: &Spec, bounds: Bounds) -> Result<Posed> {
        let ((problem, warnings), containment) = match self {
            Self::Check => ((spec.problem(bounds), Vec::new()), None),
            Self::Implies { rule } => (implies::counterexamples(spec, "RULE", rule, bounds)?, None),
            Self::Contains { first, second, equivalent } => {
                let ((first, warnings), (second, more)) = (spec.query("P", first)?, spec.query("Q", second)?);
                let containment = Containment { first, second, both_ways: *equivalent };
                ((containment.counterexamples(spec.problem(bounds)), [warnings, more].concat()), Some(containment))
            }
        };
        Ok(Posed { problem, containment, warnings })
    }

    fn verdict(&self, bounds: Bounds) -> &'static str {
        match (self, bounds.is_unbounded()) {
            (Self::Check, true) => "inconsistent",
            (Self::Check, false) => "none-within-bounds",
            (_, true) => "holds",
            (_, false) => "holds-within-bounds",
        }
    }
}

impl Manifest {
    /// The error is the verdict on a bundle with this manifest.
    pub fn parse(text: &str) -> Result<Self, Verification> {
        #[derive(Deserialize)]
        struct Head {
            format: String,
            version: u32,
        }
        let damaged = |fault: serde_json::Error| Verification::invalid(format!("{MANIFEST_FILE} is damaged: {fault}"));
        match serde_json::from_str(text).map_err(damaged)? {
            Head { format, version } if format != FORMAT || version == 0 => {
                Err(Verification::invalid(format!("{MANIFEST_FILE} is not that of a proof")))
            }
            Head { version, .. } if version > VERSION => {
                Err(Verification::Unknown(format!("the bundle has version {version}, which needs a later release")))
            }
            _ => serde_json::from_str(text).map_err(damaged),
        }
    }

    pub fn text(&self) -> Result<String> {
        let text = serde_json::to_string_pretty(self).map(|text| text + "\n");
        text.map_err(|fault| Error::new(ErrorKind::Meaning, fault.to_string()))
    }

    /// The names of the formula's file, if there is one, and of the certificate's.
    pub fn files(&self) -> (Option<&'static str>, &'static str) {
        match self.method {
            Method::Sat(_) => (Some("formula.cnf"), "proof.lrat"),
            Method::Counting(_) => (Some("system.json"), "certificate.json"),
            Method::Automaton => (None, "states.json"),
            Method::Inference => (None, "derivation.json"),
            Method::Instances { .. } => (Some("constraints.json"), "lemmas.json"),
        }
    }
}

impl Bundle {
    /// Proves that the question's problem has no document within `bounds`, and checks the proof.
    pub fn new(
        spec: Origin,
        question: Question,
        problem: &Problem,
        refutation: &Refutation,
        bounds: Bounds,
        settings: &Settings,
    ) -> Result<(Self, Manifest)> {
        let evidence = Evidence::new(problem, refutation, bounds, settings)?;
        if let Err(Fault::Unsound(reason) | Fault::Foreign(reason)) = evidence.check(problem, bounds, &settings.stop)? {
            return Err(Error::new(ErrorKind::Internal, format!("the proof does not check: {reason}")));
        }
        let manifest = Manifest {
            format: FORMAT.to_owned(),
            version: if evidence.slice.is_some() { VERSION } else { 1 },
            program: concat!("xwitness ", env!("CARGO_PKG_VERSION")).to_owned(),
            encoding: ENCODING_VERSION,
            verdict: question.verdict(bounds).to_owned(),
            spec,
            question,
            asked_within: problem.bounds,
            bounds,
            method: evidence.method,
            slice: evidence.slice,
        };
        Ok((
            Self { manifest: manifest.text()?, formula: evidence.formula, certificate: evidence.certificate },
            manifest,
        ))
    }

    /// Checks any three texts. `load` reads the spec that the manifest names, or one that is to take its place.
    pub fn verify(self, load: impl FnOnce(&Origin) -> Result<Spec>, stop: &Stop) -> Result<Verification> {
        let manifest = match Manifest::parse(&self.manifest) {
            Ok(manifest) => manifest,
            Err(verdict) => return Ok(verdict),
        };
        if manifest.verdict != manifest.question.verdict(manifest.bounds) {
            return Ok(Verification::invalid("its verdict does not go with its question and bounds".to_owned()));
        }
        let problem = match manifest.question.pose(&load(&manifest.spec)?, manifest.asked_within) {
            Err(error) if matches!(error.kind(), ErrorKind::Syntax | ErrorKind::Meaning) => {
                return Ok(Verification::invalid(format!(
                    "its question makes no sense for this spec: {}",
                    error.message()
                )));
            }
            posed => posed?.problem,
        };
        let (method, slice) = (manifest.method, manifest.slice.clone());
        let evidence = Evidence { method, slice, formula: self.formula, certificate: self.certificate };
        Ok(match evidence.check(&problem, manifest.bounds, stop)? {
            Ok(()) => Verification::Valid(Box::new(manifest), None),
            Err(Fault::Foreign(_)) if manifest.encoding != ENCODING_VERSION => decide_afresh(manifest, problem, stop)?,
            Err(Fault::Unsound(reason) | Fault::Foreign(reason)) => Verification::invalid(reason),
        })
    }
}

/// For a bundle whose evidence, sound as far as it can be checked, is about another encoding than ours.
fn decide_afresh(manifest: Manifest, problem: Problem, stop: &Stop) -> Result<Verification> {
    let checked = if manifest.files().0.is_some() { "its certificate refutes the stored formula, but " } else { "" };
    let why = format!(
        "the proof was made with encoding {}; {checked}it does not fit this release's encoding {ENCODING_VERSION}",
        manifest.encoding
    );
    let (claim, settings) = (manifest.bounds, Settings { stop: stop.clone(), any_size: true, ..Settings::default() });
    let covers =
        |searched: Option<u64>, claimed: Option<u64>| searched.is_none() || claimed.is_some() && claimed <= searched;
    let open = |reason: &str| Verification::Unknown(format!("{why}, and the claim was not decided afresh: {reason}"));
    Ok(match find_valid(&Problem { bounds: claim, ..problem }, &settings)? {
        Answer::Found { document, .. } => {
            Verification::Invalid(format!("its claim has a counterexample; {why}"), Some(document.text))
        }
        Answer::NoneWithin(searched, _)
            if !covers(searched.elements, claim.elements) || !covers(searched.depth, claim.depth) =>
        {
            open("the search did not reach every size")
        }
        Answer::Impossible(_) | Answer::NoneWithin(..) => {
            Verification::Valid(Box::new(manifest), Some(format!("{why}, so the claim was decided afresh")))
        }
        Answer::Unknown(reason) => open(&reason.to_string()),
    })
}
