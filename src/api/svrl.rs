//! Validation as a report in SVRL.

use std::{fmt, io};

use super::{Spec, Validation};
use crate::analysis::svrl::SvrlWriter;
use crate::frontend::Purpose;
use crate::source::{Error, Result};

/// A report in SVRL, the language that Schematron validators write, on any number of documents.
///
/// ```
/// use xwitness::{Options, Spec};
///
/// let spec = Spec::load("corpus/shop/shop.sch")?;
/// let mut report = spec.svrl()?;
/// report.add(&spec.validate("<shop><product/></shop>", &Options::new())?)?;
/// assert!(report.finish()?.contains(r#"location="/shop[1]/product[1]" id="priced""#));
/// # Ok::<(), xwitness::Error>(())
/// ```
pub struct Svrl<'a> {
    spec: &'a crate::frontend::Spec,
    writer: SvrlWriter,
}

impl Spec {
    /// Starts a report on this spec's validations.
    pub fn svrl(&self) -> Result<Svrl<'_>> {
        let spec = self.compiled_for(Purpose::Validate)?;
        Ok(Svrl { spec, writer: SvrlWriter::new(&spec.rule_sets).map_err(failed)? })
    }
}

impl Svrl<'_> {
    /// Adds a validation, which the same spec must have made.
    pub fn add(&mut self, validation: &Validation) -> Result<()> {
        self.writer.add(&self.spec.rule_sets, &validation.findings).map_err(failed)
    }

    /// The report as XML.
    pub fn finish(self) -> Result<String> {
        self.writer.finish().map_err(failed)
    }
}

impl fmt::Debug for Svrl<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Svrl").finish_non_exhaustive()
    }
}

fn failed(fault: io::Error) -> Error {
    Error::io("write", "the SVRL report", &fault)
}
