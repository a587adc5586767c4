//! The functions that take dates, times and durations apart, and that move them between time zones.

use std::sync::Arc;

use super::declaration::Parameter::{self, Of};
use super::declaration::{Context, Declaration, ScalarFunction};
use super::signature::{atomic, general, optional, scalar};
use crate::core::atomic::{Clock, DurationFields};
use crate::core::{Atomic, AtomicType, DynamicError, Evaluated, Value};
use crate::datatypes::Rational;
use crate::datatypes::xsd::{Date, Duration, Timestamp};

const DURATION: Parameter = Of(optional(AtomicType::Duration));
const DATE_TIME: Parameter = Of(optional(AtomicType::DateTime));
const DATE: Parameter = Of(optional(AtomicType::Date));
const TIME: Parameter = Of(optional(AtomicType::Time));
const ZONE: Parameter = Of(optional(AtomicType::DayTimeDuration));

const FARTHEST_ZONE: i64 = 14 * 60;

pub const FUNCTIONS: &[Declaration] = &[
    whole("years-from-duration", &[DURATION], |it| integer(lengths(it).years)),
    whole("months-from-duration", &[DURATION], |it| integer(lengths(it).months)),
    whole("days-from-duration", &[DURATION], |it| integer(lengths(it).days)),
    whole("hours-from-duration", &[DURATION], |it| integer(lengths(it).clock.hours)),
    whole("minutes-from-duration", &[DURATION], |it| integer(lengths(it).clock.minutes)),
    seconds("seconds-from-duration", &[DURATION], |it| Ok(Atomic::Decimal(lengths(it).clock.seconds))),
    whole("year-from-dateTime", &[DATE_TIME], |it| integer(date(it).year)),
    whole("month-from-dateTime", &[DATE_TIME], |it| integer(date(it).month)),
    whole("day-from-dateTime", &[DATE_TIME], |it| integer(date(it).day)),
    whole("hours-from-dateTime", &[DATE_TIME], |it| integer(clock(it).hours)),
    whole("minutes-from-dateTime", &[DATE_TIME], |it| integer(clock(it).minutes)),
    seconds("seconds-from-dateTime", &[DATE_TIME], |it| Ok(Atomic::Decimal(clock(it).seconds))),
    whole("year-from-date", &[DATE], |it| integer(date(it).year)),
    whole("month-from-date", &[DATE], |it| integer(date(it).month)),
    whole("day-from-date", &[DATE], |it| integer(date(it).day)),
    whole("hours-from-time", &[TIME], |it| integer(clock(it).hours)),
    whole("minutes-from-time", &[TIME], |it| integer(clock(it).minutes)),
    seconds("seconds-from-time", &[TIME], |it| Ok(Atomic::Decimal(clock(it).seconds))),
    general("timezone-from-dateTime", &[DATE_TIME], optional(AtomicType::DayTimeDuration), zone),
    general("timezone-from-date", &[DATE], optional(AtomicType::DayTimeDuration), zone),
    general("timezone-from-time", &[TIME], optional(AtomicType::DayTimeDuration), zone),
    adjusting("adjust-dateTime-to-timezone", &[DATE_TIME, ZONE], AtomicType::DateTime),
    adjusting("adjust-date-to-timezone", &[DATE, ZONE], AtomicType::Date),
    adjusting("adjust-time-to-timezone", &[TIME, ZONE], AtomicType::Time),
    scalar("dateTime", &[DATE, TIME], optional(AtomicType::DateTime), combine).raising(),
];

const fn whole(name: &'static str, parameters: &'static [Parameter], apply: ScalarFunction) -> Declaration {
    scalar(name, parameters, optional(AtomicType::Integer), apply)
}

const fn seconds(name: &'static str, parameters: &'static [Parameter], apply: ScalarFunction) -> Declaration {
    scalar(name, parameters, optional(AtomicType::Decimal), apply)
}

const fn adjusting(name: &'static str, parameters: &'static [Parameter], own: AtomicType) -> Declaration {
    general(name, parameters, optional(own), adjust).requiring(1).raising_unless(|arguments| arguments.len() == 1)
}

fn integer<'a>(number: impl Into<Rational>) -> Evaluated<Atomic<'a>> {
    Ok(Atomic::whole(number.into()))
}

/// An argument that is declared as a date or a time.
fn timestamp<'v>(argument: &'v Atomic) -> &'v Timestamp {
    static BLANK: Timestamp = Timestamp { local: Rational::ZERO, zone: None };
    if let Atomic::Moment(_, timestamp) = argument { timestamp } else { &BLANK }
}

/// An argument that is declared as a duration.
fn duration<'v>(argument: &'v Atomic) -> &'v Duration {
    static BLANK: Duration = Duration { months: 0, seconds: Rational::ZERO };
    if let Atomic::Duration(_, duration) = argument { duration } else { &BLANK }
}

fn lengths(arguments: &[Atomic]) -> DurationFields {
    DurationFields::new(duration(&arguments[0]))
}

fn date(arguments: &[Atomic]) -> Date {
    timestamp(&arguments[0]).fields().0
}

fn clock(arguments: &[Atomic]) -> Clock {
    Clock::new(&timestamp(&arguments[0]).fields().1)
}

fn zone<'a>(arguments: &[Value<'a>], _: &dyn Context<'a>) -> Evaluated<Value<'a>> {
    let zones = arguments[0].atomics().filter_map(|moment| timestamp(&moment).zone);
    let offset = |minutes: i16| Arc::new(Duration { months: 0, seconds: (i64::from(minutes) * 60).into() });
    Ok(zones.map(|minutes| Atomic::Duration(AtomicType::DayTimeDuration, offset(minutes))).collect())
}

fn zone_minutes(offset: &Atomic) -> Evaluated<i16> {
    let minutes =
        (&duration(offset).seconds / &60.into()).to_i64().filter(|it| (-FARTHEST_ZONE..=FARTHEST_ZONE).contains(it));
    minutes
        .map(|it| it as i16)
        .ok_or_else(|| DynamicError::new("FODT0003", format!("{} is no time zone", offset.described())))
}

/// The instant stays the same if there is a zone both before and after, and otherwise the clock does.
fn adjust<'a>(arguments: &[Value<'a>], _: &dyn Context<'a>) -> Evaluated<Value<'a>> {
    let zone = arguments.get(1).map_or(Ok(Some(0)), |offset| atomic(offset).as_ref().map(zone_minutes).transpose())?;
    let Some(moment) = atomic(&arguments[0]) else { return Ok(Value::EMPTY) };
    let before = timestamp(&moment);
    let shift = before.zone.zip(zone).map_or(0, |(old, new)| i64::from(new - old) * 60);
    let moved = Atomic::Moment(AtomicType::DateTime, Timestamp { local: &before.local + &shift.into(), zone });
    moved.cast(moment.atomic_type()).map(Value::Atomic)
}

fn combine<'a>(arguments: &[Atomic<'a>]) -> Evaluated<Atomic<'a>> {
    let (date, time) = (timestamp(&arguments[0]), timestamp(&arguments[1]));
    if date.zone.zip(time.zone).is_some_and(|(one, other)| one != other) {
        let (date, time) = (arguments[0].described(), arguments[1].described());
        return Err(DynamicError::new("FORG0008", format!("{date} and {time} are in different time zones")));
    }
    Ok(Atomic::Moment(AtomicType::DateTime, Timestamp::at(date.fields().0, &time.fields().1, date.zone.or(time.zone))))
}
