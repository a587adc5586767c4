"""`lint --xslt` and `cover --xslt` on the HTML stylesheets of Debian's docbook-xsl, against DocBook 4.5."""

import json
from pathlib import Path

from .measure import PROGRAM, measure, print_table

DTD = Path("/usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd")
STYLESHEET = Path("/usr/share/xml/docbook/stylesheet/docbook-xsl/html/docbook.xsl")
LEAST_CERTAIN, MOST_SECONDS = 0.98, 30


def run(scratch: Path) -> None:
    if not (DTD.is_file() and STYLESHEET.is_file()):
        raise SystemExit("install Debian's docbook-xml and docbook-xsl first")
    arguments: list[str | Path] = [DTD, "--root", "set", "--json", "--xslt", STYLESHEET]
    linted = measure([PROGRAM, "lint", *arguments], scratch, repeats=1, exits=[1])
    totals = json.loads(linted.output)["totals"]["patterns"]
    results = [("lint", linted, totals["all"], totals["dead"], totals["undecided"])]
    for folder, flags in (("all", []), ("patterns", ["--patterns-only"])):
        covered = measure([PROGRAM, "cover", *arguments, *flags, "-o", folder], scratch, repeats=1)
        manifest = json.loads((scratch / folder / "manifest.json").read_text())
        labels = [[label for document in manifest["documents"] for label in document["covers"]]]
        labels += [[entry["item"] for entry in manifest[key]] for key in ("impossible", "unknown")]
        matched, dead, undecided = (sum(label.startswith("pattern ") for label in some) for some in labels)
        results.append((" ".join(["cover", *flags]), covered, matched + dead + undecided, dead, undecided))
    rows = []
    for command, timed, patterns, dead, undecided in results:
        certain = 1 - undecided / patterns
        verdict = "met" if certain >= LEAST_CERTAIN and timed.seconds < MOST_SECONDS else "missed"
        cost = [f"{timed.seconds:.1f} s", f"{timed.megabytes:.0f} MB"]
        rows.append([f"`{command}`", str(patterns), str(dead), f"{certain:.1%}", *cost, verdict])
    print_table(["command", "patterns", "dead", "certain", "time", "memory", "target"], rows)
