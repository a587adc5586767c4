"""Loading DocBook, and validating a million elements with keys, beside xmllint."""

from pathlib import Path

from .measure import PROGRAM, PROJECT, measure, milliseconds, print_table

DOCBOOK = "-//OASIS//DTD DocBook XML V4.5//EN"
SHOP = PROJECT / "corpus/shop"


def write_shop(path: Path, elements: int) -> None:
    """A document of about that size for corpus/shop/shop.xw. A product is two elements, and an order is four."""
    count = elements // 6
    with path.open("w") as file:
        file.write("<shop>\n")
        for n in range(count):
            file.write(f'  <product sku="p{n}" price="{n % 90 + 1}.50"><name>Product {n}</name></product>\n')
        for n in range(count):
            lines = "".join(f'    <line sku="p{(7 * n + k) % count}" quantity="{k + 1}"/>\n' for k in range(3))
            file.write(f"  <order>\n{lines}  </order>\n")
        file.write("</shop>\n")


def run(scratch: Path) -> None:
    write_shop(scratch / "shop.xml", 1_000_000)
    (scratch / "book.xml").write_text("<book/>")
    (scratch / "book.xw").write_text(f'schema public "{DOCBOOK}"\nroot book\n')
    cases: list[tuple[str, str, Path, list[str | Path]]] = [
        ("`<book/>` against DocBook 4.5", "book.xml", scratch / "book.xw", ["--dtdvalidfpi", DOCBOOK]),
        ("1,000,000 elements, DTD", "shop.xml", SHOP / "shop.dtd", ["--dtdvalid", SHOP / "shop.dtd"]),
        ("1,000,000 elements, DTD and 6 rules", "shop.xml", SHOP / "shop.xw", ["--dtdvalid", SHOP / "shop.dtd"]),
    ]
    rows = []
    for name, document, spec, flags in cases:
        ours = measure([PROGRAM, "validate", spec, document], scratch)
        theirs = measure(["xmllint", "--nonet", "--noout", *flags, document], scratch)
        time = f"{milliseconds(ours.seconds)} / {milliseconds(theirs.seconds)} = {ours.seconds / theirs.seconds:.2f}"
        memory = f"{ours.megabytes:.0f} MB / {theirs.megabytes:.0f} MB = {ours.megabytes / theirs.megabytes:.2f}"
        rows.append([name, time, memory])
    print_table(["`validate`", "time / xmllint's (DTD only)", "memory / xmllint's"], rows)
