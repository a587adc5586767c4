//! Exact numbers as decimal numerals: reading, writing, counting digits and rounding.

use std::fmt;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Rational;

/// No double, and no point halfway between two, has more places.
const PLACES_OF_DOUBLES: i64 = 1075;

impl Rational {
    /// Reads the spellings of `xs:decimal`, without white space.
    pub fn parse(numeral: &str) -> Option<Self> {
        let unsigned = numeral.strip_prefix(['+', '-']).unwrap_or(numeral);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if whole.len() + fraction.len() == 0 || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
        {
            return None;
        }
        let fraction = fraction.trim_end_matches('0');
        let sign = if numeral.starts_with('-') { -1 } else { 1 };
        if whole.len() + fraction.len() <= 18 {
            let digits = whole.bytes().chain(fraction.bytes()).fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'));
            let digits = i128::from(digits * sign);
            let places = fraction.len() as u32;
            return Some(if places == 0 { digits.into() } else { Self::reduced(digits, 10_i128.pow(places)) });
        }
        // Only twos or fives can cancel, and finding them is far cheaper than a greatest common divisor.
        let (mut digits, places) = (["0", whole, fraction].concat().parse::<UBig>().ok()?, fraction.len());
        let twos = digits.trailing_zeros().unwrap_or(0).min(places);
        let fives = if fraction.ends_with('5') { digits.clone().remove(&5u8.into())?.min(places) } else { 0 };
        digits = (digits >> twos) / UBig::from(5u8).pow(fives);
        Some(Self::in_lowest_terms(IBig::from(digits) * sign, IBig::from(5).pow(places - fives) << (places - twos)))
    }

    pub fn power_of_ten(exponent: i64) -> Self {
        let power = match exponent.unsigned_abs() {
            small @ ..=18 => 10_i64.pow(small as u32).into(),
            large => IBig::from(10).pow(large as usize).into(),
        };
        if exponent < 0 { &Self::ONE / &power } else { power }
    }

    /// The digits after the point. `None` if they never end.
    pub fn places(&self) -> Option<u64> {
        if self.is_whole() {
            return Some(0);
        }
        let mut rest = self.parts().1.unsigned_abs();
        let twos = rest.trailing_zeros()?;
        rest >>= twos;
        let fives = rest.remove(&5u8.into())?;
        rest.is_one().then_some(twos.max(fives) as u64)
    }

    /// The digits before the point. A magnitude below one has none.
    pub fn whole_digits(&self) -> u64 {
        let whole = self.trunc();
        match whole.small_whole() {
            Some(small) => small.unsigned_abs().checked_ilog10().map_or(0, |log| u64::from(log) + 1),
            None => whole.parts().0.ilog(&10u8.into()) as u64 + 1,
        }
    }

    /// No more than the digits of its numeral, and quick to find.
    pub fn about_digits(&self) -> usize {
        let (numerator, denominator) = self.parts();
        numerator.bit_len().max(denominator.bit_len()) * 3 / 10
    }

    /// Applies a rounding to whole numbers at so many places after the point, or before it if they are negative.
    pub fn at_places(&self, places: i64, rounding: impl FnOnce(&Self) -> Self) -> Self {
        let scale = Self::power_of_ten(places);
        &rounding(&(self * &scale)) / &scale
    }

    /// The digits of the magnitude before and after the point, without zeros at either end. `None` if they never end.
    pub fn digits(&self) -> Option<(String, String)> {
        let places = self.places()? as usize;
        let (numerator, denominator) = self.parts();
        let scaled = (numerator * IBig::from(10).pow(places) / denominator).unsigned_abs().to_string();
        let scaled = scaled.trim_start_matches('0');
        let (whole, fraction) = scaled.split_at(scaled.len().saturating_sub(places));
        Some((whole.to_owned(), "0".repeat(places - fraction.len()) + fraction))
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        match self.small() {
            Some((numerator, denominator)) if numerator.abs().max(denominator) <= 1 << 53 => {
                numerator as i64 as f64 / denominator as i64 as f64
            }
            _ => self.rounding_alike().parse().unwrap_or(f64::NAN),
        }
    }

    /// The nearest float. Going by way of a double would round twice.
    pub fn to_f32(&self) -> f32 {
        self.rounding_alike().parse().unwrap_or(f32::NAN)
    }

    /// A numeral on the same side of every tie between floating-point numbers.
    fn rounding_alike(&self) -> String {
        if self.places().is_some() {
            return self.to_string();
        }
        let half = &Self::ONE / &2.into();
        self.at_places(PLACES_OF_DOUBLES, |scaled| &scaled.floor() + &half).to_string()
    }
}

/// The canonical numeral, or a fraction such as `1/3` where there is none.
impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(small) = self.small_whole() {
            return write!(f, "{small}");
        }
        let Some((whole, fraction)) = self.digits() else {
            let (numerator, denominator) = self.parts();
            return write!(f, "{numerator}/{denominator}");
        };
        let sign = if self.is_negative() { "-" } else { "" };
        let whole = if whole.is_empty() { "0" } else { &whole };
        write!(f, "{sign}{whole}{}{fraction}", if fraction.is_empty() { "" } else { "." })
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Readers of JSON round what does not fit 64 bits, so that is kept as a string.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Stored {
    Number(i64),
    Text(String),
}

impl Serialize for Rational {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_i64().map_or_else(|| Stored::Text(self.to_string()), Stored::Number).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Rational {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match Stored::deserialize(deserializer)? {
            Stored::Number(number) => return Ok(number.into()),
            Stored::Text(text) => text,
        };
        let (numerator, denominator) = text.split_once('/').unwrap_or((&text, "1"));
        match (Self::parse(numerator), Self::parse(denominator)) {
            (Some(numerator), Some(denominator)) if !denominator.is_zero() => Ok(&numerator / &denominator),
            _ => Err(serde::de::Error::custom(format!("`{text}` is not a number"))),
        }
    }
}
