//! Planted documents that lie too far in a corner for a few seeds to reach.

use super::choices::Language;
use super::facts::Fact;
use super::plant::Plant;
use super::verdicts::ALL_ENGINES;
use crate::analysis::find::{Answer, find};
use crate::solve::Settings;
use crate::xml::XSI_NAMESPACE;

/// Each rule is to hold or to be broken as it is in the document.
fn plant(language: Language, schema: String, rules: &[&str], document: &str) {
    let document = document.replacen("<r", &format!("<r{}", xsi_for(document)), 1);
    let mut plant = Plant::new(language, schema, [document]).expect("the document is valid");
    let facts = plant.truths(&rules.iter().map(|&rule| Fact::new(rule.to_owned())).collect::<Vec<_>>());
    assert_eq!(facts.len(), rules.len());
    for only in ALL_ENGINES {
        plant.search(&facts, only).unwrap_or_else(|fault| panic!("{fault}"));
    }
}

fn xsi_for(document: &str) -> String {
    if document.contains("xsi:") { format!(" xmlns:xsi='{XSI_NAMESPACE}'") } else { String::new() }
}

/// An XSD whose root has these children and these identity constraints.
fn xsd(children: &str, constraints: &str) -> String {
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
           <xs:simpleType name='references'><xs:list itemType='xs:IDREF'/></xs:simpleType>
           <xs:simpleType name='ids'><xs:list itemType='xs:ID'/></xs:simpleType>
           <xs:simpleType name='number-or-id'><xs:union memberTypes='xs:int xs:ID'/></xs:simpleType>
           <xs:complexType name='open'><xs:anyAttribute processContents='skip'/></xs:complexType>
           <xs:complexType name='labelled'><xs:attribute name='x' type='xs:ID' use='required'/></xs:complexType>
           <xs:complexType name='either'>
             <xs:sequence><xs:element name='m' type='xs:int' nillable='true' minOccurs='0'/></xs:sequence>
             <xs:attribute name='x' type='xs:int'/>
           </xs:complexType>
           <xs:element name='r'>
             <xs:complexType><xs:sequence>{children}</xs:sequence></xs:complexType>{constraints}
           </xs:element>
         </xs:schema>\n"
    )
}

fn under_root(children: &str, constraints: &str, rules: &[&str], document: &str) {
    plant(Language::Xsd, xsd(children, constraints), rules, document);
}

fn constraint((tag, selector, field): (&str, &str, &str)) -> String {
    let kind = tag.split(' ').next().unwrap();
    format!("<xs:{tag}><xs:selector xpath='{selector}'/><xs:field xpath='{field}'/></xs:{kind}>")
}

fn reference(key: [&str; 2], keyref: [&str; 2]) -> String {
    constraint(("unique name='k'", key[0], key[1])) + &constraint(("keyref name='f' refer='k'", keyref[0], keyref[1]))
}

#[test]
fn id_finds_a_padded_id() {
    let rules = ["require id('i')[@x != 'i']", "require count(id('i') | /r) = 2"];
    under_root("<xs:element name='a' type='labelled'/>", "", &rules, "<r><a x=' i'/></r>");
    under_root("<xs:element name='a' type='xs:ID'/>", "", &["require id('i')", "forbid //a = 'i'"], "<r><a>i </a></r>");
}

#[test]
fn id_finds_an_id_in_a_list_or_a_union() {
    under_root("<xs:element name='a' type='ids'/>", "", &["require id('i') and id('j')"], "<r><a>i j</a></r>");
    under_root("<xs:element name='a' type='number-or-id'/>", "", &["require id('i')"], "<r><a>i</a></r>");
}

#[test]
fn an_id_in_a_list_or_a_union_serves_a_reference() {
    for name in ["ids", "number-or-id"] {
        let children = format!("<xs:element name='a' type='{name}'/><xs:element name='b' type='xs:IDREF'/>");
        under_root(&children, "", &["require count(//b) = count(//a)"], "<r><a>i</a><b>i</b></r>");
    }
}

#[test]
fn an_empty_list_of_references_needs_no_id() {
    let children = "<xs:element name='a' type='references'/>";
    under_root(children, "", &["require count(//a) = count(/r)", "forbid //a = 'i'"], "<r><a/></r>");
}

#[test]
fn namespace_nodes_are_not_counted_by_their_elements() {
    let dtd = "<!ELEMENT r (a?)> <!ATTLIST r xmlns:p CDATA #FIXED 'urn:1'> <!ELEMENT a EMPTY>\n";
    plant(Language::Dtd, dtd.to_owned(), &["require count(/r/namespace::*) >= 2", "forbid //a"], "<r/>");
    plant(Language::Dtd, dtd.to_owned(), &["require /r/a intersect /r/a/namespace::*/.."], "<r><a/></r>");
}

#[test]
fn an_undeclared_attribute_refers_to_nothing() {
    let constraints = reference(["b", "@x"], ["a", "@x"]);
    let children = "<xs:element name='a' type='open'/><xs:element name='b' type='labelled' minOccurs='0'/>";
    under_root(children, &constraints, &["require //a/@x", "forbid //b"], "<r><a x='1'/></r>");
}

#[test]
fn a_field_keeps_its_attributes_beside_nillable_elements() {
    let children = "<xs:element name='a' type='either'/><xs:element name='b' type='xs:int'/>";
    under_root(children, &reference(["a", "@x | m"], ["b", "."]), &["forbid //m"], "<r><a x='1'/><b>1</b></r>");
}

/// Were each `b` to have a value, there would be no more of them than of `a`, and so each `@y` would be some `@x`.
#[test]
fn a_nil_element_has_no_value_to_count() {
    let element = |name: &str, attribute: &str| {
        format!(
            "<xs:element name='{name}' nillable='true' minOccurs='0' maxOccurs='unbounded'>
               <xs:complexType><xs:simpleContent><xs:extension base='xs:int'>
                 <xs:attribute name='{attribute}' type='xs:int' use='required'/>
               </xs:extension></xs:simpleContent></xs:complexType>
             </xs:element>"
        )
    };
    let constraints = [
        ("unique name='x'", "a", "@x"),
        ("unique name='y'", "b", "@y"),
        ("unique name='text'", "b", "."),
        ("keyref name='x-to-y' refer='y'", "a", "@x"),
        ("keyref name='text-to-x' refer='x'", "b", "."),
        ("keyref name='y-to-x' refer='x'", "b", "@y"),
    ];
    let schema = xsd(&(element("a", "x") + &element("b", "y")), &constraints.map(constraint).concat());
    let mut problem =
        Plant::new(Language::Xsd, schema, ["<r/>".to_owned()]).unwrap().problem(&[], <_>::default()).unwrap();
    problem.goals.iter_mut().for_each(|goal| goal.holds = goal.rule.name != "y-to-x");
    let answer = find(&problem, &Settings { rounds: Some(2), ..Settings::default() }).unwrap();
    assert!(matches!(answer, Answer::Found { .. }), "{answer:?}");
}
