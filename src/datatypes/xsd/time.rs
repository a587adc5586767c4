//! Dates, times and durations, with the partial orders of XML Schema Part 2, sections 3.2.6 and 3.2.7.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::Primitive;
use super::decimal::Decimal;

const DAY: i128 = 86_400;

/// The instant at which a date or time starts: in UTC if it has a time zone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Moment {
    seconds: i128,
    fraction: Box<str>,
    zoned: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Duration {
    months: i128,
    seconds: Decimal,
}

/// Parts a date or time from its zone, which may be empty.
pub fn split_zone(text: &str) -> (&str, &str) {
    match text.as_bytes() {
        [.., b'Z'] => text.split_at(text.len() - 1),
        [.., b'+' | b'-', _, _, b':', _, _] => text.split_at(text.len() - 6),
        _ => (text, ""),
    }
}

/// Days since a fixed day, in the proleptic Gregorian calendar. The month may run past either end of the year.
fn first_day(year: i128, month: i128) -> i128 {
    let since_march = year * 12 + month - 3;
    let (year, month) = (since_march.div_euclid(12), since_march.rem_euclid(12));
    year * 365 + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400) + (153 * month + 2) / 5
}

fn number(digits: &str) -> Option<i128> {
    digits.parse::<i64>().ok().map(i128::from)
}

impl Moment {
    /// The text must match the primitive's pattern. `None` if the month has no such day.
    pub fn new(primitive: Primitive, text: &str) -> Option<Self> {
        let (local, zone) = split_zone(text);
        let (date, time) = match primitive {
            Primitive::Time => ("", local),
            _ => local.split_once('T').unwrap_or((local, "00:00:00")),
        };
        let mut fields = date.split('-').filter(|field| !field.is_empty()).map(number);
        let year = match primitive {
            Primitive::Time | Primitive::GMonthDay | Primitive::GMonth | Primitive::GDay => 2000,
            _ => fields.next()?? * if date.starts_with('-') { -1 } else { 1 },
        };
        let month = if primitive == Primitive::GDay { 1 } else { fields.next().unwrap_or(Some(1))? };
        let day = first_day(year, month) + fields.next().unwrap_or(Some(1))? - 1;
        if day >= first_day(year, month + 1) {
            return None;
        }
        let clock = |text: &str| text.split(':').try_fold(0, |sum, field| Some(sum * 60 + number(field)?));
        let (time, fraction) = time.split_once('.').unwrap_or((time, ""));
        let time = if primitive == Primitive::Time { clock(time)? % DAY } else { clock(time)? };
        let offset = match zone.split_at_checked(1) {
            Some(("+", offset)) => clock(offset)? * 60,
            Some(("-", offset)) => clock(offset)? * -60,
            _ => 0,
        };
        Some(Self {
            seconds: day * DAY + time - offset,
            fraction: fraction.trim_end_matches('0').into(),
            zoned: !zone.is_empty(),
        })
    }

    /// A moment without a zone could be in any, so it has no order with a zoned one within 14 hours.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let doubt = if self.zoned == other.zoned { 0 } else { 14 * 3600 };
        let order = |shift: i128| (self.seconds + shift, &self.fraction).cmp(&(other.seconds, &other.fraction));
        (order(doubt) == order(-doubt)).then(|| order(0))
    }
}

impl Duration {
    /// The text must match the pattern of `xs:duration`.
    pub fn new(text: &str) -> Option<Self> {
        let (date, time) = text.split_once('T').unwrap_or((text, ""));
        let field = |part: &'_ str, unit: char| match part.split_once(unit) {
            Some((before, _)) => before.rsplit(char::is_alphabetic).next().unwrap_or_default().to_owned(),
            None => "0".to_owned(),
        };
        let whole = |part, unit| number(&field(part, unit));
        let seconds = field(time, 'S');
        let (seconds, fraction) = seconds.split_once('.').unwrap_or((&seconds, ""));
        let seconds = whole(date, 'D')? * DAY
            + whole(time, 'H')? * 3600
            + whole(time, 'M')? * 60
            + number(&format!("0{seconds}"))?;
        let months = whole(date, 'Y')? * 12 + whole(date, 'M')?;
        let (sign, months) = if text.starts_with('-') { ("-", -months) } else { ("", months) };
        Some(Self { months, seconds: Decimal::new(&format!("{sign}{seconds}.{fraction}")) })
    }

    /// Months differ in length, so the order must be the same from each of four starting dates.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let places = self.seconds.fraction.len().max(other.seconds.fraction.len());
        let [first, rest @ ..] = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)].map(|(year, month)| {
            let end = |of: &Self| {
                BigInt::from(10).pow(places as u32) * (first_day(year, month + of.months) * DAY)
                    + of.seconds.scaled(places)
            };
            end(self).cmp(&end(other))
        });
        rest.iter().all(|&order| order == first).then_some(first)
    }

    /// A spelling of the duration that is longer by so many units of the last of `places` decimal places.
    pub fn shifted(&self, units: i64, places: usize) -> Option<String> {
        let seconds = Decimal::from_scaled(&(self.seconds.scaled(places) + units), places);
        let negative = self.months < 0 || (self.months == 0 && seconds.negative);
        let magnitude = Decimal { negative: false, ..seconds.clone() };
        (seconds.negative == negative || seconds.total_digits() == 0)
            .then(|| format!("{}P{}MT{magnitude}S", if negative { "-" } else { "" }, self.months.abs()))
    }
}
