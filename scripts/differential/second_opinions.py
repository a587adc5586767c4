"""Judges documents against an XSD with two other validators. Each has faults, so only their agreement counts."""

import json
import subprocess
import warnings
from pathlib import Path

import xmlschema
from lxml import etree

from .program import violations


def compare_validity(
    program: Path, folder: Path, schema: str, documents: list[str], is_strict: bool
) -> tuple[int, list[str]]:
    """Also has the program write documents. If `is_strict`, not even one validator may refuse those."""
    (folder / "s.xsd").write_text(schema)
    warnings.simplefilter("ignore")
    try:
        first, second = etree.XMLSchema(etree.fromstring(schema)), xmlschema.XMLSchema10(schema)
    except (etree.XMLSchemaParseError, xmlschema.XMLSchemaException, ArithmeticError, RecursionError):
        return 0, []
    command = [str(program), "generate", "s.xsd", "--root", "r", "-n", "20", "--json", "--timeout", "10"]
    written: list[str] = []
    for values in ("plain", "edge"):
        flags = ["-o", values, *(["--values", values] if values == "edge" else [])]
        done = subprocess.run([*command, *flags], cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode not in (0, 1, 4):
            return 1, [f"generate gives {done.stdout or done.stderr} under {schema}"]
        written += [path.read_text() for path in sorted((folder / values).glob("*.xml"))]
    is_inconsistent = json.loads(done.stdout)["verdict"] == "inconsistent"

    files = {f"{number}.xml": document for number, document in enumerate(documents + written)}
    for name, document in files.items():
        (folder / name).write_text(document)
    invalid = {found["file"] for found in violations(program, folder, "s.xsd", *files)}
    faults = []
    for name, document in files.items():
        try:
            opinions = (first.validate(etree.fromstring(document.encode())), second.is_valid(str(folder / name)))
        except (etree.XMLSchemaValidateError, xmlschema.XMLSchemaException, ArithmeticError, RecursionError):
            continue
        if is_strict and document in written and not all(opinions):
            faults.append(f"{document} was written, and the validators say {opinions}, under {schema}")
        elif opinions == (name in invalid,) * 2:
            faults.append(f"{document} is called {'invalid' if name in invalid else 'valid'} under {schema}")
        elif is_inconsistent and name not in invalid:
            faults.append(f"{document} is valid, and no document is said to exist, under {schema}")
    return len(files), faults[:2]
