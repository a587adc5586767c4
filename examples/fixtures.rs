//! Tests a function on generated documents: `cargo test --example fixtures`. Run as a program, it prints one.

use xwitness::{Error, Generator, Options, Spec};

fn generator() -> Result<Generator, Error> {
    let spec = Spec::load(concat!(env!("CARGO_MANIFEST_DIR"), "/corpus/shop/shop.xw"))?;
    Ok(spec.generator(&Options::new())?.expect("the spec has documents").size(60))
}

/// The code under test: the `sku` of each element of one name.
fn skus<'a>(document: &'a str, element: &str) -> Vec<&'a str> {
    let tags = document.split('<').filter(|tag| tag.split(' ').next() == Some(element));
    tags.filter_map(|tag| tag.split_once(" sku=\"")?.1.split('"').next()).collect()
}

fn main() -> Result<(), Error> {
    let document = generator()?.document(1)?;
    println!("{document}ordered: {:?}", skus(&document, "line"));
    Ok(())
}

#[test]
fn every_line_finds_its_product() -> Result<(), Error> {
    for document in generator()?.documents(1).take(50) {
        let document = document?;
        let (lines, products) = (skus(&document, "line"), skus(&document, "product"));
        assert!(!lines.is_empty() && lines.iter().all(|sku| products.contains(sku)), "{document}");
    }
    Ok(())
}
