"""`diff` on two versions of DocBook and of UBL, beside the time that it takes to load both."""

import json
from pathlib import Path

from .measure import PROGRAM, SHARED, measure, milliseconds, print_table

DOCBOOK = 'schema public "-//OASIS//DTD DocBook XML V{}//EN"\nroot book\n'
UBL = 'schema "{}/maindoc/UBL-Invoice-2.1.xsd"\nroot Invoice\n'
PAIRS = {
    "DocBook 4.4 to 4.5": (DOCBOOK.format("4.4"), DOCBOOK.format("4.5")),
    "DocBook 4.5 to 4.4": (DOCBOOK.format("4.5"), DOCBOOK.format("4.4")),
    "DocBook 4.5 to 4.2": (DOCBOOK.format("4.5"), DOCBOOK.format("4.2")),
    "Two editions of UBL 2.1": (
        UBL.format(SHARED / "schemas/xsd/ubl-2.1-invoice"),
        UBL.format(SHARED / "rulesets/en16931-ubl/grammar"),
    ),
}


def run(scratch: Path) -> None:
    """Loading is measured by validating a document of one element."""
    (scratch / "empty.xml").write_text("<book/>")
    rows = []
    for name, specs in PAIRS.items():
        files = ["old.xw", "new.xw"]
        for file, text in zip(files, specs, strict=True):
            (scratch / file).write_text(text)
        loads = [measure([PROGRAM, "validate", file, "empty.xml"], scratch, exits=(0, 1)) for file in files]
        loading = sum(load.seconds for load in loads)
        ours = measure([PROGRAM, "diff", *files, "--json"], scratch, exits=(0, 1, 4))
        report = json.loads(ours.output)
        counts = [str(len(report[key])) for key in ("changes", "undecided")]
        rows.append([name, *counts, milliseconds(ours.seconds), milliseconds(loading), f"{ours.seconds / loading:.1f}"])
    print_table(["Versions", "Changes", "Undecided", "`diff`", "Loading both", "Ratio (target 10)"], rows)
