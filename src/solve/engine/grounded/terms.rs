//! Symbolic values: sequences whose items are there under conditions, and atomic values by cases.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::skeleton::CellId;
use crate::core::{Atomic, AtomicType, Rewrite};
use crate::datatypes::Rational;
use crate::solve::cnf::Lit;
use crate::solve::theory::linear::Sum;

/// A node by its place in document order.
pub type NodeIndex = usize;

/// Each item with the condition under which it is a member.
pub type Sequence = Vec<(Item, Lit)>;

#[derive(Clone)]
pub enum Item {
    Node(NodeIndex),
    Term(Rc<Term>),
}

/// An atomic value. Wherever it is there and no error has been raised, exactly one case holds.
pub struct Term {
    pub cases: SmallVec<[(Scalar, Lit); 2]>,
    pub origins: Origins,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Scalar {
    Known(Atomic<'static>),
    Number(AtomicType, Rc<Sum>),
    /// The text of a number. Functions of strings see the sample in its place.
    Numeral(Atomic<'static>, Rc<Sum>),
    /// A date or a duration as a number of days, in the type and the spelling of the sample.
    Day(Atomic<'static>, Rc<Sum>),
}

pub type Origins = SmallVec<[Origin; 1]>;

/// Roughly how a value came from a cell. It only guides the choice of candidates.
#[derive(Clone)]
pub struct Origin {
    pub cell: CellId,
    pub rewrites: Vec<Rewrite>,
    pub measure: Measure,
}

#[derive(Clone)]
pub enum Measure {
    Itself,
    Length,
    /// How much later it is than this.
    Since(Rc<Term>),
    /// A number that some function has made of it.
    Other,
}

impl Term {
    pub fn known(value: Atomic<'static>) -> Rc<Self> {
        Self::of(Scalar::Known(value))
    }

    pub fn of(scalar: Scalar) -> Rc<Self> {
        Rc::new(Self { cases: smallvec![(scalar, Lit::TRUE)], origins: Origins::new() })
    }

    pub fn truth(holds: Lit) -> Rc<Self> {
        let cases = [true, false].map(|truth| (Scalar::Known(Atomic::Boolean(truth)), holds.signed(truth)));
        Rc::new(Self {
            cases: cases.into_iter().filter(|case| case.1 != Lit::FALSE).collect(),
            origins: Origins::new(),
        })
    }

    /// Its value, if that comes from the rules alone.
    pub fn as_constant(&self) -> Option<&Atomic<'static>> {
        if let ([(Scalar::Known(value), _)], []) = (&self.cases[..], &self.origins[..]) { Some(value) } else { None }
    }

    pub fn alone(self: Rc<Self>) -> Sequence {
        vec![(Item::Term(self), Lit::TRUE)]
    }
}

impl Scalar {
    pub fn number(of_type: AtomicType, sum: Sum) -> Self {
        match sum.as_constant().and_then(|constant| Atomic::Decimal(constant.clone()).cast(of_type).ok()) {
            Some(known) if sum.constant.places().is_some() => Self::Known(known),
            _ => Self::Number(of_type, Rc::new(sum)),
        }
    }

    /// A value of its type, to find out what an operation makes of such values.
    pub fn sample(&self) -> Atomic<'static> {
        match self {
            Self::Known(value) | Self::Numeral(value, _) | Self::Day(value, _) => value.clone(),
            Self::Number(of_type, _) => Atomic::whole(Rational::ONE).cast(*of_type).unwrap_or(Atomic::Double(1.0)),
        }
    }

    /// `None` unless it is a finite number, or the text of one.
    pub fn sum(&self) -> Option<Rc<Sum>> {
        match self {
            Self::Number(_, sum) | Self::Numeral(_, sum) => Some(Rc::clone(sum)),
            Self::Day(..) => None,
            Self::Known(text @ Atomic::Untyped(_)) => Self::Known(text.cast(AtomicType::Double).ok()?).sum(),
            Self::Known(value) => Some(Rc::new(value.to_shortest_decimal()?.into())),
        }
    }
}
