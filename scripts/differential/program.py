"""Asks the program to validate documents."""

import json
import subprocess
from pathlib import Path


def violations(program: Path, folder: Path, *arguments: str) -> list[dict[str, str]]:
    done = subprocess.run(
        [program, "validate", "--json", *arguments], cwd=folder, capture_output=True, text=True, check=False
    )
    if done.returncode not in (0, 1):
        raise RuntimeError(done.stdout + done.stderr)
    found: list[dict[str, str]] = json.loads(done.stdout)["violations"]
    return found
