"""Tries each limit of docs/limits.md under a cap on memory and time. Run as `python3 -m scripts.limits`.

Input past a limit must be refused with exit code 2 and the limit's name. Extreme input within them must be answered.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

MEMORY_BYTES = 2 << 30
CPU_SECONDS = 20
VALIDATE = ["validate", "s.xw", "d.xml"]


@dataclass(frozen=True)
class Case:
    name: str
    arguments: list[str]
    # A number stands for a sparse file of that size.
    files: dict[str, str | int] = field(repr=False)
    # Words of the refusal, or None if the answer must be yes.
    refusal: str | None


def document(name: str, text: str | int, refusal: str | None, rules: str = "") -> Case:
    return Case(name, VALIDATE, {"s.xw": rules, "d.xml": text}, refusal)


def dtd(name: str, text: str, refusal: str | None, *flags: str) -> Case:
    return Case(name, ["check", "s.dtd", "--root", "e0", *flags], {"s.dtd": text}, refusal)


def xsd(name: str, body: str, refusal: str) -> Case:
    text = f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{body}</xs:schema>'
    return Case(name, ["check", "s.xsd"], {"s.xsd": text}, refusal)


def entities(first: str, count: int, copies: int, body: str) -> str:
    later = "".join(f"<!ENTITY e{n + 1} '{f'&e{n};' * copies}'>" for n in range(count))
    return f"<!DOCTYPE r [<!ENTITY e0 '{first}'>{later}]>{body}"


def repeated(pattern: str, count: int) -> str:
    """The pattern with `{n}` counting from 0 and `{next}` from 1."""
    return "".join(pattern.format(n=n, next=n + 1) for n in range(count))


def document_cases() -> Iterator[Case]:
    yield document("file size", 2_000_000_001, "bytes in one file")
    yield document("text from entities", entities("x" * 100, 12, 10, "<r>&e12;</r>"), "entity expansion")
    yield document("elements from entities", entities("<a/>" * 100, 12, 10, "<r>&e12;</r>"), "entity expansion")
    yield document("empty entities", entities("", 30, 10, "<r k='&e30;'/>"), "entity expansion")
    yield document("one entity often", entities("x" * 100_000, 0, 0, f"<r>{'&e0;' * 100_000}</r>"), "entity expansion")
    attributes = repeated("k{n} CDATA '' ", 10_000)
    defaults = f"<!DOCTYPE r [<!ATTLIST a {attributes}>]><r>{'<a/>' * 100_000}</r>"
    yield document("defaults", defaults, "entity expansion")
    yield document("entity depth", entities("x", 100_000, 1, "<r>&e100000;</r>"), "inside one another")
    yield document("names", f"<r>{repeated('<a{n}/>', 1_000_001)}</r>", "different names")
    keyed = repeated("<a k='{n}'/>", 1000)
    yield document("tuples", f"<r>{keyed}</r>", "tuples", "unique /r {*/@k, */@k, */@k}")
    many = "<r>" + repeated("<g k='{n}'/>", 2000) + keyed + "</r>"
    yield document("tuples of many targets", many, "tuples", "unique //g {@k, ../a/@k, ../a/@k}")
    twins = "<r>" + "<g/>" * 5 + keyed + "</r>"
    yield Case(
        "repeated tuples", VALIDATE, {"s.xw": "include //g {../a/@k, ../a/@k} -> /r {a/@k, a/@k}", "d.xml": twins}, None
    )
    yield document("a million deep", "<a>" * 10**6 + "</a>" * 10**6, None, "unique //a {.}\nforbid //a[.//b]")
    yield document("many attributes", "<r" + repeated(" k{n}=''", 500_000) + "/>", None, "unique //@* {name()}")
    yield document("many prefixes", repeated("<p{n}:a xmlns:p{n}='u{n}'>", 10**5) + closing_tags(10**5), None)
    declarations = f"<!DOCTYPE r [{repeated('<!ATTLIST r k{n} CDATA #IMPLIED>', 200_000)}]><r/>"
    yield document("many attribute lists", declarations, None)


def closing_tags(count: int) -> str:
    return "".join(f"</p{n}:a>" for n in reversed(range(count)))


def spec_cases() -> Iterator[Case]:
    yield document("brackets", "<a/>", "nesting", f"require {'(' * 10**6}1{')' * 10**6}")
    yield document("operators", "<a/>", "in a row", "require 1" + "+1" * 10**5)
    yield document("steps", "<a/>", "in a row", "require a" + "/a" * 10**5)
    yield document("many alternatives", "<a/>", None, "require " + "b or " * 10**5 + "a")
    yield document("many rules", "<a/>", None, "require a\n" * 10**5)
    yield document("there and back", f"<r>{'<a/>' * 50}</r>", None, f"forbid //a{'[../a' * 100}/b{']' * 100}")
    yield dtd("content model", f"<!ELEMENT e0 {'(' * 10**6}e0{')' * 10**6}>", "nesting")
    doubling = repeated("<!ENTITY % p{next} '%p{n};%p{n};'>", 60)
    yield dtd("parameter entities", f"<!ENTITY % p0 'x'>{doubling}", "entity expansion")
    yield dtd("output size", repeated("<!ELEMENT e{n} (e{next}, e{next})>", 60) + "<!ELEMENT e60 EMPTY>", "written")
    yield dtd("deep witness", repeated("<!ELEMENT e{n} (e{next})>", 10_000) + "<!ELEMENT e10000 EMPTY>", None)
    binders = repeated("<!ELEMENT b{n} ANY><!ATTLIST b{n} xmlns:p{n} CDATA #FIXED 'u'>", 30)
    yield dtd("types", f"<!ELEMENT e0 ANY><!ATTLIST e0 {repeated('p{n}:k CDATA #IMPLIED ', 30)}>{binders}", "types")
    keyed = "<!ELEMENT e0 ANY><!ATTLIST e0 k CDATA #IMPLIED>"
    flags = ["--rule", "key //e0 {@k}", "--max-elements", "1000000", "--emit-cnf", "f.cnf"]
    yield dtd("formula size", keyed, "CNF", *flags)


def xsd_cases() -> Iterator[Case]:
    def element(content: str) -> str:
        return f"<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>"

    yield xsd("schema depth", element("<xs:sequence>" * 10**5 + "</xs:sequence>" * 10**5), "nesting")
    twice = "<xs:sequence><xs:group ref='g{next}'/><xs:group ref='g{next}'/></xs:sequence>"
    last = "<xs:group name='g60'><xs:sequence><xs:element name='a'/></xs:sequence></xs:group>"
    groups = repeated(f"<xs:group name='g{{n}}'>{twice}</xs:group>", 60) + last
    yield xsd("particles", groups + element("<xs:group ref='g0'/>"), "particles")
    unions = repeated("<xs:simpleType name='u{n}'><xs:union memberTypes='u{next} u{next}'/></xs:simpleType>", 60)
    last = "<xs:simpleType name='u60'><xs:restriction base='xs:int'/></xs:simpleType>"
    yield xsd("unions", f"{unions}{last}<xs:element name='r' type='u0'/>", "member types")
    often = f"<xs:sequence><xs:element name='a' minOccurs='{10**12}' maxOccurs='unbounded'/></xs:sequence>"
    yield xsd("occurrences", element(often), "occurrences")


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


def passes(case: Case, program: Path, folder: Path) -> bool:
    for name, contents in case.files.items():
        (folder / name).write_text(contents if isinstance(contents, str) else "")
        if isinstance(contents, int):
            os.truncate(folder / name, contents)
    with tempfile.TemporaryFile("w+") as errors:
        command = [str(program), *case.arguments]
        child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors, preexec_fn=cap)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        errors.seek(0)
        message = next((line.strip() for line in errors if line.startswith("error")), "")
    if case.refusal is None:
        passed = child.returncode == 0
    else:
        passed = child.returncode == 2 and "limit" in message and case.refusal in message
    seconds = usage.ru_utime + usage.ru_stime
    print(f"{'ok  ' if passed else 'FAIL'} {case.name}: {seconds:.2f} s, exit {child.returncode}: {message[:100]}")
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=Path, default=Path("target/release/xwitness"))
    parser.add_argument("-k", default="", help="only cases whose name holds this text")
    args = parser.parse_args()
    cases = (case for group in (document_cases, spec_cases, xsd_cases) for case in group() if args.k in case.name)
    with tempfile.TemporaryDirectory() as folder:
        results = [passes(case, args.bin.resolve(), Path(folder)) for case in cases]
    return int(not results or not all(results))


if __name__ == "__main__":
    sys.exit(main())
