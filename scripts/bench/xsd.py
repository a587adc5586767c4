"""`check` on each published XSD, against what `xmllint --schema` takes to validate the document that it writes."""

import re
from pathlib import Path

from .measure import PROGRAM, measure, milliseconds, print_table, suite_cases

TIMES, ALLOWANCE, MOST_MEGABYTES = 3, 0.05, 300


def run(scratch: Path) -> None:
    rows = []
    for case in suite_cases("xsd", scratch):
        spec = (case.folder / "spec.xw").read_text()
        files = dict(re.findall(r'^(schema|catalog) "(schemas/.*)"', spec, flags=re.MULTILINE))
        if "schema" not in files or "run" in case.headers or "require" in spec:
            continue
        ours = measure([PROGRAM, "check", "spec.xw"], case.folder)
        (case.folder / "witness.xml").write_text(ours.output)
        catalogs = f"XML_CATALOG_FILES={files.get('catalog', '')}"
        command = ["env", catalogs, "xmllint", "--nonet", "--noout", "--schema", files["schema"], "witness.xml"]
        theirs = measure(command, case.folder)
        share = ours.seconds / (TIMES * theirs.seconds + ALLOWANCE)
        verdict = "met" if share <= 1 and ours.megabytes < MOST_MEGABYTES else "missed"
        times = [milliseconds(ours.seconds), milliseconds(theirs.seconds), f"{ours.seconds / theirs.seconds:.1f}"]
        rows.append([case.name, *times, f"{share:.0%}", f"{ours.megabytes:.0f} MB", verdict])
    print_table(["schema", "`check`", "xmllint", "ratio", "of the time allowed", "memory", "target"], rows)
