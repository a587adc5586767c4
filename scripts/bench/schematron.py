"""Validating with published rule sets beside Saxon, and how the time grows with the lines of an invoice."""

import copy
import re
import subprocess
from pathlib import Path

from lxml import etree

from .measure import PROGRAM, SHARED, measure, milliseconds, print_table

LINES = (1_000, 10_000)
LINE_NAMES = {
    "en16931-ubl": "InvoiceLine",
    "en16931-cii": "IncludedSupplyChainTradeLineItem",
    "xrechnung-ubl": "InvoiceLine",
}
RESULT = re.compile(r"ok +(\S+) validate: (\d+) documents .*; ([\d.]+) s, ([\d.]+) times Saxon's")


def beside_saxon() -> None:
    """The acceptance script times both programs on the same documents, and checks that they agree."""
    command = [str(SHARED / "acceptance/rulesets"), "validate", "--bin", str(PROGRAM)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    found = RESULT.findall(done.stdout)
    rows = [[name, count, milliseconds(float(seconds)), ratio] for name, count, seconds, ratio in found]
    print_table(["Rule set", "Documents", "Time", "Ratio to Saxon (target 0.2)"], rows)
    if done.returncode:
        failures = [line for line in done.stdout.splitlines() if not line.startswith("ok")]
        print("", *failures, done.stderr, sep="\n")


def write_invoice(folder: Path, line_name: str, lines: int, path: Path) -> None:
    """The first example that has lines, with those repeated. Its totals are then wrong."""
    trees = (etree.parse(str(example)) for example in sorted((folder / "examples").iterdir()))
    tree, own = next((tree, own) for tree in trees if (own := list(tree.iter(f"{{*}}{line_name}"))))
    for index in range(lines - len(own)):
        own[-1].addnext(copy.deepcopy(own[index % len(own)]))
    tree.write(str(path), encoding="utf-8")


def growth(scratch: Path) -> None:
    rows = []
    for name, line_name in LINE_NAMES.items():
        folder, seconds = SHARED / "rulesets" / name, []
        for lines in LINES:
            write_invoice(folder, line_name, lines, scratch / "invoice.xml")
            command: list[str | Path] = [PROGRAM, "validate", folder / "spec.xw", "invoice.xml", "--json"]
            seconds.append(measure(command, scratch, exits=(0, 1)).seconds)
        rows.append([name, *map(milliseconds, seconds), f"{seconds[1] / seconds[0]:.1f}"])
    print_table(["Rule set", *(f"{lines:,} lines" for lines in LINES), "Ratio (target 12)"], rows)


def run(scratch: Path) -> None:
    beside_saxon()
    print()
    growth(scratch)
