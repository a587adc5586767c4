//! Makes values that look like some examples.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::check_digits;
use super::dice::Dice;
use crate::datatypes::xsd::Date;

/// A longer number is an identifier, and not a quantity.
const LONGEST_QUANTITY: usize = 12;

/// A value with more spaces is prose.
const MOST_SPACES: usize = 3;

/// The values that one place has had.
#[derive(Default)]
pub struct Examples {
    counts: IndexMap<String, usize, FxBuildHasher>,
    /// Each occurrence, as an index into `counts`.
    occurrences: Vec<usize>,
    /// How many values have occurred just once.
    singles: usize,
    /// How many bytes all values start with.
    shared: usize,
    /// The least and the greatest of those that are quantities.
    range: Option<(f64, f64)>,
}

fn quantity(text: &str) -> Option<f64> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_padded = digits.starts_with('0') && digits[1..].starts_with(|ch: char| ch.is_ascii_digit());
    let is_plain = digits.len() <= LONGEST_QUANTITY && digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    (is_plain && !is_padded).then(|| text.parse().ok())?
}

/// The date that a text starts with, and the rest.
fn split_date(text: &str) -> Option<(Date, &str)> {
    let (date, rest) = text.split_at_checked(10)?;
    let fits = |(at, byte): (usize, u8)| if at == 4 || at == 7 { byte == b'-' } else { byte.is_ascii_digit() };
    date.bytes().enumerate().all(fits).then_some(())?;
    let date = Date { year: date[..4].parse().ok()?, month: date[5..7].parse().ok()?, day: date[8..].parse().ok()? };
    ((1..=12).contains(&date.month) && (1..=date.days_in_month()).contains(&date.day)).then_some((date, rest))
}

impl Examples {
    pub fn add(&mut self, value: &str) {
        self.shared = match self.counts.first() {
            Some((first, _)) => first.bytes().zip(value.bytes()).take(self.shared).take_while(|(a, b)| a == b).count(),
            None => value.len(),
        };
        if let Some(number) = quantity(value) {
            self.range =
                Some(self.range.map_or((number, number), |(least, most)| (number.min(least), number.max(most))));
        }
        let entry = self.counts.entry(value.to_owned());
        self.occurrences.push(entry.index());
        let count = entry.or_default();
        *count += 1;
        self.singles = self.singles + usize::from(*count == 1) - usize::from(*count == 2);
    }

    /// One of them, as often as it occurred.
    pub fn pick(&self, dice: &mut Dice) -> Option<&str> {
        Some(self.counts.get_index(*dice.pick(&self.occurrences)?)?.0)
    }

    /// The chance that one more example would be a new value, by Good and Turing's estimate. `None` for a lone one.
    pub fn novelty(&self) -> Option<f64> {
        (self.occurrences.len() > 1).then(|| self.singles as f64 / self.occurrences.len() as f64)
    }

    /// If the text starts with a date: the same, so many days later.
    pub fn later(text: &str, days: i128) -> Option<String> {
        let (date, rest) = split_date(text)?;
        let Date { year, month, day } = Date::numbered(date.number() + days);
        (1..=9999).contains(&year).then(|| format!("{year:04}-{month:02}-{day:02}{rest}"))
    }

    /// If the text starts with a date: that date alone, with and without its hyphens.
    pub fn days_in(text: &str) -> Vec<String> {
        split_date(text).map(|_| vec![text[..10].to_owned(), text[..10].replace('-', "")]).unwrap_or_default()
    }

    /// A value in the format of one of them: a quantity near it and in their range, or else the same with other digits.
    /// Words and addresses stay as they are.
    pub fn vary(&self, model: &str, dice: &mut Dice) -> String {
        if let (Some(number), Some((least, most))) = (quantity(model), self.range) {
            let (low, high) = (number - number.abs() / 2.0, number + number.abs() / 2.0);
            let (low, high) = if least < most { (low.max(least), high.min(most)) } else { (low, high) };
            let places = model.split_once('.').map_or(0, |(_, fraction)| fraction.len());
            return format!("{:.places$}", low + (high - low) * dice.fraction());
        } else if check_digits::looks_like_iban(model) {
            return check_digits::iban(&model[..2], &with_other_digits(&model[4..], 0, dice));
        } else if model.matches(' ').count() > MOST_SPACES
            || model.contains("://")
            || (model.starts_with("urn:") && self.counts.len() == 1)
        {
            return model.to_owned();
        }
        // Of a lone value, only the last number is taken to vary.
        let is_digit = |ch: char| ch.is_ascii_digit();
        let last_number = model.trim_end_matches(|ch| !is_digit(ch)).trim_end_matches(is_digit).len();
        with_other_digits(model, if self.counts.len() > 1 { self.shared } else { last_number }, dice)
    }

    /// The model with a serial number in the place of its last number, as wide as that, or else at its end.
    pub fn numbered(model: &str, serial: u64) -> String {
        let head = model.trim_end_matches(|ch: char| ch.is_ascii_digit());
        format!("{head}{serial:0width$}", width = model.len() - head.len())
    }
}

/// The first `kept` bytes stay, and so do the zeros that pad a number.
fn with_other_digits(text: &str, kept: usize, dice: &mut Dice) -> String {
    let mut is_inside = false;
    let redraw = |(at, ch): (usize, char)| {
        let was_inside = is_inside;
        is_inside = ch.is_ascii_digit() && (was_inside || ch != '0');
        if is_inside && at >= kept { char::from(b'0' + dice.between(usize::from(!was_inside), 9) as u8) } else { ch }
    };
    text.char_indices().map(redraw).collect()
}
