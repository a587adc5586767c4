//! Kinds of input file, catalogs by the standard, and messages and DOCTYPEs made from awkward input.

use serde_json::json;

use crate::program::Folder;

const DTD: (&str, &str) = ("r.dtd", "<!ELEMENT r EMPTY>");

#[test]
fn a_file_that_is_no_schema_is_named_and_passes_nothing() {
    let folder = Folder::with(&[("d.xml", "<r/>"), ("s.xw", "schema \"other\"")]);
    for (text, words) in [
        ("<grammar xmlns='http://relaxng.org/ns/structure/1.0'/>", "RELAX NG"),
        (
            "<!DOCTYPE s:rules [<!ENTITY e 'x>'>]><s:rules xmlns:s='http://purl.oclc.org/dsdl/nvdl/ns/structure/1.0'/>",
            "NVDL",
        ),
        ("<?xml version='1.0'?><!-- <a> --><definitions xmlns='http://schemas.xmlsoap.org/wsdl/'/>", "WSDL"),
        ("<stylesheet xmlns='http://www.w3.org/1999/XSL/Transform'/>", "XSLT"),
        ("<anything/>", "no DOCTYPE"),
    ] {
        folder.write("other", text);
        for spec in ["other", "s.xw"] {
            for call in [&["validate", spec, "d.xml"][..], &["check", spec], &["lint", spec], &["generate", spec]] {
                folder.run(call).says(2, &[words]);
            }
        }
    }
    folder.write("s.rnc", "element r { empty }");
    folder.run(&["validate", "s.rnc", "d.xml"]).says(2, &["RELAX NG"]);
    folder.run(&["validate", "d.xml"]).says(1, &["invalid", "no DOCTYPE"]);
    let spec = xwitness::Spec::parse("<anything/>").unwrap();
    assert!(spec.validate("<r/>", &xwitness::Options::new()).is_err());
}

#[test]
fn an_xsd_is_known_by_its_root_whatever_its_name() {
    let xsd = "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='r'/></schema>";
    let folder = Folder::with(&[("s.xml", xsd), ("good.xml", "<r/>"), ("bad.xml", "<x/>")]);
    folder.run(&["validate", "s.xml", "good.xml"]).says(0, &[]);
    folder.run(&["validate", "s.xml", "bad.xml"]).says(1, &[]);
}

#[test]
fn each_document_has_its_verdict_beside_a_broken_one() {
    let folder = Folder::with(&[DTD, ("broken.xml", "<r>"), ("bad.xml", "<r><r/></r>"), ("good.xml", "<r/>")]);
    let call = ["validate", "r.dtd", "broken.xml", "bad.xml", "good.xml", "--json"];
    folder.run(&call[..5]).says(2, &["broken.xml: error", "bad.xml: invalid", "good.xml: valid"]);
    let run = folder.run(&call);
    let report = run.json();
    let verdicts: Vec<_> = report["documents"].as_array().unwrap().iter().map(|it| &it["verdict"]).collect();
    assert_eq!((run.code, json!(verdicts)), (2, json!(["error", "invalid", "valid"])));
    assert_eq!((&report["error"]["file"], &report["violations"][0]["file"]), (&json!("broken.xml"), &json!("bad.xml")));
}

