//! Arithmetic on fractions of bit vectors. May miss documents, and ignores rounding, so only the judge can confirm it.

use num_integer::Integer;

use super::cells::CellId;
use super::{Encoder, Mode};
use crate::core::{Check, Operator, Rounding};
use crate::datatypes::{Domain, number_to_string, string_to_number};
use crate::solve::cnf::{Bits, Circuit, Lit};

/// Stands for infinity, above every value that a cell can take.
const INFINITY: i128 = 1 << 70;
/// Values reach this many times the largest constant of the rules.
const HEADROOM: f64 = 16.0;

/// The denominator is positive unless the fraction is NaN.
#[derive(Clone)]
pub struct Fraction {
    numerator: Bits,
    denominator: Bits,
    pub is_nan: Lit,
}

impl Fraction {
    pub fn new(numerator: Bits, denominator: i128, is_nan: Lit) -> Self {
        Self { numerator, denominator: Bits::constant(denominator), is_nan }
    }

    pub fn nan() -> Self {
        Self::new(Bits::constant(0), 1, Lit::TRUE)
    }

    /// The decimal that the double is written as. `None` if that has too many digits.
    pub fn of_constant(value: f64) -> Option<Self> {
        if !value.is_finite() {
            return Some(Self::new(
                Bits::constant(if value < 0.0 { -INFINITY } else { INFINITY }),
                1,
                Lit::constant(value.is_nan()),
            ));
        }
        let text = Some(number_to_string(value)).filter(|text| text.len() <= 24)?;
        let numerator: i128 = text.replace('.', "").parse().ok()?;
        let denominator = 10_i128.pow(text.split_once('.').map_or(0, |parts| parts.1.len() as u32));
        let common = numerator.gcd(&denominator);
        Some(Self::new(Bits::constant(numerator / common), denominator / common, Lit::FALSE))
    }

    /// What to multiply each fraction by, to give both the same denominator.
    fn factors(&self, other: &Self) -> (Bits, Bits) {
        match (self.denominator.as_constant(), other.denominator.as_constant()) {
            (Some(one @ 1..), Some(two @ 1..)) => {
                (Bits::constant(two / one.gcd(&two)), Bits::constant(one / one.gcd(&two)))
            }
            _ => (other.denominator.clone(), self.denominator.clone()),
        }
    }

    pub fn over_one_denominator(&self, other: &Self, circuit: &mut Circuit) -> (Bits, Bits) {
        let (own, others) = self.factors(other);
        (circuit.multiply(&self.numerator, &own), circuit.multiply(&other.numerator, &others))
    }

    fn common_denominator(&self, other: &Self, circuit: &mut Circuit) -> Bits {
        circuit.multiply(&self.denominator, &self.factors(other).0)
    }

    /// This where the condition holds, and the other elsewhere.
    pub fn or_else(&self, condition: Lit, other: &Self, circuit: &mut Circuit) -> Self {
        let (own, others) = self.over_one_denominator(other, circuit);
        let (numerator, is_nan) =
            (circuit.choose_bits(condition, &own, &others), circuit.choose(condition, self.is_nan, other.is_nan));
        Self { numerator, denominator: self.common_denominator(other, circuit), is_nan }
    }

    /// Division by zero gives NaN here, though XPath may give an infinity.
    pub fn apply(&self, operator: Operator, other: &Self, circuit: &mut Circuit) -> Self {
        let mut is_nan = circuit.or([self.is_nan, other.is_nan]);
        if operator == Operator::Multiply {
            let (numerator, denominator) = (
                circuit.multiply(&self.numerator, &other.numerator),
                circuit.multiply(&self.denominator, &other.denominator),
            );
            return Self { numerator, denominator, is_nan };
        }
        let (left, right) = self.over_one_denominator(other, circuit);
        let mut denominator = self.common_denominator(other, circuit);
        if matches!(operator, Operator::Divide | Operator::Modulo) {
            let is_zero = circuit.equal(&right, &Bits::constant(0));
            is_nan = circuit.or([is_nan, is_zero]);
        }
        let numerator = match operator {
            Operator::Divide => {
                denominator = negated_if(right.is_negative(), &right, circuit);
                negated_if(right.is_negative(), &left, circuit)
            }
            Operator::Modulo => {
                let (dividend, divisor) =
                    (negated_if(left.is_negative(), &left, circuit), negated_if(right.is_negative(), &right, circuit));
                let quotient = circuit.floor_divide(&dividend, &divisor);
                let multiple = circuit.multiply(&quotient, &divisor);
                let less_multiple = circuit.negate(&multiple);
                let remainder = circuit.add(&dividend, &less_multiple);
                negated_if(left.is_negative(), &remainder, circuit)
            }
            _ => {
                let right = negated_if(Lit::constant(operator == Operator::Subtract), &right, circuit);
                circuit.add(&left, &right)
            }
        };
        Self { numerator, denominator, is_nan }
    }

