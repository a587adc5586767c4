//! Schematron rule sets.

mod files;
mod generating;
mod meaning;
mod reports;
mod searching;
mod xslt;

use xwitness::{Options, Spec};

const NAMESPACE: &str = "http://purl.oclc.org/dsdl/schematron";

/// A schema with these attributes. Its content starts on line 2.
fn schema_with(attributes: &str, content: &str) -> String {
    let prefixes = "xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:f='urn:f'";
    format!("<schema xmlns='{NAMESPACE}' {prefixes} {attributes}>\n{content}</schema>")
}

fn schema(content: &str) -> String {
    schema_with("queryBinding='xslt2'", content)
}

/// A pattern with one rule.
fn pattern(context: &str, content: &str) -> String {
    format!("<pattern><rule context=\"{context}\">{content}</rule></pattern>")
}

/// The message of each failure.
#[track_caller]
fn said(schema: &str, document: &str) -> Vec<String> {
    let validation = Spec::parse(schema).unwrap().validate(document, &Options::new()).unwrap();
    validation.violations().iter().map(|violation| violation.message.clone()).collect()
}

/// A pattern that reports the value of an expression at the root element.
fn showing(expression: &str) -> String {
    pattern("/*", &format!("<report test='true()'>[<value-of select=\"{expression}\"/>]</report>"))
}

#[track_caller]
fn value(declarations: &str, expression: &str, document: &str) -> String {
    let shown = said(&schema(&format!("{declarations}{}", showing(expression))), document).concat();
    shown[1..shown.len() - 1].to_owned()
}
