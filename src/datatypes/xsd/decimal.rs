//! Decimal numbers of any size, kept as their digits.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;

/// Without zeros at either end. Zero is not negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Decimal {
    pub negative: bool,
    pub whole: Box<str>,
    pub fraction: Box<str>,
}

impl Decimal {
    /// The text must be a numeral.
    pub fn new(numeral: &str) -> Self {
        let digits = numeral.trim_start_matches(['+', '-']);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
        let negative = numeral.starts_with('-') && whole.len() + fraction.len() > 0;
        Self { negative, whole: whole.into(), fraction: fraction.into() }
    }

    pub fn total_digits(&self) -> u64 {
        (self.whole.len() + self.fraction.len()) as u64
    }

    /// The number times ten to the `places`, rounded toward zero.
    pub fn scaled(&self, places: usize) -> BigInt {
        let fraction: String = self.fraction.chars().chain(std::iter::repeat('0')).take(places).collect();
        let magnitude: BigInt = format!("0{}{fraction}", self.whole).parse().unwrap_or_default();
        if self.negative { -magnitude } else { magnitude }
    }

    pub fn from_scaled(scaled: &BigInt, places: usize) -> Self {
        let digits = "0".repeat(places) + &scaled.magnitude().to_string();
        let (whole, fraction) = digits.split_at(digits.len() - places);
        Self::new(&format!("{}{whole}.{fraction}", if *scaled < BigInt::ZERO { "-" } else { "" }))
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let magnitudes =
            (self.whole.len(), &self.whole, &self.fraction).cmp(&(other.whole.len(), &other.whole, &other.fraction));
        other.negative.cmp(&self.negative).then(if self.negative { magnitudes.reverse() } else { magnitudes })
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.negative { "-" } else { "" };
        let whole = if self.whole.is_empty() { "0" } else { &self.whole };
        write!(f, "{sign}{whole}{}{}", if self.fraction.is_empty() { "" } else { "." }, self.fraction)
    }
}
