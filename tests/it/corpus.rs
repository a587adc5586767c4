//! Runs the commands that the examples in `corpus/` show, and compares the answers.

use std::fs;
use std::path::Path;

use serde_json::{Map, Value};

use crate::program::run;

/// Splits at spaces outside single quotes.
pub fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    parts
        .flat_map(|(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .collect()
}

#[test]
fn examples_have_their_stated_answers() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let files = entries(&root.join("corpus")).flat_map(|folder| entries(&folder));
    let specs: Vec<_> = files.filter(|path| path.extension().is_some_and(|found| found == "xw")).collect();
    assert!(!specs.is_empty());
    for path in specs {
        let text = fs::read_to_string(&path).unwrap();
        let cases = text.lines().zip(text.lines().skip(1));
        let cases: Vec<_> =
            cases.filter_map(|(line, next)| Some((line.strip_prefix("# $ xwitness ")?, &next[1..]))).collect();
        assert!(!cases.is_empty(), "{} states no answer", path.display());
        for (command, expected) in cases {
            let answer = run(root, &[words(command), vec!["--json"]].concat()).json();
            for (key, value) in serde_json::from_str::<Map<String, Value>>(expected).unwrap() {
                assert_eq!(answer[&key], value, "{key} of `{command}` in {answer}");
            }
        }
    }
}
