//! The functions that escape and resolve URIs.

use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, utf8_percent_encode};

use super::declaration::Declaration;
use super::declaration::Parameter::{Of, Text};
use super::signature::{STRING, optional, scalar, string};
use super::strings::text;
use crate::core::{Atomic, AtomicType, DynamicError, Evaluated, SequenceType as T};

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');
const FORBIDDEN: &AsciiSet =
    &CONTROLS.add(b' ').add(b'<').add(b'>').add(b'"').add(b'{').add(b'}').add(b'|').add(b'\\').add(b'^').add(b'`');

pub const FUNCTIONS: &[Declaration] = &[
    scalar("encode-for-uri", &[Text], T::STRING, |it| escaped(it, RESERVED)),
    scalar("iri-to-uri", &[Text], T::STRING, |it| escaped(it, FORBIDDEN)),
    scalar("escape-html-uri", &[Text], T::STRING, |it| escaped(it, CONTROLS)),
    scalar("resolve-uri", &[Of(optional(AtomicType::String)), STRING], optional(AtomicType::AnyUri), resolve).raising(),
];

fn escaped<'a>(arguments: &[Atomic], set: &'static AsciiSet) -> Evaluated<Atomic<'a>> {
    Ok(string(utf8_percent_encode(text(&arguments[0]), set).to_string()))
}

/// As `resolve-uri`, but it escapes what no URI may hold.
pub fn resolved(relative: &str, base: &str) -> Option<String> {
    let arguments = [string(utf8_percent_encode(relative, FORBIDDEN).to_string()), string(base.to_owned())];
    resolve(&arguments).ok().map(|uri| uri.text().to_string())
}

fn resolve<'a>(arguments: &[Atomic<'a>]) -> Evaluated<Atomic<'a>> {
    let (relative, base) = (text(&arguments[0]), text(&arguments[1]));
    let resolved = match oxiri::Iri::parse(relative) {
        Ok(_) => Ok(relative.to_owned()),
        Err(_) => oxiri::Iri::parse(base)
            .and_then(|base| base.resolve(&oxiri::IriRef::parse(relative)?))
            .map(oxiri::Iri::into_inner),
    };
    let fault =
        |cause| DynamicError::new("FORG0002", format!("`{relative}` cannot be resolved against `{base}`: {cause}"));
    Ok(Atomic::Textual(AtomicType::AnyUri, resolved.map_err(fault)?.into()))
}
