//! Identity constraints by the hundred, and those that once stayed undecided.

use std::path::Path;
use std::time::Duration;

use serde_json::{Value, json};
use xwitness::{NearMiss, Options, Spec, Verdict};

use super::{root, schema, spec};
use crate::program::{Folder, run};

fn constraint(kind: &str, name: &str, selector: &str, field: &str) -> String {
    let refer = if kind == "keyref" { format!("refer='{}'", name.trim_end_matches("-ref")) } else { String::new() };
    format!("<xs:{kind} name='{name}' {refer}><xs:selector xpath='{selector}'/><xs:field xpath='{field}'/></xs:{kind}>")
}

fn many(name: &str, inside: &str) -> String {
    format!(
        "<xs:element name='{name}' minOccurs='0' maxOccurs='unbounded'><xs:complexType>{inside}</xs:complexType></xs:element>"
    )
}

/// Each kind of record has a key and a reference to it. The first `keyed` of them are keyed twice.
fn records(kinds: usize, keyed: usize) -> String {
    let fields = "<xs:attribute name='id' type='xs:string' use='required'/><xs:attribute name='to' type='xs:string'/>";
    let of_kind = |n| {
        let (name, path) = (format!("k{n}"), format!(".//e{n}"));
        let twin = constraint("unique", &format!("twin{n}"), &path, "@id");
        let own = constraint("key", &name, &path, "@id") + &constraint("keyref", &format!("{name}-ref"), &path, "@to");
        own + if n < keyed { &twin } else { "" }
    };
    root(
        &String::from_iter((0..kinds).map(|n| many(&format!("e{n}"), fields))),
        &String::from_iter((0..kinds).map(of_kind)),
    )
}

#[track_caller]
fn assert_implies(body: &str, claim: &str, verdict: Verdict) {
    let answer = spec(Spec::builder(), body).implies(claim, &Options::new().timeout(Duration::from_secs(20))).unwrap();
    assert_eq!(answer.verdict(), verdict, "{claim}: {answer:?}");
}

#[test]
fn keys_that_select_nothing_lie_dormant_and_wake_when_they_must() {
    let check = |condition| {
        spec(Spec::builder().require(condition), &records(150, 0))
            .check(&Options::new().timeout(Duration::from_secs(20)))
            .unwrap()
    };
    let answer = check("//e77[@to != @id]");
    assert_eq!((answer.elements(), answer.is_smallest()), (Some(3), true));
    let answer = check("//e77[@to] and not(//e77[@id = 'a']) and not(//e77[@to != 'a'])");
    assert_eq!(answer.verdict(), Verdict::Inconsistent);
    assert!(answer.core().unwrap().contains(&"k77-ref") && answer.core().unwrap().len() == 2, "{answer:?}");
}

#[test]
fn each_of_many_keys_is_broken_or_shown_to_follow() {
    let generator = spec(Spec::builder(), &records(20, 2))
        .generator(&Options::new().timeout(Duration::from_secs(20)))
        .unwrap()
        .unwrap();
    let outcomes: Vec<NearMiss> = generator.violate(0, 0).unwrap().into_iter().map(|attempt| attempt.outcome).collect();
    let implied =
        outcomes.iter().filter_map(|it| if let NearMiss::Implied { by, .. } = it { Some(by.join(" ")) } else { None });
    assert_eq!(implied.collect::<Vec<_>>(), ["twin0", "k0", "twin1", "k1"]);
    assert_eq!(outcomes.iter().filter(|outcome| matches!(outcome, NearMiss::Found { .. })).count(), 38);
}

