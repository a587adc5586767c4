"""The suites `rules` and `all-sizes`: each case against 2 seconds and 500 MB, and what its proof costs."""

import json
import shlex
from pathlib import Path

from .measure import PROGRAM, measure, milliseconds, print_table, suite_cases

MOST_SECONDS, MOST_MEGABYTES = 2, 500
VERDICTS = (0, 1, 3)
SHOWN = 5


def run(scratch: Path) -> None:
    summaries, slowest = [], []
    for suite in ("rules", "all-sizes"):
        runs, checks = [], []
        for case in suite_cases(suite, scratch):
            command: list[str | Path] = [PROGRAM, *shlex.split(case.headers.get("run", "check spec.xw")), "--json"]
            runs.append(measure(command, case.folder, exits=VERDICTS))
            slowest.append((runs[-1].seconds, case.name, runs[-1]))
            measure([*command, "--proof", "proof"], case.folder, repeats=1, exits=VERDICTS)
            if (case.folder / "proof").exists():
                checks.append(measure([PROGRAM, "verify", "proof"], case.folder).seconds)
        seconds, megabytes = sorted(own.seconds for own in runs), max(own.megabytes for own in runs)
        verdict = "met" if seconds[-1] < MOST_SECONDS and megabytes < MOST_MEGABYTES else "missed"
        times = [milliseconds(seconds[len(seconds) // 2]), milliseconds(seconds[-1])]
        proofs = [str(len(checks)), milliseconds(max(checks))]
        summaries.append([suite, str(len(runs)), *times, f"{megabytes:.0f} MB", *proofs, verdict])
    print_table(
        ["suite", "cases", "median", "slowest", "most memory", "proofs", "slowest `verify`", "target"], summaries
    )
    print()
    rows = [
        [name, json.loads(own.output)["verdict"], milliseconds(seconds), f"{own.megabytes:.0f} MB"]
        for seconds, name, own in sorted(slowest, key=lambda entry: -entry[0])[:SHOWN]
    ]
    print_table(["slowest cases", "verdict", "time", "memory"], rows)
