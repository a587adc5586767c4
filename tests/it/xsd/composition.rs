//! Schemas of several files.

use xwitness::{Options, Spec};

use super::{assert_validity, load, root, schema};

fn smallest(files: &[(&str, String)]) -> String {
    let answer = load(&Spec::builder().root("r"), files).unwrap().check(&Options::new()).unwrap();
    answer.document().unwrap().lines().skip(1).map(str::trim).collect()
}

#[test]
fn an_included_file_takes_the_namespace_and_output_has_the_schemas_prefixes() {
    let main = "<xs:include schemaLocation='parts.xsd'/><xs:import namespace='urn:o' schemaLocation='o.xsd'/>"
        .to_owned()
        + &root("<xs:element ref='part'/><xs:element ref='other:e'/>", "");
    let parts = "<xs:include schemaLocation='parts.xsd'/><xs:element name='part' type='T'/><xs:complexType name='T'/>";
    let files = [
        ("s.xsd", schema("targetNamespace='urn:m' xmlns='urn:m' xmlns:other='urn:o'", &main)),
        ("parts.xsd", schema("", parts)),
        ("o.xsd", schema("targetNamespace='urn:o'", "<xs:element name='e'/>")),
    ];
    assert_eq!(smallest(&files), r#"<r xmlns:other="urn:o" xmlns="urn:m"><part/><other:e/></r>"#);
}

#[test]
fn a_redefinition_builds_on_what_it_replaces() {
    let old = root("<xs:group ref='G'/>", "")
        + "<xs:group name='G'><xs:sequence><xs:element name='v' type='N'/></xs:sequence></xs:group>
           <xs:simpleType name='N'><xs:restriction base='xs:int'><xs:minInclusive value='1'/></xs:restriction></xs:simpleType>";
    let new = "<xs:redefine schemaLocation='old.xsd'>
        <xs:simpleType name='N'><xs:restriction base='N'><xs:maxInclusive value='5'/></xs:restriction></xs:simpleType>
        <xs:group name='G'><xs:sequence><xs:group ref='G'/><xs:element name='w'/></xs:sequence></xs:group></xs:redefine>";
    let spec = load(&Spec::builder(), &[("s.xsd", schema("", new)), ("old.xsd", schema("", &old))]).unwrap();
    assert_validity(&spec, &["<v>5</v><w/>"], &["<v>6</v><w/>", "<v>0</v><w/>", "<v>5</v>"]);
}

#[test]
fn only_the_xml_namespace_needs_no_file() {
    let import = |namespace: &str| {
        let body = format!(
            "<xs:import namespace='{namespace}' schemaLocation='http://example.com/remote.xsd'/>
             <xs:element name='r'><xs:complexType><xs:attribute ref='xml:space' use='required'/></xs:complexType></xs:element>"
        );
        [("s.xsd", schema("", &body))]
    };
    assert_eq!(smallest(&import("http://www.w3.org/XML/1998/namespace")), r#"<r xml:space="default"/>"#);
    let error = load(&Spec::builder().strict(true), &import("urn:remote")).err().unwrap().to_string();
    assert!(error.contains("s.xsd:2:") && error.contains("catalog"), "{error}");
}
