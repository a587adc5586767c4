//! Verdicts that hang on which uses of `xsi` attributes and prefixes a search considers.

use xwitness::{Options, Spec, Verdict};

use super::{load, root, schema, spec};

fn verdict(body: &str, required: &str) -> Verdict {
    spec(Spec::builder().require(required), body).check(&Options::new()).unwrap().verdict()
}

#[test]
fn a_derived_type_can_add_an_attribute_to_a_simple_element() {
    let tagged = "<xs:complexType name='Tagged'><xs:simpleContent><xs:extension base='xs:token'>
                  <xs:attribute name='tag'/></xs:extension></xs:simpleContent></xs:complexType>";
    let body = root("<xs:element name='s' type='xs:string'/><xs:element name='n' type='xs:int'/>", "") + tagged;
    assert_eq!(verdict(&body, "//s/@tag"), Verdict::Witness);
    assert_eq!(verdict(&body, "//n/@tag"), Verdict::Inconsistent);
}

#[test]
fn a_named_type_can_exempt_a_name_from_its_global_declaration() {
    let body = root("<xs:element name='any'/>", "") + "<xs:element name='g' type='xs:boolean'/>";
    let local =
        "<xs:complexType name='T'><xs:sequence><xs:element name='g' type='xs:string'/></xs:sequence></xs:complexType>";
    assert_eq!(verdict(&body, "/r/any/g[. = 'x']"), Verdict::Inconsistent);
    assert_eq!(verdict(&(body + local), "/r/any/g[. = 'x']"), Verdict::Witness);
}

#[test]
fn a_rule_that_names_an_xsi_attribute_sees_all_its_uses() {
    let body = root("<xs:element name='n' type='xs:int' nillable='true'/>", "");
    for required in
        ["//n[@xsi:type = 'xs:byte']", "//n[@xsi:type = 'p:int']", "//n[@xsi:nil = 'false']", "/r/@xsi:schemaLocation"]
    {
        assert_eq!(verdict(&body, required), Verdict::Witness, "{required}");
    }
    assert_eq!(verdict(&body, "//n[@xsi:type = 'xs:long']"), Verdict::Inconsistent);
}

#[test]
fn a_query_cannot_name_xsi_attributes_that_the_grammar_left_out() {
    let spec = spec(Spec::builder(), &root("<xs:element name='n' type='xs:int' nillable='true'/>", ""));
    let error = spec.contains("//n[@xsi:nil]", "//n[@xsi:nil = 'true']", &Options::new()).unwrap_err();
    assert!(error.to_string().contains("--ns xsi="), "{error}");
}

#[test]
fn a_type_in_no_namespace_is_named_without_a_default_namespace() {
    let main = "<xs:import schemaLocation='t.xsd'/>".to_owned() + &root("<xs:element name='s' type='A' xmlns=''/>", "");
    let types = "<xs:complexType name='A' abstract='true'/>
                 <xs:complexType name='B'><xs:complexContent><xs:extension base='A'/></xs:complexContent></xs:complexType>";
    let files = [("s.xsd", schema("targetNamespace='urn:m' xmlns='urn:m'", &main)), ("t.xsd", schema("", types))];
    let answer = load(&Spec::builder().root("r"), &files).unwrap().check(&Options::new()).unwrap();
    let document = answer.document().unwrap();
    assert!(document.contains(r#"xsi:type="B""#) && !document.contains("xmlns="), "{document}");
}

#[test]
fn prefixes_in_values_are_declared() {
    let listed = "<xs:element name='v'><xs:simpleType><xs:restriction base='xs:QName'>
                  <xs:enumeration value='name'/></xs:restriction></xs:simpleType></xs:element><xs:element name='w' type='xs:QName'/>";
    let files = [("s.xsd", schema("targetNamespace='urn:m' xmlns='urn:m'", &root(listed, "")))];
    let spec = load(&Spec::builder().root("r").require("//w[. = 'p:x']"), &files).unwrap();
    let answer = spec.check(&Options::new()).unwrap();
    let document = answer.document().unwrap();
    assert!(document.contains(r#"xmlns:q="urn:m""#) && document.contains("xmlns:p="), "{document}");
}
