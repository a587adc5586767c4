//! A small set of documents that uses all of a schema.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Generator, Options, Spec, Survey, on_large_stack};
use crate::analysis::doctype::finish;
use crate::analysis::lint::rule_on_doubtful;
use crate::analysis::survey::{Item, Status};
use crate::core::SchematronRule;
use crate::frontend::MatchPattern;
use crate::generate::{CoverRequest, Extent, Target};
use crate::source::{Place, Result, Stop};

/// What [`Generator::cover`] aims at. The default is the schema alone.
#[derive(Clone, Default)]
#[must_use]
pub struct Targets {
    patterns: Arc<[MatchPattern]>,
    is_patterns_only: bool,
}

impl Spec {
    /// The schema, and the match patterns of these XSLT stylesheets, for this spec's generators to cover.
    pub fn targets(&self, stylesheets: &[PathBuf], options: &Options) -> Result<Targets> {
        let patterns = on_large_stack(|| self.searching()?.match_patterns(stylesheets, &options.stop()))?;
        Ok(Targets { patterns: patterns.into(), is_patterns_only: false })
    }
}

impl Targets {
    /// Whether to leave out the schema's own parts.
    pub fn patterns_only(self, is_patterns_only: bool) -> Self {
        Self { is_patterns_only, ..self }
    }
}

impl fmt::Debug for Targets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Targets").field("patterns", &self.patterns.len()).finish_non_exhaustive()
    }
}

impl Generator {
    /// Finds a few documents that together use every element, attribute, listed value, parent-child pair and pattern
    /// that any document can, and leave out each optional part. If time runs out, what is still open is unknown.
    ///
    /// ```
    /// use xwitness::{Options, Spec, Status, Targets};
    ///
    /// let spec = Spec::parse("<!ELEMENT pet (cat | loop)> <!ELEMENT cat EMPTY> <!ELEMENT loop (loop)>")?;
    /// let survey = spec.generator(&Options::new())?.expect("a consistent spec").cover(0, &Targets::default())?;
    /// let status = |label| &survey.items().iter().find(|item| item.label == label).unwrap().status;
    /// assert!(matches!(status("element cat"), Status::Covered(index) if survey.documents()[*index].contains("<cat")));
    /// assert!(matches!(status("element loop"), Status::Impossible(_)));
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn cover(&self, seed: u64, targets: &Targets) -> Result<Survey> {
        on_large_stack(|| self.survey(seed, &targets.patterns, !targets.is_patterns_only))
    }

    fn survey(&self, seed: u64, patterns: &[MatchPattern], with_schema: bool) -> Result<Survey> {
        let (settings, problem) = (self.options.settings(), self.spec.problem(self.options.bounds));
        let places = Place::of_all(&patterns.iter().map(|pattern| &pattern.span).collect::<Vec<_>>());
        let named: Vec<_> = patterns
            .iter()
            .zip(places)
            .map(|(pattern, place)| (pattern, format!("pattern {} at {place}", pattern.text)))
            .collect();
        let target = |(pattern, label): &(&MatchPattern, String)| {
            Some(Target { label: label.clone(), condition: pattern.exact.clone()?.exists() })
        };
        let rules: Vec<_> = self.spec.rule_sets.iter().flat_map(|set| &set.rules).filter(|_| with_schema).collect();
        let contexts: Vec<Item> = rules.iter().map(|rule| Item::of_context(rule)).collect();
        let fires = |(rule, item): (&&Arc<SchematronRule>, &Item)| Target {
            label: item.label(),
            condition: rule.within.clone().exists(),
        };
        let targets: Vec<Target> =
            rules.iter().zip(&contexts).map(fires).chain(named.iter().filter_map(target)).collect();
        let extent = if with_schema { Extent::Everything } else { Extent::Nothing };
        let request = CoverRequest { seed, values: self.request.values, extent, targets: &targets, shard: self.shard };
        let tell = |settled, all| self.options.tell_steps(settled, all);
        let mut coverage = self.compiled.drawer(&settings.stop).cover(request, &tell)?;
        let first_target = coverage.entries.len() - targets.len();
        let mut of_targets = (first_target..).zip(coverage.entries.split_off(first_target));
        let of_schema = coverage.entries.into_iter().enumerate().filter(|(index, _)| self.shard.has(*index));
        let mut items: Vec<_> = of_schema.map(|(_, entry)| (entry.label, entry.item)).collect();
        for (item, (index, entry)) in contexts.into_iter().zip(of_targets.by_ref()) {
            items.extend(self.shard.has(index).then_some((entry.label, Item { status: entry.item.status, ..item })));
        }
        for (pattern, label) in named {
            let own = pattern.exact.as_ref().and_then(|_| of_targets.next());
            if !self.shard.has(own.as_ref().map_or(0, |own| own.0)) {
                continue;
            }
            let status = match own.map(|(_, entry)| entry.item.status) {
                Some(status) if pattern.doubt.is_none() || matches!(status, Status::Covered(_)) => status,
                _ => rule_on_doubtful(&problem, pattern, &settings)?,
            };
            items.push((label, Item::of_pattern(pattern, status)));
        }
        let doctype = self.syntax()?.doctype;
        let documents = coverage.documents.into_iter().map(|document| finish(document.text, doctype, &Stop::default()));
        let survey = Survey::new(items, documents.collect::<Result<_>>()?, &self.spec.grammar);
        Ok(survey.with_least_documents(coverage.least_documents as usize))
    }
}
