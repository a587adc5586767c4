//! The function library and the operators of XPath 2.0, through `validate`.

use crate::program::Folder;

const DOCUMENT: &str =
    r#"<r xmlns:p="urn:p"><a n="1" m="x">1.5<!--c--></a><a m="x" n="1">1.5</a><p:b><c>10</c></p:b></r>"#;

/// Each line is an expression, and after `=>` the strings of its items or the code of its error.
fn check(table: &str) {
    let rows =
        || table.lines().filter_map(|line| line.trim().rsplit_once(" =>")).map(|(left, right)| (left, right.trim()));
    let is_code = |text: &str| text.len() == 8 && (text.starts_with("FO") || text.starts_with("XP"));
    let joined = |expr: &str| format!("string-join(({expr}) ! string(), ' ')");
    let validate = |rules: &str| {
        let folder = Folder::with(&[("spec.xw", &format!("xpath 3.1\n{rules}")), ("doc.xml", DOCUMENT)]);
        folder.run(&["validate", "spec.xw", "doc.xml"])
    };
    let values = rows().filter(|row| !is_code(row.1));
    let run =
        validate(&values.map(|(expr, value)| format!("require {} eq '{value}'\n", joined(expr))).collect::<String>());
    assert_eq!(run.code, 0, "{}{}", run.stdout, run.stderr);
    for (expr, code) in rows().filter(|row| is_code(row.1)) {
        let run = validate(&format!("require {} ne '?'\n", joined(expr)));
        assert!(run.code != 0 && (run.stdout.clone() + &run.stderr).contains(code), "{expr}: {run:?}");
    }
}

