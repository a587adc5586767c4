//! Verdicts that rest on counting, the explanations of refusals, and the `count` command.

use serde_json::json;
use xwitness::{Answer, Options, Spec, Verdict};

use crate::program::Folder;

const FLAT: &str = "<!ELEMENT r (a*, b*, c*)> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY>
    <!ATTLIST a x CDATA #REQUIRED y CDATA #IMPLIED> <!ATTLIST b x CDATA #REQUIRED y (p|q|r) #IMPLIED>
    <!ATTLIST c x CDATA #REQUIRED y CDATA #IMPLIED>";
const NESTED: &str = "<!ELEMENT r (g+)> <!ELEMENT g (a*, b*)> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY>
    <!ATTLIST a x CDATA #REQUIRED> <!ATTLIST b x CDATA #REQUIRED>";
const TREE: &str = "<!ELEMENT r (fork | leaf)> <!ELEMENT fork ((fork | leaf), (fork | leaf))> <!ELEMENT leaf EMPTY>";
const LINKED: &str = "<!ELEMENT r (a*, b*)> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY>
    <!ATTLIST a id ID #REQUIRED> <!ATTLIST b to IDREF #REQUIRED>";

fn spec(dtd: &str, rules: &str) -> Spec {
    let rules = rules.split(';').map(str::trim).filter(|rule| !rule.is_empty());
    rules.fold(Spec::builder().root("r"), |builder, rule| builder.rule(rule)).parse(dtd).unwrap()
}

fn check(dtd: &str, rules: &str) -> Answer {
    spec(dtd, rules).check(&Options::new()).unwrap()
}

#[test]
fn large_witnesses_are_built_and_proved_smallest() {
    for (dtd, rules, elements) in [
        (TREE, "require count(//leaf) = 700", 1400),
        (TREE, "require count(//fork[leaf[2]]) = 100", 400),
        (FLAT, "require count(//a) mod 7 = 3 and count(//a) > 100 and count(//b) = floor(count(//a) div 2)", 152),
        (FLAT, "require count(//a) >= 0.3 * count(//b) and count(//b) = 201", 263),
        (
            FLAT,
            "require count(distinct-values(//a/@x[not(. = //b/@x)])) = 60; key //b {@x}; include //b {@x} -> //a {@x}; require count(//b) = 40",
            141,
        ),
        (FLAT, "card //a {@x} 3..4; require count(distinct-values(//a/@x)) = 50", 151),
        (FLAT, "key //b {@x, @y}; keyref //b {@x} -> //a {@x}; require count(//b) = 100", 135),
        (FLAT, "key //a {@x, @y}; keyref //a {@y, @x} -> //c {@x, @y}; require count(//a) = 90", 181),
        (
            NESTED,
            "key a {@x} within //g; keyref a {@x} -> b {@x} within //g; require count(//a) = 150 and count(//g) = 3",
            304,
        ),
        (NESTED, "require count(a) >= 200 + count(b) within //g; require count(//g) = 3", 604),
        (LINKED, "key //b {@to}; require count(//b) = 300", 601),
    ] {
        let answer = check(dtd, rules);
        assert_eq!((answer.elements(), answer.is_smallest()), (Some(elements), true), "{rules}: {:?}", answer.reason());
    }
}

#[test]
fn contradictions_hold_for_every_size() {
    for (dtd, rules) in [
        (TREE, "require count(//leaf) = count(//fork) + 2 or count(//leaf) <= count(//fork)"),
        (FLAT, "require 6 * count(//a) = 4 * count(//b) + 10 * count(//c) + 1"),
        (FLAT, "card //b {@y} 1..20; require count(//b/@y) > 60"),
        (FLAT, "key //b {@x, @y}; include //b {@x} -> //a {@x}; require count(//b) > 3 * count(//a)"),
        (FLAT, "key //a {@x}; key //b {@x}; require count(//a[@x = //b/@x]) > count(//b)"),
        (FLAT, "include //a {@x} -> //b {@y}; require //a[@x = 's']"),
        (NESTED, "key a {@x} within //g; include a {@x} -> b {@x} within //g; require //g[count(a) > count(b)]"),
        (LINKED, "key //b {@to}; require count(//b) > count(//a)"),
    ] {
        assert_eq!(check(dtd, rules).verdict(), Verdict::Inconsistent, "{rules}");
    }
}

