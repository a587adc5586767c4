//! Proof bundles: a negative verdict, the question that it answers, and the evidence. docs/proofs.md has the format.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::contains::Containment;
use super::implies;
use crate::core::{Bounds, Problem};
use crate::frontend::{Additions, Spec};
use crate::solve::{ENCODING_VERSION, Evidence, Fault, Method, Refutation, Settings};
use crate::source::{Error, ErrorKind, Result, Stop};

pub const MANIFEST_FILE: &str = "proof.json";
const FORMAT: &str = "xwitness-proof";
const VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", tag = "command")]
pub enum Question {
    Check,
    Implies { rule: String },
    Contains { first: String, second: String, equivalent: bool },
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
    Valid(Box<Manifest>),
    Invalid(String),
    /// It may be right, but this release cannot tell.
    Unknown(String),
}

impl Question {
    fn problem(&self, spec: &Spec, bounds: Bounds) -> Result<Problem> {
        Ok(match self {
            Self::Check => spec.problem(bounds),
            Self::Implies { rule } => implies::counterexamples(spec, "RULE", rule, bounds)?.0,
            Self::Contains { first, second, equivalent } => {
                let (first, second) = (spec.query("P", first)?.0, spec.query("Q", second)?.0);
                Containment { first, second, both_ways: *equivalent }.counterexamples(spec.problem(bounds))
            }
        })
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
        let damaged = |fault: serde_json::Error| Verification::Invalid(format!("{MANIFEST_FILE} is damaged: {fault}"));
        match serde_json::from_str(text).map_err(damaged)? {
            Head { format, version } if format != FORMAT || version == 0 => {
                Err(Verification::Invalid(format!("{MANIFEST_FILE} is not that of a proof")))
            }
            Head { version, .. } if version > VERSION => {
                Err(Verification::Unknown(format!("the bundle has version {version}, which needs a later release")))
            }
            _ => serde_json::from_str(text).map_err(damaged),
        }
    }

    /// The names of the formula's file, if there is one, and of the certificate's.
    pub fn files(&self) -> (Option<&'static str>, &'static str) {
        match self.method {
            Method::Sat(_) => (Some("formula.cnf"), "proof.lrat"),
            Method::Counting(_) => (Some("system.json"), "certificate.json"),
            Method::Automaton => (None, "states.json"),
            Method::Inference => (None, "derivation.json"),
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
            version: VERSION,
            program: concat!("xwitness ", env!("CARGO_PKG_VERSION")).to_owned(),
            encoding: ENCODING_VERSION,
            verdict: question.verdict(bounds).to_owned(),
            spec,
            question,
            asked_within: problem.bounds,
            bounds,
            method: evidence.method,
        };
        let text = serde_json::to_string_pretty(&manifest)
            .map_err(|fault| Error::new(ErrorKind::Meaning, fault.to_string()))?;
        Ok((Self { manifest: text + "\n", formula: evidence.formula, certificate: evidence.certificate }, manifest))
    }

    /// Checks any three texts. `load` reads the spec that the manifest names, or one that is to take its place.
    pub fn verify(self, load: impl FnOnce(&Origin) -> Result<Spec>, stop: &Stop) -> Result<Verification> {
        let manifest = match Manifest::parse(&self.manifest) {
            Ok(manifest) => manifest,
            Err(verdict) => return Ok(verdict),
        };
        if manifest.verdict != manifest.question.verdict(manifest.bounds) {
            return Ok(Verification::Invalid("its verdict does not go with its question and bounds".to_owned()));
        }
        let problem = match manifest.question.problem(&load(&manifest.spec)?, manifest.asked_within) {
            Err(error) if matches!(error.kind(), ErrorKind::Syntax | ErrorKind::Meaning) => {
                return Ok(Verification::Invalid(format!(
                    "its question makes no sense for this spec: {}",
                    error.message()
                )));
            }
            problem => problem?,
        };
        let evidence = Evidence { method: manifest.method, formula: self.formula, certificate: self.certificate };
        Ok(match evidence.check(&problem, manifest.bounds, stop)? {
            Ok(()) => Verification::Valid(Box::new(manifest)),
            Err(Fault::Foreign(_)) if manifest.encoding != ENCODING_VERSION => {
                let checked =
                    if evidence.formula.is_empty() { "" } else { "the certificate refutes the stored formula, but " };
                Verification::Unknown(format!(
                    "{checked}the proof was made with encoding {}, and with this release's encoding {ENCODING_VERSION} it cannot be tied to the spec",
                    manifest.encoding
                ))
            }
            Err(Fault::Unsound(reason) | Fault::Foreign(reason)) => Verification::Invalid(reason),
        })
    }
}
