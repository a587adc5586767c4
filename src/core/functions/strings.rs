//! The functions on strings that every version of XPath has.

use super::declaration::Evaluation::Scalar;
use super::declaration::Parameter::{AnyText, Of, Text};
use super::declaration::{Declaration, Theory};
use crate::core::scalar::{self, number_of, string_of};
use crate::core::{Atomic, Check, Rewrite, SequenceType as T};

/// `contains('a b c', x)` lists the parts of its first argument, so that must be short.
const LONGEST_LISTED_STRING: usize = 60;

pub const FUNCTIONS: &[Declaration] = &[
    Declaration::new(
        "starts-with",
        &[Text, Text],
        T::BOOLEAN,
        Scalar(|arguments| Ok(Atomic::Boolean(text(&arguments[0]).starts_with(text(&arguments[1]))))),
    )
    .with_theory(Theory::Test(|arguments| search(arguments, Check::StartsWith, |whole, part| whole.starts_with(part)))),
    Declaration::new(
        "ends-with",
        &[Text, Text],
        T::BOOLEAN,
        Scalar(|arguments| Ok(Atomic::Boolean(text(&arguments[0]).ends_with(text(&arguments[1]))))),
    )
    .with_theory(Theory::Test(|arguments| search(arguments, Check::EndsWith, |whole, part| whole.ends_with(part)))),
    Declaration::new(
        "contains",
        &[Text, Text],
        T::BOOLEAN,
        Scalar(|arguments| Ok(Atomic::Boolean(text(&arguments[0]).contains(text(&arguments[1]))))),
    )
    .with_theory(Theory::Test(|arguments| search(arguments, Check::Contains, |_, _| true))),
    Declaration::new(
        "concat",
        &[AnyText, AnyText],
        T::STRING,
        Scalar(|arguments| Ok(Atomic::String(arguments.iter().map(text).collect::<String>().into()))),
    )
    .variadic()
    .with_theory(Theory::Rewrite(|arguments| {
        let mut sides = arguments.split(Option::is_none).map(|side| side.iter().flatten().map(text).collect());
        Some(Rewrite::Surround(sides.next()?, sides.next()?))
    })),
    Declaration::new(
        "substring-before",
        &[Text, Text],
        T::STRING,
        Scalar(|arguments| {
            Ok(Atomic::String(
                string_of(&arguments[0]).part(|whole| scalar::substring_before(whole, text(&arguments[1]))),
            ))
        }),
    )
    .with_theory(Theory::Rewrite(|arguments| separator(arguments).map(Rewrite::Before))),
    Declaration::new(
        "substring-after",
        &[Text, Text],
        T::STRING,
        Scalar(|arguments| {
            Ok(Atomic::String(
                string_of(&arguments[0]).part(|whole| scalar::substring_after(whole, text(&arguments[1]))),
            ))
        }),
    )
    .with_theory(Theory::Rewrite(|arguments| separator(arguments).map(Rewrite::After))),
    Declaration::new(
        "substring",
        &[Text, Of(T::DOUBLE), Of(T::DOUBLE)],
        T::STRING,
        Scalar(|arguments| {
            let (start, length) = (number_of(&arguments[1]), arguments.get(2).map(number_of));
            Ok(Atomic::String(scalar::substring(text(&arguments[0]), start, length).into()))
        }),
    )
    .requiring(2)
    .with_theory(Theory::Rewrite(slice)),
    Declaration::new(
        "string-length",
        &[Text],
        T::DOUBLE,
        Scalar(|arguments| Ok(Atomic::Double(text(&arguments[0]).chars().count() as f64))),
    )
    .on_context()
    .whole()
    .with_theory(Theory::Length),
    Declaration::new(
        "normalize-space",
        &[Text],
        T::STRING,
        Scalar(|arguments| Ok(Atomic::String(scalar::normalize_space(text(&arguments[0])).into()))),
    )
    .on_context()
    .with_theory(Theory::Rewrite(|_| Some(Rewrite::Normalize))),
    Declaration::new(
        "translate",
        &[Text, Of(T::STRING), Of(T::STRING)],
        T::STRING,
        Scalar(|arguments| {
            Ok(Atomic::String(scalar::translate(text(&arguments[0]), text(&arguments[1]), text(&arguments[2])).into()))
        }),
    )
    .with_theory(Theory::Rewrite(|arguments| {
        let [None, Some(from), Some(to)] = arguments else { return None };
        Some(Rewrite::Translate(text(from).to_owned(), text(to).to_owned()))
    })),
];

/// An argument that is declared as a string.
pub fn text<'v>(argument: &'v Atomic) -> &'v str {
    argument.as_str().unwrap_or_default()
}

/// For a function that looks for its second argument in its first, where `fits` allows.
fn search(arguments: &[Option<Atomic>], for_part: fn(String) -> Check, fits: fn(&str, &str) -> bool) -> Option<Check> {
    let whole = match arguments {
        [None, Some(part)] => return Some(for_part(text(part).to_owned())),
        [Some(whole), None] if text(whole).len() <= LONGEST_LISTED_STRING => text(whole),
        _ => return None,
    };
    let parts = (0..=whole.len()).flat_map(|start| (start..=whole.len()).filter_map(move |end| whole.get(start..end)));
    let mut parts: Vec<String> = parts.filter(|part| fits(whole, part)).map(str::to_owned).collect();
    parts.sort();
    parts.dedup();
    Some(Check::OneOf(parts))
}

fn separator(arguments: &[Option<Atomic>]) -> Option<String> {
    let [None, Some(separator)] = arguments else { return None };
    Some(text(separator).to_owned()).filter(|separator| !separator.is_empty())
}

fn slice(arguments: &[Option<Atomic>]) -> Option<Rewrite> {
    let position = |argument: &Option<Atomic>| {
        argument.as_ref().map(|number| scalar::round(number_of(number))).filter(|number| number.abs() < 1e6)
    };
    let start = position(&arguments[1])? - 1.0;
    let end = arguments.get(2).map_or(Some(None), |length| Some(Some((start + position(length)?) as usize)))?;
    Some(Rewrite::Slice(start as usize, end))
}
