//! Specs that have a document in some odd corner, and their neighbours that have none.

use serde_json::Value;

use crate::program::Folder;

const XS: &str = "xmlns:xs='http://www.w3.org/2001/XMLSchema'";
const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

struct Case(Folder);

fn dtd(declarations: &str, rules: &str) -> Case {
    Case(Folder::with(&[("s.dtd", declarations), ("spec.xw", &format!("schema 's.dtd'\nroot top\n{rules}\n"))]))
}

fn xsd(body: &str, rules: &str) -> Case {
    let schema = format!("<xs:schema {XS}>{body}</xs:schema>");
    Case(Folder::with(&[("s.xsd", &schema), ("spec.xw", &format!("schema 's.xsd'\nroot top\n{rules}\n"))]))
}

/// The root, with this sequence, these attributes and these identity constraints.
fn top(sequence: &str, attributes: &str, constraints: &str) -> String {
    format!(
        "<xs:element name='top'><xs:complexType><xs:sequence>{sequence}</xs:sequence>{attributes}</xs:complexType>\
         {constraints}</xs:element>"
    )
}

fn simple(name: &str, derivation: &str) -> String {
    format!("<xs:simpleType name='{name}'>{derivation}</xs:simpleType>")
}

fn unique(selector: &str, field: &str) -> String {
    format!("<xs:unique name='u'><xs:selector xpath='{selector}'/><xs:field xpath='{field}'/></xs:unique>")
}

impl Case {
    fn ask(&self, arguments: &[&str]) -> Value {
        self.0.run(&[arguments, &["--json"]].concat()).json()
    }

    /// Gives the answer of `check` within this many elements, after making sure that the document is valid.
    #[track_caller]
    fn check_around(&self, document: &str, elements: usize) -> Value {
        self.0.write("planted.xml", document);
        let validation = self.ask(&["validate", "spec.xw", "planted.xml"]);
        assert_eq!(validation["verdict"], "valid", "{validation}");
        self.ask(&["check", "spec.xw", "--max-elements", &elements.to_string()])
    }

    /// A witness is found that is no larger than this one.
    #[track_caller]
    fn has(&self, document: &str, elements: usize) {
        let answer = self.check_around(document, elements);
        assert_eq!(answer["verdict"], "witness", "{answer}");
    }

    /// The verdict is `unknown`, for a reason with these words.
    #[track_caller]
    fn may_have(&self, document: &str, elements: usize, words: &str) {
        let answer = self.check_around(document, elements);
        assert!(answer["verdict"] == "unknown" && answer["reason"].as_str().unwrap().contains(words), "{answer}");
    }

    #[track_caller]
    fn has_none(&self) {
        let answer = self.ask(&["check", "spec.xw"]);
        assert_eq!(answer["verdict"], "inconsistent", "{answer}");
    }
}

const TEXT: &str = "<!ELEMENT top (#PCDATA)>";

#[test]
fn an_instruction_can_have_any_target() {
    let instruction = |test: &str| format!("require //processing-instruction()[{test}]");
    dtd(TEXT, &instruction("local-name() = 'render'")).has("<top><?render?></top>", 1);
    dtd(TEXT, &instruction("name() != 'x'")).has("<top><?y?></top>", 1);
    dtd(TEXT, &instruction("starts-with(name(), 'php') and name() != 'php'")).has("<top><?php5?></top>", 1);
    dtd(TEXT, &instruction("string-length(name()) = 9")).may_have("<top><?abcdefghi?></top>", 1, "targets");
    dtd(TEXT, &instruction("name() = 'p' and name() = 'q'")).has_none();
}

#[test]
fn comments_that_another_rule_names_split_text() {
    let split = "require /top[text()[2] > text()[1]]";
    dtd(TEXT, &format!("{split}\nrequire //comment()")).has("<top>3<!--c-->4</top>", 1);
    dtd(TEXT, &format!("{split}\nrequire //processing-instruction('p')")).has("<top>3<?p?>4</top>", 1);
    xsd("<xs:element name='top' type='xs:date'/>", "require /top[comment()][count(node()) < 3]")
        .has("<top><!--c-->2001-01-01</top>", 1);
}

#[test]
fn a_count_of_comments_has_no_bound_by_elements() {
    let answer = dtd(TEXT, "").ask(&["count", "spec.xw", "//comment()", "--max-elements", "1"]);
    assert!(answer["verdict"] == "unknown" && answer["reason"].as_str().unwrap().contains("no bound"), "{answer}");
}

fn with_references(attributes: &str, rules: &str) -> Case {
    let elements = "<!ELEMENT top (link, item*)> <!ELEMENT link EMPTY> <!ELEMENT item EMPTY>";
    dtd(&format!("{elements} <!ATTLIST item id ID #REQUIRED> <!ATTLIST link {attributes}>"), rules)
}

#[test]
fn a_list_of_references_is_as_long_as_the_whole_document_allows() {
    let rule = "require //link[tokenize(@to) = 'u' and tokenize(@to) = 'v' and tokenize(@to) = @n and @n != 'u' and @n != 'v']";
    let document = "<top><link to='u v w' n='w'/><item id='u'/><item id='v'/><item id='w'/></top>";
    with_references("to IDREFS #REQUIRED n NMTOKEN #REQUIRED", rule).has(document, 5);
}

