//! An atomic value, and what can be read from it without a cast.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{AtomicType, DynamicError, Evaluated, Text};
use crate::core::QName;
use crate::datatypes::Rational;
use crate::datatypes::xsd::{Duration, Timestamp};

/// Where a variant serves several types, it holds the value's own.
///
/// `==` compares structure, so `1` differs from `1.0` and NaN equals itself. XPath's equality is [`Atomic::compare`].
#[derive(Clone, Debug)]
pub enum Atomic<'a> {
    Untyped(Text<'a>),
    String(Text<'a>),
    /// An `xs:anyURI`, or a value of a type derived from `xs:string`.
    Textual(AtomicType, Text<'a>),
    Boolean(bool),
    Double(f64),
    Float(f32),
    /// Its digits end.
    Decimal(Rational),
    Integer(AtomicType, Rational),
    Moment(AtomicType, Timestamp),
    Duration(AtomicType, Arc<Duration>),
    Binary(AtomicType, Arc<[u8]>),
    QName(Arc<QName>),
}

const _: () = assert!(size_of::<Atomic>() <= 32);

/// A message quotes no more of a value.
const QUOTED_CHARACTERS: usize = 60;

impl Atomic<'_> {
    pub fn integer(number: i64) -> Self {
        Self::whole(number.into())
    }

    /// An `xs:integer` of any size.
    pub fn whole(number: Rational) -> Self {
        Self::Integer(AtomicType::Integer, number)
    }

    pub fn atomic_type(&self) -> AtomicType {
        match self {
            Self::Untyped(_) => AtomicType::Untyped,
            Self::String(_) => AtomicType::String,
            Self::Boolean(_) => AtomicType::Boolean,
            Self::Double(_) => AtomicType::Double,
            Self::Float(_) => AtomicType::Float,
            Self::Decimal(_) => AtomicType::Decimal,
            Self::QName(_) => AtomicType::QName,
            Self::Textual(own, _)
            | Self::Integer(own, _)
            | Self::Moment(own, _)
            | Self::Duration(own, _)
            | Self::Binary(own, _) => *own,
        }
    }

    pub fn into_owned(self) -> Atomic<'static> {
        match self {
            Self::Untyped(text) => Atomic::Untyped(text.into_owned()),
            Self::String(text) => Atomic::String(text.into_owned()),
            Self::Textual(own, text) => Atomic::Textual(own, text.into_owned()),
            Self::Boolean(truth) => Atomic::Boolean(truth),
            Self::Double(number) => Atomic::Double(number),
            Self::Float(number) => Atomic::Float(number),
            Self::Decimal(number) => Atomic::Decimal(number),
            Self::Integer(own, number) => Atomic::Integer(own, number),
            Self::Moment(own, moment) => Atomic::Moment(own, moment),
            Self::Duration(own, duration) => Atomic::Duration(own, duration),
            Self::Binary(own, bytes) => Atomic::Binary(own, bytes),
            Self::QName(name) => Atomic::QName(name),
        }
    }

    /// The text of a string, an untyped value or a URI.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Untyped(text) | Self::String(text) | Self::Textual(_, text) => Some(text),
            _ => None,
        }
    }

    /// The value of a decimal or an integer.
    #[inline]
    pub fn as_exact(&self) -> Option<&Rational> {
        match self {
            Self::Decimal(number) | Self::Integer(_, number) => Some(number),
            _ => None,
        }
    }

    /// The double nearest to a number.
    #[inline]
    pub fn to_f64(&self) -> Option<f64> {
        match self {
            Self::Double(number) => Some(*number),
            Self::Float(number) => Some((*number).into()),
            other => other.as_exact().map(Rational::to_f64),
        }
    }

    pub(super) fn to_f32(&self) -> Option<f32> {
        self.as_exact().map(Rational::to_f32).or_else(|| Some(self.to_f64()? as f32))
    }

    /// The exact value of a finite number.
    pub fn to_rational(&self) -> Option<Rational> {
        self.as_exact().cloned().or_else(|| Rational::from_f64(self.to_f64()?))
    }

    /// The decimal that a finite number is written as: one tenth for `0.1e0`.
    pub fn to_shortest_decimal(&self) -> Option<Rational> {
        match self {
            Self::Double(number) => Rational::parse(&number.to_string()),
            Self::Float(number) => Rational::parse(&number.to_string()),
            other => other.as_exact().cloned(),
        }
    }

    pub fn is_nan(&self) -> bool {
        matches!(self, Self::Double(_) | Self::Float(_)) && self.to_f64().is_some_and(f64::is_nan)
    }

    pub fn effective_boolean(&self) -> Evaluated<bool> {
        match self {
            Self::Boolean(truth) => Ok(*truth),
            Self::Untyped(text) | Self::String(text) | Self::Textual(_, text) => Ok(!text.is_empty()),
            Self::Decimal(number) | Self::Integer(_, number) => Ok(!number.is_zero()),
            Self::Double(number) => Ok(number.abs() > 0.0),
            Self::Float(number) => Ok(number.abs() > 0.0),
            Self::Moment(..) | Self::Duration(..) | Self::Binary(..) | Self::QName(_) => {
                Err(DynamicError::new("FORG0006", format!("{} is neither true nor false", self.described())))
            }
        }
    }

    /// For messages: ``the xs:string `a` ``.
    pub fn described(&self) -> String {
        let text = self.text();
        let (shown, rest) = text.split_at(text.char_indices().nth(QUOTED_CHARACTERS).map_or(text.len(), |(at, _)| at));
        let kind = if let Self::Untyped(_) = self { "text".to_owned() } else { self.atomic_type().to_string() };
        format!("the {kind} `{shown}{}`", if rest.is_empty() { "" } else { "..." })
    }

    fn structure(&self) -> (AtomicType, Structure<'_>) {
        let structure = match self {
            Self::Untyped(text) | Self::String(text) | Self::Textual(_, text) => Structure::Bytes(text.as_bytes()),
            Self::Binary(_, bytes) => Structure::Bytes(bytes),
            Self::Boolean(truth) => Structure::Bits((*truth).into()),
            Self::Double(number) => Structure::Bits(number.to_bits()),
            Self::Float(number) => Structure::Bits(number.to_bits().into()),
            Self::Decimal(number) | Self::Integer(_, number) => Structure::Exact(number),
            Self::Moment(_, moment) => Structure::Moment(moment),
            Self::Duration(_, duration) => Structure::Duration(duration),
            Self::QName(name) => Structure::Name(name),
        };
        (self.atomic_type(), structure)
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Structure<'a> {
    Bytes(&'a [u8]),
    Bits(u64),
    Exact(&'a Rational),
    Moment(&'a Timestamp),
    Duration(&'a Duration),
    Name(&'a QName),
}

impl PartialEq for Atomic<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.structure() == other.structure()
    }
}

impl Eq for Atomic<'_> {}

impl Hash for Atomic<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.structure().hash(state);
    }
}
