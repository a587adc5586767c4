//! The errors that evaluating an expression can raise.

use std::fmt;
use std::sync::Arc;

use crate::datatypes::PatternFault;
use crate::source::limits::Limit;

pub type Evaluated<T> = Result<T, DynamicError>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DynamicError(Arc<(&'static str, String)>);

/// The standard's code for an implementation's limit.
const LIMIT: &str = "XPDY0130";

impl DynamicError {
    /// The code is the standard's, such as `FORG0001`.
    #[cold]
    pub fn new(code: &'static str, message: impl Into<String>) -> Self {
        Self(Arc::new((code, message.into())))
    }

    pub fn past(limit: Limit) -> Self {
        Self::new(LIMIT, format!("past the limit of {} {}", limit.most, limit.what))
    }

    pub fn of_pattern(pattern: &str, fault: &PatternFault) -> Self {
        let code = match fault {
            PatternFault::Flag(_) => "FORX0001",
            PatternFault::Syntax(_) => "FORX0002",
            PatternFault::MatchesNothing => "FORX0003",
            PatternFault::Replacement(_) => "FORX0004",
            PatternFault::Limit(limit) => return Self::past(*limit),
        };
        Self::new(code, format!("the pattern `{pattern}` cannot be used: {fault}"))
    }

    pub fn check(limit: Limit, amount: usize) -> Evaluated<()> {
        if amount as u64 > limit.most { Err(Self::past(limit)) } else { Ok(()) }
    }

    pub fn code(&self) -> &'static str {
        self.0.0
    }

    /// Whether the expression may well have a value, which is only too costly to find. No verdict may rest on this.
    pub fn is_limit(&self) -> bool {
        self.code() == LIMIT
    }
}

impl fmt::Display for DynamicError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.0.1, self.code())
    }
}

impl std::error::Error for DynamicError {}
