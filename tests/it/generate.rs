//! `generate`, and the library's generator.

use std::collections::BTreeSet;
use std::fs;

use arbitrary::Unstructured;
use xwitness::{Generator, Options, Spec, ValueStyle, Verdict};

use crate::program::Folder;

pub const SHOP: &str = r#"
<!ELEMENT shop (product*, customer*, order*, boss*)>
<!ELEMENT product (name, tag*)> <!ATTLIST product sku CDATA #REQUIRED price CDATA #IMPLIED>
<!ELEMENT customer (name, email, zip?, city?)>
<!ATTLIST customer id ID #REQUIRED no CDATA #REQUIRED land CDATA #REQUIRED spouse IDREF #IMPLIED>
<!ELEMENT order (line+, note?)>
<!ATTLIST order by IDREF #REQUIRED status (open|closed) #REQUIRED no CDATA #IMPLIED land CDATA #IMPLIED total CDATA #IMPLIED>
<!ELEMENT line EMPTY> <!ATTLIST line sku CDATA #REQUIRED price CDATA #IMPLIED n CDATA #IMPLIED>
<!ELEMENT boss (boss*)> <!ATTLIST boss salary CDATA #REQUIRED>
<!ELEMENT name (#PCDATA)> <!ELEMENT tag (#PCDATA)> <!ELEMENT zip (#PCDATA)> <!ELEMENT city (#PCDATA)>
<!ELEMENT note (#PCDATA)> <!ELEMENT email (#PCDATA)>"#;

const RULE_SETS: &[&[&str]] = &[
    &["keyref //line {@sku} -> //product {@sku}", "unique line {@sku} within //order", "require //order[line[3]]"],
    &["keyref //order {@land, @no} -> //customer {@land, @no}", "key //order {@by, @status}", "require //order/@no"],
    &["functional //customer {zip} -> {city}", "card //line {@sku} 2..3", "card line {} 3..5 within //order"],
    &["inverse //customer {id(@spouse)} <-> //customer {id(@spouse)}", "require count(//@spouse) > 3"],
    &["require count(//product) = 2 * count(//order) + 1", "require count(//order) mod 3 = 2"],
    &["require @total = sum(line/@price) within //order", "require @price > 5 and @price < 9 within //line"],
    &["require matches(@sku, '^[A-Z]{3}-[0-9]{4}$') within //product", "key //product {@sku}", "require //product"],
    &["require @price = //product[@sku = current()/@sku]/@price within //line", "require //line"],
    &["include //customer {@id} -> //order {@by}", "require id(@by)/@land = @land within //order", "require //order"],
    &["forbid //boss[@salary >= ../@salary]", "require //boss/boss/boss", "unique //product {.}"],
    &["require @n = count(preceding-sibling::line) + 1 within //line", "forbid //order[@status = 'open']/note"],
    &["require count(distinct-values(//line/@sku)) = 4", "forbid //product[not(tag)]"],
];

fn compile(dtd: &str, rules: &[&str]) -> (Spec, Generator) {
    let root = dtd.split_whitespace().nth(1).unwrap();
    let spec = rules.iter().fold(Spec::builder().root(root), |spec, &rule| spec.rule(rule)).parse(dtd).unwrap();
    let generator = spec.generator(&Options::new()).unwrap().unwrap();
    (spec, generator)
}

pub fn elements(document: &str) -> usize {
    document.split('<').skip(1).filter(|tag| tag.starts_with(char::is_alphabetic)).count()
}

#[track_caller]
fn assert_valid(spec: &Spec, document: &str) {
    assert_eq!(spec.validate(document, &Options::new()).unwrap().verdict(), Verdict::Valid, "{document}");
}

fn files(folder: &Folder, name: &str) -> BTreeSet<(String, Vec<u8>)> {
    let entries = fs::read_dir(folder.path().join(name)).unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect()
}

#[test]
fn sizes_are_met_under_every_kind_of_rule() {
    for rules in RULE_SETS {
        let (spec, generator) = compile(SHOP, rules);
        for size in [80, 1500] {
            for document in generator.clone().size(size as u64).documents(1).take(3).map(Result::unwrap) {
                assert!(
                    elements(&document).abs_diff(size) <= size / 10,
                    "{} for {size}: {rules:?}",
                    elements(&document)
                );
                assert_valid(&spec, &document);
            }
        }
    }
}

#[test]
fn sizes_are_met_without_lists() {
    let sums = "<!ELEMENT e (one | sum)> <!ELEMENT sum (e, e)> <!ELEMENT one EMPTY>";
    for dtd in [sums, "<!ELEMENT a (a?)>"] {
        let document = compile(dtd, &[]).1.size(600).document(1).unwrap();
        assert!(elements(&document).abs_diff(600) <= 60, "{} of {dtd}", elements(&document));
    }
}

#[test]
fn growth_learns_which_types_a_rule_cannot_bear() {
    let dtd = "<!ELEMENT r (a*, b*, c*)> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY>";
    let (_, generator) = compile(dtd, &["require /r/*[3][self::b][following-sibling::*[1][self::c]]"]);
    for document in generator.size(200).documents(1).take(3).map(Result::unwrap) {
        assert!(elements(&document).abs_diff(200) <= 20, "{document}");
    }
}

#[test]
fn references_spread_and_values_suit_their_names() {
    let (_, generator) = compile(SHOP, &["require count(//customer) = 40 and count(//order) = 40"]);
    let document = generator.document(1).unwrap();
    let after = |mark, end| document.split(mark).skip(1).map(move |rest: &str| rest.split(end).next().unwrap());
    assert!(after(" by=\"", '"').collect::<BTreeSet<_>>().len() > 15);
    assert!(after("<email>", '<').all(|email| email.contains("@example.")));
}

#[test]
fn awkward_values_and_spellings_stay_valid() {
    let (spec, generator) = compile(SHOP, RULE_SETS[0]);
    let generator = generator.size(60).values(ValueStyle::Edge).vary_syntax(true);
    let documents: Vec<String> = generator.documents(1).take(30).map(Result::unwrap).collect();
    documents.iter().for_each(|document| assert_valid(&spec, document));
    for part in ["😀", "Москва", "<![CDATA[", "&#x", "sku='", "\r\n", "2147483648", "longlong"] {
        assert!(documents.iter().any(|document| document.contains(part)), "{part}");
    }
}

#[test]
fn any_bytes_give_a_valid_document() {
    let (spec, generator) = compile(SHOP, RULE_SETS[0]);
    let inputs = [vec![], vec![0; 4000], vec![255; 4000], (0..4000u32).map(|n| (n * n / 7) as u8).collect()];
    let draw = |bytes: &Vec<u8>| generator.arbitrary(&mut Unstructured::new(bytes)).unwrap();
    let documents: BTreeSet<String> = inputs.iter().map(draw).collect();
    documents.iter().for_each(|document| assert_valid(&spec, document));
    assert!(documents.len() == inputs.len() && documents.contains(&draw(&inputs[3])));
}

#[test]
fn an_inconsistent_spec_gives_its_core() {
    let spec = Spec::builder().root("shop").rule("nested: require //line/line").parse(SHOP).unwrap();
    let answer = spec.generator(&Options::new()).unwrap().unwrap_err();
    assert_eq!((answer.verdict(), answer.core()), (Verdict::Inconsistent, Some(vec!["nested"])));
}

#[test]
fn shards_and_threads_give_the_same_bytes() {
    let folder = Folder::with(&[("shop.dtd", SHOP)]);
    let run = |more: &[&str]| {
        let usual = ["generate", "shop.dtd", "--rule", RULE_SETS[0][0], "-n", "11", "--seed", "5", "--vary-syntax"];
        folder.run(&[&usual, more].concat()).says(0, &["witness"]);
    };
    run(&["-o", "whole", "-j", "4"]);
    ["3/3", "1/3", "2/3"].into_iter().for_each(|shard| run(&["-o", "parts", "-j", "1", "--shard", shard]));
    let whole = files(&folder, "whole");
    assert!(whole == files(&folder, "parts"));
    assert_eq!(whole.iter().map(|(_, bytes)| bytes).collect::<BTreeSet<_>>().len(), 11);
    assert!(whole.iter().any(|(_, bytes)| std::str::from_utf8(bytes).is_err()));
    whole.iter().for_each(|(name, _)| folder.run(&["validate", "shop.dtd", &format!("whole/{name}")]).says(0, &[]));
}

#[test]
fn a_missed_size_comes_with_its_reason() {
    let dtd = "<!ELEMENT r (a, a, b*)> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY>";
    let folder = Folder::with(&[("r.dtd", dtd), ("few.dtd", &dtd.replace('*', "?"))]);
    let run = |arguments: &[&str]| folder.run(&[&["generate"], arguments].concat());
    run(&["r.dtd", "--size", "1"]).says(0, &["the schema needs at least 3"]);
    run(&["few.dtd", "--size", "50"]).says(0, &["4 elements", "the schema allows at most 4"]);
    run(&["r.dtd", "--size", "50", "--max-elements", "20"]).says(0, &["the bound on elements is 20"]);
    run(&["r.dtd", "--size", "4", "--require", "//b[5]"]).says(0, &["satisfies the rules has 8"]);
    run(&["r.dtd", "--size", "20", "--forbid", "//b[3]"]).says(0, &["5 elements", "no document of that size"]);
    run(&["r.dtd", "--size", "99999999999"]).says(2, &["limit"]);
}

#[test]
fn nothing_is_overwritten_without_force() {
    let folder = Folder::with(&[("shop.dtd", SHOP), ("out/doc-000003.xml", "mine")]);
    folder.run(&["generate", "shop.dtd", "-n", "4", "-o", "out"]).says(2, &["doc-000003.xml", "--force"]);
    assert_eq!(files(&folder, "out"), [("doc-000003.xml".to_owned(), b"mine".to_vec())].into());
    folder.run(&["generate", "shop.dtd", "-n", "4", "-o", "out", "--force"]).says(0, &["4 documents"]);
    assert!(folder.read("out/doc-000003.xml").contains("<shop"));
    folder.run(&["generate", "shop.dtd", "-n", "2"]).says(2, &["need a folder"]);
}

#[test]
fn a_keyref_avoids_targets_in_nested_tables() {
    let xsd = r#"<x:schema xmlns:x="http://www.w3.org/2001/XMLSchema">
        <x:element name="graph">
          <x:complexType><x:choice minOccurs="0" maxOccurs="unbounded">
            <x:element ref="graph"/> <x:element name="node" type="x:int"/> <x:element name="edge" type="x:int"/>
          </x:choice></x:complexType>
          <x:key name="nodes"><x:selector xpath=".//node"/><x:field xpath="."/></x:key>
          <x:keyref name="edges" refer="nodes"><x:selector xpath=".//edge"/><x:field xpath="."/></x:keyref>
        </x:element></x:schema>"#;
    let folder = Folder::with(&[("graph.xsd", xsd)]);
    folder.run(&["generate", "graph.xsd", "--size", "300", "--require", "//edge", "-o", "g.xml"]).says(0, &[]);
    let forbidden = "//edge[. = //graph/graph/node]";
    folder
        .run(&["validate", "graph.xsd", "g.xml", "--require", "//graph/graph/node", "--forbid", forbidden])
        .says(0, &[]);
}
