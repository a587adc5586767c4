"""XPath on DocBook against xmllint's time to load that DTD, and propositional problems against CaDiCaL alone."""

import re
import statistics
from pathlib import Path

from .measure import PROGRAM, Case, Run, measure, milliseconds, print_table, suite_cases

DOCBOOK = "-//OASIS//DTD DocBook XML V4.5//EN"
CHOICE = re.compile(r"X(\d+)/([TF])")


def check(case: Case, *flags: str, repeats: int = 5) -> Run:
    return measure([PROGRAM, "check", "spec.xw", "--json", *flags], case.folder, repeats, exits=(0, 1))


def schemas(scratch: Path) -> None:
    runs = {case.name: check(case) for case in suite_cases("published-dtds", scratch)}
    slowest = max(runs, key=lambda name: runs[name].seconds)
    largest = max(runs, key=lambda name: runs[name].megabytes)
    print(f"Of {len(runs)} published-dtds cases, the slowest is {slowest} ({milliseconds(runs[slowest].seconds)})")
    print(f"and the largest is {largest} ({runs[largest].megabytes:.0f} MB).\n")


def docbook(scratch: Path) -> None:
    (scratch / "book.xml").write_text("<book/>")
    baseline = measure(["xmllint", "--nonet", "--noout", "--dtdvalidfpi", DOCBOOK, "book.xml"], scratch, 15)
    runs = [check(case) for case in suite_cases("published-xpath", scratch) if case.name.startswith("docbook")]
    four_parts = next(check(case) for case in suite_cases("queries", scratch) if case.name == "docbook-four-parts")
    peak = max(run.megabytes for run in runs)
    rows = [
        ("xmllint validates `<book/>`", baseline.seconds, baseline.megabytes, ""),
        (f"median of {len(runs)} DocBook queries", statistics.median(run.seconds for run in runs), peak, "0.5"),
        ("worst of them", max(run.seconds for run in runs), peak, "1"),
        ("`docbook-four-parts`", four_parts.seconds, four_parts.megabytes, "1"),
    ]
    print_table(
        ["Process", "Time", "Ratio", "Target", "Peak memory"],
        [
            [name, milliseconds(seconds), f"{seconds / baseline.seconds:.2f}", target, f"{megabytes:.0f} MB"]
            for name, seconds, megabytes, target in rows
        ],
    )


def bare_formula(spec: str) -> str:
    """Each rule is one clause, in which Xn/T is variable n and Xn/F its negation."""
    clauses = [CHOICE.findall(line) for line in spec.splitlines() if line.startswith("require")]
    variables = max(int(number) for clause in clauses for number, _ in clause)
    lines = [" ".join(number if value == "T" else f"-{number}" for number, value in clause) for clause in clauses]
    return f"p cnf {variables} {len(clauses)}\n" + "".join(f"{line} 0\n" for line in lines)


def choices(scratch: Path) -> None:
    rows, cores = [], []
    for case in (case for case in suite_cases("hard", scratch) if case.name.startswith("choices-150")):
        (case.folder / "bare.cnf").write_text(bare_formula((case.folder / "spec.xw").read_text()))
        baseline = measure(["cadical", "-q", "bare.cnf"], case.folder, exits=(10, 20)).seconds
        runs = {f"`{case.name}`": check(case, repeats=3)}
        if case.headers["expect"] == "inconsistent":
            runs[f"`{case.name}` with `--no-core`"] = check(case, "--no-core")
        for name, run in runs.items():
            share = run.seconds / (3 * baseline + 0.05)
            rows.append([name, milliseconds(run.seconds), milliseconds(baseline), f"{share:.2f}"])
        if len(runs) == 2:
            whole, verdict = (run.seconds for run in runs.values())
            cores.append(f"With its core, `{case.name}` takes {whole / verdict:.0f} times as long (target 20).")
    print_table(["Case", "xwitness", "cadical", "Ratio to 3 x cadical + 50 ms"], rows)
    print("", *cores, sep="\n")


def run(scratch: Path) -> None:
    schemas(scratch)
    docbook(scratch)
    print()
    choices(scratch)