#[test]
fn a_fixed_list_of_references_gets_its_ids() {
    let document = "<top><link to='u v w'/><item id='u'/><item id='v'/><item id='w'/></top>";
    for rule in ["", "require contains(//link/@to, 'v')", "require tokenize(//link/@to) = //item/@id"] {
        with_references("to IDREFS #FIXED 'u v w'", rule).has(document, 5);
    }
}

const REFERENCE: &str = "<xs:attribute name='to' type='xs:IDREF' use='required'/>";

#[test]
fn lists_and_unions_supply_ids() {
    let (list, union) =
        (simple("T", "<xs:list itemType='xs:ID'/>"), simple("T", "<xs:union memberTypes='xs:boolean xs:ID'/>"));
    for definition in [&list, &union] {
        xsd(&(top("<xs:element name='e' type='T'/>", REFERENCE, "") + definition), "")
            .has("<top to='k'><e>k</e></top>", 2);
        let attributes = format!("<xs:attribute name='own' type='T'/>{REFERENCE}");
        xsd(&(top("", &attributes, "") + definition), "require /top/@to = 'k'").has("<top own='k' to='k'/>", 1);
    }
    let attributes =
        format!("<xs:attribute name='own' type='T'/><xs:attribute name='other' type='xs:IDREF'/>{REFERENCE}");
    xsd(&(top("", &attributes, "") + &list), "require /top[@to = 'k' and @other = 'm']")
        .has("<top own='k m' to='k' other='m'/>", 1);
    xsd(&(top("", "<xs:attribute name='own' type='T'/>", "") + &list), "require id('k')").may_have(
        "<top own='k'/>",
        1,
        "id()",
    );
    xsd(&top("<xs:element name='e' type='xs:int'/>", REFERENCE, ""), "").has_none();
}

#[test]
fn an_empty_list_of_references_needs_no_id() {
    let body = top("", "<xs:attribute name='to' type='T' use='required'/>", "")
        + &simple("T", "<xs:list itemType='xs:IDREF'/>");
    xsd(&body, "").has("<top to=''/>", 1);
    xsd(&body, "require string-length(/top/@to) < 3").has("<top to=''/>", 1);
}

#[test]
fn id_finds_an_id_with_white_space_around_it() {
    let body = top("", "<xs:attribute name='id' type='xs:ID'/><xs:attribute name='to'/>", "");
    xsd(&body, "require id('k')[starts-with(@id, ' ')]").has("<top id=' k'/>", 1);
    xsd(&body, "require id('k')[contains(@id, 'z')]").has_none();
}

#[test]
fn equal_qualified_names_can_differ_as_values() {
    let twice = "<xs:element name='e' minOccurs='2' maxOccurs='2'><xs:complexType>\
                 <xs:attribute name='n' type='xs:QName' use='required'/></xs:complexType></xs:element>";
    let document = "<top><e xmlns:k='urn:1' n='k:x'/><e xmlns:k='urn:2' n='k:x'/></top>";
    for rule in ["require //e[1]/@n = //e[2]/@n", "forbid //e[@n != 'k:x']"] {
        xsd(&top(twice, "", &unique("e", "@n")), rule).has(document, 3);
    }
}

#[test]
fn a_wildcard_keeps_a_namespace_that_no_rule_excludes() {
    let any = "<xs:any namespace='urn:1 urn:2 urn:3 urn:4' processContents='skip'/>";
    let rules = "namespace p = 'urn:1'\nnamespace q = 'urn:2'\nnamespace s = 'urn:3'\nnamespace t = 'urn:4'\n\
                 require /top/*[local-name() = 'n']\nforbid /top/p:n | /top/q:n | /top/s:n";
    xsd(&top(any, "", ""), rules).has("<top><n xmlns='urn:4'/></top>", 2);
    xsd(&top(any, "", ""), &format!("{rules} | /top/t:n")).has_none();
}

#[test]
fn a_wildcard_has_as_many_attributes_as_rules_need() {
    let open = |sequence: &str| top(sequence, "<xs:anyAttribute processContents='skip'/>", "");
    let rules = ["1", "2", "3"].map(|value| format!("require /top/@*[local-name() = 'n'] = '{value}'")).join("\n");
    xsd(&open(""), &rules).has("<top xmlns:p='urn:1' xmlns:q='urn:2' n='1' p:n='2' q:n='3'/>", 1);
    let children =
        ["u", "v", "w"].map(|name| format!("<xs:element name='{name}'><xs:complexType/></xs:element>")).concat();
    let cases = ["u", "v", "w"].map(|name| format!("(. = '{name}' and current()/self::{name})")).join(" or ");
    xsd(&open(&children), &format!("require /top/@*[{cases}] within /top/*"))
        .has("<top a='u' b='v' c='w'><u/><v/><w/></top>", 4);
}

