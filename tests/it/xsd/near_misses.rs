//! Near misses for each facet, child and attribute.

use xwitness::{NearMiss, Options, Spec, Wrong};

use super::{root, spec};

/// What is said to be wrong with each document that has the fault, in order.
fn faults(body: &str, fault: &'static str) -> Vec<String> {
    let generator = spec(Spec::builder(), body).generator(&Options::new()).unwrap().unwrap();
    let attempts = generator.violate(0, 100).unwrap().into_iter().filter(|it| it.wrong == Wrong::Fault(fault));
    let mut found: Vec<String> =
        attempts.filter_map(|it| if let NearMiss::Found { how, .. } = it.outcome { Some(how) } else { None }).collect();
    found.sort();
    found
}

#[test]
fn each_facet_is_broken_just_past_its_boundary() {
    let restricted = |name: &str, base: &str, facets: &str| {
        let facets = facets.split(' ').map(|facet| format!("<xs:{}'/>", facet.replace('=', " value='")));
        let facets: String = facets.collect();
        format!(
            "<xs:element name='{name}'><xs:simpleType><xs:restriction base='xs:{base}'>{facets}</xs:restriction></xs:simpleType></xs:element>"
        )
    };
    let fields = restricted("n", "int", "minExclusive=0 maxInclusive=99")
        + &restricted("p", "decimal", "totalDigits=4 fractionDigits=2")
        + &restricted("s", "string", "minLength=2 maxLength=3 pattern=[a-z]*")
        + &restricted("e", "string", "enumeration=on");
    let found = faults(&root(&fields, ""), "bad-value");
    for (start, facet) in [
        ("`n` is \"0\"", "minExclusive"),
        ("`n` is \"100\"", "maxInclusive"),
        ("`p` is \"99999\"", "totalDigits"),
        ("`p` is \"0.999\"", "fractionDigits"),
        ("`s` is \"x\"", "minLength"),
        ("`s` is \"xxxx\"", "maxLength"),
        ("`s` is", "pattern"),
        ("`e` is", "enumeration"),
    ] {
        assert!(
            found.iter().any(|how| how.starts_with(start) && how.ends_with(&format!("({facet})"))),
            "{start} in {found:#?}"
        );
    }
}

#[test]
fn each_required_child_goes_missing() {
    let content = "<xs:element name='a'/><xs:element name='b' minOccurs='0'/><xs:element name='c' maxOccurs='9'/>
        <xs:choice><xs:element name='d'/><xs:element name='e'/></xs:choice>";
    let lacking = ["a", "c", "d", "e"].map(|child| format!("`r` lacks its child `{child}`"));
    assert_eq!(faults(&root(content, ""), "missing-child"), lacking);
}

#[test]
fn an_attribute_that_a_key_needs_can_go_missing() {
    let item = "<xs:element name='e'><xs:complexType><xs:attribute name='n' type='xs:int' use='required'/></xs:complexType></xs:element>";
    let key = "<xs:key name='k'><xs:selector xpath='e'/><xs:field xpath='@n'/></xs:key>";
    assert_eq!(faults(&root(item, key), "missing-attribute"), ["`e/@n` is missing, which the key k needs too"]);
}
