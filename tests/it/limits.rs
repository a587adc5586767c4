//! Input at and past the stated limits.

use xwitness::{ErrorKind, Options, Spec, Verdict};

use crate::program::Folder;

#[track_caller]
fn assert_past_limit(spec: &str, document: &str) {
    let error = Spec::parse(spec).and_then(|spec| spec.validate(document, &Options::new())).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Limit && error.message().contains("limit") && error.place().is_some(),
        "{error}"
    );
}

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

/// Entities that each use the one before, `copies` times.
fn entities(first: &str, count: usize, copies: usize) -> String {
    let later = (1..=count).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(copies)));
    format!("<!DOCTYPE r [<!ENTITY e0 '{first}'>{}]>", later.collect::<String>())
}

#[test]
fn entities_are_limited_in_size_and_depth() {
    assert_past_limit("", &(entities(&"x".repeat(1000), 9, 10) + "<r>&e9;</r>"));
    assert_past_limit("", &(entities("", 12, 10) + "<r k='&e12;'/>"));
    assert_past_limit("", &(entities("x", 100, 1) + "<r>&e100;</r>"));
    assert_past_limit(
        "",
        &format!("<!DOCTYPE r [<!ATTLIST a k CDATA '{}'>]><r>{}</r>", "x".repeat(20_000), "<a/>".repeat(20_000)),
    );
}

#[test]
fn expressions_and_content_models_are_limited_in_depth() {
    assert_past_limit(&format!("require {}", nested("a[", "a", "]", 300)), "<a/>");
    assert_past_limit(&format!("require {}1", "-".repeat(300)), "<a/>");
    assert_past_limit(&format!("require 1{}", "+1".repeat(3000)), "<a/>");
    assert_past_limit(&format!("require a{}", "/a".repeat(3000)), "<a/>");
    assert_past_limit(&format!("<!ELEMENT a {}>", nested("(", "a", ")?", 300)), "<a/>");
}

#[test]
fn input_just_within_the_limits_works() {
    let spec = Spec::builder().require(nested("a[", "a", "]", 250)).require(format!("0{} = 1900", "+1".repeat(1900)));
    let spec = spec.parse(&format!("<!ELEMENT a {}>", nested("(", "a", ")?", 250))).unwrap();
    assert_eq!(spec.validate(&nested("<a>", "", "</a>", 251), &Options::new()).unwrap().verdict(), Verdict::Valid);
}

#[test]
fn tuples_are_limited() {
    let document = format!("<r>{}</r>", (0..4000).map(|n| format!("<a k='{n}'/>")).collect::<String>());
    assert_past_limit("unique /r {a/@k, a/@k}", &document);
}

#[test]
fn depth_costs_no_stack() {
    let rules = "schema 's.dtd'\nunique //a {.}\nrequire count(//a[.//a]) = 99999\nforbid //a[../following::a]\nforbid //a[not(a)]";
    let folder = Folder::with(&[
        ("s.dtd", "<!ELEMENT a (a?)>"),
        ("s.xw", rules),
        ("d.xml", &nested("<a>", "", "</a>", 100_000)),
    ]);
    folder.run(&["validate", "s.xw", "d.xml"]).says(1, &["1 violation; broken: s.xw:5"]);
}

#[test]
fn a_witness_may_be_ten_thousand_deep() {
    let chain: String = (1..10_000).map(|n| format!("<!ELEMENT e{n} (e{})>", n + 1)).collect();
    let answer = Spec::parse(&(chain + "<!ELEMENT e10000 EMPTY>")).unwrap().check(&Options::new()).unwrap();
    assert_eq!(answer.elements(), Some(10_000));
    assert!(answer.document().unwrap().len() < 2_000_000);
}
