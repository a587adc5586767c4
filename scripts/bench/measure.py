"""Times whole processes. Sections compare such figures from one run, never with stored ones."""

import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
SHARED = PROJECT.parent / "shared"
PROGRAM = Path(os.environ.get("XWITNESS", PROJECT / "target/release/xwitness")).resolve()


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    exit_code: int
    output: str


def run_once(command: Sequence[str | Path], folder: Path) -> Run:
    """GNU time reports the peak, since a child of this process would inherit Python's."""
    with tempfile.NamedTemporaryFile("r") as peak, tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        timed = ["/usr/bin/time", "--quiet", "--format=%M", f"--output={peak.name}", *command]
        done = subprocess.run(timed, cwd=folder, stdout=output, stderr=subprocess.DEVNULL, check=False)
        seconds = time.perf_counter() - start
        output.seek(0)
        return Run(seconds, int(peak.read()) / 1024, done.returncode, output.read().decode(errors="replace"))


def measure(command: Sequence[str | Path], folder: Path, repeats: int = 5, exits: Iterable[int] = (0,)) -> Run:
    """The median time and the highest peak of memory. Any other exit code ends the benchmark."""
    runs = [run_once(command, folder) for _ in range(repeats)]
    if unexpected := {run.exit_code for run in runs} - set(exits):
        raise SystemExit(f"{' '.join(map(str, command))} in {folder} exited with {sorted(unexpected)}")
    seconds = statistics.median(run.seconds for run in runs)
    return Run(seconds, max(run.megabytes for run in runs), runs[-1].exit_code, runs[-1].output)


@dataclass(frozen=True)
class Case:
    name: str
    folder: Path
    headers: dict[str, str]


def suite_cases(suite: str, scratch: Path) -> Iterator[Case]:
    """Lays out each case of an acceptance suite in a folder of its own."""

    def parts(block: str) -> tuple[str, dict[str, str]]:
        head, *files = re.split(r"^--- (\S+).*\n", block, flags=re.MULTILINE)
        return head, dict(zip(files[::2], files[1::2], strict=True))

    text = (SHARED / "acceptance/suites" / f"{suite}.txt").read_text(encoding="utf-8")
    preamble, *blocks = re.split(r"^=== (.*)\n", text, flags=re.MULTILINE)
    for name, block in zip(blocks[::2], blocks[1::2], strict=True):
        head, files = parts(block)
        folder = scratch / suite / name
        folder.mkdir(parents=True)
        (folder / "schemas").symlink_to(SHARED / "schemas")
        for file, content in (parts(preamble)[1] | files).items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_text(content, encoding="utf-8")
        yield Case(name, folder, dict(re.findall(r"^([\w-]+): (.*)$", head, flags=re.MULTILINE)))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """As Markdown, ready for docs/benchmarks.md."""
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |", flush=True)


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms"
