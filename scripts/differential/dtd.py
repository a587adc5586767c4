"""Validates random documents against random DTDs, with lxml and with the program.

libxml2 cannot match ambiguous content models, so a model here mentions each name once.
"""

import io
from pathlib import Path
from random import Random

from lxml import etree

from .program import violations

NAMES = ["a", "b", "c", "d"]
KINDS = ["CDATA", "IDREF", "IDREFS", "NMTOKEN", "NMTOKENS", "(x|y)"]
VALUES = ["x", "x", "x", "y", "y", "x y", "1", "?"]
DOCUMENTS = 200


def model(rng: Random, names: list[str]) -> str:
    mark = rng.choice(["", "?", "*", "*", "+"])
    if len(names) == 1:
        return names[0] + mark
    cut = rng.randrange(1, len(names))
    return f"({model(rng, names[:cut])}{rng.choice(',|')}{model(rng, names[cut:])}){mark}"


def declarations(rng: Random, name: str) -> str:
    children = rng.sample(NAMES, rng.randint(1, 4))
    group = f"({model(rng, children)})"
    content = rng.choice(["EMPTY", "ANY", "(#PCDATA)", f"(#PCDATA|{'|'.join(children)})*", group, group, group])
    presence = rng.choice(["#IMPLIED", "#IMPLIED", "#REQUIRED", '#FIXED "x"'])
    kind = rng.choice(KINDS if "FIXED" not in presence else ["CDATA", "NMTOKEN"])
    return f"<!ELEMENT {name} {content}>\n<!ATTLIST {name} i ID #IMPLIED k {kind} {presence}>\n"


def element(rng: Random, depth: int) -> str:
    name = rng.choice(NAMES)
    chances = {"i": 0.3, "k": 0.5, "z": 0.01}
    attributes = "".join(f' {key}="{rng.choice(VALUES)}"' for key, chance in chances.items() if rng.random() < chance)
    count = rng.randint(0, depth + 1) if depth else 0
    others = [" ", " ", "text", "<!--c-->"]
    children = (element(rng, depth - 1) if rng.random() < 0.85 else rng.choice(others) for _ in range(count))
    return f"<{name}{attributes}>{''.join(children)}</{name}>"


def compare(program: Path, folder: Path, rng: Random) -> tuple[int, list[str]]:
    text = "".join(declarations(rng, name) for name in NAMES)
    (folder / "s.dtd").write_text(text)
    reference = etree.DTD(io.StringIO(text))
    documents = {f"{number}.xml": element(rng, rng.randint(1, 2)) for number in range(DOCUMENTS)}
    for name, document in documents.items():
        (folder / name).write_text(document)
    invalid = {found["file"] for found in violations(program, folder, "s.dtd", *documents)}
    faults = [
        f"{document} is called {'invalid' if name in invalid else 'valid'} under {text!r}"
        for name, document in documents.items()
        if reference.validate(etree.fromstring(document)) == (name in invalid)
    ]
    return len(documents), faults
