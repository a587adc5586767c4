//! Values that are legal and yet trip programs up.

use crate::datatypes::Domain;
use crate::datatypes::xsd::Primitive;

/// The letters are ones that every edition of XML allows in names, so that some of these suit IDs and tokens too.
#[rustfmt::skip]
const TEXTS: &[&str] = &[
    "", " ", "  padded  ", "two  spaces", "line\nbreak", "tab\there", "carriage\rreturn", "<b>&amp;</b>", "]]>",
    "\"double\" 'single'", "<!-- not a comment -->", "&#60;", "back\\slash", "%s %n {0} ${name}", "../..", "null",
    "Ελλάδα", "Москва", "ひらがな", "Ångström", "مرحبا", "שלום", "_", "_-.", "a.b-c_d",
];

/// Only for free text. Validators disagree on whether these may be in a name, and on their classes in a pattern.
#[rustfmt::skip]
const EXOTIC: &[&str] = &[
    "😀", "𝔘𝔫𝔦", "\u{10FFFD}", "e\u{301}", "no\u{A0}break", "zero\u{200B}width", "next\u{85}line\u{2028}", "\u{FEFF}mark",
    "\u{FFFD}", "東京",
];

#[rustfmt::skip]
const NUMBERS: &[&str] = &[
    "0", "-0", "-1", "007", "0.1", ".5", "255", "256", "32768", "65536", "2147483647", "2147483648", "-2147483649",
    "4294967296", "9007199254740993", "9223372036854775807", "-9223372036854775808", "0.000000000000000001",
];

const ODD_NUMBERS: &[&str] = &["18446744073709551616", "1e308", "5e-324", "NaN", "INF", "-INF"];
const LONG: [usize; 3] = [256, 1025, 5000];

/// The domain's boundaries, and the awkward values that it accepts.
pub fn awkward_values(domain: &Domain) -> Vec<String> {
    let mut values: Vec<String> = Vec::new();
    let mut add = |texts: &[&str]| values.extend(texts.iter().map(|&text| text.to_owned()));
    // Validators disagree about what else the other types accept.
    match domain.simple_type().map_or(Some(Primitive::String), |simple| simple.primitive()) {
        Some(Primitive::String) => {
            [TEXTS, NUMBERS, ODD_NUMBERS, if domain.accepts("a &") { EXOTIC } else { &[] }].into_iter().for_each(add);
            values.extend(LONG.map(|length| "long".chars().cycle().take(length).collect()));
        }
        Some(Primitive::Decimal) => add(NUMBERS),
        Some(Primitive::Float | Primitive::Double) => [NUMBERS, ODD_NUMBERS].into_iter().for_each(add),
        _ => {}
    }
    values.retain(|text| domain.accepts(text) && domain.simple_type().is_none_or(|simple| simple.is_portable(text)));
    values.extend(domain.boundaries());
    values
}
