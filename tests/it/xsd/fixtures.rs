//! Generated documents as a person would have them: their roots, shapes and values.

use xwitness::{Generator, OptionalParts, Options, Spec, SpecBuilder, Verdict};

use super::{load, root, schema};
use crate::generate::elements;

fn generator(builder: SpecBuilder, files: &[(&str, String)]) -> Generator {
    load(&builder, files).unwrap().generator(&Options::new()).unwrap().unwrap()
}

fn of_body(body: &str, rules: &[&str]) -> Generator {
    generator(rules.iter().fold(Spec::builder(), |spec, &rule| spec.rule(rule)), &[("s.xsd", schema("", body))])
}

fn drawn(generator: &Generator, count: usize) -> Vec<String> {
    generator.documents(0).take(count).map(Result::unwrap).collect()
}

/// Asserts that a condition is true of each document.
#[track_caller]
pub fn assert_each(documents: &[String], condition: &str) {
    let spec = Spec::builder().require(condition).parse("").unwrap();
    for document in documents {
        assert_eq!(
            spec.validate(document, &Options::new()).unwrap().verdict(),
            Verdict::Valid,
            "{condition} of {document}"
        );
    }
}

fn complex(name: &str, occurs: &str, sequence: &str, attributes: &str) -> String {
    format!(
        "<xs:element name='{name}' {occurs}><xs:complexType><xs:sequence>{sequence}</xs:sequence>{attributes}</xs:complexType></xs:element>"
    )
}

fn strings(names: &str, occurs: &str) -> String {
    names.split(' ').map(|name| format!("<xs:element name='{name}' type='xs:string' {occurs}/>")).collect()
}

const MANY: &str = "maxOccurs='unbounded'";
const OPTIONAL: &str = "minOccurs='0'";

#[test]
fn the_main_files_top_elements_take_turns() {
    let main = "<xs:include schemaLocation='parts.xsd'/>".to_owned()
        + &complex("ask", "", "<xs:element ref='inner' maxOccurs='unbounded'/>", "")
        + &strings("inner reply", "");
    let files = [("s.xsd", schema("", &main)), ("parts.xsd", schema("", &strings("a b c d", "")))];
    let documents = drawn(&generator(Spec::builder(), &files), 6);
    for pair in documents.chunks(2) {
        assert_each(&pair[..1], "/ask");
        assert_each(&pair[1..], "/reply");
    }
    assert_each(&drawn(&generator(Spec::builder().require("/c"), &files), 2), "/c");
}

#[test]
fn a_root_stays_although_many_of_its_keys_need_repair() {
    let (mut content, mut keys, mut parts) = (String::new(), String::new(), strings("unused", ""));
    for n in 0..12 {
        content +=
            &format!("<xs:element ref='k{n}' minOccurs='0'/><xs:element name='f{n}' type='xs:string' minOccurs='0'/>");
        parts += &strings(&format!("k{n}"), "");
        keys += &format!(
            "<xs:key name='k{n}'><xs:selector xpath='k{n}'/><xs:field xpath='.'/></xs:key>
             <xs:keyref name='f{n}' refer='k{n}'><xs:selector xpath='f{n}'/><xs:field xpath='.'/></xs:keyref>"
        );
    }
    let generator = of_body(&(root(&content, &keys) + &parts), &[]);
    assert_each(&drawn(&generator, 4), "/r");
    assert_each(&drawn(&generator.optional(OptionalParts::All), 2), "count(/r/*) = 24");
}

#[test]
fn main_content_comes_before_signatures_extensions_and_variants() {
    let types = "<xs:complexType name='A'><xs:attribute name='n'/></xs:complexType>
        <xs:complexType name='B'><xs:complexContent><xs:extension base='A'/></xs:complexContent></xs:complexType>
        <xs:complexType name='C'><xs:complexContent><xs:extension base='A'/></xs:complexContent></xs:complexType>";
    let any = "<xs:any processContents='lax' maxOccurs='unbounded'/>";
    let content = complex("Signature", "minOccurs='0' maxOccurs='unbounded'", &strings("by", ""), "")
        + &complex("more", "minOccurs='0' maxOccurs='unbounded'", any, "")
        + "<xs:element name='e' type='A' maxOccurs='unbounded'/>";
    let documents = drawn(&of_body(&(root(&content, "") + types), &[]).size(300), 3);
    assert_each(&documents, "count(//e) > 200 and count(//e[@*[local-name() = 'type']]) * 5 < count(//e)");
    assert_each(&documents, "not(//more//r)");
}

#[test]
fn a_rule_is_met_outside_wildcards() {
    let open = complex("data", OPTIONAL, "<xs:any processContents='lax'/>", "");
    let body = root(&complex("list", "", &complex("item", MANY, &(strings("n", "") + &open), ""), ""), "");
    assert_each(&drawn(&of_body(&body, &["require count(//item) = 4"]), 10), "count(/r/list/item) = 4");
}

#[test]
fn no_wrapper_is_empty_and_no_schema_location_strays() {
    let wrapper = |name| complex(name, OPTIONAL, &strings("a b c", OPTIONAL), "");
    let body = root(&complex("e", MANY, &(wrapper("one") + &wrapper("two")), ""), "");
    let documents = drawn(&of_body(&body, &["require /r/@xsi:noNamespaceSchemaLocation"]), 10);
    assert_each(&documents, "not((//one | //two)[not(*)]) and count(//@*) = 1");
}

