//! Turns libFuzzer's bytes into documents that satisfy a spec, so that every run gets past the parser.
#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::arbitrary::Unstructured;
use libfuzzer_sys::fuzz_target;
use xwitness::{Generator, Options, Spec, ValueStyle, Verdict};

static SPEC: LazyLock<Spec> =
    LazyLock::new(|| Spec::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpus/shop/shop.xw")).unwrap());

static GENERATOR: LazyLock<Generator> =
    LazyLock::new(|| SPEC.generator(&Options::new()).unwrap().unwrap().values(ValueStyle::Edge).vary_syntax(true));

fuzz_target!(|bytes: &[u8]| {
    let document = GENERATOR.arbitrary(&mut Unstructured::new(bytes)).unwrap();
    // Call the code under test here.
    assert_eq!(SPEC.validate(&document, &Options::new()).unwrap().verdict(), Verdict::Valid);
});
