//! The built-in simple types of XML Schema Part 2, section 3.

use std::sync::{Arc, OnceLock};

use super::primitive::NCNAME;
use super::{Bound, Datum, Facets, Meaning, Primitive, SimpleType, Variety, WhiteSpace};
use crate::datatypes::{Comparison, Pattern};

#[derive(Clone, Copy)]
pub enum Recipe {
    Primitive(Primitive),
    Spaces(&'static str),
    Spelled(&'static str, &'static str),
    Means(Meaning),
    ListOf(&'static str),
    Range(&'static str, Option<i128>, Option<i128>),
}

const fn signed(base: &'static str, bits: u32) -> Recipe {
    Recipe::Range(base, Some(-(1 << (bits - 1))), Some((1 << (bits - 1)) - 1))
}

const fn unsigned(base: &'static str, bits: u32) -> Recipe {
    Recipe::Range(base, None, Some((1 << bits) - 1))
}

pub const BUILT_IN: [(&str, Recipe); 45] = [
    ("anySimpleType", Recipe::Primitive(Primitive::String)),
    ("string", Recipe::Primitive(Primitive::String)),
    ("boolean", Recipe::Primitive(Primitive::Boolean)),
    ("decimal", Recipe::Primitive(Primitive::Decimal)),
    ("float", Recipe::Primitive(Primitive::Float)),
    ("double", Recipe::Primitive(Primitive::Double)),
    ("duration", Recipe::Primitive(Primitive::Duration)),
    ("dateTime", Recipe::Primitive(Primitive::DateTime)),
    ("time", Recipe::Primitive(Primitive::Time)),
    ("date", Recipe::Primitive(Primitive::Date)),
    ("gYearMonth", Recipe::Primitive(Primitive::GYearMonth)),
    ("gYear", Recipe::Primitive(Primitive::GYear)),
    ("gMonthDay", Recipe::Primitive(Primitive::GMonthDay)),
    ("gDay", Recipe::Primitive(Primitive::GDay)),
    ("gMonth", Recipe::Primitive(Primitive::GMonth)),
    ("hexBinary", Recipe::Primitive(Primitive::HexBinary)),
    ("base64Binary", Recipe::Primitive(Primitive::Base64Binary)),
    ("anyURI", Recipe::Primitive(Primitive::AnyUri)),
    ("QName", Recipe::Primitive(Primitive::QName)),
    ("NOTATION", Recipe::Primitive(Primitive::Notation)),
    ("normalizedString", Recipe::Spaces("string")),
    ("token", Recipe::Spaces("normalizedString")),
    ("language", Recipe::Spelled("token", "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*")),
    ("NMTOKEN", Recipe::Spelled("token", r"\c+")),
    ("Name", Recipe::Spelled("token", r"\i\c*")),
    ("NCName", Recipe::Spelled("Name", NCNAME)),
    ("ID", Recipe::Means(Meaning::Id)),
    ("IDREF", Recipe::Means(Meaning::Ref)),
    ("ENTITY", Recipe::Means(Meaning::Entity)),
    ("NMTOKENS", Recipe::ListOf("NMTOKEN")),
    ("IDREFS", Recipe::ListOf("IDREF")),
    ("ENTITIES", Recipe::ListOf("ENTITY")),
    ("integer", Recipe::Spelled("decimal", r"[+\-]?[0-9]+")),
    ("nonPositiveInteger", Recipe::Range("integer", None, Some(0))),
    ("negativeInteger", Recipe::Range("nonPositiveInteger", None, Some(-1))),
    ("long", signed("integer", 64)),
    ("int", signed("long", 32)),
    ("short", signed("int", 16)),
    ("byte", signed("short", 8)),
    ("nonNegativeInteger", Recipe::Range("integer", Some(0), None)),
    ("positiveInteger", Recipe::Range("nonNegativeInteger", Some(1), None)),
    ("unsignedLong", unsigned("nonNegativeInteger", 64)),
    ("unsignedInt", unsigned("unsignedLong", 32)),
    ("unsignedShort", unsigned("unsignedInt", 16)),
    ("unsignedByte", unsigned("unsignedShort", 8)),
];

/// The name of the type that a built-in type restricts.
pub fn built_in_base(name: &str) -> Option<&'static str> {
    Some(match BUILT_IN.iter().find(|(known, _)| *known == name)? {
        ("anySimpleType", _) => "anyType",
        (_, Recipe::Primitive(_) | Recipe::ListOf(_)) => "anySimpleType",
        (_, Recipe::Spaces(base) | Recipe::Spelled(base, _) | Recipe::Range(base, ..)) => base,
        (_, Recipe::Means(_)) => "NCName",
    })
}

pub fn built_in(name: &str) -> Option<Arc<SimpleType>> {
    static BUILT: [OnceLock<Option<Arc<SimpleType>>>; BUILT_IN.len()] = [const { OnceLock::new() }; BUILT_IN.len()];
    let index = BUILT_IN.iter().position(|(known, _)| *known == name)?;
    BUILT[index].get_or_init(|| build(name, BUILT_IN[index].1)).clone()
}

fn build(name: &str, recipe: Recipe) -> Option<Arc<SimpleType>> {
    let collapsed = Facets { white_space: WhiteSpace::Collapse, ..Facets::default() };
    let (variety, mut facets) = match recipe {
        Recipe::Primitive(Primitive::String) => (Variety::Atomic(Primitive::String), Facets::default()),
        Recipe::Primitive(primitive) => (Variety::Atomic(primitive), collapsed),
        Recipe::ListOf(item) => (Variety::List(built_in(item)?), collapsed),
        _ => built_in(built_in_base(name)?).map(|base| (base.variety.clone(), base.facets.clone()))?,
    };
    match recipe {
        Recipe::Primitive(primitive) => facets.lexical = primitive.pattern().cloned(),
        Recipe::Spaces("string") => facets.white_space = WhiteSpace::Replace,
        Recipe::Spaces(_) => facets.white_space = WhiteSpace::Collapse,
        Recipe::Spelled(base, pattern) => {
            facets.lexical = Some(Pattern::xsd(pattern).ok()?);
            facets.fraction_digits = (base == "decimal").then_some(0);
        }
        Recipe::Means(meaning) => facets.meaning = meaning,
        Recipe::ListOf(_) => facets.min_length = 1,
        Recipe::Range(_, least, most) => {
            facets.shuns_sign |= name == "unsignedLong";
            for (comparison, limit) in [(Comparison::GreaterOrEqual, least), (Comparison::LessOrEqual, most)] {
                if let Some(limit) = limit {
                    facets.add_bound(Bound {
                        comparison,
                        value: Datum::Decimal(limit.into()),
                        text: limit.to_string(),
                    });
                }
            }
        }
    }
    Some(SimpleType::new(variety, facets))
}