#[test]
fn values_follow_names_types_and_each_other() {
    let types = "<xs:complexType name='Held'><xs:attribute name='value' use='required'/></xs:complexType>
        <xs:complexType name='Day'><xs:sequence><xs:element name='Date' type='xs:date'/></xs:sequence></xs:complexType>
        <xs:simpleType name='CurrencyCodeType'><xs:restriction base='xs:string'/></xs:simpleType>
        <xs:simpleType name='Three'><xs:restriction base='xs:string'><xs:length value='3'/></xs:restriction></xs:simpleType>";
    let fields =
        "<xs:element name='From' type='Day'/><xs:element name='To' type='Day'/><xs:element name='email' type='Held'/>
        <xs:element name='x' type='CurrencyCodeType'/><xs:element name='country' type='Three'/>";
    let body = root(&complex("e", MANY, &(fields.to_owned() + &strings("city IBAN", "")), ""), "") + types;
    let documents = drawn(&of_body(&body, &[]).size(1000), 2);
    assert_each(&documents, "not(//e[translate(From/Date, '-', '') >= translate(To/Date, '-', '')])");
    assert_each(&documents, "not(//email[not(contains(@value, '@'))] | //IBAN[string-length() < 15])");
    assert_each(&documents, "not(//x[. != //x or not(matches(., '^[A-Z]{3}$'))])");
    assert_each(
        &documents,
        "//country = 'DEU' and not(//e[(city = 'Leipzig' or city = 'Munich') != (country = 'DEU')])",
    );
}

#[test]
fn a_reference_goes_to_the_kind_that_it_names() {
    let id = "<xs:attribute name='id' type='xs:ID' use='required'/>";
    let references = "<xs:attribute name='parentCategoryRef' type='xs:IDREF' use='required'/>
        <xs:attribute name='authors' type='xs:IDREFS' use='required'/>";
    let any_number = "minOccurs='0' maxOccurs='unbounded'";
    let content = complex("category", any_number, "", id)
        + &complex("author", any_number, "", id)
        + &complex("book", MANY, "", &format!("{id}{references}"));
    let documents = drawn(&of_body(&root(&content, ""), &[]), 10);
    assert_each(&documents, "not(//book[not(@parentCategoryRef = //category/@id) or contains(@authors, 'book')])");
}

#[test]
fn a_reference_by_name_alone_gets_a_target() {
    let content = complex("message", MANY, "", "<xs:attribute name='id' type='xs:ID' use='required'/>")
        + &complex("task", MANY, "", "<xs:attribute name='messageRef' type='xs:QName' use='required'/>");
    assert_each(&drawn(&of_body(&root(&content, ""), &[]), 5), "not(//task[not(@messageRef = //message/@id)])");
}

#[test]
fn a_second_schema_fills_the_first_ones_wildcard() {
    let envelope = schema("", &root("<xs:any namespace='##other' processContents='lax'/>", ""));
    let body = schema("targetNamespace='urn:b'", &strings("ping", ""));
    let files = [("s.xw", "schema 's.xsd'\nschema 'b.xsd'\nroot r".to_owned()), ("s.xsd", envelope), ("b.xsd", body)];
    assert_each(&drawn(&generator(Spec::builder(), &files), 5), "/r/*[local-name() = 'ping']");
}

fn order() -> String {
    let choice = format!("<xs:choice minOccurs='0' maxOccurs='unbounded'>{}</xs:choice>", strings("x y z", ""));
    let line = complex("line", MANY, &(strings("sku", "") + &strings("note", OPTIONAL)), "<xs:attribute name='n'/>");
    let gift = complex("gift", OPTIONAL, &strings("card paper", OPTIONAL), "");
    root(&format!("{line}{gift}{choice}<xs:element ref='r' minOccurs='0'/>"), "")
}

#[test]
fn all_optional_parts_are_there_once_as_far_as_rules_allow() {
    let all = |rules| drawn(&of_body(&order(), rules).optional(OptionalParts::All), 3);
    assert_each(&all(&[]), "/r[count(*) = 6][line[@n]/note][gift[card][paper]][x][y][z][r[not(r)]]");
    assert_each(&all(&["forbid //paper | //y"]), "/r[count(*) = 5][line[@n]/note][gift/card][x][z]");
    let large = drawn(&of_body(&order(), &[]).optional(OptionalParts::All).size(200), 1);
    assert!(elements(&large[0]).abs_diff(200) <= 20);
    assert_each(&large, "not(/r/line[not(@n and note)])");
}

#[test]
fn no_optional_part_is_there_unless_a_rule_needs_it() {
    let none = |rules| of_body(&order(), rules).optional(OptionalParts::None);
    assert_each(&drawn(&none(&[]), 3), "count(//* | //@*) = 3 and //sku != ''");
    assert_each(&drawn(&none(&["require /r/gift/card"]), 3), "count(//* | //@*) = 5");
    assert_each(&drawn(&none(&[]).size(41), 1), "count(//line) = 20 and //sku != //sku");
}
