"""Large schemas with many keys: NeTEx beside Xerces, and the batch commands of the suite `industry`."""

import json
import re
import shlex
from pathlib import Path

from .measure import PROGRAM, SHARED, measure, milliseconds, print_table, suite_cases

NETEX = SHARED / "schemas/xsd/netex"
SCHEMA = NETEX / "NeTEx_publication.xsd"


def netex(scratch: Path) -> None:
    """Xerces finds the schema by the document's own hint, so both read a copy in which that is absolute."""
    sample = max((NETEX / "samples").glob("*.xml"), key=lambda path: path.stat().st_size)
    hinted = re.sub(r'(schemaLocation="\S+\s+)[^"]*', lambda hint: f"{hint[1]}{SCHEMA}", sample.read_text("utf-8"))
    (scratch / "sample.xml").write_text(hinted, "utf-8")
    runs = {
        "Xerces validates the largest sample": measure(["SAX2Count", "-v=always", "sample.xml"], scratch, 3),
        "`validate` on it": measure([PROGRAM, "validate", SCHEMA, "sample.xml"], scratch, 3),
        "`check`": measure([PROGRAM, "check", SCHEMA, "--root", "PublicationDelivery"], scratch, 3),
    }
    baseline = next(iter(runs.values())).seconds
    rows = [
        [name, milliseconds(run.seconds), f"{run.seconds / baseline:.2f}", f"{run.megabytes:.0f} MB"]
        for name, run in runs.items()
    ]
    print_table(["NeTEx", "Time", "Ratio (target 1)", "Peak memory"], rows)


def batches(scratch: Path) -> None:
    rows = []
    for case in suite_cases("industry", scratch):
        words = shlex.split(case.headers.get("run", "check"))
        if words[0] not in ("cover", "violate", "lint", "generate") or (case.folder / "s.xsd").exists():
            continue
        command: list[str | Path] = [PROGRAM, *words, "--json", "--timeout", case.headers.get("seconds", "10")]
        run = measure(command, case.folder, repeats=1, exits=(0, 1, 4))
        report = json.loads(run.output)
        undecided = report.get("unknown", report.get("undecided", ""))
        bound = f" (at least {report['least_documents']})" if "least_documents" in report else ""
        counts = [
            f"{report.get('documents', '')}{bound}",
            str(len(undecided) if isinstance(undecided, list) else undecided),
        ]
        rows.append([case.name, *counts, f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB"])
    print_table(["Case", "Documents", "Undecided", "Time", "Peak memory (target 500)"], rows)


def run(scratch: Path) -> None:
    netex(scratch)
    print()
    batches(scratch)
