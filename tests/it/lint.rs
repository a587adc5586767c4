//! `lint`: each kind of finding, with its place and reason, and nothing else.

use serde_json::Value;

use crate::program::Folder;

const DTD: &str = "<!ELEMENT shop (item*, note?, pair?)>
<!ELEMENT item (#PCDATA)> <!ATTLIST item sku CDATA #IMPLIED kind (new | used) 'new'>
<!ELEMENT note (#PCDATA)>
<!ELEMENT pair (item, item)>";

fn stylesheet(attributes: &str, body: &str) -> String {
    format!("<x:stylesheet xmlns:x='http://www.w3.org/1999/XSL/Transform' {attributes}>\n{body}</x:stylesheet>")
}

fn lint(files: &[(&str, &str)], arguments: &[&str]) -> Value {
    Folder::with(files).run(&[&["lint", "--json"], arguments].concat()).json()
}

/// Each finding is given as its kind, its subject, its place and a part of its reason.
#[track_caller]
fn assert_findings(answer: &Value, expected: &[[&str; 4]]) {
    let findings = answer["findings"].as_array().unwrap();
    assert_eq!(findings.len(), expected.len(), "{answer:#}");
    for (found, [kind, subject, place, reason]) in findings.iter().zip(expected) {
        let text = |key: &str| found[key].as_str().unwrap();
        assert_eq!(
            [text("kind"), text("subject"), &format!("{}:{}", text("file"), found["line"])],
            [*kind, *subject, *place]
        );
        assert!(text("reason").contains(reason), "{found}");
    }
}

#[test]
fn a_sound_spec_is_clean() {
    let folder = Folder::with(&[("s.dtd", DTD), ("s.xw", "schema \"s.dtd\"\nunique //item {@sku}\nrequire //note")]);
    let run = folder.run(&["lint", "s.xw"]);
    run.says(0, &["clean", "4 elements: 0 dead"]);
    assert_eq!(run.stdout, "");
}

#[test]
fn dead_declarations() {
    let dtd = "<!ELEMENT r (loop?, outer?, link?, (x, loop)?)> <!ATTLIST r to IDREF #IMPLIED>
<!ELEMENT loop (loop)> <!ATTLIST loop n CDATA #IMPLIED>
<!ELEMENT outer (loop)>
<!ELEMENT link EMPTY> <!ATTLIST link to IDREF #REQUIRED>
<!ELEMENT x EMPTY>
<!ELEMENT lost EMPTY>";
    assert_findings(
        &lint(&[("s.dtd", dtd)], &["s.dtd", "--root", "r"]),
        &[
            ["dead-attribute", "r/@to", "s.dtd:1", "no ID"],
            ["dead-element", "loop", "s.dtd:2", "contain itself"],
            ["dead-element", "outer", "s.dtd:3", "contain `loop`"],
            ["dead-element", "link", "s.dtd:4", "must refer to an ID"],
            ["dead-element", "x", "s.dtd:5", "each place"],
            ["dead-element", "lost", "s.dtd:6", "from the root"],
        ],
    );
}

#[test]
fn rules_that_kill_idle_or_repeat() {
    let spec = "schema \"s.dtd\"
no-notes: forbid //note
skus: key //item {@sku}
weaker: unique //item {@sku}
of-notes: require . != '' within //note
nested: forbid //item/item
one: require //item
twin: require //item";
    assert_findings(
        &lint(&[("s.dtd", DTD), ("s.xw", spec)], &["s.xw"]),
        &[
            ["dead-element", "note", "s.dtd:3", "the rule `no-notes`"],
            ["implied-rule", "weaker", "s.xw:4", "the rule `skus`"],
            ["idle-rule", "of-notes", "s.xw:5", "`no-notes`, its context never occurs"],
            ["idle-rule", "nested", "s.xw:6", "under the schema"],
            ["implied-rule", "twin", "s.xw:8", "the rule `one`"],
        ],
    );
}

#[test]
fn an_inconsistent_spec_has_one_finding() {
    let spec = "schema \"s.dtd\"\nyes: require //pair\nno: forbid //item";
    assert_findings(
        &lint(&[("s.dtd", DTD), ("s.xw", spec)], &["s.xw"]),
        &[["inconsistent", "the spec", "s.xw:2", "`yes` and `no`"]],
    );
}

#[test]
fn an_xsd_key_whose_selector_lacks_its_prefix_never_applies() {
    let xsd = "<schema xmlns='http://www.w3.org/2001/XMLSchema' targetNamespace='urn:s' elementFormDefault='qualified'>
<element name='r'><complexType><sequence><element name='a' type='int' maxOccurs='9'/></sequence>
<attribute name='n'><simpleType><restriction base='int'><pattern value='x'/></restriction></simpleType></attribute></complexType>
<key name='k'><selector xpath='a'/><field xpath='.'/></key></element>
<element name='head' abstract='true'/></schema>";
    assert_findings(
        &lint(&[("s.xsd", xsd)], &["s.xsd", "--root", "r"]),
        &[["dead-attribute", "r/@n", "s.xsd:3", "no value"], ["idle-rule", "k", "s.xsd:4", "no target"]],
    );
}

#[test]
fn patterns_through_includes_imports_and_entities() {
    let main = "<!DOCTYPE x:stylesheet [<!ENTITY both 'item | gone'>]>".to_owned()
        + &stylesheet("version='1.0'", "<x:import href='parts/a.xsl'/><x:template match='&both;'/>");
    let imported = stylesheet(
        "version='1.0'",
        "<x:include href='../main.xsl'/><x:template match=\"/ | pair/item[2] | item[@sku = 'a|b'] | comment() |
         pair/item[3] | note/item\"/>
         <x:key name='k' match='item[not(@kind)] | note/@sku | gone[$variable] | item/text()' use='.'/>",
    );
    let answer =
        lint(&[("s.dtd", DTD), ("main.xsl", &main), ("parts/a.xsl", &imported)], &["s.dtd", "--xslt", "main.xsl"]);
    assert_findings(
        &answer,
        &[
            ["dead-pattern", "gone", "main.xsl:2", "declares no element `gone`"],
            ["dead-pattern", "pair/item[3]", "parts/a.xsl:3", "predicates"],
            ["dead-pattern", "note/item", "parts/a.xsl:3", "cannot be a child"],
            ["dead-pattern", "item[not(@kind)]", "parts/a.xsl:4", "predicates"],
            ["dead-pattern", "note/@sku", "parts/a.xsl:4", "has no attribute"],
            ["dead-pattern", "gone[$variable]", "parts/a.xsl:4", "declares no element"],
        ],
    );
    assert_eq!(answer["totals"]["patterns"], serde_json::json!({"all": 12, "dead": 6, "undecided": 0}));
}

#[test]
fn a_pattern_that_may_match_is_never_called_dead() {
    let patterns =
        stylesheet("version='1.0'", "<x:template match=\"shop/text() | item[key('k', .)] | key('k', 'a')\"/>");
    let answer = lint(&[("s.dtd", DTD), ("a.xsl", &patterns)], &["s.dtd", "--xslt", "a.xsl"]);
    assert_eq!((answer["verdict"].as_str(), answer["undecided"].as_array().unwrap().len()), (Some("unknown"), 3));
}

#[test]
fn a_default_namespace_applies_to_patterns() {
    let patterns = stylesheet("version='2.0' xpath-default-namespace='urn:other'", "<x:template match='item | @sku'/>");
    let answer = lint(&[("s.dtd", DTD), ("a.xsl", &patterns)], &["s.dtd", "--xslt", "a.xsl"]);
    assert_findings(&answer, &[["dead-pattern", "item", "a.xsl:2", "urn:other"]]);
}

#[test]
fn broken_stylesheets_are_errors() {
    for (body, cause) in
        [("<x:template match='item['/>", "this pattern is wrong"), ("<x:include href='no.xsl'/>", "no.xsl")]
    {
        let folder = Folder::with(&[("s.dtd", DTD), ("a.xsl", &stylesheet("version='1.0'", body))]);
        folder.run(&["lint", "s.dtd", "--xslt", "a.xsl"]).says(2, &["a.xsl:2:", cause]);
    }
}

#[test]
fn a_later_pattern_can_be_wrong_too() {
    let patterns = stylesheet("version='2.0'", "<x:template match='item[if (@sku) then 1]'/>");
    let folder = Folder::with(&[("s.dtd", DTD), ("a.xsl", &patterns)]);
    folder.run(&["lint", "s.dtd", "--xslt", "a.xsl"]).says(2, &["a.xsl:2:", "expected `else`"]);
}

#[test]
fn sarif_has_each_finding_at_its_place() {
    let run =
        Folder::with(&[("my shop.dtd", DTD)]).run(&["lint", "my shop.dtd", "--forbid", "//note", "--format", "sarif"]);
    let log = run.json();
    let result = &log["runs"][0]["results"][0];
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(
        (run.code, log["version"].as_str(), result["ruleId"].as_str()),
        (1, Some("2.1.0"), Some("dead-element"))
    );
    assert_eq!(
        (place["artifactLocation"]["uri"].as_str(), place["region"]["startLine"].as_u64()),
        (Some("my%20shop.dtd"), Some(3))
    );
}

#[test]
fn a_report_replaces_only_a_report() {
    let folder = Folder::with(&[("s.dtd", DTD), ("index.html", "mine")]);
    folder.run(&["lint", "s.dtd", "--report", "index.html"]).says(2, &["is not a report"]);
    assert_eq!(folder.read("index.html"), "mine");
    for _ in 0..2 {
        folder.run(&["lint", "s.dtd", "--report", "report.html"]).says(0, &["clean"]);
    }
}

#[test]
fn cover_matches_each_pattern_that_can_match() {
    let patterns =
        stylesheet("version='1.0'", "<x:template match=\"pair/item[@sku = 'x'] | note/item | shop/text()[. = 'x']\"/>");
    let folder = Folder::with(&[("s.dtd", DTD), ("a.xsl", &patterns)]);
    folder.run(&["cover", "s.dtd", "--xslt", "a.xsl", "--patterns-only", "-o", "out"]).says(0, &["1 of 3 items"]);
    let manifest: Value = serde_json::from_str(&folder.read("out/manifest.json")).unwrap();
    assert_eq!(manifest["documents"][0]["covers"][0], "pattern pair/item[@sku = 'x'] at a.xsl:2:20");
    assert_eq!(manifest["impossible"][0]["item"], "pattern note/item at a.xsl:2:44");
    assert!(manifest["unknown"][0]["reason"].as_str().unwrap().contains("white space"));
    folder
        .run(&["validate", "s.dtd", "out/cover-0001.xml", "--require", "//pair/item[@sku = 'x']"])
        .says(0, &["valid"]);
}
