//! Reads ISO Schematron and version 1.5, with the XSLT that rule sets embed. Each assertion becomes a rule.

mod assertions;
mod calls;
mod constructor;
mod definitions;
mod documents;
mod files;
mod keys;
mod literal;
mod outline;
mod scope;
mod text;

use std::path::Path;
use std::sync::Arc;

use typed_arena::Arena;

use self::definitions::Lowering;
use self::documents::Library;
use self::files::Files;
pub use self::files::NAMESPACES;
use self::outline::Outline;
use super::xpath::Now;
use crate::core::{Rule, RuleSet};
use crate::source::{Error, Result, Source, Span, Stop};
use crate::xml::Resolver;

/// What the rest of the spec says about its rule sets.
pub struct SchematronReader<'a> {
    pub resolver: &'a Arc<Resolver>,
    pub now: &'a Now,
    /// Whether the assertions of a name are left out. Their text is then not even parsed.
    pub is_skipped: &'a dyn Fn(&str) -> bool,
    pub denies_warnings: bool,
    pub stop: &'a Stop,
}

/// A rule set, lowered.
pub struct Schematron {
    pub rule_set: RuleSet,
    /// In the order of the text.
    pub assertions: Vec<Rule>,
    pub warnings: Vec<Error>,
    /// Whether it asks for the date or the time.
    pub reads_now: bool,
}

impl SchematronReader<'_> {
    /// Without a phase, the schema's default one counts.
    pub fn read(&self, source: &Arc<Source>, path: &Path, phase: Option<&Span>) -> Result<Schematron> {
        let arena = Arena::new();
        let files = Files::new(&arena, self.resolver, self.stop);
        let outline = Outline::read(&files, files.add(source, path)?, phase)?;
        let library = Library::new(path, self.resolver);
        let lowering = |keys_stay_home| Lowering::new(self, &files, &outline, &library, keys_stay_home);
        // Keys are simpler if they can only look into the checked document, which is known once all is lowered.
        let first = lowering(true)?;
        let schematron = first.rule_set()?;
        if first.keys_may_leave_home() { lowering(false)?.rule_set() } else { Ok(schematron) }
    }
}
