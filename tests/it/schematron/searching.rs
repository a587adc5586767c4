//! Searches on specs with assertions.

use super::{pattern, schema_with};
use crate::program::Folder;

const DTD: &str = "<!ELEMENT r (a?, b?)><!ELEMENT a EMPTY><!ELEMENT b EMPTY><!ATTLIST r k CDATA 'x'>";

fn folder(assertions: &str) -> Folder {
    Folder::with(&[
        ("s.dtd", DTD),
        ("r.sch", &schema_with("", &pattern("r", assertions))),
        ("s.xw", "schema 's.dtd'\nschematron 'r.sch'"),
    ])
}

#[test]
fn a_witness_satisfies_the_assertions_and_warnings_refuse_nothing() {
    let folder = folder("<assert test='b'/><report role='warning' test='b'/>");
    let run = folder.run(&["check", "s.xw"]);
    assert!(run.code == 0 && run.stdout.contains("<b/>"), "{run:?}");
    folder.run(&["check", "s.xw", "--deny-warnings"]).says(1, &["inconsistent"]);
}

#[test]
fn a_default_refutes_no_assertion() {
    for test in ["not(@k)", "count(@*) = 0", "not(@k = \"x\") and not(@k != \"x\")"] {
        let folder = folder(&format!("<assert test='{test}'/>"));
        let run = folder.run(&["check", "s.xw", "--timeout", "1"]);
        assert!(run.code == 4 || run.code == 0 && !run.stdout.contains("k="), "{test}: {run:?}");
    }
}

#[test]
fn a_proof_records_how_the_rules_were_chosen() {
    let rules = "<phase id='p'><active pattern='one'/></phase>
        <pattern id='one'><rule context='r'><assert test='a'/><report role='info' test='a'/><assert id='x' test='('/></rule></pattern>
        <pattern><rule context='('/></pattern>";
    let folder = Folder::with(&[("s.dtd", DTD), ("r.sch", &schema_with("", rules))]);
    let flags = ["--schematron", "r.sch", "--phase", "p", "--skip", "x", "--deny-warnings", "--proof", "out"];
    folder.run(&[&["check", "s.dtd"], &flags[..]].concat()).says(1, &[]);
    folder.run(&["verify", "out"]).says(0, &["--schematron", "--phase p", "--skip x", "--deny-warnings"]);
}
