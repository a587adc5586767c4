//! What each kind of rule means.

use xwitness::{Options, Spec, Verdict};

/// Asserts that the rule holds of the first content, and not of the second.
#[track_caller]
fn separates(rule: &str, good: &str, bad: &str) {
    let spec = Spec::parse(rule).unwrap();
    let verdict = |content| spec.validate(&format!("<r>{content}</r>"), &Options::new()).unwrap().verdict();
    assert_eq!([verdict(good), verdict(bad)], [Verdict::Valid, Verdict::Invalid], "{rule}");
}

#[test]
fn keys_need_one_value_and_unique_does_not() {
    separates("unique //a {@k}", "<a/><a/><a k='1'/><a k='1.0'/>", "<a k='1'/><a k='1'/>");
    separates("key //a {@k}", "<a k=''/>", "<a/>");
    separates("key //a {b}", "<a><b/></a>", "<a><b/><b/></a>");
    separates("key //a {@k, @m}", "<a k='1' m='1'/><a k='1' m='2'/>", "<a k='1' m='2'/><a m='2' k='1'/>");
    separates("unique //a {tokenize(@k)}", "<a k='x x'/><a k='y'/>", "<a k='x y'/><a k='z y'/>");
    separates(
        "include //b {.} -> //a {@k}",
        "<a k='sixteen bytes..é'/><a k='sixteen bytes...'/><b>sixteen bytes..é</b><b>sixteen<!---->&#32;bytes...</b>",
        "<a k='sixteen bytes...'/><b>sixteen bytes....</b>",
    );
    separates("unique //a {}", "<a/>", "<a/><a/>");
}

#[test]
fn within_scopes_a_rule() {
    separates("key a {@k} within //g", "<g><a k='1'/></g><g><a k='1'/></g>", "<g/><g><a k='1'/><a k='1'/></g>");
    separates("key //a {@k} within //g", "<a/>", "<a/><g/>");
    separates(
        "include b {@k} -> a {@k} within //g",
        "<g><a k='1'/><b k='1'/></g>",
        "<g><a k='1'/></g><g><b k='1'/></g>",
    );
}

#[test]
fn a_keyref_is_an_inclusion_and_a_key() {
    separates("include //b {@k} -> //a {@k}", "<a k='1'/><a k='1'/><b k='1'/><b/>", "<a k='1'/><b k='2'/>");
    separates("keyref //b {@k} -> //a {@k}", "<a k='1'/><b k='1'/>", "<a k='1'/><a k='1'/>");
}

#[test]
fn a_field_with_children_is_its_whole_subtree() {
    let rule = "unique //a {f}";
    separates(
        rule,
        "<a><f><x>1</x></f></a><a><f>1</f></a><a><f><y>1</y></f></a>",
        "<a><f k='1'>1</f></a><a><f>1</f></a>",
    );
    separates(
        rule,
        "<a><f><x k='1'/></f></a><a><f><x k='2'/></f></a><a><f><x k='2'> </x></f></a>",
        "<a><f><x k='1' m='2'/></f></a><a><f>\n<x m='2' k='1'/><!--c--></f></a>",
    );
}

#[test]
fn card_counts_the_targets_of_each_tuple() {
    separates("card //a {@k} 2..*", "<a k='1'/><a k='1'/><a/>", "<a k='1'/><a k='1'/><a k='2'/>");
    separates("card //a {} 2..2", "", "<a/><a/><a/>");
}

#[test]
fn functional_compares_sets_of_values() {
    let rule = "functional //a {@k} -> {v}";
    separates(
        rule,
        "<a k='1'><v>x</v><v>y</v></a><a k='1'><v>y</v><v>x</v><v>x</v></a><a/><a><v/></a>",
        "<a k='1'/><a k='1'><v/></a>",
    );
}

#[test]
fn inverse_links_go_both_ways() {
    let rule = "inverse //a {//b[@n = current()/@to]} <-> //b {//a[@n = tokenize(current()/@to)]}";
    separates(
        rule,
        "<a n='1' to='x'/><a n='2' to='x'/><b n='x' to='1 2'/>",
        "<a n='1' to='x'/><a n='2'/><b n='x' to='1 2'/>",
    );
}

#[test]
fn renamed_types_are_told_apart_by_what_follows_and_keep_their_defaults() {
    let dtd = "<!ELEMENT r ((p, x) | (q, y))> <!ELEMENT x EMPTY> <!ELEMENT y EMPTY>
        <!ELEMENT p EMPTY> <!ATTLIST p k CDATA 'p'> <!ELEMENT q EMPTY> <!ATTLIST q k CDATA 'q'>";
    let spec = "schema 's.dtd'\nrename p as a\nrename q as a\nis-q: require //a/@k = 'q'";
    let folder = crate::program::Folder::with(&[("s.dtd", dtd), ("s.xw", spec)]);
    for (content, code, verdict) in
        [("<a/><y/>", 0, "valid"), ("<a/><x/>", 1, "broken: is-q"), ("<q k='q'/><y/>", 1, "broken: schema")]
    {
        folder.write("d.xml", format!("<r>{content}</r>"));
        folder.run(&["validate", "s.xw", "d.xml"]).says(code, &[verdict]);
    }
}

#[test]
fn a_failure_under_one_of_several_typings_is_no_verdict() {
    let dtd = "<!ELEMENT r (p | q)*> <!ELEMENT p EMPTY> <!ATTLIST p k ID #REQUIRED>
        <!ELEMENT q EMPTY> <!ATTLIST q k IDREF #REQUIRED>";
    let spec = "schema 's.dtd'\nrename p as a\nrename q as a";
    let folder = crate::program::Folder::with(&[("s.dtd", dtd), ("s.xw", spec)]);
    for (content, code, verdict) in
        [("<a k='x'/>", 0, "valid"), ("<a k='x'/><a k='x'/>", 4, "unknown"), ("<a/>", 1, "invalid")]
    {
        folder.write("d.xml", format!("<r>{content}</r>"));
        folder.run(&["validate", "s.xw", "d.xml"]).says(code, &[verdict]);
    }
}
