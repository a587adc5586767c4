//! Patterns, rules, phases and variables.

use xwitness::{Options, Spec, Verdict};

use super::{pattern, said, schema, schema_with, showing, value};
use crate::program::Folder;

#[test]
fn a_node_belongs_to_the_first_rule_of_each_pattern() {
    let rules = "<rule context='a[@x]'><report test='.'>x</report></rule><rule context='a | @x'><report test='.'><name/></report></rule>";
    let document = "<r><a x='1'/><a/></r>";
    assert_eq!(said(&schema(&format!("<pattern>{rules}</pattern>")), document), ["x", "x", "a"]);
    assert_eq!(said(&schema(&format!("<group>{rules}</group>")), document), ["x", "a", "x", "a"]);
}

#[test]
fn an_error_breaks_a_test_and_fails_a_context() {
    let rules = "<pattern><rule context='a[xs:integer(@n) = 1]'><report test='.'>one</report></rule>
        <rule context='a'><report test='xs:integer(@n) = 3'>three</report></rule></pattern>";
    let messages = said(&schema(rules), "<r><a n='1'/><a n='2'/><a n='x'/></r>");
    assert!(matches!(&messages[..], [one, raised] if one == "one" && raised.starts_with("three (the test raises")));
}

#[test]
fn a_variable_that_is_not_used_raises_no_error() {
    let rule = pattern("r", "<let name='n' value='xs:integer(@n)'/><assert test=\"@n = 'x' or $n = 1\"/>");
    assert!(said(&schema(&rule), "<r n='x'/>").is_empty());
}

#[test]
fn the_binding_decides_how_values_compare() {
    let rule = pattern("r", "<report test='@a &lt; @b'>less</report>");
    assert_eq!(said(&schema(&rule), "<r a='10' b='9'/>"), ["less"]);
    assert!(said(&schema_with("", &rule), "<r a='10' b='9'/>").is_empty());
}

#[test]
fn later_xpath_under_the_first_binding_has_a_warning() {
    let text = schema_with("", &showing("if (@a) then 1 else 2"));
    assert_eq!(said(&text, "<r/>"), ["[2]"]);
    assert!(Spec::parse(&text).unwrap().warnings()[0].message().contains("not XPath 1.0"));
}

#[test]
fn abstract_patterns_replace_whole_names() {
    let patterns = "<pattern abstract='true' id='p'><let name='n' value='count(//$item)'/>
        <rule context='$item'><assert test='$item-key'><value-of select='$n'/></assert></rule></pattern>
        <pattern is-a='p'><param name='item' value='a'/><param name='item-key' value='@k'/></pattern>
        <pattern is-a='p'><param name='item' value='b'/><param name='item-key' value='@j'/></pattern>";
    assert_eq!(said(&schema(patterns), "<r><a k=''/><a/><b k=''/></r>"), ["2", "1"]);
}

#[test]
fn rules_extend_those_of_any_pattern() {
    let patterns = "<pattern><rule context='a'><let name='v' value='1'/><extends rule='middle'/></rule></pattern>
        <pattern><rule abstract='true' id='middle'><extends rule='base'/><report test='$w'>middle</report></rule>
        <rule abstract='true' id='base'><let name='w' value='$v + 1'/><report test='$w = 2'>base</report></rule></pattern>";
    assert_eq!(said(&schema(patterns), "<a/>"), ["base", "middle"]);
}

#[test]
fn variables_are_found_from_the_inside_out() {
    let with = |own: &str, name: &str| showing(name).replace("<pattern>", &format!("<pattern>{own}"));
    let patterns = [
        "<let name='a' value='$b + 1'/><let name='b' value='count(*/*)'/>".to_owned(),
        with("<let name='a' value='$a * 10'/><let name='c' value='7'/>", "$a, $c"),
        with("<let name='c' value='8'/>", "$a, $c"),
        with("", "$c"),
    ];
    assert_eq!(said(&schema(&patterns.concat()), "<r><x/></r>"), ["[20 7]", "[2 8]", "[7]"]);
}

#[test]
fn a_variable_keeps_the_focus_of_its_rule() {
    let rule = pattern("a", "<let name='k' value='@k'/><report test='//b[@k = $k and @j = current()/@j]'>yes</report>");
    assert_eq!(said(&schema(&rule), "<r><a k='1' j='2'/><a k='2' j='2'/><b k='1' j='2'/></r>"), ["yes"]);
}

#[test]
fn variables_hold_text_and_xml() {
    let lets = "<let name='t'>a<xsl:value-of select='1 + 1'/></let>
        <let name='one'><c xmlns='' k='&lt;{{'>x <d/></c></let><let name='two'><f:c>1</f:c> <f:c>2</f:c></let>
        <xsl:variable name='list' as='element()*'><f:c k='a'/><f:c k='b'/></xsl:variable>";
    assert_eq!(value(lets, "$t, $one/c/@k, count($one//d), sum($two/f:c), $list[2]/@k", "<r/>"), "a2 <{ 1 3 b");
}

