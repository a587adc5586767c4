//! What `validate` says of failed assertions: as text, JSON and SVRL.

use serde_json::json;
use xwitness::{Options, Spec, Verdict};

use super::schema;
use crate::program::Folder;

const RULES: &str = "<title>Lists</title><ns prefix='n' uri='urn:n'/>
<pattern id='items'><rule context='n:item' role='Info' id='each'>
  <assert id='named' role='error' flag='fatal' test='@name' subject='n:part' diagnostics='hint'>An
    <emph><name/></emph> <value-of select='@n'/> &lt; needs a name.</assert>
  <report id='large' test='@n > 1'/>
</rule></pattern>
<diagnostics><diagnostic id='hint' xml:lang='en'>It has <value-of select='count(*)'/>.</diagnostic></diagnostics>";

fn folder() -> Folder {
    Folder::with(&[
        ("r.sch", &schema(RULES)),
        ("bad.xml", "<list xmlns='urn:n'>\n<item n='2' name='a'/>\n<item n='1'>\n<part/></item></list>"),
        ("mild.xml", "<item xmlns='urn:n' n='2' name='a'/>"),
    ])
}

#[test]
fn json_has_severities_messages_and_diagnostics() {
    let report = folder().run(&["validate", "r.sch", "bad.xml", "--json"]).json();
    assert_eq!(report["broken"], json!(["named"]));
    let expected = json!([
        {"rule": "named", "severity": "error", "message": "An item 1 < needs a name.", "diagnostics": ["It has 1."],
         "file": "bad.xml", "line": 4, "column": 1},
        {"rule": "large", "severity": "warning", "message": "`@n > 1` is true", "file": "bad.xml", "line": 2, "column": 1},
    ]);
    assert_eq!(report["violations"], expected);
}

#[test]
fn warnings_change_no_verdict_unless_they_are_denied() {
    let folder = folder();
    folder.run(&["validate", "r.sch", "mild.xml"]).says(0, &["warning: large", "valid: 1 document; 1 warning"]);
    folder.run(&["validate", "r.sch", "mild.xml", "--deny-warnings"]).says(1, &["error: large", "broken: large"]);
    folder.run(&["validate", "r.sch", "bad.xml"]).says(1, &["bad.xml:4:1", "It has 1.", "1 violation", "1 warning"]);
}

#[test]
fn svrl_has_the_fired_rules_and_their_failures() {
    let folder = folder();
    let run = folder.run(&[
        "validate",
        "r.sch",
        "bad.xml",
        "mild.xml",
        "--format",
        "svrl",
        "--rule",
        "own: forbid //@n[. = 1]",
    ]);
    run.says(1, &[]);
    let step = |name, position| format!("/*[local-name()='{name}' and namespace-uri()='urn:n'][{position}]");
    let item = step("list", 1) + &step("item", 2);
    let conditions = [
        "/s:schematron-output[@title = 'Lists']/s:ns-prefix-in-attribute-values[@prefix = 'n']".to_owned(),
        "count(//s:active-pattern[@id = 'items']) = 2 and count(//s:fired-rule[@id = 'each']) = 3".to_owned(),
        "count(//s:successful-report[@id = 'large'][@test = '@n > 1'][@role = 'Info']) = 2".to_owned(),
        "//s:failed-assert[s:text = 'An item 1 < needs a name.']/*[1][@diagnostic = 'hint'][s:text = 'It has 1.']"
            .to_owned(),
        format!("//s:failed-assert[@id = 'named'][@flag = 'fatal']/@location = \"{item}{}\"", step("part", 1)),
        format!("//s:failed-assert[@id = 'own']/@location = \"{item}/@n\""),
    ];
    for condition in conditions {
        let spec =
            Spec::builder().namespace("s", "http://purl.oclc.org/dsdl/svrl").require(&condition).parse("").unwrap();
        assert_eq!(
            spec.validate(&run.stdout, &Options::new()).unwrap().verdict(),
            Verdict::Valid,
            "{condition}: {}",
            run.stdout
        );
    }
}

#[test]
fn many_documents_are_reported_in_their_order() {
    let folder = folder();
    let names: Vec<_> = (0..60).map(|index| format!("{index}.xml")).collect();
    for (index, name) in names.iter().enumerate() {
        folder.write(name, format!("<item xmlns='urn:n'>{}</item>", "<x/>".repeat(index % 7 * 2000)));
    }
    let arguments: Vec<_> =
        ["validate", "r.sch", "--json"].into_iter().chain(names.iter().map(String::as_str)).collect();
    let report = folder.run(&arguments).json();
    assert!(report["violations"].as_array().unwrap().iter().map(|found| found["file"].as_str().unwrap()).eq(&names));
}

#[test]
fn no_document_sees_what_was_learnt_of_another() {
    let rules = "<xsl:key name='k' match='b' use='@k'/><let name='all' value='count(//b)'/>
        <pattern><rule context='a[@k = following::b/@k]'>
        <report test=\"count(key('k', @k)) + $all + count(../b[@k]) + count(ancestor::*[@k]) > 3\"/></rule></pattern>";
    let texts = [
        "<r><a k='1'/><b k='1'/></r>",
        "<s k=''><c/><a k='2'/><b k='2'/></s>",
        "<r><b k='1'/><b k='1'/><a k='1'/></r>",
    ];
    let folder = Folder::with(&[("0", texts[0]), ("1", texts[1]), ("2", texts[2])]);
    let paths: Vec<_> = (0..300).map(|index| folder.path().join((index * index / 7 % 3).to_string())).collect();
    let check = |path: &std::path::Path, outcome: Result<xwitness::Validation, _>| {
        assert_eq!(outcome.unwrap().verdict() == Verdict::Invalid, path.ends_with("1"));
    };
    Spec::parse(&schema(rules)).unwrap().validate_files(&paths, &Options::new(), check).unwrap();
}
