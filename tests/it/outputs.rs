//! Where outputs go: never over an input, and through whatever is not a plain file.
#![cfg(unix)]

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::Command;

use crate::program::{Folder, command};

const XSL: &str = "<stylesheet xmlns='http://www.w3.org/1999/XSL/Transform' version='1.0'>";
const CATALOG: &str = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>";
const SCHEMA: &str = "<schema xmlns='http://www.w3.org/2001/XMLSchema'>";

fn project() -> Folder {
    Folder::with(&[
        ("s.xw", "schema public \"-//T//R//EN\"\ncatalog \"catalog.xml\""),
        (
            "catalog.xml",
            &format!("{CATALOG}<nextCatalog catalog='next.xml'/><nextCatalog catalog='spare.xml'/></catalog>"),
        ),
        ("next.xml", &format!("{CATALOG}<public publicId='-//T//R//EN' uri='r.dtd'/></catalog>")),
        ("spare.xml", &format!("{CATALOG}</catalog>")),
        ("r.dtd", "<!ELEMENT r (a*)><!ENTITY % m SYSTEM 'module.xml'>%m;<!ENTITY % e SYSTEM 'empty.ent'>%e;"),
        ("module.xml", "<!ELEMENT a EMPTY>"),
        ("empty.ent", ""),
        ("main.xsd", &format!("{SCHEMA}<include schemaLocation='part.xml'/></schema>")),
        ("part.xml", &format!("{SCHEMA}<element name='r'/></schema>")),
        ("t.xsl", &format!("{XSL}<include href='included.xsl'/></stylesheet>")),
        ("included.xsl", &format!("{XSL}<template match='a'/></stylesheet>")),
    ])
}

#[track_caller]
fn spares(folder: &Folder, input: &str, line: &str) {
    let before = folder.read(input);
    folder.run(&line.split(' ').collect::<Vec<_>>()).says(2, &["an input of this run"]);
    assert_eq!(folder.read(input), before, "{line}");
}

#[test]
fn no_flag_replaces_any_input() {
    let folder = project();
    for input in ["s.xw", "catalog.xml", "next.xml", "spare.xml", "r.dtd", "module.xml", "empty.ent"] {
        for start in ["check s.xw --force --emit-cnf", "contains s.xw //a //r --emit-smtlib", "lint s.xw --report"] {
            spares(&folder, input, &format!("{start} {input}"));
        }
    }
    spares(&folder, "module.xml", "check s.xw --force -o module.xml");
    spares(&folder, "module.xml", "generate s.xw --force -o new/../module.xml");
    spares(&folder, "part.xml", "generate main.xsd -o part.xml");
    spares(&folder, "t.xsl", "lint s.xw --xslt t.xsl --report t.xsl");
    spares(&folder, "included.xsl", "cover s.xw -o out --xslt t.xsl --report included.xsl");
    folder.run(&["check", "s.xw", "-o", "w.xml", "--emit-cnf", "./w.xml"]).says(2, &["two outputs"]);
}

#[test]
fn no_link_leads_an_output_to_an_input() {
    for link in [|from, to| symlink(from, to), |from, to| fs::hard_link(from, to)] {
        for (name, start) in [
            ("witness.xml", "check s.xw"),
            ("max.xml", "count s.xw /r"),
            ("doc-000002.xml", "generate s.xw -n 3"),
            ("cover-0001.xml", "cover s.xw"),
            ("manifest.json", "violate s.xw"),
        ] {
            let folder = project();
            fs::create_dir(folder.path().join("out")).unwrap();
            link(folder.path().join("r.dtd"), folder.path().join("out").join(name)).unwrap();
            spares(&folder, "r.dtd", &format!("{start} --force -o out"));
            assert_eq!(folder.path().join("out").read_dir().unwrap().count(), 1, "{start}");
        }
    }
}

