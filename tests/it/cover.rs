//! `cover` and `violate`.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::generate::SHOP;
use crate::program::Folder;

fn folder(rules: &str) -> Folder {
    let dtd = format!("{SHOP} <!ELEMENT stray EMPTY>");
    Folder::with(&[("shop.dtd", &dtd), ("shop.xw", &format!("schema \"shop.dtd\"\nroot shop\n{rules}"))])
}

fn manifest(folder: &Folder, command: &str) -> Value {
    folder.run(&[command, "shop.xw", "-o", "out"]).says(0, &["witness"]);
    folder.run(&[command, "shop.xw", "-o", "out"]).says(2, &["--force"]);
    let manifest: Value = serde_json::from_str(&folder.read("out/manifest.json")).unwrap();
    assert_eq!((&manifest["version"], &manifest["unknown"]), (&json!(1), &json!([])));
    manifest
}

fn strings<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().filter_map(|entry| entry[key].as_str()).collect()
}

/// What is true of a document that holds the item.
fn condition(label: &str) -> String {
    match label.split_once(' ').unwrap() {
        ("without", part) => format!("//{}]", part.replacen('/', "[not(", 1) + ")"),
        (_, path) => format!("//{path}"),
    }
}

/// The labels that each document covers, and the report.
fn covering(folder: &Folder, schema: &str) -> (Vec<Vec<String>>, Value) {
    let report = folder.run(&["cover", schema, "--root", "r", "-o", "out", "--json"]).json();
    let manifest: Value = serde_json::from_str(&folder.read("out/manifest.json")).unwrap();
    let covers = manifest["documents"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| serde_json::from_value(it["covers"].clone()).unwrap());
    (covers.collect(), report)
}

#[test]
fn an_optional_part_is_left_out_where_it_could_have_been() {
    let folder = Folder::with(&[("r.dtd", "<!ELEMENT r (a, b?)?> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY>")]);
    let (covers, _) = covering(&folder, "r.dtd");
    let holds = |label: &str, condition: &str| {
        let number = 1 + covers.iter().position(|own| own.iter().any(|it| it == label)).unwrap();
        folder.run(&["validate", "r.dtd", &format!("out/cover-{number:04}.xml"), "--require", condition]).says(0, &[]);
    };
    holds("without r/b", "/r[a and not(b)]");
    holds("without r/(a | b)", "/r[not(*)]");
    assert_eq!(covers.len(), 3);
}

#[test]
fn what_an_xsd_declares_once_is_covered_once_and_packed() {
    let values = String::from_iter((0..12).map(|n| format!("<xs:enumeration value='v{n}'/>")));
    let places = String::from_iter(["a", "b", "c"].map(|name| format!("<xs:element name='{name}' type='coded'/>")));
    let xsd = format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
        <xs:simpleType name='code'><xs:restriction base='xs:string'>{values}</xs:restriction></xs:simpleType>
        <xs:complexType name='coded'><xs:attribute name='code' type='code' use='required'/></xs:complexType>
        <xs:element name='r'><xs:complexType><xs:sequence>{places}</xs:sequence></xs:complexType></xs:element></xs:schema>"
    );
    let (covers, report) = covering(&Folder::with(&[("r.xsd", &xsd)]), "r.xsd");
    let count = |word: &str| covers.iter().flatten().filter(|label| label.starts_with(word)).count();
    assert_eq!((count("element"), count("attribute"), count("value")), (4, 1, 12));
    assert_eq!((&report["documents"], &report["least_documents"]), (&json!(4), &json!(4)));
}

#[test]
fn alternatives_need_a_document_each_unless_something_far_above_repeats() {
    let chain = String::from_iter((0..8).map(|level| format!("<!ELEMENT e{level} (e{})>", level + 1)));
    let ends =
        "<!ELEMENT e8 (x | y | z)> <!ELEMENT x EMPTY> <!ELEMENT y (#PCDATA)> <!ELEMENT z (x2?)> <!ELEMENT x2 EMPTY>";
    for (model, documents) in [("(e0)", 4), ("(e0+)", 1)] {
        let (_, report) =
            covering(&Folder::with(&[("r.dtd", &format!("<!ELEMENT r {model}> {chain} {ends}"))]), "r.dtd");
        assert_eq!((&report["documents"], &report["least_documents"]), (&json!(documents), &json!(documents)));
    }
}

