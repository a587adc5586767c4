//! Integers in two's complement. Results grow as wide as they need, so nothing overflows.

use super::{Circuit, Lit};

/// Lowest bit first. The last bit is the sign, and repeats for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bits(Vec<Lit>);

impl Bits {
    fn new(mut bits: Vec<Lit>) -> Self {
        while bits.len() > 1 && bits[bits.len() - 1] == bits[bits.len() - 2] {
            bits.pop();
        }
        Self(bits)
    }

    pub fn constant(value: i128) -> Self {
        Self::new((0..128).map(|place| Lit::constant((value >> place) & 1 == 1)).collect())
    }

    /// A number from 0 whose bits are these.
    pub fn unsigned(bits: impl IntoIterator<Item = Lit>) -> Self {
        Self::new(bits.into_iter().chain([Lit::FALSE]).collect())
    }

    pub fn width(&self) -> usize {
        self.0.len()
    }

    pub fn bit(&self, place: usize) -> Lit {
        self.0[place.min(self.0.len() - 1)]
    }

    pub fn is_negative(&self) -> Lit {
        self.bit(usize::MAX)
    }

    pub fn value(&self, is_true: impl Fn(Lit) -> bool) -> i128 {
        let sign = if is_true(self.is_negative()) { -1 } else { 0 };
        self.0.iter().rev().fold(sign, |value, &bit| (value << 1) | i128::from(is_true(bit)))
    }

    pub fn as_constant(&self) -> Option<i128> {
        (self.width() < 120 && self.0.iter().all(|bit| bit.is_constant())).then(|| self.value(|bit| bit == Lit::TRUE))
    }
}

impl Circuit {
    pub fn fresh_signed(&mut self, width: usize) -> Bits {
        Bits((0..=width).map(|_| self.fresh()).collect())
    }

    /// Any number that fits as many bits as `most` does.
    pub fn fresh_up_to(&mut self, most: usize) -> Bits {
        Bits::unsigned((0..usize::BITS - most.leading_zeros()).map(|_| self.fresh()).collect::<Vec<_>>())
    }

    fn bitwise(&mut self, left: &Bits, right: &Bits, mut gate: impl FnMut(&mut Self, Lit, Lit) -> Lit) -> Vec<Lit> {
        (0..left.width().max(right.width())).map(|place| gate(self, left.bit(place), right.bit(place))).collect()
    }

    pub fn equal(&mut self, left: &Bits, right: &Bits) -> Lit {
        let same = self.bitwise(left, right, Self::same);
        self.and(same)
    }

    pub fn less(&mut self, left: &Bits, right: &Bits) -> Lit {
        let width = left.width().max(right.width());
        (0..width).fold(Lit::FALSE, |lower, place| {
            let same = self.same(left.bit(place), right.bit(place));
            self.choose(same, lower, if place + 1 == width { left.bit(place) } else { right.bit(place) })
        })
    }

    pub fn choose_bits(&mut self, condition: Lit, then: &Bits, otherwise: &Bits) -> Bits {
        Bits::new(self.bitwise(then, otherwise, |circuit, then, otherwise| circuit.choose(condition, then, otherwise)))
    }

    fn add_with_carry(&mut self, left: &Bits, right: &Bits, mut carry: Lit) -> Bits {
        let sum = (0..=left.width().max(right.width())).map(|place| {
            let same = self.same(left.bit(place), right.bit(place));
            let bit = self.same(same, carry);
            carry = self.choose(same, left.bit(place), carry);
            bit
        });
        Bits::new(sum.collect())
    }

    pub fn add(&mut self, left: &Bits, right: &Bits) -> Bits {
        match (left.as_constant(), right.as_constant()) {
            (Some(0), _) => right.clone(),
            (_, Some(0)) => left.clone(),
            _ => self.add_with_carry(left, right, Lit::FALSE),
        }
    }

    pub fn negate(&mut self, value: &Bits) -> Bits {
        self.add_with_carry(&Bits::constant(0), &Bits(value.0.iter().map(|&bit| !bit).collect()), Lit::TRUE)
    }

    /// Adds in pairs, so that the width grows only with the logarithm of their number.
    pub fn sum(&mut self, terms: &[Bits]) -> Bits {
        match terms {
            [] => Bits::constant(0),
            [only] => only.clone(),
            _ => {
                let (first, second) = terms.split_at(terms.len() / 2);
                let (first, second) = (self.sum(first), self.sum(second));
                self.add(&first, &second)
            }
        }
    }

    pub fn multiply(&mut self, left: &Bits, right: &Bits) -> Bits {
        let (left, right) = if left.as_constant().is_some() { (right, left) } else { (left, right) };
        let mut rows = Vec::new();
        for (place, &bit) in right.0.iter().enumerate().filter(|(_, bit)| **bit != Lit::FALSE) {
            let masked: Vec<Lit> = left.0.iter().map(|&other| self.and([bit, other])).collect();
            let row = Bits::new([vec![Lit::FALSE; place], masked].concat());
            rows.push(if place + 1 == right.width() { self.negate(&row) } else { row });
        }
        self.sum(&rows)
    }

    /// The quotient, rounded down. It is unconstrained unless the divisor is positive.
    pub fn floor_divide(&mut self, dividend: &Bits, divisor: &Bits) -> Bits {
        if divisor.as_constant() == Some(1) {
            return dividend.clone();
        }
        let quotient = self.fresh_signed(dividend.width());
        let floor = self.multiply(&quotient, divisor);
        let ceiling = self.add(&floor, divisor);
        let is_positive = self.less(&Bits::constant(0), divisor);
        for bound in [!self.less(dividend, &floor), self.less(dividend, &ceiling)] {
            self.implies(&[is_positive], bound);
        }
        quotient
    }

    /// Whether a number from 0 is one of those below `count` that are `members`.
    pub fn is_among(&mut self, value: &Bits, count: usize, members: &impl Fn(usize) -> bool) -> Lit {
        self.steps += count / 4;
        let mut level: Vec<Lit> = (0..count).map(|number| Lit::constant(members(number))).collect();
        for place in 0..value.width() - 1 {
            let pick =
                |pair: &[Lit]| self.choose(value.bit(place), pair.get(1).copied().unwrap_or(Lit::FALSE), pair[0]);
            level = level.chunks(2).map(pick).collect();
        }
        level.first().copied().unwrap_or(Lit::FALSE)
    }
}
