//! Exact numbers of any size: the values of `xs:decimal`, and the numbers of the simplex.
//!
//! A fraction that fits two machine words is computed in them, and any other by `dashu-int`.

mod numeral;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::num::NonZeroI64;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};
use std::sync::Arc;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivEuclid, Gcd};
use num_integer::Integer;

/// Always in lowest terms and in the narrowest form, so equal numbers are equal structures.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Form);

/// A numerator and a positive denominator.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Form {
    /// The numerator is not `i64::MIN`, so a sum of two products fits 128 bits.
    Small(i64, NonZeroI64),
    Big(Arc<(IBig, IBig)>),
}

const UNIT: NonZeroI64 = NonZeroI64::new(1).expect("one is not zero");

impl Rational {
    pub const ZERO: Self = Self(Form::Small(0, UNIT));
    pub const ONE: Self = Self(Form::Small(1, UNIT));

    /// The denominator must be positive.
    fn reduced(numerator: i128, denominator: i128) -> Self {
        if let (Ok(numerator @ -0x7FFF_FFFF_FFFF_FFFF..), Ok(denominator)) =
            (i64::try_from(numerator), i64::try_from(denominator))
        {
            let common = Integer::gcd(&numerator, &denominator);
            if let Some(denominator) = NonZeroI64::new(denominator / common) {
                return Self(Form::Small(numerator / common, denominator));
            }
        }
        Self::reduced_big(numerator.into(), denominator.into())
    }

    fn reduced_big(numerator: IBig, denominator: IBig) -> Self {
        let common = IBig::from(Gcd::gcd(&numerator, &denominator)) * denominator.sign();
        Self::in_lowest_terms(numerator / &common, denominator / common)
    }

    #[cold]
    fn in_lowest_terms(numerator: IBig, denominator: IBig) -> Self {
        match (i64::try_from(&numerator), i64::try_from(&denominator).ok().and_then(NonZeroI64::new)) {
            (Ok(numerator), Some(denominator)) if numerator != i64::MIN => Self(Form::Small(numerator, denominator)),
            _ => Self(Form::Big(Arc::new((numerator, denominator)))),
        }
    }

    /// The numerator and the denominator, which is positive.
    pub fn parts(&self) -> (IBig, IBig) {
        match &self.0 {
            Form::Small(numerator, denominator) => ((*numerator).into(), denominator.get().into()),
            Form::Big(parts) => (**parts).clone(),
        }
    }

    #[inline]
    fn small(&self) -> Option<(i128, i128)> {
        match self.0 {
            Form::Small(numerator, denominator) => Some((numerator.into(), denominator.get().into())),
            Form::Big(_) => None,
        }
    }

    #[inline]
    fn small_whole(&self) -> Option<i64> {
        match self.0 {
            Form::Small(numerator, UNIT) => Some(numerator),
            _ => None,
        }
    }

    /// The exact value of a double. `None` for NaN and the infinities.
    pub fn from_f64(number: f64) -> Option<Self> {
        let (exponent, fraction) = ((number.to_bits() >> 52 & 0x7FF) as usize, number.to_bits() & ((1 << 52) - 1));
        let mantissa = IBig::from(fraction | u64::from(exponent > 0) << 52) * if number < 0.0 { -1 } else { 1 };
        let (up, down) = (exponent.max(1).saturating_sub(1075), 1075usize.saturating_sub(exponent.max(1)));
        number.is_finite().then(|| Self::reduced_big(mantissa << up, IBig::ONE << down))
    }

    /// `None` unless it is whole and fits.
    pub fn to_i128(&self) -> Option<i128> {
        match &self.0 {
            Form::Small(..) => self.small_whole().map(i128::from),
            Form::Big(parts) => i128::try_from(&parts.0).ok().filter(|_| parts.1.is_one()),
        }
    }