#[test]
fn operators_follow_the_types_of_their_operands() {
    check(
        "/r/a[1] + 1, 7 idiv 2, -7 mod 2, xs:decimal(/r/a[1]) div 7, () + 1, -/r/a[1] => 2.5 3 -1 0.2142857142857142857 -1.5
         //c > 9, //c > '9', //c eq '10', (1, 2) != (1, 2), () eq 1 => true false true true
         /r/a[1] is /r/a[2], /r/a[1] << /r/a[2], /r >> /r/a[1]/@n, /r is /* => false true false true
         (3 to 1), (18446744073709551615 to 18446744073709551616) => 18446744073709551615 18446744073709551616
         (/r/a[1] * 2) instance of xs:double, (xs:byte(//c) * 2) instance of xs:byte => true false
         /r/a[1]/@m + 1 => FORG0001
         //c eq 10 => XPTY0004
         xs:integer(//c) mod 0 => FOAR0001",
    );
}

#[test]
fn numbers_are_rounded_exactly() {
    check(
        "round(2.5), round(-2.5), round(-0.2e0), round(1250, -2), round(1.005, 2), round(1.005e0, 2) => 3 -2 -0 1300 1.01 1
         round-half-to-even(2.5), round-half-to-even(0.135, 2), round-half-to-even(12.5, 2000000000) => 2 0.14 12.5
         round(999, -2000000000), floor(-1.5), ceiling(-0.5e0), abs(xs:byte(-128)), floor(()) => 0 -2 -0 128
         number('1e2'), number('x'), number(()), number(true()) => 100 NaN NaN 1
         format-number(//c * 1000, '#,##0.00'), format-number((), '0') => 10,000.00 NaN",
    );
}

#[test]
fn aggregates_promote_their_values() {
    check(
        "sum(//a), sum(()), sum((), 'none'), sum((0.1, 0.2)), avg((1, 2, 2)), avg(()) => 3 0 none 0.3 1.666666666666666667
         sum(//z) instance of xs:integer, max((3, 2e0)) instance of xs:double => true true
         max((//a, //c)), min(('b', 'a')), max((1, number('x'), 2)) => 10 a NaN
         avg((xs:yearMonthDuration('P1Y'), xs:yearMonthDuration('P2Y'))) => P1Y6M
         sum(('1', '2')) => FORG0006
         max(xs:gYear('2000')) => FORG0006",
    );
}

#[test]
fn sequences_are_cut_and_compared() {
    check(
        "subsequence(1 to 5, 1.5, 2), subsequence(1 to 3, -1, 3), subsequence(1 to 3, number('x')) => 2 3 1
         remove(1 to 3, 2), insert-before((1, 2), 9, 0), head(7 to 9), tail(7 to 9) => 1 3 1 2 0 7 8 9
         reverse(/r/*) ! name(), sort((2, 1.5e0, number('x'))) => p:b a a NaN 1.5 2
         count(distinct-values((1, 1e0, '1', 0.1, xs:float(0.1), number('x'), number('y'), //a))) => 5
         index-of((1, 'a', 1.0), 1) => 1 3
         deep-equal(/r/a[1], /r/a[2]), deep-equal(/r/a[1], //c), deep-equal((1, 'a'), (1e0, 'a')) => true false true
         exactly-one(//a) => FORG0005
         error() => FOER0000",
    );
}

#[test]
fn strings_are_made_of_code_points() {
    check(
        r"upper-case('straße'), lower-case('É'), compare('a', 'B'), compare((), 'a') => STRASSE é 1
          string-to-codepoints(normalize-unicode('é', 'nfd')), codepoints-to-string((72, 105)) => 101 769 Hi
          string-join(1 to 3, '-'), contains-token(('a b', 'c'), ' b ') => 1-2-3 true
          replace(//c, '(\d)(\d)', '$2$1'), tokenize('a,,b', ','), matches('AA', concat('(a)', '\1'), 'i') => 01 a  b true
          encode-for-uri('a/é~'), iri-to-uri('a b%/'), resolve-uri('../c', 'x://h/a/b/') => a%2F%C3%A9~ a%20b%/ x://h/a/c
          codepoints-to-string(0) => FOCH0001
          tokenize('a', 'b*') => FORX0003
          matches('a', concat(//c, '(')) => FORX0002",
    );
}

#[test]
fn dates_come_apart_and_change_zones() {
    check(
        "xs:dateTime('1999-12-31T24:00:00') ! (year-from-dateTime(.), hours-from-dateTime(.), timezone-from-dateTime(.)) => 2000 0
         xs:duration('-P14M1DT25H1.5S') ! (months-from-duration(.), days-from-duration(.), seconds-from-duration(.)) => -2 -2 -1.5
         adjust-date-to-timezone(xs:date('2024-03-01+02:00'), xs:dayTimeDuration('-PT1H')) => 2024-02-29-01:00
         adjust-time-to-timezone(xs:time('01:00:00+02:00')), adjust-time-to-timezone(xs:time('01:00:00Z'), ()) => 23:00:00Z 01:00:00
         dateTime(xs:date('2024-03-01'), xs:time('12:00:00-05:00')) => 2024-03-01T12:00:00-05:00
         dateTime(xs:date('2024-03-01Z'), xs:time('12:00:00-05:00')) => FORG0008
         adjust-date-to-timezone(xs:date('2024-03-01'), xs:dayTimeDuration('PT15H')) => FODT0003",
    );
}

#[test]
fn nodes_have_names_and_places() {
    check(
        "node-name(/r/*[3]) ! (., prefix-from-QName(.), local-name-from-QName(.), namespace-uri-from-QName(.)) => p:b p b urn:p
         resolve-QName('p:b', /r) eq QName('urn:p', 'q:b'), node-name(/), namespace-uri(/r/*[3]) => true urn:p
         sort(in-scope-prefixes(//c)), namespace-uri-for-prefix('p', /r), namespace-uri-for-prefix('z', /r) => p xml urn:p
         innermost(//*) ! name(), outermost(//*) ! name(), root(//c) is /, has-children(//c) => a a c r true true
         count(distinct-values((//node(), //@*) ! generate-id())) => 13
         resolve-QName('z:b', /r) => FONS0004",
    );
}
