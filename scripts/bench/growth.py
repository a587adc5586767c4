"""Time and memory at ten times the schema, the rule count and the document."""

from collections.abc import Callable
from pathlib import Path

from .measure import PROGRAM, measure, milliseconds, print_table
from .validation import SHOP, write_shop

Arguments = list[str | Path]


def write_dtd(folder: Path, elements: int) -> None:
    """Each element may hold twenty others, so that all are within a few levels of the root."""
    with (folder / "s.dtd").open("w") as file:
        for n in range(elements):
            children = " | ".join(f"e{(20 * n + k) % elements}" for k in range(1, 21))
            file.write(f"<!ELEMENT e{n} (#PCDATA | {children})*>\n<!ATTLIST e{n} id ID #IMPLIED k CDATA #IMPLIED>\n")


def schema(folder: Path, size: int) -> Arguments:
    write_dtd(folder, size)
    return ["check", "s.dtd", "--root", "e0", "--require", f"//e{size - 1}[@k = //e7/@k]"]


def rules_searched(folder: Path, size: int) -> Arguments:
    write_dtd(folder, 400)
    kinds = ["key //e{n} {{@k}}", "include //e{n} {{@k}} -> //e{m} {{@k}}", "forbid //e{n}//e{m}[@id]"]
    rules = (kinds[n % 3].format(n=n + 1, m=n + 2) for n in range(size))
    (folder / "s.xw").write_text('schema "s.dtd"\nroot e0\nrequire //e2\n' + "\n".join(rules))
    return ["check", "s.xw"]


def rules_validated(folder: Path, size: int) -> Arguments:
    write_shop(folder / "d.xml", 100_000)
    rules = (f"unique //product[@price > {n % 90}] {{@sku}}" for n in range(size))
    (folder / "s.xw").write_text(f'schema "{SHOP / "shop.dtd"}"\n' + "\n".join(rules))
    return ["validate", "s.xw", "d.xml"]


def document(folder: Path, size: int) -> Arguments:
    write_shop(folder / "d.xml", size)
    return ["validate", SHOP / "shop.xw", "d.xml"]


def depth(folder: Path, size: int) -> Arguments:
    (folder / "s.dtd").write_text("<!ELEMENT a (a?)>")
    (folder / "d.xml").write_text("<a>" * size + "</a>" * size)
    return ["validate", "s.dtd", "d.xml", "--rule", "unique //a {.}", "--forbid", "//a[following::a]"]


CASES: list[tuple[str, int, Callable[[Path, int], Arguments]]] = [
    ("`check`: element types", 400, schema),
    ("`check`: rules", 30, rules_searched),
    ("`validate`: rules", 10, rules_validated),
    ("`validate`: elements", 300_000, document),
    ("`validate`: depth", 10_000, depth),
]


def run(scratch: Path) -> None:
    rows = []
    for name, size, prepare in CASES:
        small, large = (measure([PROGRAM, *prepare(scratch, scale * size)], scratch, repeats=3) for scale in (1, 10))
        time = f"{milliseconds(small.seconds)} to {milliseconds(large.seconds)}: {large.seconds / small.seconds:.1f}x"
        memory = f"{small.megabytes:.0f} to {large.megabytes:.0f} MB: {large.megabytes / small.megabytes:.1f}x"
        rows.append([name, f"{size:,} to {10 * size:,}", time, memory])
    print_table(["what grows", "size", "time", "memory"], rows)
