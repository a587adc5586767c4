//! The moment that `current-dateTime()` gives.

use std::time::{SystemTime, UNIX_EPOCH};

use crate::core::{Atomic, AtomicType, Evaluated, Operator};
use crate::source::{Error, ErrorKind, Result};

/// Searches use this unless they are given a moment, so that their answers can be repeated.
const FIXED: &str = "2025-01-01T12:00:00Z";

/// The spelling of an `xs:dateTime` with a time zone.
#[derive(Clone, Debug, Default)]
pub struct Now(Option<String>);

impl Now {
    /// Takes a date for its first moment, and no time zone for UTC.
    pub fn parse(text: &str) -> Result<Self> {
        let read = |wanted| Atomic::Untyped(text.into()).cast(wanted);
        let moment = read(AtomicType::DateTime).or_else(|_| read(AtomicType::Date)?.cast(AtomicType::DateTime));
        let Ok(moment) = moment else {
            let error = Error::new(ErrorKind::Syntax, format!("`{text}` is not a date and time"));
            return Err(error.with_help(format!("write it like {FIXED}")));
        };
        let spelled = moment.text().to_string();
        let has_zone = spelled.rsplit('T').next().is_some_and(|time| time.contains(['Z', '+', '-']));
        Ok(Self(Some(if has_zone { spelled } else { spelled + "Z" })))
    }

    pub fn from_clock() -> Self {
        let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
        let moment = || {
            let passed = Atomic::Untyped(format!("PT{seconds}S").into()).cast(AtomicType::DayTimeDuration)?;
            Atomic::Untyped("1970-01-01T00:00:00Z".into())
                .cast(AtomicType::DateTime)?
                .arithmetic(Operator::Add, &passed)
        };
        Self(moment().ok().map(|moment| moment.text().to_string()))
    }

    /// As an `xs:dateTime`, an `xs:date` or an `xs:time`.
    pub(super) fn part(&self, wanted: AtomicType) -> Evaluated<Atomic<'static>> {
        let spelled = Atomic::Untyped(self.0.as_deref().unwrap_or(FIXED).into());
        Ok(spelled.cast(AtomicType::DateTime)?.cast(wanted)?.into_owned())
    }
}
