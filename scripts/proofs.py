"""Checks that negative verdicts have proofs that `verify` accepts, and that z3 agrees with the engines for arithmetic.

It runs on random specs, and on the acceptance suites if ../shared is there.
"""

import argparse
import json
import random
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .bench.measure import PROJECT, SHARED, Case, suite_cases

SUITES = ["rules", "all-sizes", "basics", "queries", "values", "xsd", "arithmetic", "business-rules"]
NEGATIVE = ["inconsistent", "none-within-bounds", "holds", "holds-within-bounds"]
STORED = PROJECT / "tests/proofs"
Z3_SECONDS = 20


def ask(program: Path, folder: Path, *words: str) -> dict[str, Any]:
    done = subprocess.run([program, *words, "--json"], cwd=folder, capture_output=True, text=True, check=False)
    answer: dict[str, Any] = json.loads(done.stdout)
    return answer


def random_spec(rng: random.Random) -> tuple[str, str]:
    names = "abcd"

    def particle(depth: int) -> str:
        if depth == 0 or rng.random() < 0.3:
            return rng.choice(names) + rng.choice(["", "?", "*", "*"])
        items = [particle(depth - 1) for _ in range(rng.randint(2, 3))]
        return f"({rng.choice([', ', ', ', ' | ']).join(items)}){rng.choice(['', '?', '*'])}"

    def term() -> str:
        name = rng.choice(names)
        counted = rng.choice(
            [f"//{name}", f"//{name}", f"//{rng.choice(names)}/{name}", f"distinct-values(//{name}/@x)"]
        )
        return f"{rng.randint(1, 6)} * count({counted}) + {rng.choice([0, 0, 1, 7, 40])}"

    def rule() -> str:
        one, other = (f"//{rng.choice(names)} {{@x}}" for _ in range(2))
        comparison = f"require {term()} {rng.choice(['=', '=', '<=', '>'])} {term()}"
        return rng.choice([f"key {one}", f"keyref {one} -> {other}", comparison, comparison])

    dtd = f"<!ELEMENT r ({particle(2)}, (a | b | c | d)*)>"
    for name in names:
        content = "EMPTY" if rng.random() < 0.5 else f"({particle(1)})"
        dtd += (
            f"\n<!ELEMENT {name} {content}> <!ATTLIST {name} x {rng.choice(['CDATA', 'CDATA', '(k|l|m)'])} #REQUIRED>"
        )
    return dtd, "\n".join(['schema "s.dtd"', "root r", *(rule() for _ in range(rng.randint(2, 5)))])


def cases(scratch: Path, seeds: range) -> Iterator[Case]:
    for seed in seeds:
        folder = scratch / f"seed-{seed}"
        folder.mkdir()
        for name, text in zip(["s.dtd", "spec.xw"], random_spec(random.Random(seed)), strict=True):
            (folder / name).write_text(text)
        yield Case(folder.name, folder, {})
    billing = scratch / "billing"
    shutil.copytree(PROJECT / "corpus/billing", billing)
    yield Case(
        "billing",
        billing,
        {"run": "check billing.xw --xpath 3.1 --require '//line[xs:decimal(amount) > xs:decimal(../total)]'"},
    )
    for suite in SUITES if SHARED.is_dir() else []:
        yield from suite_cases(suite, scratch)


def z3(script: str, most: int | None) -> str:
    bound = "" if most is None else f"(assert (<= size {most}))"
    script = script.replace("(check-sat)", bound + "(check-sat)")
    # Its default simplex stalls on whole numbers beside the tiny errors of doubles.
    command = ["z3", "-in", f"-T:{Z3_SECONDS}", *(["smt.arith.solver=2"] if "QF_LIRA" in script else [])]
    done = subprocess.run(command, input=script, capture_output=True, text=True, check=False)
    return done.stdout.strip()


def examine(program: Path, case: Case, tally: Counter[str]) -> Iterator[str]:
    """Yields the faults."""
    words = shlex.split(case.headers.get("run", "check spec.xw"))
    if words[0] not in ("check", "implies", "contains") or "error" in case.headers:
        return
    answer = ask(program, case.folder, *words, "--proof", "proof", "--timeout", "20")
    questions: list[tuple[int | None, str]] = []
    if answer["verdict"] in NEGATIVE:
        verified = ask(program, case.folder, "verify", "proof")
        if (verified["verdict"], verified.get("proves")) != ("valid", answer["verdict"]):
            yield f"the proof is not accepted: {verified}"
            return
        method = json.loads((case.folder / "proof/proof.json").read_text())["method"]
        method = method if isinstance(method, str) else next(iter(method))
        tally[f"proofs by {method}"] += 1
        if method == "counting":
            questions.append((answer.get("bounds", {}).get("elements"), "unsat"))
        elif method == "instances":
            questions.append((None, "unsat"))
    elif "elements" not in answer:
        yield f"no verdict: {answer}"
    elif not case.headers or case.folder.parent.name in ("rules", "all-sizes"):
        questions.append((answer["elements"], "sat"))
    if not questions:
        return
    ask(program, case.folder, *words, "--emit-smtlib", "system.smt2", "--no-core", "--timeout", "20")
    script = (case.folder / "system.smt2").read_text()
    if answer.get("smallest") and "need not stand for a document" not in script and not case.headers:
        questions.append((answer["elements"] - 1, "unsat"))
    for most, expected in questions:
        found = z3(script, most)
        logic = "values" if "QF_LIRA" in script else "counts"
        tally[f"z3 agrees on {logic}" if found == expected else f"z3 says {found}"] += 1
        if found not in (expected, "timeout", "unknown"):
            yield f"z3 says {found} for a size of at most {most}, where the verdict is {answer['verdict']}"


def store(program: Path) -> None:
    """Writes the bundles that the tests keep, in the folder of the program's encoding."""
    with tempfile.TemporaryDirectory(dir=STORED) as scratch:
        for line in (STORED / "commands.txt").read_text().splitlines():
            kind, *words = shlex.split(line)
            ask(program, STORED, *words, "--proof", f"{scratch}/{kind}")
            encoding = json.loads(Path(scratch, kind, "proof.json").read_text())["encoding"]
            print(ask(program, STORED, *words, "--proof", f"{encoding}/{kind}", "--force")["proof"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=Path, default=PROJECT / "target/release/xwitness")
    parser.add_argument("--rounds", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--store", action="store_true", help="only write the bundles under tests/proofs")
    args = parser.parse_args()
    if args.store:
        store(args.bin.resolve())
        return 0
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for case in cases(Path(scratch), range(args.seed, args.seed + args.rounds)):
            for fault in examine(args.bin.resolve(), case, tally):
                tally["faults"] += 1
                print(f"{case.name}: {fault}", flush=True)
    print(", ".join(f"{what}: {count}" for what, count in sorted(tally.items())))
    return int(tally["faults"] > 0 or tally["z3 agrees on counts"] == 0 or tally["z3 agrees on values"] == 0)


if __name__ == "__main__":
    sys.exit(main())
