//! Prefixes, schema locations and indentation in written documents.

use super::{root, schema};
use crate::program::Folder;

fn written(files: &[(&str, &str)], flags: &[&str]) -> String {
    let run = Folder::with(files).run(&[&["check", "s.xsd", "--root", "r"], flags].concat());
    run.says(0, &[]);
    run.stdout
}

#[test]
fn a_prefix_is_the_users_or_else_comes_from_the_namespace() {
    let import = "<xs:import namespace='urn:example:billing:2' schemaLocation='o.xsd'/>";
    let main = format!("{import}{}", root("<xs:element ref='o:e' xmlns:o='urn:example:billing:2'/>", ""));
    let main = schema("targetNamespace='urn:m'", &main);
    let other =
        schema("targetNamespace='urn:example:billing:2'", "<xs:element name='e'><xs:complexType/></xs:element>");
    let files = [("s.xsd", &*main), ("o.xsd", &*other)];
    for (flags, tags) in [
        (&[][..], ["<r ", "<billing:e/>"]),
        (&["--prefix", "my=urn:m"], ["<my:r ", "<billing:e/>"]),
        (&["--prefix", "my=urn:m", "--prefix", "=urn:example:billing:2"], ["<my:r ", "<e"]),
    ] {
        let text = written(&files, flags);
        assert!(tags.iter().all(|tag| text.contains(tag)), "{text}");
    }
    let folder = Folder::with(&files);
    folder.run(&["check", "s.xsd", "--prefix", "a=urn:m", "--prefix", "b=urn:m"]).says(2, &["asked for too"]);
    folder.run(&["check", "s.xsd", "--prefix", "a=urn:mm"]).says(0, &["declares nothing"]);
}

#[test]
fn a_type_in_the_default_namespace_needs_no_prefix() {
    let types = "<xs:complexType name='A' abstract='true'/>
        <xs:complexType name='B'><xs:complexContent><xs:extension base='A'/></xs:complexContent></xs:complexType>";
    let body = root("<xs:element name='e' type='A'/>", "") + types;
    let main = schema("targetNamespace='urn:m' xmlns='urn:m' elementFormDefault='qualified'", &body);
    let text = written(&[("s.xsd", &main)], &[]);
    assert!(text.contains("<e xsi:type=\"B\"/>"), "{text}");
}

#[test]
fn a_schema_location_leads_back_to_the_schema() {
    for namespace in ["", "targetNamespace='urn:m'"] {
        let folder = Folder::with(&[("s.xsd", &schema(namespace, &root("<xs:element name='e' type='xs:int'/>", "")))]);
        folder.run(&["generate", "s.xsd", "--schema-location", "-o", "a.xml"]).says(0, &[]);
        folder.run(&["generate", "s.xsd", "--schema-location=s.xsd", "-o", "b.xml"]).says(0, &[]);
        for file in ["a.xml", "b.xml"] {
            assert_eq!(folder.read(file).matches("chemaLocation=").count(), 1);
            folder.run(&["validate", file]).says(0, &[]);
        }
    }
    Folder::with(&[("s.dtd", "<!ELEMENT r EMPTY>")])
        .run(&["check", "s.dtd", "--schema-location"])
        .says(2, &["--doctype"]);
}

#[test]
fn indentation_stays_outside_the_element_whose_value_a_rule_reads() {
    let main = schema("", &root("<xs:element name='e'/><xs:any namespace='##other' processContents='lax'/>", ""));
    let text = written(&[("s.xsd", &main)], &["--require", "/r/e = 'tea'"]);
    assert!(text.contains("\n  <e>tea</e>\n"), "{text}");
}