#[test]
fn phases_choose_patterns_and_bring_variables() {
    let named = |id: &str| showing("$v").replace("<pattern>", &format!("<pattern id='{id}'>")).replace('[', id);
    let content = "<let name='v' value='0'/><phase id='one'><let name='v' value='1'/><active pattern='a'/></phase>
        <phase id='two'><active pattern='b'/></phase>";
    let text = schema_with("defaultPhase='one'", &[content, &named("a"), &named("b")].concat());
    for (phase, expected) in [("#DEFAULT", "a1]"), ("two", "b0]"), ("#ALL", "a0]b0]")] {
        let validation = Spec::builder().phase(phase).parse(&text).unwrap().validate("<r/>", &Options::new()).unwrap();
        assert_eq!(validation.violations().iter().map(|found| &*found.message).collect::<String>(), expected);
    }
    let error = Spec::builder().phase("three").parse(&text).unwrap_err();
    assert!(error.to_string().contains("one, two, #ALL"), "{error}");
}

#[test]
fn the_older_namespace_has_keys_in_rules() {
    let text = "<schema xmlns='http://www.ascc.net/xml/schematron'><pattern name='p'>
        <rule context='a'><key name='k' path='@id'/></rule>
        <rule context='b'><assert test=\"key('k', @to)\"><value-of select='@to'/></assert></rule></pattern></schema>";
    assert_eq!(said(text, "<r><a id='1'/><b to='1'/><b to='2'/></r>"), ["2"]);
}

#[test]
fn assertions_see_no_defaults_where_rules_do() {
    let xsd = "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='r'><complexType>
        <attribute name='a' default='1'/><attribute name='i' type='ID'/></complexType></element></schema>";
    let dtd = "<!ELEMENT r EMPTY><!ATTLIST r a CDATA '1' i ID #IMPLIED>";
    let rules = schema(&pattern("r", "<assert test='not(@a)'/><assert id='id' test=\"id('x')\"/>"));
    let folder = Folder::with(&[("s.xsd", xsd), ("s.dtd", dtd), ("r.sch", &rules), ("d.xml", "<r i='x'/>")]);
    let run = |schema| folder.run(&["validate", schema, "d.xml", "--schematron", "r.sch", "--require", "r/@a = 1"]);
    run("s.dtd").says(1, &["1 violation; broken: id"]);
    run("s.xsd").says(1, &["1 violation; broken: id"]);
    folder.write("d.xml", "<!DOCTYPE r SYSTEM 's.dtd'><r i='x'/>");
    run("s.dtd").says(0, &[]);
}

#[test]
fn ids_are_those_that_a_parser_knows() {
    let (doctype, root) =
        ("<!DOCTYPE r [<!ATTLIST a i ID #IMPLIED to IDREFS #IMPLIED>]>", "<r xml:id='r'><a i='a' to='r a'/></r>");
    let calls = "id('a r')/name(), id('r', a)/name(), idref('a')/name()";
    assert_eq!(value("", calls, &format!("{doctype}{root}")), "r a r to");
    assert_eq!(value("", calls, root), "r r");
}

#[test]
fn skipping_covers_rules_of_every_kind() {
    let rules =
        schema(&pattern("r", "<assert id='x-1' test='nonsense('/>\n<assert test='a'/><assert id='y' test='.'/>"));
    let builder = Spec::builder().rule("x-2: require b").skip("x-*").skip("spec:3").skip("z");
    let spec = builder.parse(&rules).unwrap();
    assert!(spec.rule_names().eq(["y"]));
    assert_eq!(spec.validate("<r/>", &Options::new()).unwrap().verdict(), Verdict::Valid);
    assert_eq!(spec.warnings().len(), 1);
}

#[test]
fn a_skipped_key_of_an_xsd_leaves_the_other_rules_alone() {
    let xsd = "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='r' nillable='true'>
        <key name='k'><selector xpath='.'/><field xpath='@k'/></key></element></schema>";
    let spec = Spec::builder().rule("own: forbid r").skip("k").parse(xsd).unwrap();
    let document = "<r xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xsi:nil='true'/>";
    let validation = spec.validate(document, &Options::new()).unwrap();
    assert!(validation.violations().iter().map(|found| &found.rule).eq(["own"]));
}

#[test]
fn an_operand_that_decides_outweighs_an_error() {
    let both = "xs:integer(@n) = 1 or @n, xs:integer(@n) = 1 and @none";
    assert_eq!(value("", both, "<r n='x'/>"), "true false");
    assert!(value("", "xs:integer(@n) = 1 or @none", "<r n='x'/>").contains("FORG0001"));
    let joined = "for $k in @n return count(//a[@k = $k and xs:integer(@k) = $k and @j = $k])";
    assert_eq!(value("", joined, "<r n='x'><a k='x'/></r>"), "0");
}
