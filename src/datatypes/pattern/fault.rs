//! Why a regular expression cannot be used.

use std::fmt;

use crate::source::limits::Limit;

#[derive(Clone, Debug)]
pub enum PatternFault {
    Flag(char),
    /// The cause in words.
    Syntax(String),
    /// It is to replace or to split, and matches the empty string.
    MatchesNothing,
    Replacement(&'static str),
    Limit(Limit),
}

impl From<String> for PatternFault {
    fn from(cause: String) -> Self {
        Self::Syntax(cause)
    }
}

impl From<&str> for PatternFault {
    fn from(cause: &str) -> Self {
        Self::Syntax(cause.to_owned())
    }
}

impl fmt::Display for PatternFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(letter) => write!(f, "`{letter}` is none of the flags s, m, i, x and q"),
            Self::Syntax(cause) => f.write_str(cause),
            Self::MatchesNothing => f.write_str("it matches the empty string"),
            Self::Replacement(cause) => write!(f, "in the replacement, {cause}"),
            Self::Limit(limit) => write!(f, "past the limit of {} {}", limit.most, limit.what),
        }
    }
}