#[test]
fn broken_rules_are_counted_too() {
    let spec = spec(FLAT, "key //a {@x}; include //a {@x} -> //b {@x}; require count(//b) <= count(//a)");
    for rule in ["key //b {@x}", "include //b {@x} -> //a {@x}", "require count(//a) = count(//b)"] {
        assert_eq!(spec.implies(rule, &Options::new()).unwrap().verdict(), Verdict::Holds, "{rule}");
    }
    assert_eq!(spec.implies("require count(//b) < 120", &Options::new()).unwrap().elements(), Some(241));
}

#[test]
fn refusals_are_explained_in_the_terms_of_the_spec() {
    let explained = |dtd, rules| check(dtd, rules).explanation().join("\n");
    let text = explained(
        FLAT,
        "once: key //a {@x}; known: include //a {@x} -> //b {@x}; other: key //c {@x}; more: require count(//a) > count(//b)",
    );
    for part in
        ["once gives", "known gives count(distinct-values(//a/@x)) <= count(distinct-values(//b/@x))", "more gives"]
    {
        assert!(text.contains(part) && !text.contains("other"), "{text}");
    }
    assert_eq!(
        explained(FLAT, "deep: require //a/b/c"),
        "deep needs a node at //a/b, and the schema allows none there"
    );
    let endless = "<!ELEMENT r (a)> <!ELEMENT a (b?, a)> <!ELEMENT b EMPTY>";
    assert_eq!(
        explained(endless, ""),
        "each `r` needs a child `a`\neach `a` needs a child `a`\nso the document never ends"
    );
}

#[test]
fn counts_have_both_ends_with_their_documents() {
    for (dtd, rules, query, min, max) in [
        (FLAT, "", "//a", 0, None),
        (FLAT, "key //b {@y}", "//b", 0, Some(3)),
        (FLAT, "key //b {@y}; key //a {@x}; include //a {@x} -> //b {@x}; require //a", "//a | //b", 2, Some(6)),
        (FLAT, "require count(//a) >= 17 and 3 * count(//a) < 1000", "//a/@x", 17, Some(333)),
        (FLAT, "key //a {@x}; keyref //b {@x} -> //a {@x}; key //c {@x, @y}", "//b", 0, None),
        (NESTED, "key a {@x} within //g; keyref b {@x} -> a {@x} within //g", "//b", 0, None),
        (NESTED, "card g {} 1..3 within /r; card a {@x} 1..2 within //g", "//a[@x = 'k']", 0, Some(6)),
        (NESTED, "key a {@x} within //g", "//a[@x = 'k']", 0, None),
        (LINKED, "key //b {@to}", "//b", 0, None),
        (TREE, "", "//leaf", 1, None),
    ] {
        let spec = spec(dtd, rules);
        let count = spec.count(query, &Options::new()).unwrap();
        assert_eq!((count.answer().verdict(), count.min(), count.max()), (Verdict::Counted, Some(min), max), "{rules}");
        assert_eq!(count.is_unbounded(), max.is_none());
        for (document, answers) in [count.fewest().unwrap(), count.most().unwrap()] {
            let exact = self::spec(dtd, &format!("{rules}; require count({query}) = {answers}"));
            assert_eq!(exact.validate(document, &Options::new()).unwrap().verdict(), Verdict::Valid);
        }
    }
}

#[test]
fn count_reports_ranges_bounds_and_files() {
    let folder = Folder::with(&[("s.dtd", FLAT)]);
    let count = |more: &[&str]| folder.run(&[&["count", "s.dtd", "//a", "--json"], more].concat());
    let bounded = count(&["--max-elements", "9", "-o", "out"]).json();
    assert_eq!((&bounded["min"], &bounded["max"], &bounded["bounds"]["elements"]), (&json!(0), &json!(8), &json!(9)));
    assert_eq!(folder.read("out/max.xml").matches("<a ").count(), 8);
    assert_eq!(count(&["--max-elements", "9", "-o", "out"]).code, 2);
    assert_eq!(count(&["--require", "//a/b"]).json()["verdict"], "inconsistent");
    let open = count(&["--rule", "card //a {@x} 2..*"]);
    assert_eq!((open.code, &open.json()["min"], &open.json()["range"]["max"][1]), (4, &json!(0), &json!(null)));
}
