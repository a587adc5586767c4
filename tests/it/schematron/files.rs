//! Includes, code lists, and the places of faults.

use xwitness::Spec;

use super::{NAMESPACE, pattern, schema, schema_with, showing};
use crate::program::Folder;

fn stylesheet(content: &str) -> String {
    format!(
        "<stylesheet xmlns='http://www.w3.org/1999/XSL/Transform' xmlns:g='urn:f' version='2.0'>{content}</stylesheet>"
    )
}

#[test]
fn includes_take_files_and_fragments() {
    let main = schema("<include href='parts/p.sch'/><pattern><include href='parts/more.sch#second'/></pattern>");
    let part =
        format!("<pattern xmlns='{NAMESPACE}'><rule context='r'><extends href='more.sch#first'/></rule></pattern>");
    let more = schema(
        "<pattern><rule id='first' context='x'><assert\n test='a'/></rule>
        <rule id='second' context='r'><assert id='b' test='b'/></rule></pattern>",
    );
    let folder =
        Folder::with(&[("m.sch", &main), ("parts/p.sch", &part), ("parts/more.sch", &more), ("d.xml", "<r/>")]);
    folder.run(&["validate", "m.sch", "d.xml"]).says(1, &["broken: parts/more.sch:2, b"]);
}

#[test]
fn an_importing_stylesheet_wins() {
    let constant = |name, value| format!("<function name='g:{name}'><sequence select='{value}'/></function>");
    let folder = Folder::with(&[
        ("m.sch", &schema(&format!("<xsl:include href='a.xsl'/>{}", showing("f:one(), f:two(), $p")))),
        (
            "a.xsl",
            &stylesheet(&format!(
                "<import href='b.xsl'/><template match='/'><number/></template>{}",
                constant("one", 1)
            )),
        ),
        ("b.xsl", &stylesheet(&format!("<param name='p' select='3'/>{}{}", constant("one", 0), constant("two", 2)))),
        ("d.xml", "<r/>"),
    ]);
    folder.run(&["validate", "m.sch", "d.xml"]).says(1, &["[1 2 3]"]);
}

#[test]
fn rules_read_only_below_their_folder_or_through_a_catalog() {
    let catalog =
        "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'><uri name='urn:list' uri='out.xml'/></catalog>";
    let folder = Folder::with(&[
        ("rules/r.sch", &schema(&showing("doc(@href)"))),
        ("rules/if.sch", &schema(&showing("doc-available(@href)"))),
        ("rules/lists/in.xml", "<c>inside</c>"),
        ("out.xml", "<c>outside</c>"),
        ("catalog.xml", catalog),
    ]);
    let absolute = folder.path().join("out.xml").display().to_string();
    let mut cases = vec![
        ("lists/in.xml", 1, "[inside]"),
        ("urn:list", 1, "[outside]"),
        ("../out.xml", 2, "out.xml, which it may not read"),
        ("lists/%2E%2E/%2E%2E/out.xml", 2, "may not read"),
        ("../missing.xml", 2, "may not read"),
        (&absolute, 2, "may not read"),
        ("missing.xml", 2, "cannot read rules/missing.xml"),
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../out.xml", folder.path().join("rules/link.xml")).unwrap();
        cases.push(("link.xml", 2, "may not read"));
    }
    for (address, code, words) in cases {
        folder.write("d.xml", format!("<r href='{address}'/>"));
        let run = |rules| folder.run(&["validate", rules, "d.xml", "--catalog", "catalog.xml"]);
        run("rules/r.sch").says(code, &[words]);
        run("rules/if.sch").says(1, &[if code == 1 { "[true]" } else { "[false]" }]);
    }
}