    /// `None` unless it is whole and fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        self.small_whole().or_else(|| self.to_i128()?.try_into().ok())
    }

    /// The machine words that it takes on the heap.
    #[inline]
    pub fn heap_words(&self) -> usize {
        match &self.0 {
            Form::Small(..) => 0,
            Form::Big(parts) => 8 + (parts.0.bit_len() + parts.1.bit_len()) / 64,
        }
    }

    #[inline]
    pub fn is_whole(&self) -> bool {
        match &self.0 {
            Form::Small(_, denominator) => *denominator == UNIT,
            Form::Big(parts) => parts.1.is_one(),
        }
    }

    /// How it compares with zero.
    #[inline]
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Form::Small(numerator, _) => numerator.cmp(&0),
            Form::Big(parts) => parts.0.cmp(&IBig::ZERO),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.small_whole() == Some(0)
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.sign().is_lt()
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Self {
        match &self.0 {
            Form::Small(numerator, denominator) => i64::div_euclid(*numerator, denominator.get()).into(),
            Form::Big(parts) => DivEuclid::div_euclid(&parts.0, &parts.1).into(),
        }
    }

    pub fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// Rounds toward zero.
    pub fn trunc(&self) -> Self {
        if self.is_negative() { self.ceil() } else { self.floor() }
    }

    /// The nearest whole number. Of two, the greater.
    pub fn round_half_up(&self) -> Self {
        self.nearest(|_| true)
    }

    pub fn round_half_toward_zero(&self) -> Self {
        self.nearest(Self::is_negative)
    }

    pub fn round_half_to_even(&self) -> Self {
        self.nearest(|below| !(below % &2.into()).is_zero())
    }

    fn nearest(&self, tie_goes_up: impl FnOnce(&Self) -> bool) -> Self {
        let below = self.floor();
        let rest = self - &below;
        let order = (&rest + &rest).cmp(&Self::ONE);
        if order.is_gt() || (order.is_eq() && tie_goes_up(&below)) { &below + &Self::ONE } else { below }
    }

    /// The greatest number of which both are whole multiples.
    #[inline]
    pub fn gcd(&self, other: &Self) -> Self {
        match (self.small_whole(), other.small_whole()) {
            (Some(one), Some(two)) => Self(Form::Small(Integer::gcd(&one, &two), UNIT)),
            _ => self.combined_big(other, |a, b, c, d| (Gcd::gcd(a * &d, c * &b).into(), b * d)),
        }
    }

    /// `a * b + c * d`, which is all that a pivot does.
    #[inline]
    pub fn sum_of_products([a, b]: [&Self; 2], [c, d]: [&Self; 2]) -> Self {
        match (a.small_whole(), b.small_whole(), c.small_whole(), d.small_whole()) {
            (Some(a), Some(b), Some(c), Some(d)) => {
                (i128::from(a) * i128::from(b) + i128::from(c) * i128::from(d)).into()
            }
            _ => &(a * b) + &(c * d),
        }
    }

    /// Applies a formula for `a/b` and `c/d`.
    #[cold]
    fn combined_big(&self, other: &Self, formula: fn(IBig, IBig, IBig, IBig) -> (IBig, IBig)) -> Self {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        let (numerator, denominator) = formula(a, b, c, d);
        Self::reduced_big(numerator, denominator)
    }
}

impl From<i128> for Rational {
    #[inline]
    fn from(number: i128) -> Self {
        match i64::try_from(number) {
            Ok(small) if small != i64::MIN => Self(Form::Small(small, UNIT)),
            _ => IBig::from(number).into(),
        }
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(number: i64) -> Self {
        i128::from(number).into()
    }
}

impl From<i32> for Rational {
    fn from(number: i32) -> Self {
        i128::from(number).into()
    }
}

impl From<IBig> for Rational {
    fn from(number: IBig) -> Self {
        Self::in_lowest_terms(number, IBig::ONE)
    }
}

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Form::Small(numerator, denominator) => Rational(Form::Small(-numerator, *denominator)),
            Form::Big(parts) => Rational::in_lowest_terms(-&parts.0, parts.1.clone()),
        }
    }
}

impl Add for &Rational {
    type Output = Rational;
    #[inline]
    fn add(self, other: Self) -> Rational {
        match (self.small(), other.small()) {
            (Some((a, 1)), Some((c, 1))) => (a + c).into(),
            (Some((a, b)), Some((c, d))) => Rational::reduced(a * d + c * b, b * d),
            _ => self.combined_big(other, |a, b, c, d| (a * &d + c * &b, b * d)),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;
    #[inline]
    fn sub(self, other: Self) -> Rational {
        self + &-other
    }
}

impl Mul for &Rational {
    type Output = Rational;
    #[inline]
    fn mul(self, other: Self) -> Rational {
        match (self.small(), other.small()) {
            (Some((a, 1)), Some((c, 1))) => (a * c).into(),
            (Some((a, b)), Some((c, d))) => Rational::reduced(a * c, b * d),
            _ => self.combined_big(other, |a, b, c, d| (a * c, b * d)),
        }
    }
}

/// Panics on a divisor of zero, as the machine's division does.
impl Div for &Rational {
    type Output = Rational;
    #[inline]
    fn div(self, other: Self) -> Rational {
        assert!(!other.is_zero(), "division by zero");
        match (self.small(), other.small()) {
            (Some((a, 1)), Some((c, 1))) if a as i64 % c as i64 == 0 => (a as i64 / c as i64).into(),
            (Some((a, b)), Some((c, d))) => Rational::reduced(a * d * c.signum(), b * c.abs()),
            _ => self.combined_big(other, |a, b, c, d| (a * d, b * c)),
        }
    }
}

/// The remainder has the sign of the dividend.
impl Rem for &Rational {
    type Output = Rational;
    #[inline]
    fn rem(self, other: Self) -> Rational {
        match (self.small_whole(), other.small_whole()) {
            (Some(one), Some(two)) => (one % two).into(),
            _ => self - &(&(self / other).trunc() * other),
        }
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => (a * d).cmp(&(c * b)),
            _ => {
                let ((a, b), (c, d)) = (self.parts(), other.parts());
                (a * d).cmp(&(c * b))
            }
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