#[test]
fn a_mark_that_belies_the_label_spoils_a_document_but_no_schema() {
    let wide = |text: &str| -> Vec<u8> {
        format!("\u{FEFF}<?xml version='1.0' encoding='UTF-8'?>{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    let folder = Folder::with(&[("good.xml", "<r/>")]);
    folder.write("r.dtd", wide(DTD.1));
    folder.write("wide.xml", wide("<r/>"));
    folder.run(&["validate", "r.dtd", "good.xml"]).says(0, &[]);
    folder.run(&["validate", "r.dtd", "wide.xml"]).says(2, &["wide.xml:1:31", "seems to be in UTF-16"]);
}

#[test]
fn what_cannot_be_found_says_what_to_do() {
    let folder = Folder::with(&[("d.xml", "<!DOCTYPE r PUBLIC '-//T//R//EN' 'gone.dtd'><r/>")]);
    folder.run(&["check", "https://example.invalid/s.xsd"]).says(2, &["never uses the network"]);
    folder.run(&["validate", "d.xml"]).says(2, &["gone.dtd", "-//T//R//EN", "--catalog"]);
}

/// The root that a schema has, which is the name of the file that the catalog gave.
fn resolved(folder: &Folder, spec: &str, entries: &str) -> Option<String> {
    let catalog = |entries| format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>");
    folder.write("cat/c.xml", catalog(entries));
    folder.write("cat/empty.xml", catalog(""));
    folder.write("cat/next.xml", catalog("<public publicId='-//T//R//EN' uri='wrong.dtd'/>"));
    let answer = folder.run(&["check", spec, "--catalog", "cat/c.xml", "--json"]).json();
    Some(answer["document"].as_str()?.rsplit_once('<')?.1.trim_end_matches("/>\n").to_owned())
}

#[test]
fn catalogs_follow_the_standard() {
    let folder = Folder::with(&[]);
    folder.write("s.dtd", "<!ENTITY % m PUBLIC '-//T//R//EN' 'http://t.invalid/a b%2Fé.dtd'>%m;");
    for name in ["cat/wrong.dtd", "cat/a%20b.dtd"] {
        folder.write(name, "<!ELEMENT wrong EMPTY>");
    }
    for name in ["cat/right.dtd", "cat/a b.dtd", "above.dtd", "cat/my dir/inner.dtd"] {
        folder.write(name, "<!ELEMENT right EMPTY>");
    }
    let public = |file: &str| format!("<public publicId='-//T//R//EN' uri='{file}'/>");
    let (right, next) = (public("right.dtd"), "<nextCatalog catalog='next.xml'/>");
    let absolute = public(&format!("file://{}/above.dtd", folder.path().display()));
    for (entries, is_found) in [
        (format!("<delegatePublic publicIdStartString='-//T//' catalog='empty.xml'/>{next}"), false),
        (format!("<delegateSystem systemIdStartString='http://t.invalid/' catalog='next.xml'/>{right}"), false),
        (format!("<public xmlns='urn:x' publicId='-//T//R//EN' uri='wrong.dtd'/>{right}"), true),
        (format!("<x:group xmlns:x='urn:x'>{}</x:group>{right}", public("wrong.dtd")), true),
        (format!("<group xml:base='..'>{}</group>", public("above.dtd")), true),
        (format!("<group xml:base='my%20dir/index.xml'>{}</group>", public("inner.dtd")), true),
        (format!("<group xml:base='http://t.invalid/'>{absolute}</group>"), true),
        (format!("<group xml:base='http://t.invalid/'>{right}</group>{next}"), false),
        (public("a%20b.dtd"), true),
        ("<system systemId='http://t.invalid/a%20b%2f%C3%A9.dtd' uri='right.dtd'/>".to_owned(), true),
        (format!("<system systemId='http://t.invalid/a b/é.dtd' uri='wrong.dtd'/>{right}"), true),
    ] {
        assert_eq!(resolved(&folder, "s.dtd", &entries).as_deref(), is_found.then_some("right"), "{entries}");
    }
    folder.write("urn.xw", "schema \"urn:publicid:-:T:R:EN\"");
    assert_eq!(resolved(&folder, "urn.xw", &right).as_deref(), Some("right"));
}

#[test]
fn a_schema_location_is_a_uri_before_it_is_a_system_identifier() {
    let xsd = |content: &str| format!("<schema xmlns='http://www.w3.org/2001/XMLSchema'>{content}</schema>");
    let folder = Folder::with(&[("s.xsd", &xsd("<include schemaLocation='http://t.invalid/p'/>"))]);
    for name in ["uri", "system"] {
        folder.write(&format!("cat/{name}.xsd"), xsd(&format!("<element name='{name}'/>")));
    }
    let system = "<system systemId='http://t.invalid/p' uri='system.xsd'/>";
    assert_eq!(resolved(&folder, "s.xsd", system).as_deref(), Some("system"));
    let both = format!("{system}<uri name='http://t.invalid/p' uri='uri.xsd'/>");
    assert_eq!(resolved(&folder, "s.xsd", &both).as_deref(), Some("uri"));
}

#[test]
fn a_written_doctype_loads_from_any_folder() {
    let entries = "<public publicId='a\"b' uri='r.dtd'/><public publicId=\"a'b\" uri='r.dtd'/>";
    let folder = Folder::with(&[
        DTD,
        ("c.xml", &format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")),
        ("double.xw", "schema public 'a\"b'\ncatalog \"c.xml\""),
        ("single.xw", "schema public \"a'b\"\ncatalog \"c.xml\""),
        ("own.xml", "<!DOCTYPE r SYSTEM 'r.dtd' [<!ENTITY % m SYSTEM 'm.ent'>%m;]><r k=''/>"),
        ("m.ent", "<!ATTLIST r k CDATA #REQUIRED>"),
    ]);
    for (spec, start) in [("double.xw", "r SYSTEM"), ("single.xw", "r PUBLIC \"a'b\""), ("own.xml", "r SYSTEM")] {
        for name in ["check", "generate"] {
            folder.run(&[name, spec, "--doctype", "-o", "far/d.xml"]).says(0, &[]);
            assert!(folder.read("far/d.xml").contains(&format!("<!DOCTYPE {start}")), "{spec}");
            folder.run(&["validate", "far/d.xml"]).says(0, &["valid"]);
        }
    }
}

#[test]
fn control_characters_reach_no_terminal_and_no_comment() {
    let folder = Folder::with(&[DTD, ("d.xml", "<r a='\u{9B}2J'/>"), ("s.xw", "require \u{1B}[2J")]);
    let odd = "contains(., '\u{9B}\u{85}\r') and string-length(.) * string-length(.) = 9";
    for call in [
        &["check", "s.xw"][..],
        &["check", "\u{1B}[2J"],
        &["check", "--\u{9B}2J"],
        &["validate", "r.dtd", "d.xml", "--forbid", "//@a != '\u{9B}'"],
        &["validate", "r.dtd", "d.xml", "--forbid", "//@a != '\u{9B}'", "--json"],
        &["lint", "r.dtd", "--forbid", odd],
        &["check", "r.dtd", "--require", odd, "--max-elements", "1", "--emit-cnf", "-", "--emit-smtlib", "-"],
    ] {
        let run = folder.run(call);
        let text = run.stdout + &run.stderr;
        assert!(text.contains("\\u") && !text.contains(|it: char| it.is_control() && it != '\n'), "{call:?}: {text:?}");
    }
}

#[test]
fn braces_in_sarif_are_no_placeholders() {
    let log = Folder::with(&[DTD]).run(&["lint", "r.dtd", "--rule", "unique /r {.}", "--format", "sarif"]).json();
    let text = log["runs"][0]["results"][0]["message"]["text"].as_str().unwrap();
    assert!(text.contains("{{.}}"), "{text}");
}
