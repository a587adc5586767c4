//! Patterns against examples, and their two matchers against each other.

use super::Pattern;

#[test]
fn patterns_match_as_xsd_says() {
    for (pattern, matching, others) in [
        ("[a-z-[aeiou]]+", "xyz", "xaz"),
        ("[^a-z-[0]]", "1", "0"),
        (r"\i\c*", "é-1", "1é"),
        (r"\p{Lu}\P{Lu}", "Éa", "ÉA"),
        (r"\p{IsGreek}\p{IsLatin-1Supplement}", "αé", "aé"),
        (r"\d{2,3}", "1٣", "1234"),
        (r"\w\W", "+_", "_+"),
        ("^a$", "^a$", "a"),
        ("[+-]?[-x]", "--", "+"),
        ("(a|)(b*)*.", "bbx", "a\n"),
        ("a{0}b{2,}", "bbb", "abb"),
    ] {
        let compiled = Pattern::xsd(pattern).unwrap();
        let language = compiled.language().unwrap();
        assert!(compiled.is_match(matching) && language.contains(matching), "{pattern}");
        assert!(!compiled.is_match(others) && !language.contains(others), "{pattern}");
    }
}

#[test]
fn matches_is_unanchored() {
    for (pattern, expected) in [("b", "abc b"), ("^a|c$", "abc a"), ("^$", ""), ("$^", ""), (r"^(?:a+?)\$?$", "a")] {
        let compiled = Pattern::xpath(pattern).unwrap();
        for text in ["abc", "a", "b", "", "ca"] {
            let wanted = expected.split(' ').any(|listed| listed == text);
            assert_eq!(compiled.is_match(text), wanted, "{pattern} on {text:?}");
            assert_eq!(compiled.language().unwrap().contains(text), wanted, "{pattern} on {text:?}");
        }
    }
}

#[test]
fn faults_are_named() {
    for (pattern, cause) in [
        ("(a", "never closed"),
        ("a)", "no `(`"),
        ("a**", "nothing to repeat"),
        ("[z-a]", "backwards"),
        ("[]", "empty"),
        (r"\b", "no escape"),
        (r"\p{IsKlingon}", "no Unicode"),
        ("a{3,2}", "wrong order"),
        ("((a{999}){999}){999}", "limit"),
        (&"(".repeat(5000), "limit"),
    ] {
        assert!(Pattern::xsd(pattern).unwrap_err().contains(cause), "{pattern}");
    }
}

#[test]
fn matching_needs_no_deterministic_automaton() {
    let pattern = Pattern::xsd("[ab]*a[ab]{40}").unwrap();
    assert!(pattern.language().is_none());
    assert!(pattern.is_match(&"ab".repeat(5000)[..9999]) && !pattern.is_match(&"ab".repeat(5000)));
}
