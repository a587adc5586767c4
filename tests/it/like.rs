//! `--like`, and `--optional` and values under a rule set.

use std::collections::BTreeSet;

use crate::generate::{SHOP, elements};
use crate::program::Folder;
use crate::xsd::fixtures::assert_each;

const FIRST: &str = r#"<shop>
  <product sku="TEA-001" price="2.50"><name>Green tea</name></product>
  <product sku="TEA-014" price="9.00"><name>Black tea</name><tag>loose</tag></product>
  <customer id="c1" no="K-1" land="NZ"><name>Ann</name><email>ann@example.org</email></customer>
  <order by="c1" status="open" total="11.50"><line sku="TEA-001" price="2.50"/><line sku="TEA-014" price="9.00"/></order>
</shop>"#;
const SECOND: &str = r#"<shop>
  <product sku="TEA-230" price="4.00"><name>Mint tea</name></product>
  <customer id="c2" no="K-2" land="NZ"><name>Bob</name><email>bob@example.org</email><city>Nelson</city></customer>
  <order by="c2" status="open" total="4.00"><line sku="TEA-230" price="4.00"/><note>By Friday</note></order>
</shop>"#;
const TOTALS: &str = r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2"><pattern>
  <rule context="order"><assert test="xs:decimal(@total) = sum(line/xs:decimal(@price))">Add up</assert></rule>
  <rule context="customer"><assert test="not(zip)">No zip</assert></rule>
</pattern></schema>"#;

fn folder() -> Folder {
    let spec = "schema 'shop.dtd'\nkeyref //line {@sku} -> //product {@sku}";
    Folder::with(&[("shop.dtd", SHOP), ("shop.xw", spec), ("s.sch", TOTALS), ("in/1.xml", FIRST), ("in/2.xml", SECOND)])
}

fn generated(arguments: &[&str], count: usize) -> Vec<String> {
    let folder = folder();
    let run = folder.run(&[&["generate", "-o", "out", "-n", &count.to_string()], arguments].concat());
    assert!(run.code == 0 && !run.stderr.contains("warning"), "{run:#?}");
    (1..=count).map(|number| folder.read(&format!("out/doc-{number:06}.xml"))).collect()
}

#[test]
fn shapes_repeats_and_values_follow_the_samples() {
    let documents = generated(&["shop.xw", "--like", "in"], 30);
    assert_each(&documents, "not(//boss | //zip | //@spouse) and count(//customer) = 1 and not(//order/line[3])");
    assert_each(&documents, "not(//@land[. != 'NZ'] | //@status[. != 'open'] | //@price[. < 2.5 or . > 9])");
    assert_each(&documents, "not(//@sku[not(matches(., '^TEA-[0-9]{3}$'))] | //product[not(ends-with(name, ' tea'))])");
    assert_eq!(documents.iter().collect::<BTreeSet<_>>().len(), 30);
    // No sample has both.
    assert!(documents.iter().any(|document| document.contains("<tag>") && document.contains("<note>")));
}

#[test]
fn a_size_lengthens_what_repeats_in_the_samples() {
    let documents = generated(&["shop.xw", "--like", "in/1.xml", "--like", "in/2.xml", "--size", "150"], 3);
    assert!(documents.iter().all(|document| elements(document).abs_diff(150) <= 15));
    assert_each(&documents, "count(//customer) = 1 and not(//boss)");
}

#[test]
fn rules_hold_although_the_samples_break_them() {
    let documents = generated(&["shop.xw", "--like", "in", "--forbid", "//note", "--require", "//boss"], 4);
    assert_each(&documents, "//boss and not(//note) and //@land = 'NZ'");
}

#[test]
fn totals_are_worked_out_anew_under_a_rule_set() {
    let documents = generated(&["shop.dtd", "--schematron", "s.sch", "--like", "in"], 6);
    assert_each(&documents, "//@land = 'NZ' and not(//order[round(100 * @total) != round(100 * sum(line/@price))])");
    assert!(documents.iter().any(|document| !document.contains("\"11.50\"") && !document.contains("\"4.00\"")));
}

#[test]
fn optional_parts_follow_a_rule_set() {
    let under_rules = |parts| generated(&["shop.dtd", "--schematron", "s.sch", "--optional", parts], 2);
    assert_each(&under_rules("all"), "/shop[product[@price]/tag][customer[city][not(zip)]][order[@total]/note][boss]");
    assert_each(&under_rules("none"), "count(//*) = 1");
}

#[test]
fn a_date_that_a_rule_wants_without_hyphens_is_a_recent_one() {
    let rules = r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2"><pattern>
      <rule context="date"><assert test="matches(., '^[0-9]{8}$')">Eight digits</assert></rule></pattern></schema>"#;
    let folder = Folder::with(&[("s.dtd", "<!ELEMENT r (date)> <!ELEMENT date (#PCDATA)>"), ("s.sch", rules)]);
    let run = folder.run(&["generate", "s.dtd", "--schematron", "s.sch"]);
    assert!(run.stdout.contains("<date>20"), "{run:#?}");
}

#[test]
fn a_sample_that_is_of_no_use_is_named() {
    let folder = folder();
    folder.write("in/3.xml", "<shop>\n<order/></shop>");
    folder.write("other/notes.txt", "");
    folder.run(&["generate", "shop.xw", "--like", "in"]).says(0, &["warning", "3.xml:2", "of no use"]);
    folder.run(&["generate", "shop.xw", "--like", "in/3.xml"]).says(2, &["3.xml:2", "of no use"]);
    folder.run(&["generate", "shop.xw", "--like", "other"]).says(2, &["no .xml file"]);
    folder.run(&["generate", "shop.xw", "--like", "in", "-o", "in/1.xml"]).says(2, &["an input of this run"]);
}
