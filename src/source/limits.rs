//! Every stated limit, by name. docs/limits.md lists them for users.

use super::{Error, ErrorKind, Result};

/// A ceiling on some quantity, well above what real schemas need.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// What is counted, in the plural.
    pub what: &'static str,
    pub most: u64,
}

impl Limit {
    pub fn check(self, amount: u64) -> Result<()> {
        if amount > self.most { Err(self.exceeded()) } else { Ok(()) }
    }

    pub fn exceeded(self) -> Error {
        Error::new(ErrorKind::Limit, format!("past the limit of {} {}", self.most, self.what))
    }
}

pub const OUTPUT_ELEMENTS: Limit = Limit { what: "elements in a written document", most: 20_000_000 };

pub const CNF_LITERALS: Limit = Limit { what: "literals in a CNF formula", most: 30_000_000 };
