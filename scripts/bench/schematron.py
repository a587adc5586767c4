"""Each job on the published rule sets beside Saxon, and how the time grows with the lines of an invoice."""

import copy
import re
import shutil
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
TARGETS = {"validate": 0.2, "check": 1, "generate": 1, "violate": 2}
RESULT = re.compile(r"ok +(\S+) (\w+): (.*); ([\d.]+) s, ([\d.]+) times Saxon's")


def with_plain_lines(folder: Path, scratch: Path) -> Path:
    """The judge misnames an assertion if a child starts where its tag ends, so this lays out a copy anew."""
    if folder.name != "ead3":
        return folder
    rules = Path(shutil.copytree(folder, scratch / folder.name, copy_function=shutil.copyfile)) / "sch/ead3.sch"
    rules.write_text(
        re.sub(r"<(name|value-of|emph)[ />]", r"\n\g<0>", rules.read_text(encoding="utf-8")), encoding="utf-8"
    )
    return scratch / folder.name


def beside_saxon(scratch: Path) -> None:
    """The acceptance script times both programs on the same documents, and checks that they agree."""
    folders = [str(with_plain_lines(folder, scratch)) for folder in sorted((SHARED / "rulesets").iterdir())]
    command = [str(SHARED / "acceptance/rulesets"), ",".join(TARGETS), *folders, "--bin", str(PROGRAM)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    rows = [
        [name, f"`{job}`", outcome, f"{seconds} s", ratio, str(TARGETS[job])]
        for name, job, outcome, seconds, ratio in RESULT.findall(done.stdout)
    ]
    print_table(["Rule set", "Job", "Outcome", "Time", "Ratio to Saxon", "Target"], rows)
    if done.returncode:
        failures = [line for line in done.stdout.splitlines() if not line.startswith("ok")]
        print("", *failures, done.stderr, sep="\n")


def memory(scratch: Path) -> None:
    spec = SHARED / "rulesets/xrechnung-ubl/spec.xw"
    jobs = [["check"], ["generate", "--size", "3000"], ["violate", "-o", "near", "--force"]]
    runs = [measure([PROGRAM, job[0], spec, *job[1:], "--timeout", "300"], scratch, repeats=1) for job in jobs]
    rows = [[f"`{job[0]}`", f"{run.megabytes:.0f} MB"] for job, run in zip(jobs, runs, strict=True)]
    print_table(["On xrechnung-ubl", "Peak memory (target 1,000 MB)"], rows)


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
    beside_saxon(scratch)
    print()
    memory(scratch)
    print()
    growth(scratch)
