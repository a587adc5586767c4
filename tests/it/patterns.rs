//! `lint --xslt` calls a pattern dead only if it is so in the documents that a processor sees.

use crate::program::Folder;

const LISTS: &str = "<!ELEMENT doc (list*, name*)> <!ELEMENT list (item*)> <!ELEMENT name (#PCDATA)>
<!ELEMENT item EMPTY> <!ATTLIST item n CDATA #IMPLIED m CDATA #IMPLIED kind (new | used) 'new'>";

const FORM: &str = "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='doc'><complexType><sequence>
<element name='code'><simpleType><restriction base='string'><minLength value='1'/></restriction></simpleType></element>
</sequence><attribute name='kind' type='string' default='new'/></complexType></element></schema>";

/// Asserts that of these patterns, just the `dead` ones are reported. `top` goes among the stylesheet's declarations.
#[track_caller]
fn assert_dead(schema: &str, rules: &[&str], (attributes, top): (&str, &str), live: &[&str], dead: &[&str]) {
    let template = |pattern: &&str| format!("<x:template match=\"{}\"/>", pattern.replace('<', "&lt;"));
    let templates: String = live.iter().chain(dead).map(template).collect();
    let open = "<x:stylesheet xmlns:x='http://www.w3.org/1999/XSL/Transform' xmlns:h='urn:h'";
    let file = if schema.starts_with("<schema") { "s.xsd" } else { "s.dtd" };
    let folder = Folder::with(&[
        (file, schema),
        ("a.xsl", &format!("{open} {attributes}>{top}{templates}</x:stylesheet>")),
        ("later.xsl", &format!("{open} version='3.0'/>")),
    ]);
    let answer = folder.run(&[&["lint", file, "--root", "doc", "--json", "--xslt", "a.xsl"], rules].concat()).json();
    let findings = answer["findings"].as_array().unwrap().iter().filter(|found| found["kind"] == "dead-pattern");
    assert_eq!(findings.map(|found| found["subject"].as_str().unwrap()).collect::<Vec<_>>(), dead, "{answer:#}");
}

const FIRST: (&str, &str) = ("version='1.0'", "");

#[test]
fn white_space_and_comments_are_seen() {
    let live = [
        "list[string()]",
        "list[. = ' ']",
        "list[string-length() > 2]",
        "item[contains(.., ' ')]",
        "list[not(item)][descendant-or-self::node()[2]]",
        "list[not(item)]//self::node()[not(self::*)]",
        "name[text()[2]]",
        "list[string()][1]",
    ];
    let dead =
        ["list[string()][name]", "list[string() and name]", "name[. = 'a'][. = 'b']", "node()/gone", "gone/text()"];
    assert_dead(LISTS, &[], FIRST, &live, &dead);
}

#[test]
fn a_rule_about_white_space_refutes_nothing() {
    let rules = ["--rule", "require string(.) or not(item) within //list", "--forbid", "//name"];
    assert_dead(LISTS, &rules, FIRST, &["list/item"], &["name"]);
}

#[test]
fn stripping_empties_blank_text() {
    assert_dead(FORM, &[], FIRST, &[], &["code[. = '']"]);
    assert_dead(FORM, &[], ("version='1.0'", "<x:strip-space elements='*'/>"), &["code[. = '']"], &["code[doc]"]);
}

#[test]
fn an_xsd_supplies_no_defaults_and_allows_xsi_attributes() {
    assert_dead(FORM, &[], FIRST, &["doc[not(@kind)]", "code[@*]", "code/@*"], &["code/@kind", "code[@kind = 'new']"]);
    assert_dead(LISTS, &[], FIRST, &[], &["item[not(@kind)]", "name[@*]"]);
}

#[test]
fn a_document_may_choose_its_namespaces_and_entities() {
    let open = format!("{LISTS} <!ATTLIST doc xmlns CDATA #IMPLIED>");
    assert_dead(&open, &[], FIRST, &["h:list/h:item", "h:*"], &["h:item/h:list", "h:gone"]);
    let fixed = format!("{LISTS} <!ATTLIST doc xmlns CDATA #FIXED 'urn:other'>");
    assert_dead(&fixed, &[], FIRST, &[], &["h:list"]);
    for presence in ["#IMPLIED", "#REQUIRED"] {
        let dtd = format!("{LISTS} <!ATTLIST item picture ENTITY {presence}>");
        assert_dead(&dtd, &[], FIRST, &["item", "item[@picture]"], &["name[@picture]"]);
    }
}

#[test]
fn later_versions_read_numbers_their_own_way() {
    let changed = [
        "item[@n = 1][starts-with(@n, '+')]",
        "item[@n > 5][contains(@n, 'e')]",
        "item[@kind < @n]",
        "item[@n = false()][@n]",
    ];
    let same = ["item[@kind = 'old']", "list[count(item) > 2][not(item)]", "item[@n = 1][list]"];
    assert_dead(LISTS, &[], FIRST, &[], &[&changed[..], &same].concat());
    assert_dead(LISTS, &[], ("version='2.0'", ""), &[changed[0], changed[2]], &same);
    assert_dead(LISTS, &[], ("version='1.0'", "<x:import href='later.xsl'/>"), &changed[..2], &same);
    assert_dead(
        LISTS,
        &[],
        ("version='2.0' default-collation='urn:caseless'", ""),
        &["item[@kind = 'NEW']"],
        &same[1..],
    );
}

#[test]
fn later_patterns_are_read() {
    let live = [
        "(list union name)/text()",
        "list/(item | name)",
        "*:item[@kind = ('old', 'new')]",
        "document-node(element(doc))",
        ".[self::attribute(n)]",
        "list[item/@n = current()/item/@m]",
        "list[not(current()/@m)]/item",
        "item[map { 1: 2 }]",
        "item[current-date() gt xs:date('2100-01-01')]",
    ];
    let dead = [
        "(list union name)/list",
        "element(item)[@kind = ('old', 'older')]",
        "item[some $n in @n satisfies empty($n)]",
        "item[@n eq 'x'][current()/@n ne 'x']",
        "list[normalize-space(item/@n) = 'x'][empty(item)]",
        "item except list/item",
    ];
    assert_dead(LISTS, &[], ("version='3.0'", ""), &live, &dead);
}
