//! The files that people have: WSDL, several schemas, documents that name their own, and schemas with small faults.

use super::{XS, XSI, root, schema};
use crate::program::Folder;

const INT: &str = "<xs:element name='r' type='xs:int'/>";

fn types(body: &str) -> String {
    format!("<types><xs:schema {XS} targetNamespace='urn:s'>{body}</xs:schema></types>")
}

#[test]
fn the_messages_of_a_wsdl_description_are_its_roots() {
    let types = types("<xs:element name='ask' type='xs:int'/><xs:element name='inner' type='xs:int'/>");
    let first = format!(
        "<definitions xmlns='http://schemas.xmlsoap.org/wsdl/' xmlns:s='urn:s'>{types}
         <message name='m'><part name='p' element='s:ask'/></message></definitions>"
    );
    let second = format!(
        "<description xmlns='http://www.w3.org/ns/wsdl' xmlns:s='urn:s'>{types}
         <interface name='i'><operation name='o'><input element='s:ask'/><output element='#none'/></operation></interface>
         </description>"
    );
    let outer = "<definitions xmlns='http://schemas.xmlsoap.org/wsdl/'><import location='1.wsdl'/></definitions>";
    let folder = Folder::with(&[
        ("1.wsdl", &first),
        ("2.wsdl", &second),
        ("outer.wsdl", outer),
        ("good.xml", "<ask xmlns='urn:s'>1</ask>"),
        ("bad.xml", "<ask xmlns='urn:s'>x</ask>"),
        ("inner.xml", "<inner xmlns='urn:s'>1</inner>"),
    ]);
    for file in ["1.wsdl", "2.wsdl", "outer.wsdl"] {
        folder.run(&["validate", file, "good.xml"]).says(0, &[]);
        folder.run(&["validate", file, "bad.xml"]).says(1, &["xs:int"]);
        folder.run(&["validate", file, "inner.xml"]).says(1, &["cannot be the root"]);
        folder.run(&["validate", file, "inner.xml", "--root", "inner"]).says(0, &[]);
    }
}

#[test]
fn a_further_schema_fills_a_strict_wildcard() {
    let folder = Folder::with(&[
        ("s.xsd", &schema("", &root("<xs:any namespace='urn:b'/>", ""))),
        ("b.xsd", &schema("targetNamespace='urn:b'", "<xs:element name='body' type='xs:int'/>")),
        ("both.xw", "schema 's.xsd'\nschema 'b.xsd'\nroot r"),
        ("s.dtd", "<!ELEMENT r EMPTY>"),
    ]);
    let alone = folder.run(&["check", "s.xsd"]);
    assert!(alone.code != 0 && ["s.xsd:2", "strict wildcard", "--schema"].iter().all(|it| alone.stderr.contains(it)));
    for call in [&["check", "both.xw"][..], &["check", "s.xsd", "--schema", "b.xsd", "--root", "r"]] {
        assert!(folder.run(call).stdout.contains("body"), "{call:?}");
    }
    folder.run(&["check", "s.xsd", "--schema", "s.dtd"]).says(2, &["s.dtd is no XSD"]);
}

#[test]
fn a_document_is_validated_against_the_schema_that_it_names() {
    let named = |location: &str, text: &str| format!("<r {XSI} xsi:noNamespaceSchemaLocation='{location}'>{text}</r>");
    let folder = Folder::with(&[
        ("s.xsd", &schema("", INT)),
        ("n.xsd", &schema("targetNamespace='urn:n'", INT)),
        (".hidden/s.xsd", &schema("", INT)),
        ("good.xml", &named("s.xsd", "1")),
        ("bad.xml", &named("s.xsd", "x")),
        ("hidden.xml", &named(".hidden/s.xsd", "1")),
        ("remote.xml", &named("http://t.invalid/s.xsd", "1")),
        ("pair.xml", &format!("<r xmlns='urn:n' {XSI} xsi:schemaLocation='urn:n n.xsd'>1</r>")),
        ("odd.xml", &format!("<r xmlns='urn:n' {XSI} xsi:schemaLocation='n.xsd'>1</r>")),
    ]);
    folder.run(&["validate", "good.xml"]).says(0, &[]);
    folder.run(&["validate", "pair.xml"]).says(0, &[]);
    folder.run(&["validate", "bad.xml"]).says(1, &["xs:int"]);
    folder.run(&["validate", "odd.xml"]).says(2, &["odd.xml:1", "pairs"]);
    folder.run(&["validate", "remote.xml"]).says(2, &["t.invalid", "catalog"]);
    folder.run(&["validate", "hidden.xml"]).says(2, &["--allow-external-entities"]);
    folder.run(&["validate", "hidden.xml", "--allow-external-entities"]).says(0, &[]);
}

#[test]
fn a_fault_that_can_be_worked_around_is_a_warning_unless_strict() {
    let import = "<xs:import namespace='urn:o' schemaLocation='absent.xsd'/>";
    let escaped = r"<xs:element name='r'><xs:simpleType><xs:restriction base='xs:string'>
        <xs:pattern value='a\/b\$'/></xs:restriction></xs:simpleType></xs:element>";
    let folder = Folder::with(&[
        ("unused.xsd", &schema("", &format!("{import}{INT}"))),
        ("used.xsd", &schema("xmlns:o='urn:o'", &format!("{import}<xs:element name='r' type='o:T'/>"))),
        ("escaped.xsd", &schema("", escaped)),
    ]);
    for (file, words) in [("unused.xsd", "absent.xsd"), ("escaped.xsd", r"`\/` is no escape")] {
        folder.run(&["check", file]).says(0, &["warning", words]);
        folder.run(&["check", file, "--strict"]).says(2, &[words]);
    }
    assert!(folder.run(&["check", "escaped.xsd"]).stdout.contains(">a/b$<"));
    folder.run(&["check", "used.xsd"]).says(2, &["absent.xsd", "needs its type `T`"]);
}

#[test]
fn what_cannot_give_a_document_is_named_with_the_way_out() {
    let dates = root("<xs:element name='from' type='xs:date'/><xs:element name='to' type='xs:date'/>", "");
    let folder = Folder::with(&[
        ("set/main.xsd", &schema("", &dates)),
        ("types.xsd", &schema("", "<xs:complexType name='T'/>")),
        ("set.zip", "PK\u{3}\u{4}"),
    ]);
    folder.run(&["check", "set"]).says(2, &["a folder", "main.xsd"]);
    folder.run(&["check", "set.zip"]).says(2, &["ZIP archive", "unpack"]);
    folder.run(&["check", "https://t.invalid/s.xsd"]).says(2, &["network"]);
    folder.run(&["check", "types.xsd"]).says(1, &["no global element", "includes or imports"]);
    folder.run(&["check", "set/main.xsd", "--require", "/r[from < to]"]).says(1, &["compares numbers", "xs:date("]);
}
