//! What the commands that write many documents share: their flags and their generator.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint, value_parser};
use xwitness::{Generator, OptionalParts, Options, Spec, ValueStyle};

use super::answer::report_of;
use super::error::Result;
use super::proof::ProofArgs;
use super::report::Report;
use super::session::Session;

#[derive(Args)]
pub struct VarietyArgs {
    /// The same seed gives the same documents
    #[arg(long, value_name = "S", default_value = "0", help_heading = "Documents")]
    pub seed: u64,
    /// Readable values, or legal but awkward ones
    #[arg(long, value_name = "STYLE", default_value = "plausible", value_parser = style(), help_heading = "Documents")]
    pub values: ValueStyle,
}

#[derive(Args)]
pub struct DrawArgs {
    /// About this many elements in each document, give or take a tenth
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..), help_heading = "Documents")]
    pub size: Option<u64>,
    #[command(flatten)]
    pub variety: VarietyArgs,
    /// Every optional part that the rules allow, once; or only what is required
    #[arg(long, value_name = "PARTS", value_parser = parts(), help_heading = "Documents")]
    optional: Option<OptionalParts>,
    /// Follow this sample document, or those in this folder; their values may appear in the output
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath, conflicts_with = "optional", help_heading = "Documents")]
    like: Vec<PathBuf>,
    /// Vary quotes, references, CDATA sections, prefixes, line ends and encodings
    #[arg(long, help_heading = "Documents")]
    vary_syntax: bool,
    /// Work on N documents at once [default: one for each core]
    #[arg(short, long, value_name = "N", help_heading = "Documents")]
    pub jobs: Option<NonZeroUsize>,
    /// Take only every Nth document, starting with the Kth
    #[arg(long, value_name = "K/N", default_value = "1/1", value_parser = shard, help_heading = "Documents")]
    shard: (u64, u64),
}

/// Shards can write to one folder, each with a manifest of its own.
#[derive(Args)]
pub struct ShardArgs {
    /// Do only every Nth piece of the work, starting with the Kth
    #[arg(long, value_name = "K/N", default_value = "1/1", value_parser = shard, help_heading = "Documents")]
    shard: (u64, u64),
}

#[derive(Args)]
pub struct WriteArgs {
    /// Overwrite files that are there already
    #[arg(long, help_heading = "Output")]
    pub force: bool,
    /// Give each document a DOCTYPE
    #[arg(long, help_heading = "Output")]
    doctype: bool,
    #[command(flatten)]
    proof: ProofArgs,
}

fn style() -> impl TypedValueParser<Value = ValueStyle> {
    PossibleValuesParser::new(["plausible", "edge"])
        .map(|name| if name == "edge" { ValueStyle::Edge } else { ValueStyle::Plausible })
}

fn parts() -> impl TypedValueParser<Value = OptionalParts> {
    PossibleValuesParser::new(["all", "none"])
        .map(|name| if name == "all" { OptionalParts::All } else { OptionalParts::None })
}

fn shard(text: &str) -> Result<(u64, u64), String> {
    let parts = text.split_once('/').and_then(|(which, all)| which.parse().ok().zip(all.parse().ok()));
    parts
        .filter(|&(which, all)| (1..=all).contains(&which))
        .ok_or_else(|| "expected K/N with K from 1 to N, such as 2/8".to_owned())
}

impl ShardArgs {
    pub fn shape(&self, generator: Generator) -> Generator {
        generator.shard(self.shard.0, self.shard.1)
    }

    /// What sets the names of its files apart.
    pub fn mark(&self) -> String {
        if let (which, all @ 2..) = self.shard { format!("-{which}-of-{all}") } else { String::new() }
    }
}

impl WriteArgs {
    /// A generator, or else the report that there is no document.
    pub fn generator(&self, spec: &Spec, options: Options, session: &Session) -> Result<Result<Generator, Report>> {
        let options = options.doctype(self.doctype);
        self.proof.prepare(self.force, session)?;
        Ok(match spec.generator(&options)? {
            Ok(generator) => Ok(generator),
            Err(answer) => {
                Err(self.proof.save(report_of(&answer, spec), &answer, self.force, &session.late(&options))?)
            }
        })
    }
}

impl DrawArgs {
    pub fn options(&self, options: Options) -> Options {
        self.jobs.into_iter().fold(options, Options::threads)
    }

    pub fn shape(&self, generator: Generator, spec: &Spec, session: &Session) -> Result<Generator> {
        let generator = generator.values(self.variety.values).vary_syntax(self.vary_syntax).vary_encoding(true);
        let generator = generator.optional(self.optional.unwrap_or_default()).like(&self.like)?;
        session.warn(generator.warnings());
        // The samples are among the spec's files by now.
        session.outputs.protect(spec.files());
        Ok(self.size.into_iter().fold(generator, Generator::size))
    }

    /// How many of `count` documents are this shard's.
    pub fn share(&self, count: u64) -> u64 {
        (count + 1).saturating_sub(self.shard.0).div_ceil(self.shard.1)
    }

    /// Whether the document is this shard's. Numbers start at 1.
    pub fn has(&self, number: u64, count: u64) -> bool {
        (1..=count).contains(&number) && (number - 1) % self.shard.1 == self.shard.0 - 1
    }

    /// The numbers of this shard's documents.
    pub fn numbers(&self, count: u64) -> impl Iterator<Item = u64> + Send {
        (0..self.share(count)).map(|index| self.shard.0 + index * self.shard.1)
    }
}
