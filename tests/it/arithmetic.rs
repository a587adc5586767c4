//! Rules that compute with values: what is refuted at every size, and what only looks impossible.

use xwitness::{Options, Spec, Verdict};

use crate::program::Folder;

const SCHEMA: &str = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
  <xs:element name='log'><xs:complexType>
    <xs:sequence><xs:element name='leg' maxOccurs='unbounded'><xs:complexType>
      <xs:attribute name='km' type='tenths' use='required'/>
      <xs:attribute name='odometer' type='tenths' use='required'/>
      <xs:attribute name='fuel' type='xs:decimal'/>
      <xs:attribute name='day' type='xs:date'/>
      <xs:attribute name='plate' type='xs:string'/>
    </xs:complexType></xs:element></xs:sequence>
    <xs:attribute name='km' type='tenths' use='required'/>
  </xs:complexType></xs:element>
  <xs:simpleType name='tenths'><xs:restriction base='xs:decimal'>
    <xs:fractionDigits value='1'/><xs:minInclusive value='0'/><xs:maxInclusive value='99999'/>
  </xs:restriction></xs:simpleType>
</xs:schema>";

fn spec(version: &str, rules: &[&str]) -> Spec {
    let folder =
        Folder::with(&[("s.xsd", SCHEMA), ("s.xw", &format!("schema 's.xsd'\nxpath {version}\n{}", rules.join("\n")))]);
    Spec::load(folder.path().join("s.xw")).unwrap()
}

fn verdict(version: &str, rules: &[&str]) -> Verdict {
    spec(version, rules).check(&Options::new()).unwrap().verdict()
}

#[test]
fn a_sum_is_bounded_by_its_terms() {
    let rules =
        ["all: require /log/@km = sum(//leg/@km)", "innocent: require //@fuel", "long: require //leg[@km > ../@km]"];
    let answer = spec("1.0", &rules).check(&Options::new()).unwrap();
    assert_eq!(answer.verdict(), Verdict::Inconsistent);
    assert_eq!(answer.core().unwrap(), ["all", "long"]);
    assert!(answer.explanation().iter().any(|line| line.contains("the schema gives @km >= 0")), "{answer:?}");
    // Fuel may be negative, so one term can exceed the sum.
    assert_eq!(verdict("1.0", &["require sum(//leg/@fuel) = 1", "require //leg[@fuel > 1]"]), Verdict::Witness);
}

#[test]
fn few_small_terms_make_no_large_sum() {
    let rules =
        |most| ["require sum(leg/xs:decimal(@km)) = 50 within /log", "forbid //leg[xs:decimal(@km) > 12.5]", most];
    assert_eq!(verdict("3.1", &rules("require count(//leg) <= 3")), Verdict::Inconsistent);
    assert_eq!(verdict("3.1", &rules("require count(//leg) <= 4")), Verdict::Witness);
}

#[test]
fn a_chain_of_siblings_is_followed_by_induction() {
    let chain = "require xs:decimal(@odometer) = xs:decimal(preceding-sibling::leg[1]/@odometer) + xs:decimal(@km) within //leg[position() > 1]";
    let rules =
        [chain, "require xs:decimal(@odometer) ge 10 within //leg[1]", "require //leg[xs:decimal(@odometer) lt 10]"];
    assert_eq!(verdict("3.1", &rules), Verdict::Inconsistent);
}

#[test]
fn doubles_round_where_decimals_do_not() {
    let rules = |sum: &str| [format!("require //leg[@km = 0.1 and @odometer = 0.2 and {sum} != 0.3]")];
    assert_eq!(verdict("1.0", &[&rules("@km + @odometer")[0]]), Verdict::Witness);
    assert_eq!(verdict("3.1", &[&rules("xs:decimal(@km) + xs:decimal(@odometer)")[0]]), Verdict::Inconsistent);
}

#[test]
fn dates_and_joined_strings_are_refuted() {
    let dates = [
        "require //leg[xs:date(@day) - xs:date('2030-01-01') gt xs:dayTimeDuration('P40D')]",
        "forbid //leg[xs:date(@day) ge xs:date('2030-02-01')]",
    ];
    assert_eq!(verdict("3.1", &dates), Verdict::Inconsistent);
    let joined = "require //leg[@plate = concat(@km, '-', @odometer) and string-length(@plate) <= string-length(@km)]";
    assert_eq!(verdict("1.0", &[joined]), Verdict::Inconsistent);
}

#[test]
fn an_implication_by_arithmetic_holds() {
    let spec = spec("1.0", &["require @odometer - @km >= 5 within //leg"]);
    let implies = |rule| spec.implies(rule, &Options::new()).unwrap().verdict();
    assert_eq!(implies("require @odometer > @km + 4 within //leg"), Verdict::Holds);
    assert_eq!(implies("require @odometer > @km + 6 within //leg"), Verdict::Counterexample);
}

#[test]
fn many_dates_are_put_in_order() {
    let order = "require xs:date(@day) gt xs:date(preceding-sibling::leg[1]/@day) within //leg[position() > 1]";
    let spec = spec("3.1", &[order, "require count(//leg) > 1"]);
    let document = spec.generator(&Options::new()).unwrap().unwrap().size(40).document(0).unwrap();
    let days: Vec<&str> = document.split("day=\"").skip(1).map(|rest| &rest[..10]).collect();
    assert!(days.len() > 34 && days.is_sorted_by(|earlier, later| earlier < later), "{document}");
}
