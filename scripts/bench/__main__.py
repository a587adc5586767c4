"""Runs sections of the benchmark: python3 -m scripts.bench [SECTION...]. A section is a module with `run(scratch)`."""

import importlib
import pkgutil
import sys
import tempfile
from pathlib import Path

from .measure import PROGRAM


def main() -> None:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    sections = sorted(module.name for module in modules if module.name not in ("__main__", "measure"))
    if unknown := set(sys.argv[1:]) - set(sections):
        sys.exit(f"no section {', '.join(sorted(unknown))}; there are: {', '.join(sections)}")
    if not PROGRAM.is_file():
        sys.exit("build the program first: cargo build --release")
    for section in sys.argv[1:] or sections:
        print(f"\n## {section}\n", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            importlib.import_module(f".{section}", __package__).run(Path(scratch))


if __name__ == "__main__":
    main()
