//! Catalogs, and the files that documents may read.

use crate::program::Folder;

const DTD: &str = "<!ELEMENT r (#PCDATA)><!ENTITY word 'known'>";

fn catalog(entries: &str) -> String {
    format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
}

fn using(file: &str) -> String {
    format!("<!DOCTYPE r [<!ELEMENT r ANY><!ENTITY e SYSTEM '{file}'>]><r>&e;</r>")
}

#[test]
fn every_kind_of_catalog_entry_maps() {
    let public = "<public publicId='-//A//DTD  R//EN' uri='dtds/r.dtd'/>";
    let system = "<system systemId='http://a.example/v1/r.dtd' uri='dtds/r.dtd'/>";
    let inner = catalog(&format!("{public}{system}<nextCatalog catalog='c.xml'/>"));
    let folder = Folder::with(&[("dtds/r.dtd", DTD), ("inner.xml", &inner)]);
    folder.write("d.xml", "<!DOCTYPE r PUBLIC '-//A//DTD R//EN' 'http://a.example/v1/r.dtd'><r>&word;</r>");
    for (entries, code) in [
        (public, 0),
        (system, 0),
        ("<rewriteSystem systemIdStartString='http://a.example/v1/' rewritePrefix='dtds/'/>", 0),
        ("<rewriteURI uriStartString='http://a.example/v1/' rewritePrefix='dtds/'/>", 0),
        ("<group xml:base='dtds/'><systemSuffix systemIdSuffix='/r.dtd' uri='r.dtd'/></group>", 0),
        ("<delegatePublic publicIdStartString='-//A//' catalog='inner.xml'/>", 0),
        ("<delegateSystem systemIdStartString='http://a.example/' catalog='inner.xml'/>", 0),
        ("<nextCatalog catalog='gone.xml'/><nextCatalog catalog='inner.xml'/>", 0),
        (&format!("<group prefer='system'>{public}</group>"), 2),
        ("<nextCatalog catalog='./c.xml'/>", 2),
    ] {
        folder.write("c.xml", catalog(entries));
        let run = folder.run(&["validate", "d.xml", "--catalog", "c.xml"]);
        run.says(code, if code == 0 { &["valid"] } else { &["never uses the network", "--catalog"] });
    }
}

#[test]
fn a_document_given_to_validate_reads_no_file() {
    let folder = Folder::with(&[("r.dtd", DTD), ("private.ent", "hidden"), ("d.xml", &using("private.ent"))]);
    let arguments = ["validate", "r.dtd", "d.xml", "--forbid", "/r = 'hidden'"];
    folder.run(&arguments).says(2, &["may not read", "--allow-external-entities"]);
    folder.run(&[&arguments[..], &["--allow-external-entities"]].concat()).says(1, &["invalid"]);
    folder.write("d.xml", "<!DOCTYPE r [<!ENTITY % e SYSTEM 'private.ent'>%e;]><r/>");
    folder.run(&arguments).says(2, &["may not read"]);
}

#[test]
fn the_specs_dtd_takes_the_place_of_the_documents() {
    let folder =
        Folder::with(&[("r.dtd", DTD), ("d.xml", "<!DOCTYPE r SYSTEM 'http://a.example/r.dtd'><r>&word;</r>")]);
    folder.run(&["validate", "r.dtd", "d.xml", "--require", "/r = 'known'"]).says(0, &[]);
}

#[test]
fn a_document_that_is_its_own_spec_reads_only_xml_parts_near_it() {
    let folder = Folder::with(&[]);
    for (file, code) in [
        ("a/b/part.ent", 0),
        ("a/b/parts/one.xml", 0),
        ("a/shared/part.ent", 0),
        ("a/b/private.txt", 2),
        ("a/private.xml", 2),
        ("a/.private/settings.xml", 2),
        ("far.ent", 2),
    ] {
        folder.write(file, "text");
        folder.write("a/b/d.xml", using(&format!("../../{file}")));
        folder.run(&["validate", "a/b/d.xml"]).says(code, if code == 0 { &[] } else { &["may not read"] });
    }
}

#[cfg(unix)]
#[test]
fn a_link_does_not_disguise_its_target() {
    let folder = Folder::with(&[("private.txt", "hidden"), ("d.xml", &using("link.ent"))]);
    std::os::unix::fs::symlink("private.txt", folder.path().join("link.ent")).unwrap();
    folder.run(&["validate", "d.xml"]).says(2, &["may not read"]);
}

#[test]
fn a_rewritten_address_cannot_leave_its_folder() {
    let entries = catalog("<rewriteSystem systemIdStartString='http://a.example/' rewritePrefix='dtds/'/>");
    let folder = Folder::with(&[("c.xml", &entries), ("dtds/r.dtd", DTD), ("private.txt", "hidden")]);
    let remote = "never uses the network";
    for (address, words) in
        [("../private.txt", remote), ("%2e%2e/private.txt", remote), ("%252e%252e/private.txt", "dtds/%2e%2e/")]
    {
        folder.write("d.xml", using(&format!("http://a.example/{address}")));
        folder.run(&["validate", "dtds/r.dtd", "d.xml", "--catalog", "c.xml"]).says(2, &[words]);
    }
}