#[test]
fn a_proof_names_its_slice_and_needs_all_of_it() {
    let folder = Folder::with(&[("s.xsd", &schema("", &records(6, 0)))]);
    folder.run(&["implies", "s.xsd", "unique //e3 {@id}", "--proof", "why"]).says(0, &["holds"]);
    folder.run(&["verify", "why"]).says(0, &["valid"]);
    let mut manifest: Value = serde_json::from_str(&folder.read("why/proof.json")).unwrap();
    assert_eq!((&manifest["version"], &manifest["slice"]["goals"]), (&json!(2), &json!([6, 12])));
    for goals in [json!([12]), json!([4, 12]), json!([6, 13])] {
        manifest["slice"]["goals"] = goals;
        folder.write("why/proof.json", manifest.to_string());
        folder.run(&["verify", "why"]).says(1, &["invalid"]);
    }
    run(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/proofs"), &["verify", "2/slice"]).says(0, &["valid"]);
}

#[test]
fn a_typed_key_keeps_strings_apart() {
    let keyed = |kind| root(&many("a", "<xs:attribute name='n' type='xs:int'/>"), &constraint(kind, "k", "a", "@n"));
    assert_implies(&keyed("key"), "key //a {@n}", Verdict::Holds);
    assert_implies(&keyed("unique"), "key //a {@n}", Verdict::Counterexample);
}

#[test]
fn an_id_is_a_key_where_it_is_always_there() {
    let term = |usage| root(&many("term", &format!("<xs:attribute name='id' type='xs:ID' use='{usage}'/>")), "");
    assert_implies(&term("required"), "key //term {@id}", Verdict::Holds);
    assert_implies(&term("optional"), "unique //term {@id}", Verdict::Holds);
    assert_implies(&term("optional"), "key //term {@id}", Verdict::Counterexample);
}

#[test]
fn a_selector_that_reaches_a_wildcard_is_decided() {
    let open = "<xs:sequence><xs:any processContents='lax' minOccurs='0'/></xs:sequence><xs:attribute name='n' type='xs:int'/>";
    let constraints = constraint("unique", "deep", ".//a", "@n") + &constraint("unique", "near", "a", "@n");
    let generator = spec(Spec::builder(), &root(&many("a", open), &constraints))
        .generator(&Options::new().timeout(Duration::from_secs(20)));
    let attempts = generator.unwrap().unwrap().violate(0, 0).unwrap();
    assert!(matches!(&attempts[0].outcome, NearMiss::Found { .. }), "{attempts:?}");
    assert!(matches!(&attempts[1].outcome, NearMiss::Implied { .. }), "{attempts:?}");
}

#[test]
fn attributes_under_a_wildcard_are_counted_and_joined() {
    let body = root(&many("a", "<xs:anyAttribute processContents='skip'/>"), "");
    let verdict = |condition| {
        spec(Spec::builder().require(condition), &body)
            .check(&Options::new().timeout(Duration::from_secs(20)))
            .unwrap()
            .verdict()
    };
    assert_eq!(verdict("//a[count(@*) = 3]"), Verdict::Witness);
    assert_eq!(verdict("/r[a[1]/@* != a[1]/@*]"), Verdict::Witness);
    assert_eq!(verdict("//a[count(@*) > 2] and not(//a[count(@*) > 1])"), Verdict::Inconsistent);
    assert_eq!(verdict("/r[a[1]/@* = a[2]/@* and not(a[2]/@*)]"), Verdict::Inconsistent);
}

#[test]
fn references_inside_nested_contexts_are_decided() {
    let dtd = "<!ELEMENT yard (box*)> <!ELEMENT box (slot*, bag*)> <!ELEMENT bag (item*)> <!ELEMENT slot EMPTY>
        <!ELEMENT item EMPTY> <!ATTLIST slot n CDATA #REQUIRED side (left | right) #REQUIRED> <!ATTLIST item n CDATA #REQUIRED>";
    let rules = "schema \"s.dtd\"\nroot yard\nkey slot {@side} within //box\nkeyref bag/item {@n} -> slot {@n} within //box\n\
        key item {@n} within //bag";
    let folder = Folder::with(&[("s.dtd", dtd), ("s.xw", rules)]);
    folder.run(&["check", "s.xw", "--require", "//bag[item[2]]"]).says(0, &["witness"]);
    folder.run(&["check", "s.xw", "--require", "//bag[item[3]]"]).says(1, &["inconsistent"]);
    folder.run(&["implies", "s.xw", "include //item {@n} -> //slot {@n}"]).says(0, &["holds:"]);
    folder.run(&["implies", "s.xw", "include //slot {@n} -> //item {@n}"]).says(1, &["counterexample"]);
}