#[test]
fn a_run_that_has_no_time_gives_the_same_keys() {
    let folder = folder("");
    for command in [&["cover", "-o", "a"][..], &["violate", "-o", "b"], &["lint"]] {
        let keys = |timeout| {
            let report = folder.run(&[command, &["shop.xw", "--json", "--timeout", timeout]].concat()).json();
            let is_own = |key: &&String| !["reason", "folder", "warnings"].contains(&key.as_str());
            (
                report["verdict"] == "unknown",
                BTreeSet::from_iter(report.as_object().unwrap().keys().filter(is_own).cloned()),
            )
        };
        let ((is_unknown, cut_short), (_, whole)) = (keys("0.000001"), keys("60"));
        assert!(is_unknown && cut_short == whole, "{cut_short:?} {whole:?}");
    }
}

#[test]
fn each_item_is_in_its_document_or_is_impossible() {
    let folder = folder("closed: forbid //order[@status = 'open']\nforbid //zip\nforbid //tag and //note");
    let manifest = manifest(&folder, "cover");
    let impossible = ["element zip", "element stray", "child customer/zip", "value order/@status = \"open\""];
    assert_eq!(strings(&manifest["impossible"], "item"), impossible);
    assert_eq!(manifest["impossible"][3]["reason"], "ruled out by closed");
    let mut covered = 0;
    for entry in manifest["documents"].as_array().unwrap() {
        let items = entry["covers"].as_array().unwrap().iter().map(|item| item.as_str().unwrap());
        let paths: Vec<String> = items.map(condition).collect();
        let file = format!("out/{}", entry["file"].as_str().unwrap());
        folder.run(&["validate", "shop.xw", &file, "--require", &paths.join(" and ")]).says(0, &[]);
        covered += paths.len();
    }
    // Elements, pairs, attributes, values and omissions.
    assert_eq!(covered, 11 + 12 + 15 + 1 + 16);
    assert!((2..=4).contains(&manifest["documents"].as_array().unwrap().len()));
}

#[test]
fn an_item_that_is_too_large_is_unknown() {
    let levels: String = (0..40).map(|level| format!("<!ELEMENT e{level} (e{0}, e{0})>", level + 1)).collect();
    let folder = Folder::with(&[("big.dtd", &format!("<!ELEMENT r (e0?)> {levels} <!ELEMENT e40 EMPTY>"))]);
    let report = folder.run(&["cover", "big.dtd", "-o", "out", "--json"]).json();
    assert_eq!((&report["covered"], &report["impossible"], &report["unknown"]), (&json!(2), &json!(0), &json!(82)));
}

#[test]
fn each_near_miss_breaks_one_thing() {
    let rules = "sold: include //line {@sku} -> //product {@sku}\nonce: unique line {@sku} within //order\n\
                 some: require //order\nlined: require //line\nrich: forbid //boss[@salary > 9]";
    let folder = folder(rules);
    let manifest = manifest(&folder, "violate");
    for entry in manifest["documents"].as_array().unwrap() {
        let file = format!("out/{}", entry["file"].as_str().unwrap());
        assert_eq!(folder.run(&["validate", "shop.xw", &file, "--json"]).json()["broken"], json!([entry["breaks"]]));
    }
    let broken: BTreeSet<&str> = strings(&manifest["documents"], "breaks").into_iter().collect();
    assert_eq!(broken, ["schema", "sold", "once", "rich"].into());
    assert_eq!(strings(&manifest["documents"], "fault").into_iter().collect::<BTreeSet<_>>().len(), 8);
    assert_eq!(manifest["implied"][0], json!({"rule": "some", "by": ["lined"], "within_bounds": false}));
}
