"""Runs the comparisons and prints each disagreement."""

import argparse
import random
import sys
import tempfile
from pathlib import Path

from . import datatypes, dtd, xpath, xsd


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=Path, default=Path("target/release/xwitness"))
    parser.add_argument("--rounds", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", action="append", choices=["xpath", "dtd", "xsd", "datatypes"])
    args = parser.parse_args()
    failed = False
    comparisons = {"xpath": xpath.compare, "dtd": dtd.compare, "xsd": xsd.compare, "datatypes": datatypes.compare}
    for name in args.only or comparisons:
        compare = comparisons[name]
        compared, disagreements = 0, 0
        for seed in range(args.seed, args.seed + args.rounds):
            with tempfile.TemporaryDirectory() as folder:
                count, faults = compare(args.bin.resolve(), Path(folder), random.Random(seed))
            compared += count
            disagreements += len(faults)
            for fault in faults:
                print(f"{name}, seed {seed}: {fault}")
        print(f"{name}: {compared} compared, {disagreements} disagree")
        failed |= disagreements > 0 or compared == 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
