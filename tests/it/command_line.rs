//! Streams, exit codes, JSON and files.

use std::process::Stdio;

use serde_json::json;

use crate::program::{Folder, command};

const LIST: (&str, &str) =
    ("list.dtd", "<!ELEMENT list (item*)>\n<!ELEMENT item EMPTY>\n<!ATTLIST item k CDATA #IMPLIED>");

#[test]
fn only_the_document_goes_to_standard_output() {
    let run = Folder::with(&[LIST]).run(&["check", "list.dtd", "--require", "//item", "--forbid", "//itme"]);
    assert_eq!(run.stdout, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<list>\n  <item/>\n</list>\n");
    run.says(0, &["witness: 2 elements, the smallest", "warning", "did you mean `item`?"]);
}

#[test]
fn a_refusal_points_at_the_rules_to_blame() {
    let spec = "schema \"list.dtd\"\nsome: require //item\nkeyed: key //item {@k}\nnone: forbid /list/*\n";
    let folder = Folder::with(&[LIST, ("s.xw", spec)]);
    folder.run(&["check", "s.xw"]).says(1, &["conflict: some, none", "s.xw:2:1", "s.xw:4:1"]);
    let without_core = folder.run(&["check", "s.xw", "--no-core", "--json"]).json();
    assert_eq!((&without_core["verdict"], without_core.get("core")), (&json!("inconsistent"), None));
}

#[test]
fn errors_are_json_too() {
    let folder = Folder::with(&[("s.xw", "\nrequire //a[")]);
    let run = folder.run(&["check", "s.xw", "--json"]);
    run.says(2, &["s.xw:2:13", "^"]);
    assert_eq!((&run.json()["verdict"], &run.json()["error"]["column"]), (&json!("error"), &json!(13)));
    assert_eq!(folder.run(&["check", "--json"]).json()["error"]["kind"], "usage");
}

#[test]
fn a_long_line_is_cut_around_its_true_column() {
    let folder = Folder::with(&[LIST, ("d.xml", &format!("<list>{0}<é/>{0}</list>", "<item/>".repeat(1000)))]);
    let run = folder.run(&["validate", "list.dtd", "d.xml"]);
    run.says(1, &["d.xml:1:7007\n", "..."]);
    assert!(run.stderr.len() < 600);
}

#[test]
fn every_violation_is_listed_with_both_nodes() {
    let folder = Folder::with(&[LIST, ("d.xml", &format!("<list>\n{}</list>", "<item k='1'/>\n".repeat(30)))]);
    let arguments = ["validate", "list.dtd", "d.xml", "--rule", "k: key //item {@k}"];
    folder.run(&arguments).says(1, &["d.xml:31:1: k: two targets have the value \"1\" (see line 2)", "29 violations"]);
    let report = folder.run(&[&arguments[..], &["--json"]].concat()).json();
    assert_eq!(report["broken"], json!(["k"]));
    assert_eq!(
        (&report["violations"][28]["line"], &report["violations"][28]["other"]["line"]),
        (&json!(31), &json!(2))
    );
}

#[test]
fn an_unreadable_document_does_not_hide_the_others() {
    let folder = Folder::with(&[LIST, ("a.xml", "<list>"), ("b.xml", "<list><x/></list>")]);
    folder
        .run(&["validate", "list.dtd", "a.xml", "gone.xml", "b.xml"])
        .says(2, &["a.xml:1:1", "gone.xml", "b.xml:1:7"]);
}

#[test]
fn a_timeout_is_the_verdict_unknown() {
    let run = Folder::with(&[LIST]).run(&["check", "list.dtd", "--timeout", "0", "--json"]);
    assert_eq!((run.code, run.json()), (4, json!({"verdict": "unknown", "reason": "the timeout ran out"})));
}

#[test]
fn a_closed_pipe_ends_cleanly() {
    let folder = Folder::with(&[LIST]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let status = command(folder.path(), &["check", "list.dtd"]).stdout(writer).stderr(Stdio::null()).status().unwrap();
    assert_eq!(status.code(), Some(0));
}

#[test]
fn files_in_a_folder_are_overwritten_only_by_force() {
    let folder = Folder::with(&[LIST, ("out/witness.xml", "mine")]);
    folder.run(&["check", "list.dtd", "-o", "out"]).says(2, &["--force"]);
    assert_eq!(folder.read("out/witness.xml"), "mine");
    assert_eq!(folder.path().join("out").read_dir().unwrap().count(), 1);
    folder.run(&["check", "list.dtd", "-o", "out", "--force", "--doctype", "--emit-cnf", "f.cnf"]).says(0, &[]);
    assert!(folder.read("f.cnf").contains("p cnf "));
    folder.run(&["validate", "out/witness.xml"]).says(0, &["valid"]);
}

#[test]
fn every_command_has_an_example_a_man_page_and_completions() {
    let folder = Folder::with(&[]);
    folder.run(&["man", "-o", "man"]).says(0, &[]);
    let (help, completions) = (folder.run(&["--help"]).stdout, folder.run(&["completions", "fish"]).stdout);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert!(commands.contains(&"check"));
    for name in commands {
        assert!(folder.run(&[name, "--help"]).stdout.contains(&format!("  xwitness {name} ")), "{name} has no example");
        assert!(folder.read(&format!("man/xwitness-{name}.1")).contains(".SH SYNOPSIS"));
        assert!(completions.contains(&format!("\"{name}\"")));
    }
}
