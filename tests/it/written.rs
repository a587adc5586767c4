//! How witnesses are spelled: namespaces, defaults, escapes and indentation.

use xwitness::{Options, Spec, Verdict};

/// The witness without its XML declaration.
fn witness(dtd: &str, condition: &str) -> String {
    let spec = Spec::builder().namespace("n", "urn:n").require(condition).parse(dtd).unwrap();
    let answer = spec.check(&Options::new()).unwrap();
    answer.document().unwrap_or_else(|| panic!("{answer:?}")).split_once('\n').unwrap().1.trim_end().to_owned()
}

#[test]
fn a_type_splits_where_its_inherited_namespace_differs() {
    let dtd = "<!ELEMENT r (a?, box?)><!ELEMENT box (a)><!ATTLIST box xmlns CDATA #FIXED 'urn:n'><!ELEMENT a EMPTY>";
    assert_eq!(witness(dtd, "//a"), "<r>\n  <a/>\n</r>");
    assert_eq!(witness(dtd, "//n:a"), "<r>\n  <box xmlns=\"urn:n\">\n    <a/>\n  </box>\n</r>");
}

#[test]
fn a_prefix_is_declared_where_the_dtd_allows_and_only_if_used() {
    let dtd =
        "<!ELEMENT r (a?)><!ATTLIST r xmlns:p CDATA #FIXED 'urn:p'><!ELEMENT a EMPTY><!ATTLIST a p:k (x) #REQUIRED>";
    assert_eq!(witness(dtd, "/r"), "<r/>");
    assert_eq!(witness(dtd, "//a"), "<r xmlns:p=\"urn:p\">\n  <a p:k=\"x\"/>\n</r>");
}

#[test]
fn a_visible_default_brings_its_prefix() {
    let dtd = "<!ELEMENT r (a)><!ATTLIST r xmlns:p CDATA #FIXED 'urn:p'><!ELEMENT a EMPTY><!ATTLIST a p:k (x) 'x'>";
    assert_eq!(witness(dtd, "/r or //@p:k"), "<r xmlns:p=\"urn:p\">\n  <a p:k=\"x\"/>\n</r>");
}

#[test]
fn what_the_dtd_leaves_open_the_user_can_bind() {
    assert_eq!(witness("<!ELEMENT r EMPTY><!ATTLIST r xmlns CDATA #IMPLIED>", "/n:r"), "<r xmlns=\"urn:n\"/>");
    assert_eq!(witness("<!ELEMENT n:r EMPTY><!ATTLIST n:r xmlns:n CDATA #IMPLIED>", "/r"), "<n:r xmlns:n=\"urn:n\"/>");
}

#[test]
fn a_prefix_that_can_be_declared_nowhere_is_part_of_the_name() {
    let dtd = "<!ELEMENT r EMPTY><!ATTLIST r p:k (x) #IMPLIED p:d CDATA 'y'>";
    assert_eq!(witness(dtd, "/r"), "<r/>");
    let spec = Spec::builder().root("r").rule("require /r/@p:k").parse(dtd).unwrap();
    assert_eq!(spec.validate("<r p:k='x'/>", &Options::new()).unwrap().verdict(), Verdict::Valid);
    assert_eq!(spec.check(&Options::new()).unwrap().verdict(), Verdict::Unknown);
}

#[test]
fn defaults_are_written_where_a_rule_sees_them() {
    let dtd = "<!ELEMENT r EMPTY><!ATTLIST r k CDATA #FIXED '&#9;&#10;&#13;&lt;\"' m CDATA #FIXED 'y'>";
    assert_eq!(witness(dtd, "/r/@k"), "<r k=\"&#9;&#10;&#13;&lt;&quot;\"/>");
}

#[test]
fn indentation_is_left_out_where_a_rule_could_see_it() {
    let dtd = "<!ELEMENT r (a)><!ELEMENT a (#PCDATA)>";
    assert_eq!(witness(dtd, "/r/a[. = 'x']"), "<r>\n  <a>x</a>\n</r>");
    assert_eq!(witness(dtd, "/r = 'x'"), "<r><a>x</a></r>");
    assert_eq!(witness(dtd, "not(//text())"), "<r><a/></r>");
}