    pub fn rounded(&self, rounding: Rounding, circuit: &mut Circuit) -> Self {
        let is_ceiling = Lit::constant(rounding == Rounding::Ceiling);
        let half = Self::new(Bits::constant((rounding == Rounding::HalfUp).into()), 2, Lit::FALSE);
        let shifted = self.apply(Operator::Add, &half, circuit);
        let dividend = negated_if(is_ceiling, &shifted.numerator, circuit);
        let floor = circuit.floor_divide(&dividend, &shifted.denominator);
        Self::new(negated_if(is_ceiling, &floor, circuit), 1, self.is_nan)
    }
}

fn negated_if(condition: Lit, value: &Bits, circuit: &mut Circuit) -> Bits {
    if condition == Lit::FALSE {
        return value.clone();
    }
    let negated = circuit.negate(value);
    circuit.choose_bits(condition, &negated, value)
}

/// A guess at the least and greatest number of a domain, from its edges and a few probes.
fn numeric_range(domain: &Domain) -> (f64, f64) {
    let accepts = |number: f64| domain.accepts(&number_to_string(number));
    let edges = domain
        .boundaries()
        .into_iter()
        .map(|edge| string_to_number(&edge))
        .chain([0.0, 1.0].into_iter().filter(|&n| accepts(n)));
    let (low, high) = edges.fold((f64::NAN, f64::NAN), |(low, high), edge| (edge.min(low), edge.max(high)));
    let end = |edge: f64, step: f64| if edge.is_nan() || accepts(edge + step) { step * f64::INFINITY } else { edge };
    (end(low, -1.0), end(high, 1.0))
}

impl Encoder<'_> {
    /// A cell's number in a narrow encoding: a multiple of `1 / scale` that its class can spell.
    pub(super) fn fixed_point(&mut self, cell: CellId, is_numeric: Lit) -> Bits {
        let Mode::Narrow { scale, respells_numbers } = self.mode else { return Bits::constant(0) };
        let sort = self.sort_of(cell);
        let bounds = sort.tests.iter().flat_map(|(test, _)| match test.check {
            Check::Number(_, bound) => [bound.0, 0.0],
            Check::Between { low, high, .. } => [low.0, high.0].map(|end| if end.abs() < 1e15 { end } else { 0.0 }),
            _ => [0.0; 2],
        });
        let lows = self
            .fields_of(cell)
            .into_iter()
            .map(|field| field.domain.members().next().map_or(0.0, |first| string_to_number(&first)));
        let constants = self
            .universe
            .mentions
            .numbers
            .iter()
            .copied()
            .chain(bounds)
            .chain(lows)
            .filter(|number| number.is_finite());
        let largest = constants.map(f64::abs).fold(self.cells.len().max(8) as f64, f64::max);
        let width = (largest * HEADROOM * f64::from(scale)).log2().ceil().min(52.0) as usize;
        let bits = self.circuit.fresh_signed(width);
        let is_zero = self.circuit.equal(&bits, &Bits::constant(0));
        self.circuit.implies(&[!is_numeric], is_zero);
        for (&(kind, _), field) in self.cells[cell.0].fields.clone().iter().zip(self.fields_of(cell)) {
            let is_kind = self.frame.is(self.cells[cell.0].slot, &mut self.circuit, |other| other == kind);
            let (low, high) =
                *self.memo.ranges.entry(field.domain.identity()).or_insert_with(|| numeric_range(&field.domain));
            let scaled = |end: f64| Bits::constant((end.clamp(-1e18, 1e18) * f64::from(scale)) as i128);
            for is_outside in [self.circuit.less(&bits, &scaled(low)), self.circuit.less(&scaled(high), &bits)] {
                self.circuit.forbid_all(&[is_kind, is_numeric, is_outside]);
            }
        }
        if !respells_numbers {
            let is_plain = self.circuit.equal(&self.cells[cell.0].index, &Bits::constant(0));
            self.circuit.implies(&[is_numeric], is_plain);
        }
        if scale > 1 {
            let is_whole = self.is_in(cell, sort.whole_numbers());
            if is_whole != Lit::FALSE {
                let (whole, scale) = (self.circuit.fresh_signed(width), Bits::constant(scale.into()));
                let multiple = self.circuit.multiply(&whole, &scale);
                let is_multiple = self.circuit.equal(&bits, &multiple);
                self.circuit.implies(&[is_whole], is_multiple);
            }
        }
        bits
    }
}
