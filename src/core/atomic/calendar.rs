//! Dates, times and durations as XPath takes them apart, moves them and writes them.

use std::sync::Arc;

use super::{Atomic, AtomicType, DynamicError, Evaluated};
use crate::datatypes::Rational;
use crate::datatypes::xsd::{DAY, Date, Duration, Timestamp};

/// A duration in the units that it is written in. Each has the duration's sign.
pub struct DurationFields {
    pub years: i128,
    pub months: i128,
    pub days: i128,
    pub clock: Clock,
}

pub struct Clock {
    pub hours: i64,
    pub minutes: i64,
    pub seconds: Rational,
}

impl Clock {
    /// From less than a day's seconds.
    pub fn new(seconds: &Rational) -> Self {
        let minutes = seconds.trunc().to_i64().unwrap_or(0) / 60;
        Self { hours: minutes / 60, minutes: minutes % 60, seconds: seconds - &(minutes * 60).into() }
    }
}

impl DurationFields {
    pub fn new(duration: &Duration) -> Self {
        let days = (&duration.seconds / &DAY.into()).trunc().to_i128().unwrap_or(0);
        let clock = Clock::new(&(&duration.seconds % &DAY.into()));
        Self { years: duration.months / 12, months: duration.months % 12, days, clock }
    }
}

/// Keeps only the parts that the type has.
pub fn project(moment: &Timestamp, target: AtomicType) -> Timestamp {
    let ((date, time), blank) = (moment.fields(), Date::REFERENCE);
    let (date, time) = match target {
        AtomicType::DateTime => (date, time),
        AtomicType::Time => (blank, time),
        AtomicType::GYearMonth => (Date { day: blank.day, ..date }, Rational::ZERO),
        AtomicType::GYear => (Date { year: date.year, ..blank }, Rational::ZERO),
        AtomicType::GMonthDay => (Date { year: blank.year, ..date }, Rational::ZERO),
        AtomicType::GDay => (Date { day: date.day, ..blank }, Rational::ZERO),
        AtomicType::GMonth => (Date { month: date.month, ..blank }, Rational::ZERO),
        _ => (date, Rational::ZERO),
    };
    Timestamp::at(date, &time, moment.zone)
}

/// Every duration passes this, so the calendar's arithmetic stays well within 128 bits.
pub fn whole_length(length: &Rational) -> Evaluated<i128> {
    let whole = length.trunc().to_i128().filter(|whole| whole.unsigned_abs() < 1 << 96);
    whole.ok_or_else(|| DynamicError::new("FODT0002", "a duration is too long"))
}

/// So many months or seconds, as the type has it.
pub fn duration(own: AtomicType, length: Rational) -> Evaluated<Atomic<'static>> {
    let whole = whole_length(&length)?;
    let (months, seconds) = if own == AtomicType::YearMonthDuration { (whole, Rational::ZERO) } else { (0, length) };
    Ok(Atomic::Duration(own, Arc::new(Duration { months, seconds })))
}

pub fn shifted(own: AtomicType, moment: &Timestamp, by: &Duration) -> Evaluated<Atomic<'static>> {
    let (date, time) = moment.fields();
    let moved = Timestamp::at(date.months_later(by.months), &(&time + &by.seconds), moment.zone);
    let moved = project(&moved, own);
    match i64::try_from(moved.fields().0.year) {
        Ok(_) => Ok(Atomic::Moment(own, moved)),
        Err(_) => Err(DynamicError::new("FODT0001", "a date is too far away")),
    }
}

pub fn moment_text(own: AtomicType, moment: &Timestamp) -> String {
    let (Date { year, month, day }, time) = moment.fields();
    let year = format!("{}{:04}", if year < 0 { "-" } else { "" }, year.abs());
    let time = || {
        let Clock { hours, minutes, seconds } = Clock::new(&time);
        format!("{hours:02}:{minutes:02}:{}{seconds}", if seconds < 10.into() { "0" } else { "" })
    };
    let local = match own {
        AtomicType::DateTime => format!("{year}-{month:02}-{day:02}T{}", time()),
        AtomicType::Time => time(),
        AtomicType::GYearMonth => format!("{year}-{month:02}"),
        AtomicType::GYear => year,
        AtomicType::GMonthDay => format!("--{month:02}-{day:02}"),
        AtomicType::GDay => format!("---{day:02}"),
        AtomicType::GMonth => format!("--{month:02}"),
        _ => format!("{year}-{month:02}-{day:02}"),
    };
    match moment.zone {
        None => local,
        Some(0) => local + "Z",
        Some(zone) => {
            format!("{local}{}{:02}:{:02}", if zone < 0 { '-' } else { '+' }, zone.abs() / 60, zone.abs() % 60)
        }
    }
}

pub fn duration_text(own: AtomicType, duration: &Duration) -> String {
    let DurationFields { years, months, days, clock } = DurationFields::new(duration);
    let written = |fields: [(Rational, char); 3]| -> String {
        fields.iter().filter(|field| !field.0.is_zero()).map(|(count, unit)| format!("{}{unit}", count.abs())).collect()
    };
    let date = written([(years.into(), 'Y'), (months.into(), 'M'), (days.into(), 'D')]);
    let time = written([(clock.hours.into(), 'H'), (clock.minutes.into(), 'M'), (clock.seconds, 'S')]);
    let sign = if duration.months < 0 || duration.seconds.is_negative() { "-" } else { "" };
    match (date.is_empty(), time.is_empty()) {
        (true, true) => if own == AtomicType::YearMonthDuration { "P0M" } else { "PT0S" }.to_owned(),
        (_, true) => format!("{sign}P{date}"),
        _ => format!("{sign}P{date}T{time}"),
    }
}
