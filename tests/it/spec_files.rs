//! The syntax of spec files, and the messages for mistakes in them.

use xwitness::Spec;

use crate::program::Folder;

#[test]
fn lines_continue_and_comments_end() {
    let text =
        "# title\nfirst: require //a[@k = '#x'] # why\n\n# more\n\t[b]\n  within /r\nforbid //c\nkey: key //a {@k}";
    assert!(Spec::parse(text).unwrap().rule_names().eq(["first", "spec:7", "key"]));
    assert!(Spec::parse("\n    require a\n      [b]\n    forbid c\n").unwrap().rule_names().eq(["spec:2", "spec:4"]));
}

#[test]
fn mistakes_have_a_place_and_a_remedy() {
    let dtd = "<!ELEMENT shop (item*)><!ELEMENT item EMPTY><!ATTLIST item name CDATA #IMPLIED xml:lang CDATA #IMPLIED>";
    let folder = Folder::with(&[("s.dtd", dtd)]);
    for (line, place, words) in [
        ("root shpo", "2:6", "did you mean `shop`?"),
        ("keyerf //item {@name}", "2:1", "did you mean `keyref`?"),
        ("key //itme {@name}", "2:7", "did you mean `item`?"),
        ("key //item {@nmae}", "2:14", "did you mean `name`?"),
        ("key //item {@lang}", "2:14", "did you mean `xml:lang`?"),
        ("key //item", "2:11", "fields in braces"),
        ("key count(//item) {}", "2:5", "nodes are needed"),
        ("card //item {} 3..2", "2:16", "range is empty"),
        ("require //item/ancestr::shop", "2:16", "did you mean `ancestor`?"),
        ("require cuont(//item)", "2:9", "did you mean `count`?"),
        ("require contains(.)", "2:9", "takes 2 arguments"),
        ("require //item/string()", "2:22", "cannot be a step"),
        ("require //item[@name = “x”]", "2:24", "straight quotes"),
        ("require tokenize(.)[@name]", "2:21", "is a string here"),
        ("require matches(., '(')", "2:20", "pattern"),
        ("require //p:item", "2:11", "namespace p = "),
        ("require //item\n forbid //shop", "3:2", "indented line continues"),
        ("a: require /\na: forbid /", "3:1", "two rules are named"),
        ("root shop\nroot item", "3:1", "only one"),
    ] {
        folder.write("s.xw", format!("schema 's.dtd'\n{line}\n"));
        folder.run(&["check", "s.xw"]).says(2, &[&format!("s.xw:{place}\n"), words]);
    }
}

#[test]
fn a_search_needs_one_root_and_validation_takes_any() {
    let folder =
        Folder::with(&[("s.dtd", "<!ELEMENT a (c, a?)><!ELEMENT b (c)><!ELEMENT c EMPTY>"), ("d.xml", "<c/>")]);
    folder.run(&["check", "s.dtd"]).says(2, &["it could be a, b", "--root"]);
    folder.run(&["check", "s.dtd", "--root", "b"]).says(0, &[]);
    folder.run(&["validate", "s.dtd", "d.xml"]).says(0, &[]);
    folder.run(&["validate", "s.dtd", "d.xml", "--root", "b"]).says(1, &["cannot be the root"]);
}

#[test]
fn a_file_of_the_wrong_kind_is_called_so() {
    let hinted = "<r xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:noNamespaceSchemaLocation='r.xsd'/>";
    let folder =
        Folder::with(&[("s.dtd", "<!ELEMENT p - O (#PCDATA)>"), ("s.xw", ""), ("d.xml", "<r/>"), ("x.xml", hinted)]);
    folder.run(&["check", "s.dtd"]).says(2, &["SGML"]);
    folder.run(&["validate", "s.xw"]).says(2, &["is no document"]);
    folder.run(&["validate", "s.xw", "d.xml"]).says(0, &["the spec is empty"]);
    folder.run(&["validate", "d.xml"]).says(1, &["no DOCTYPE"]);
    folder.run(&["validate", "x.xml"]).says(2, &["cannot read", "r.xsd"]);
}