#[test]
fn links_are_written_through_and_permissions_kept() {
    let folder = project();
    let path = |name: &str| folder.path().join(name);
    ["private.xml", "shared.xml"].into_iter().for_each(|name| folder.write(name, "old ".repeat(100)));
    fs::set_permissions(path("private.xml"), Permissions::from_mode(0o640)).unwrap();
    symlink("private.xml", path("link.xml")).unwrap();
    symlink("later.xml", path("dangling.xml")).unwrap();
    fs::hard_link(path("shared.xml"), path("hard.xml")).unwrap();
    let document = folder.run(&["check", "s.xw"]).stdout;
    for (name, target) in [("link.xml", "private.xml"), ("dangling.xml", "later.xml"), ("hard.xml", "shared.xml")] {
        folder.run(&["check", "s.xw", "-o", name]).says(0, &[]);
        assert_eq!((folder.read(target), path(name).is_symlink()), (document.clone(), name != "hard.xml"));
    }
    assert_eq!(fs::metadata(path("private.xml")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn streams_are_added_to() {
    let folder = project();
    for name in ["/dev/stdout", "/dev/fd/1", "-"] {
        folder.write("log", "earlier\n");
        let log = File::options().append(true).open(folder.path().join("log")).unwrap();
        let output = command(folder.path(), &["check", "s.xw", "--emit-cnf", name]).stdout(log).output().unwrap();
        let log = folder.read("log");
        assert!(output.status.success() && log.starts_with("earlier\nc xwitness") && log.ends_with("<r/>\n"), "{log}");
    }
    let log = File::create(folder.path().join("log")).unwrap();
    command(folder.path(), &["check", "s.xw", "-o", "/dev/stderr"]).stderr(log).output().unwrap();
    assert!(folder.read("log").contains("<r/>\nwitness"));
    let pipe = folder.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = std::thread::spawn(move || (fs::read_to_string(&pipe).unwrap(), fs::metadata(&pipe).unwrap()));
    folder.run(&["check", "s.xw", "-o", "pipe"]).says(0, &[]);
    let (text, metadata) = reader.join().unwrap();
    assert!(text.ends_with("<r/>\n") && metadata.file_type().is_fifo());
}

#[test]
fn a_dash_is_standard_output() {
    let folder = project();
    for name in ["check", "generate"] {
        assert_eq!(folder.run(&[name, "s.xw", "-o", "-"]).stdout, folder.run(&[name, "s.xw"]).stdout);
    }
    for line in ["cover s.xw -o -", "generate s.xw -n 2 -o -", "count s.xw /r -o -", "check s.xw --proof -"] {
        folder.run(&line.split(' ').collect::<Vec<_>>()).says(2, &["folder"]);
    }
    assert!(!folder.path().join("-").exists());
}

#[test]
fn a_terminated_fuzz_ends_its_child_and_removes_its_folder() {
    use std::os::unix::process::ExitStatusExt;
    for (name, number) in [("TERM", 15), ("HUP", 1)] {
        let folder = project();
        fs::create_dir(folder.path().join("scratch")).unwrap();
        let script = format!("echo $$ > child; kill -{name} $PPID; exec sleep 60");
        let arguments = ["fuzz", "s.xw", "-o", "out", "-j", "1", "--time-limit", "60", "--", "sh", "-c", &script];
        let mut fuzz = command(folder.path(), &arguments);
        fuzz.env("TMPDIR", folder.path().join("scratch"));
        // The tests themselves may run under `nohup`.
        // SAFETY: `signal` may be called between fork and exec.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut fuzz, move || Ok(_ = libc::signal(number, libc::SIG_DFL)))
        };
        assert_eq!(fuzz.output().unwrap().status.signal(), Some(number));
        assert_eq!(folder.path().join("scratch").read_dir().unwrap().count(), 0);
        let probe = Command::new("sh").args(["-c", &format!("kill -0 {}", folder.read("child"))]).output().unwrap();
        assert!(!probe.status.success());
    }
}
