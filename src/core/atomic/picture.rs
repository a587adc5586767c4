//! `format-number` with the default decimal format: Functions and Operators 3.1, section 4.7.

use super::{Atomic, DynamicError, Evaluated, Operator};
use crate::datatypes::Rational;
use crate::source::limits;

/// One sub-picture, analysed.
struct Picture<'a> {
    prefix: &'a str,
    suffix: &'a str,
    /// 100 for percent, 1000 for per mille.
    factor: i64,
    whole: Digits,
    fraction: Digits,
    /// The digits before the point of a mantissa.
    scaling: i64,
    exponent_digits: Option<usize>,
}

/// The digit signs on one side of the point.
struct Digits {
    least: usize,
    most: usize,
    /// How many digits lie between the point and each separator, in order.
    separators: Vec<usize>,
}

/// The value must be a number.
pub fn format_number(value: &Atomic, picture: &str) -> Evaluated<String> {
    DynamicError::check(limits::DECIMAL_DIGITS, picture.len())?;
    let faulty = |cause| DynamicError::new("FODF1310", format!("the picture `{picture}` {cause}"));
    let pictures = picture.split(';').map(Picture::new).collect::<Result<Vec<_>, _>>().map_err(faulty)?;
    let is_negative = value.to_f64().is_some_and(f64::is_sign_negative);
    let (sign, picture) = match &pictures[..] {
        [_, _, _, ..] => return Err(faulty("has more than two parts")),
        _ if value.is_nan() => return Ok("NaN".to_owned()),
        [_, negative] if is_negative => ("", negative),
        _ => (if is_negative { "-" } else { "" }, &pictures[0]),
    };
    let scaled = value.arithmetic(Operator::Multiply, &Atomic::integer(picture.factor))?.to_shortest_decimal();
    let digits = scaled.map_or_else(|| "Infinity".to_owned(), |number| picture.write(&number.abs()));
    Ok([sign, picture.prefix, &digits, picture.suffix].concat())
}

impl Digits {
    /// The signs must come from the point outward.
    fn new(signs: impl Iterator<Item = char>) -> Result<Self, &'static str> {
        let mut digits = Self { least: 0, most: 0, separators: Vec::new() };
        for sign in signs {
            match sign {
                ',' if digits.separators.last().unwrap_or(&0) == &digits.most => return Err("has a misplaced `,`"),
                ',' => digits.separators.push(digits.most),
                '#' => digits.most += 1,
                '0'..='9' if digits.least < digits.most => return Err("has a `#` nearer to the point than a digit"),
                '0'..='9' => (digits.least, digits.most) = (digits.least + 1, digits.most + 1),
                '.' => return Err("has two points"),
                _ => return Err("has other characters among its digits"),
            }
        }
        Ok(digits)
    }

    /// The size of every group, if all have the same.
    fn regular_group(&self) -> Option<usize> {
        let size = *self.separators.first()?;
        let is_regular = self.separators.iter().zip(1..).all(|(&at, count)| at == count * size);
        (is_regular && self.most <= (self.separators.len() + 1) * size).then_some(size)
    }

    /// The digits must come from the point outward.
    fn grouped(&self, digits: impl Iterator<Item = char>, every: Option<usize>) -> Vec<char> {
        let is_marked = |at: usize| {
            every.map_or(self.separators.binary_search(&at).is_ok(), |size| at > 0 && at.is_multiple_of(size))
        };
        digits.enumerate().flat_map(|(at, digit)| is_marked(at).then_some(',').into_iter().chain([digit])).collect()
    }
}

impl<'a> Picture<'a> {
    fn new(text: &'a str) -> Result<Self, &'static str> {
        let is_active = |ch: char| ch.is_ascii_digit() || "#.,".contains(ch);
        let body = text.trim_start_matches(|ch| !is_active(ch));
        let (prefix, active) = (&text[..text.len() - body.len()], body.trim_end_matches(|ch| !is_active(ch)));
        let (mantissa, exponent) = active.split_once('e').map_or((active, None), |parts| (parts.0, Some(parts.1)));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let (mut whole, mut fraction) = (Digits::new(whole.chars().rev())?, Digits::new(fraction.chars())?);
        let factor = match (text.matches('%').count(), text.matches('‰').count(), exponent) {
            (0, 0, _) => 1,
            (1, 0, None) => 100,
            (0, 1, None) => 1000,
            _ => return Err("has more than one of `%`, `‰` and an exponent"),
        };
        if whole.most + fraction.most == 0 {
            return Err("has no digit");
        } else if exponent.is_some_and(|digits| !digits.bytes().all(|byte| byte.is_ascii_digit())) {
            return Err("has more than digits in its exponent");
        }
        let scaling = whole.least as i64;
        if whole.least == 0 && fraction.most == 0 && exponent.is_some() {
            (fraction.least, fraction.most) = (1, 1);
        }
        if whole.least == 0 && (fraction.most == 0 || (exponent.is_some() && whole.most > 0)) {
            whole.least = 1;
        }
        if whole.least == 0 && fraction.least == 0 {
            fraction.least = 1;
        }
        let suffix = &body[active.len()..];
        Ok(Self { prefix, suffix, factor, whole, fraction, scaling, exponent_digits: exponent.map(str::len) })
    }

    fn write(&self, magnitude: &Rational) -> String {
        let exponent = match magnitude.digits().filter(|_| self.exponent_digits.is_some() && !magnitude.is_zero()) {
            Some((whole, fraction)) if whole.is_empty() => {
                -(fraction.bytes().take_while(|&digit| digit == b'0').count() as i64) - self.scaling
            }
            Some((whole, _)) => whole.len() as i64 - self.scaling,
            None => 0,
        };
        let mantissa = magnitude / &Rational::power_of_ten(exponent);
        let rounded = mantissa.at_places(self.fraction.most as i64, Rational::round_half_to_even);
        let (whole, fraction) = rounded.digits().unwrap_or_default();
        let whole = format!("{whole:0>0$}", self.whole.least);
        let mut text: String =
            self.whole.grouped(whole.chars().rev(), self.whole.regular_group()).iter().rev().collect();
        let fraction = format!("{fraction:0<0$}", self.fraction.least);
        if !fraction.is_empty() {
            text.push('.');
            text.extend(self.fraction.grouped(fraction.chars(), None));
        }
        match self.exponent_digits {
            Some(width) => format!("{text}e{}{:0width$}", if exponent < 0 { "-" } else { "" }, exponent.abs()),
            None => text,
        }
    }
}
