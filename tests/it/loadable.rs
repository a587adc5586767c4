//! What is written keeps to what other parsers and validators accept.

use std::fs;

use xwitness::{Options, Spec, ValueStyle, Verdict};

use crate::program::Folder;

/// `p:mark` has a namespace only below `p:box`, and `q:wrap` cannot do without it.
const BRANCHES: &str = "<!ELEMENT doc (free*, p:box?)> <!ELEMENT free ANY> <!ATTLIST free z:hint CDATA #IMPLIED>
<!ELEMENT p:box (filler, filler, p:mark?, q:wrap?)> <!ATTLIST p:box xmlns:p CDATA #FIXED 'urn:p'>
<!ELEMENT q:wrap (p:mark)> <!ATTLIST q:wrap xmlns:q CDATA #FIXED 'urn:q'>
<!ELEMENT p:mark EMPTY> <!ELEMENT filler EMPTY>";

fn schema(body: &str) -> String {
    format!("<x:schema xmlns:x='http://www.w3.org/2001/XMLSchema'>{body}</x:schema>")
}

/// The documents in a folder, of which there must be some.
fn written(folder: &Folder, name: &str) -> Vec<String> {
    let paths = fs::read_dir(folder.path().join(name)).unwrap().map(|entry| entry.unwrap().path());
    let documents = paths.filter(|path| path.extension().is_some_and(|extension| extension == "xml"));
    let texts: Vec<String> = documents.map(|path| fs::read_to_string(path).unwrap()).collect();
    assert!(!texts.is_empty(), "{name}");
    texts
}

/// Without a DTD, a document that breaks Namespaces in XML is an error.
#[track_caller]
fn assert_holds(document: &str, condition: &str) {
    let spec = Spec::parse(&format!("require {condition}")).unwrap();
    let validation = spec.validate(document, &Options::new()).unwrap_or_else(|error| panic!("{error} in {document}"));
    assert_eq!(validation.verdict(), Verdict::Valid, "{condition} in {document}");
}

#[test]
fn no_command_writes_an_unbound_prefix() {
    let folder = Folder::with(&[("s.dtd", BRANCHES)]);
    let run = |command, more: &[&str]| folder.run(&[&[command, "s.dtd", "--root", "doc"], more].concat());
    run("generate", &["-n", "20", "-o", "generate"]).says(0, &[]);
    run("cover", &["-o", "cover"]).says(0, &[]);
    run("violate", &["-o", "violate"]).says(0, &[]);
    for name in ["generate", "cover", "violate"] {
        written(&folder, name).iter().for_each(|document| assert_holds(document, "/doc"));
    }
    let witness = run("check", &["--require", "//*[name() = 'p:mark']"]);
    assert_holds(&witness.stdout, "count(//*) = 5");
    run("check", &["--require", "//free/@*"]).says(4, &["parsers with namespaces"]);
    run("check", &["--require", "//filler/@*"]).says(1, &["inconsistent"]);
    run("lint", &[]).says(0, &["clean"]);
}

#[test]
fn unsigned_numbers_have_no_sign() {
    let xsd = schema("<x:element name='n' type='x:unsignedShort'/>");
    let folder = Folder::with(&[("s.xsd", &xsd)]);
    let spec = Spec::load(folder.path().join("s.xsd")).unwrap();
    let generator = spec.generator(&Options::new()).unwrap().unwrap().values(ValueStyle::Edge);
    for document in generator.documents(1).take(60) {
        assert_holds(&document.unwrap(), "matches(/n, '^[0-9]+$')");
    }
    let run = folder.run(&["check", "s.xsd", "--require", "/n = 0 and string-length(/n) = 2"]);
    assert_holds(&run.stdout, "not(contains(/n, '-') or contains(/n, '+'))");
}

#[test]
fn a_wildcard_does_not_put_a_keyref_inside_itself() {
    for process in ["lax", "strict"] {
        let xsd = schema(&format!(
            "<x:element name='map'><x:complexType><x:sequence>
               <x:element name='town' type='x:int' maxOccurs='unbounded'/>
               <x:element name='road' type='x:int' maxOccurs='unbounded'/>
               <x:any processContents='{process}' minOccurs='0' maxOccurs='unbounded'/>
             </x:sequence></x:complexType>
             <x:key name='towns'><x:selector xpath='town'/><x:field xpath='.'/></x:key>
             <x:keyref name='roads' refer='towns'><x:selector xpath='road'/><x:field xpath='.'/></x:keyref>
             </x:element>
             <x:element name='inset'><x:complexType><x:sequence><x:element ref='map' minOccurs='0'/></x:sequence>
             </x:complexType></x:element>"
        ));
        let folder = Folder::with(&[("s.xsd", &xsd)]);
        let run = |command, more: &[&str]| folder.run(&[&[command, "s.xsd", "--root", "map"], more].concat());
        run("generate", &["-n", "8", "--size", "150", "-o", "generate"]).says(0, &[]);
        run("cover", &["-o", "cover"]).says(0, &[]);
        for document in [written(&folder, "generate"), written(&folder, "cover")].concat() {
            assert_holds(&document, "not(/map//map)");
        }
        assert!(folder.read("cover/manifest.json").contains("Xerces"));
        // Without references there is nothing to refuse, so `cover` need leave nothing out.
        folder.write("free.xsd", xsd.replace("name='road'", "name='road' minOccurs='0'"));
        folder.run(&["cover", "free.xsd", "--root", "map", "-o", "free"]).says(0, &["0 unknown"]);
        written(&folder, "free").iter().for_each(|document| assert_holds(document, "not(/map//map and //road)"));
        assert_holds(&run("generate", &["--size", "80", "--require", "//inset/map"]).stdout, "//inset/map");
    }
}
