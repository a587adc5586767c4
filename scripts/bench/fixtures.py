"""One huge XMark document beside xmllint, and many small ones with references beside Fandango.

Fandango comes from `pip install fandango-fuzzer`. FANDANGO names its program, if that is not on the path.
"""

import os
import shutil
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from .measure import PROGRAM, SHARED, measure, milliseconds, print_table

XMARK = SHARED / "schemas/dtd/xmark/auction.dtd"
XMARK_RULES = """root site
keyref //seller {@person} -> //person {@id}
keyref //buyer {@person} -> //person {@id}
keyref //itemref {@item} -> //item {@id}
key //itemref {@item}
key //person {emailaddress}
forbid //closed_auction[seller/@person = buyer/@person]
require //closed_auction
"""

PEOPLE = """<!ELEMENT r (person+, ref+)> <!ELEMENT person EMPTY> <!ELEMENT ref EMPTY>
<!ATTLIST person id ID #REQUIRED> <!ATTLIST ref to IDREF #REQUIRED>
"""

# Both grammars have the counts built in, which xwitness gets as a rule.
GRAMMAR = """<start> ::= '<r>' <person>{20} <ref>{20} '</r>'
<person> ::= '<person id="' <id> '"/>'
<ref> ::= '<ref to="' <to> '"/>'
<id> ::= <name>
<to> ::= <name>
where len({str(name) for name in *<id>}) == 20
"""

# The constraint as a user would state it. Few names make a hit likely.
DECLARED = """<name> ::= 'p' <digit>{2}
where forall <t> in <to>: exists <i> in <id>: str(<t>) == str(<i>)
"""

# An equation that Fandango can solve by substitution. Many names make a clash of IDs unlikely.
GUIDED = """<name> ::= 'p' <digit>{4}
where forall <t> in <to>: str(<t>) == target(str(<t>), [str(name) for name in *<id>])

def target(reference, names):
    return reference if reference in names else names[int(reference[1:]) % len(names)]
"""

FANDANGO_SECONDS = 30


def huge(scratch: Path) -> None:
    (scratch / "xmark.xw").write_text(f'schema "{XMARK}"\n{XMARK_RULES}')
    tenth, ours = (
        measure([PROGRAM, "generate", "xmark.xw", "--size", str(size), "-o", "big.xml"], scratch)
        for size in (100_000, 1_000_000)
    )
    theirs = measure(["xmllint", "--nonet", "--noout", "--huge", "--dtdvalid", XMARK, "big.xml"], scratch)
    seconds = f"{milliseconds(ours.seconds)} / {milliseconds(theirs.seconds)} = {ours.seconds / theirs.seconds:.2f}"
    memory = f"{ours.megabytes:.0f} MB / {theirs.megabytes:.0f} MB = {ours.megabytes / theirs.megabytes:.2f}"
    growth = f"{milliseconds(ours.seconds)} / {milliseconds(tenth.seconds)} = {ours.seconds / tenth.seconds:.1f}"
    print_table(
        ["XMark with 7 rules, 1,000,000 elements", "measured", "target"],
        [
            ["time to generate and check / xmllint's to validate", seconds, "at most 0.5"],
            ["memory / xmllint's", memory, "at most 0.25"],
            ["time / time for 100,000 elements", growth, "at most 12"],
        ],
    )


def is_valid(text: bytes) -> bool:
    root = ElementTree.fromstring(text)
    ids, references = (
        {found.get("id") for found in root.iter("person")},
        [found.get("to") for found in root.iter("ref")],
    )
    return len(root) == 40 and len(ids) == len(references) == 20 and ids.issuperset(references)


def rate(command: Sequence[str | Path], scratch: Path) -> float:
    """Distinct valid documents a second, for a command that writes into `out`, and may not finish."""
    start = time.perf_counter()
    subprocess.run(["timeout", str(FANDANGO_SECONDS), *command], cwd=scratch, capture_output=True, check=False)
    seconds = time.perf_counter() - start
    documents = {path.read_bytes() for path in (scratch / "out").glob("*.xml")}
    shutil.rmtree(scratch / "out", ignore_errors=True)
    return sum(is_valid(text) for text in documents if text) / seconds


def many(scratch: Path) -> None:
    (scratch / "people.dtd").write_text(PEOPLE)
    counts = ["--require", "count(//person) = 20 and count(//ref) = 20", "--size", "41"]
    ours = rate([PROGRAM, "generate", "people.dtd", *counts, "-n", "50000", "-o", "out"], scratch)
    rows = [["xwitness, on all cores", f"{ours:.0f}", ""]]
    fandango = shutil.which(os.environ.get("FANDANGO", "fandango"))
    for name, constraint in [("references declared", DECLARED), ("references computed by a helper", GUIDED)]:
        if fandango is None:
            rows.append([f"Fandango, {name}", "not installed", ""])
            continue
        (scratch / "people.fan").write_text(GRAMMAR + constraint)
        flags = ["-n", "1000", "-d", "out", "-x", ".xml", "--random-seed", "1"]
        theirs = rate([fandango, "fuzz", "-f", "people.fan", *flags], scratch)
        rows.append([f"Fandango, {name}", f"{theirs:.2f}", f"{ours / theirs:.0f}" if theirs else ""])
    print_table(
        ["20 IDs and 20 references, to files", "distinct valid documents a second", "ratio (target 5,000)"], rows
    )


def run(scratch: Path) -> None:
    huge(scratch)
    print()
    many(scratch)