#[test]
fn a_named_type_can_admit_another_text() {
    let types = simple("Pair", "<xs:restriction base='xs:string'><xs:pattern value='[a-z] [a-z]'/></xs:restriction>")
        + &simple("Loose", "<xs:restriction base='Pair'><xs:whiteSpace value='collapse'/></xs:restriction>");
    let body = types + "<xs:element name='top' type='Pair'/>";
    xsd(&body, "require /top = 'a  b'").has(&format!("<top {XSI} xsi:type='Loose'>a  b</top>"), 1);
    xsd(&body, "require /top = 'ab'").has_none();
    xsd("<xs:element name='top' type='xs:string' fixed='v'/>", "require /top = 'v '")
        .has(&format!("<top {XS} {XSI} xsi:type='xs:token'>v </top>"), 1);
    let types = simple("Any", "<xs:union memberTypes='xs:int xs:date'/>")
        + &simple("Few", "<xs:restriction base='Any'><xs:enumeration value='1'/></xs:restriction>");
    xsd(&(types + "<xs:element name='top' type='Few'/>"), "require /top = 2")
        .has(&format!("<top {XS} {XSI} xsi:type='xs:int'>2</top>"), 1);
}

#[test]
fn an_ordinary_witness_is_preferred() {
    let sequence =
        "<xs:element name='e' minOccurs='0'><xs:complexType><xs:attribute name='n'/></xs:complexType></xs:element>";
    let answer = xsd(&top(sequence, "", ""), "require //@*").ask(&["check", "spec.xw"]);
    assert!(answer["document"].as_str().unwrap().contains("<e n=") && answer["smallest"] != true, "{answer}");
}

#[test]
fn a_named_type_can_supply_an_id() {
    let (string, document) =
        ("<xs:element name='e' type='xs:string'/>", format!("<top {XS} {XSI} to='k'><e xsi:type='xs:ID'>k</e></top>"));
    xsd(&top(string, REFERENCE, ""), "").has(&document, 2);
    let with_id = top(string, &format!("{REFERENCE}<xs:attribute name='id' type='xs:ID'/>"), "");
    xsd(&with_id, "forbid //@id").may_have(&document, 2, "xsi:type");
    xsd(&with_id, "require /top/e/e").has_none();
}

#[test]
fn xsi_attributes_count_as_attributes() {
    let body = "<xs:element name='top' type='xs:int'/>";
    xsd(body, "require /top/@*").may_have(&format!("<top {XS} {XSI} xsi:type='xs:byte'>1</top>"), 1, "xsi:type");
    xsd(body, "require /top/@*[local-name() = 'type']").may_have(
        &format!("<top {XS} {XSI} xsi:type='xs:int'>1</top>"),
        1,
        "xsi:type",
    );
    xsd(body, "require /top/@*[local-name() = 'nil']").has_none();
}

#[test]
fn a_named_type_can_change_what_a_key_compares() {
    let body = top("<xs:element name='e' type='xs:string' minOccurs='2' maxOccurs='2'/>", "", &unique("e", "."));
    let document = format!("<top {XS} {XSI}><e> k</e><e xsi:type='xs:token'> k</e></top>");
    xsd(&body, "require //e[1] = //e[2]").may_have(&document, 3, "xsi:type");
    xsd(&body, "require //e[. = 'k'][3]").has_none();
    xsd(&top("<xs:element name='e'/>", "", &unique("e", ".")), "")
        .has(&format!("<top {XS} {XSI}><e xsi:type='xs:int'>1</e></top>"), 2);
}

#[test]
fn a_named_type_can_stand_in_for_a_declaration() {
    let body = top("<xs:any namespace='urn:1'/>", "", "");
    let document = format!("<top {XS} {XSI}><e xmlns='urn:1' xsi:type='xs:anyType'><f xmlns=''/></e></top>");
    xsd(&body, "").may_have(&document, 3, "strict wildcard");
    xsd(&body, "require /top/*[local-name() = 'e']").may_have(&document, 3, "strict wildcard");
    xsd(&body, "require /top/f").has_none();
}

#[test]
fn each_listed_namespace_counts() {
    let listed = "<!ELEMENT top (e)> <!ELEMENT e EMPTY> <!ATTLIST top xmlns (urn:1 | urn:2) 'urn:1'>";
    let document = "<top xmlns='urn:2'><e/></top>";
    dtd(listed, "namespace q = 'urn:2'\nrequire //q:e").has(document, 2);
    dtd(listed, "namespace p = 'urn:1'\nforbid //p:e").may_have(document, 2, "namespace");
    dtd(listed, "require /*/*/*").has_none();
    let free = "<!ELEMENT top (e)> <!ELEMENT e EMPTY> <!ATTLIST top xmlns CDATA 'urn:1'>";
    dtd(free, "namespace q = 'urn:2'\nrequire //q:e").may_have(document, 2, "namespace");
}

#[test]
fn a_language_tag_has_no_case_in_any_script() {
    dtd("<!ELEMENT top EMPTY> <!ATTLIST top xml:lang CDATA #FIXED 'é'>", "require /top[lang('É')]").has("<top/>", 1);
}
