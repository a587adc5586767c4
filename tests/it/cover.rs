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
        let paths: Vec<String> = items.map(|item| format!("//{}", item.split_once(' ').unwrap().1)).collect();
        let file = format!("out/{}", entry["file"].as_str().unwrap());
        folder.run(&["validate", "shop.xw", &file, "--require", &paths.join(" and ")]).says(0, &[]);
        covered += paths.len();
    }
    // Elements, pairs, attributes and values.
    assert_eq!(covered, 11 + 12 + 15 + 1);
    assert!((2..=4).contains(&manifest["documents"].as_array().unwrap().len()));
}

#[test]
fn an_item_that_is_too_large_is_unknown() {
    let levels: String = (0..40).map(|level| format!("<!ELEMENT e{level} (e{0}, e{0})>", level + 1)).collect();
    let folder = Folder::with(&[("big.dtd", &format!("<!ELEMENT r (e0?)> {levels} <!ELEMENT e40 EMPTY>"))]);
    let report = folder.run(&["cover", "big.dtd", "-o", "out", "--json"]).json();
    assert_eq!((&report["covered"], &report["impossible"], &report["unknown"]), (&json!(1), &json!(0), &json!(82)));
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
