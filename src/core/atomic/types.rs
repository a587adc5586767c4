//! The built-in atomic types, and how they derive from one another.

use std::fmt;

use crate::datatypes::xsd::Primitive;

/// Each row is a variant, its local name and its base.
macro_rules! atomic_types {
    ($($variant:ident $name:literal $base:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum AtomicType {
            $($variant,)*
        }

        impl AtomicType {
            pub fn named(local: &str) -> Option<Self> {
                match local {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// The local name.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The next wider type. `AnyAtomic` is its own, and the union `Numeric` stands above its members.
            pub const fn base(self) -> Self {
                match self {
                    $(Self::$variant => Self::$base,)*
                }
            }
        }
    };
}

atomic_types! {
    AnyAtomic "anyAtomicType" AnyAtomic,
    Numeric "numeric" AnyAtomic,
    Untyped "untypedAtomic" AnyAtomic,
    String "string" AnyAtomic,
    Boolean "boolean" AnyAtomic,
    Decimal "decimal" Numeric,
    Float "float" Numeric,
    Double "double" Numeric,
    Duration "duration" AnyAtomic,
    YearMonthDuration "yearMonthDuration" Duration,
    DayTimeDuration "dayTimeDuration" Duration,
    DateTime "dateTime" AnyAtomic,
    Time "time" AnyAtomic,
    Date "date" AnyAtomic,
    GYearMonth "gYearMonth" AnyAtomic,
    GYear "gYear" AnyAtomic,
    GMonthDay "gMonthDay" AnyAtomic,
    GDay "gDay" AnyAtomic,
    GMonth "gMonth" AnyAtomic,
    HexBinary "hexBinary" AnyAtomic,
    Base64Binary "base64Binary" AnyAtomic,
    AnyUri "anyURI" AnyAtomic,
    QName "QName" AnyAtomic,
    Notation "NOTATION" AnyAtomic,
    NormalizedString "normalizedString" String,
    Token "token" NormalizedString,
    Language "language" Token,
    NmToken "NMTOKEN" Token,
    Name "Name" Token,
    NcName "NCName" Name,
    Id "ID" NcName,
    IdRef "IDREF" NcName,
    Entity "ENTITY" NcName,
    Integer "integer" Decimal,
    NonPositiveInteger "nonPositiveInteger" Integer,
    NegativeInteger "negativeInteger" NonPositiveInteger,
    Long "long" Integer,
    Int "int" Long,
    Short "short" Int,
    Byte "byte" Short,
    NonNegativeInteger "nonNegativeInteger" Integer,
    PositiveInteger "positiveInteger" NonNegativeInteger,
    UnsignedLong "unsignedLong" NonNegativeInteger,
    UnsignedInt "unsignedInt" UnsignedLong,
    UnsignedShort "unsignedShort" UnsignedInt,
    UnsignedByte "unsignedByte" UnsignedShort,
}

impl AtomicType {
    /// Whether each of its values is one of the other's. Every type derives from itself.
    pub const fn derives_from(self, other: Self) -> bool {
        self as u8 == other as u8 || (!matches!(self, Self::AnyAtomic) && self.base().derives_from(other))
    }

    pub const fn is_numeric(self) -> bool {
        self.derives_from(Self::Numeric)
    }

    /// Whether nothing can be cast to it.
    pub const fn is_abstract(self) -> bool {
        matches!(self, Self::AnyAtomic | Self::Notation)
    }

    /// The primitive type of a date or time.
    pub(super) fn calendar_primitive(self) -> Option<Primitive> {
        Some(match self {
            Self::DateTime => Primitive::DateTime,
            Self::Time => Primitive::Time,
            Self::Date => Primitive::Date,
            Self::GYearMonth => Primitive::GYearMonth,
            Self::GYear => Primitive::GYear,
            Self::GMonthDay => Primitive::GMonthDay,
            Self::GDay => Primitive::GDay,
            Self::GMonth => Primitive::GMonth,
            _ => return None,
        })
    }
}

impl fmt::Display for AtomicType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "xs:{}", self.name())
    }
}