#[test]
fn a_pattern_may_be_about_other_documents() {
    let rules = pattern("c", "<assert test='@k'>in <name path='..'/></assert>")
        .replace("<pattern>", "<pattern documents='r/@href'>");
    let folder =
        Folder::with(&[("r.sch", &schema(&rules)), ("l.xml", "<l><c/></l>"), ("d.xml", "<r href='l.xml'><c/></r>")]);
    folder.run(&["validate", "r.sch", "d.xml"]).says(1, &["in l", "1 violation"]);
}

#[test]
fn faults_have_their_line_and_cause() {
    let rule = |content: &str| pattern("r", content);
    let instance = "<pattern abstract='true' id='p'><rule context='r'><assert test='a and $t'/></rule></pattern>";
    for (content, line, words) in [
        (rule("<assert test='a &lt; 1 and\n cuont(b)'/>"), 3, "did you mean `count`?"),
        (rule("\n<assert test='$v'/>"), 3, "no variable"),
        (rule("\n<assert/>"), 3, "needs the attribute `test`"),
        (rule("\n<asert test='a'/>"), 3, "does not belong here"),
        (rule("<assert test='a'>\n<value-of select='p:a'/></assert>"), 3, "prefix `p`"),
        (rule("\n<extends rule='none'/>"), 3, "no abstract rule"),
        (rule("\n<assert test=\"key('k', 1)\"/>"), 3, "no key `k`"),
        (format!("{instance}<pattern is-a='p'>\n<param name='t' value='cuont(b)'/></pattern>"), 3, "cuont"),
        (format!("{instance}\n<pattern is-a='q'/>"), 3, "no abstract pattern"),
        (format!("<let name='a' value='$b'/>\n<let name='b' value='$a'/>{}", showing("$a")), 3, "depends on itself"),
        ("<let name='a' value='1'/>\n<let name='a' value='2'/>".to_owned(), 3, "defined twice"),
        (
            format!(
                "{}<pattern><rule abstract='true' id='a'>\n<extends rule='a'/></rule></pattern>",
                rule("<extends rule='a'/>")
            ),
            3,
            "back to itself",
        ),
        ("\n<include id='i' href='#i'/>".to_owned(), 3, "back to itself"),
        ("\n<include href='#none'/>".to_owned(), 3, "no element with the id"),
        ("\n<include href='no-such-file.sch'/>".to_owned(), 3, "cannot read"),
    ] {
        let error = Spec::parse(&schema(&content)).unwrap_err();
        assert!(error.to_string().contains(words) && error.place().unwrap().line == line, "{content}: {error}");
    }
    let error = Spec::parse(&schema_with("queryBinding='stx'", "")).unwrap_err();
    assert!(error.message().contains("`stx` is not supported"));
}

#[test]
fn extensions_that_multiply_meet_a_limit() {
    let doubling = |level: u32| {
        format!("<rule abstract='true' id='r{level}'>{}</rule>", format!("<extends rule='r{}'/>", level + 1).repeat(2))
    };
    let rules = (0..40).map(doubling).collect::<String>()
        + &format!("<rule abstract='true' id='r40'>{}</rule>", "<p/>".repeat(1000));
    let text = schema(&format!("<pattern>{rules}<rule context='r'><extends rule='r0'/></rule></pattern>"));
    assert!(Spec::parse(&text).unwrap_err().message().contains("past the limit"));
}

#[test]
fn an_address_in_a_node_starts_from_its_document() {
    let shown = "document(a/@href), document('l.xml'), document('l.xml', /), doc(resolve-uri(a/@href, base-uri(a))), doc(resolve-uri('l.xml')), ends-with(document-uri(/), '/in/d.xml')";
    let folder = Folder::with(&[
        ("r.sch", &schema(&showing(shown))),
        ("in/d.xml", "<r><a xml:base='a b/' href='l.xml'/></r>"),
        ("in/a b/l.xml", "<l>based</l>"),
        ("in/l.xml", "<l>near</l>"),
        ("l.xml", "<l>home</l>"),
    ]);
    folder.run(&["validate", "r.sch", "in/d.xml"]).says(1, &["[based home near based home true]"]);
}
