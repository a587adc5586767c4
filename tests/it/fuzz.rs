//! `fuzz`, on small shell scripts.
#![cfg(unix)]

use serde_json::Value;

use crate::generate::{SHOP, elements};
use crate::program::{Folder, Run};

const RULE: &str = "keyref //line {@sku} -> //product {@sku}";

fn fuzz(flags: &[&str], command: &[&str]) -> (Folder, Run) {
    let folder = Folder::with(&[("shop.dtd", SHOP)]);
    let usual = ["fuzz", "shop.dtd", "--rule", RULE, "-o", "out", "--max-findings", "1", "--json"];
    let run = folder.run(&[&usual, flags, &["--"], command].concat());
    (folder, run)
}

fn finding(folder: &Folder, run: &Run) -> (Value, String) {
    assert_eq!(run.code, 1, "{run:?}");
    let finding = run.json()["findings"][0].clone();
    let file = format!("out/{}", finding["file"].as_str().unwrap());
    folder.run(&["validate", "shop.dtd", "--rule", RULE, &file]).says(0, &[]);
    (finding, folder.read(&file))
}

#[test]
fn a_failure_shrinks_to_what_it_needs() {
    let script = "if grep -q '<note' \"$0\"; then echo no notes >&2; exit 3; fi";
    let (folder, run) = fuzz(&["--size", "150"], &["sh", "-c", script, "{}"]);
    let (finding, document) = finding(&folder, &run);
    assert!(finding["failure"] == "exit" && finding["code"] == 3 && finding["stderr"] == "no notes\n", "{finding}");
    // The note's order needs a line, a product with a name, and some ID: a customer with a name and an address.
    assert!(document.contains("<note") && elements(&document) == 9, "{document}");
}

#[test]
fn a_crash_is_found_through_standard_input() {
    let (folder, run) = fuzz(&[], &["sh", "-c", "if grep -q '<boss'; then kill -ABRT $$; fi"]);
    let (finding, document) = finding(&folder, &run);
    assert!(finding["failure"] == "signal" && finding["code"] == 6 && elements(&document) == 2, "{document}");
}

#[test]
fn a_hang_is_killed_with_what_it_started() {
    let script = "(sleep 1; touch survived) & sleep 60";
    let (folder, run) = fuzz(&["--time-limit", "0.1", "--size", "3"], &["sh", "-c", script]);
    assert_eq!(finding(&folder, &run).0["failure"], "hang");
    std::thread::sleep(std::time::Duration::from_millis(1200));
    assert!(!folder.path().join("survived").exists());
}

#[test]
fn no_shell_reads_the_arguments() {
    let (_, run) = fuzz(&["-n", "5"], &["test", "$HOME; false", "!=", "{}"]);
    assert!(run.code == 0 && run.json()["verdict"] == "clean" && run.json()["runs"] == 5, "{run:?}");
    fuzz(&[], &["./no-such-program", "{}"]).1.says(2, &["cannot run ./no-such-program"]);
}
