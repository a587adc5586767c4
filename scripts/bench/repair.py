"""Repairing three faults among 100,000 elements, beside validating the same document."""

import json
from pathlib import Path

from .measure import PROGRAM, PROJECT, measure, milliseconds, print_table

SPEC = PROJECT / "corpus/orders/orders.xw"
COUNT = 100_000 // 6

# Each fault is a piece of the valid text, and what stands in its place.
REPEATED_KEY = ('<product sku="p16000">', '<product sku="p15">')
DANGLING_REFERENCE = ('sku="p4500" amount="9000"', 'sku="p4500x" amount="9000"')
WRONG_TOTAL = ('total="15003"', 'total="15"')
MISSING_CHILD = ("<name>Product 70</name>", "")
MISSPELLED_NAME = ("<name>Product 9000</name>", "<nmae>Product 9000</nmae>")
STRANGE_ATTRIBUTE = ('total="45003"', 'total="45003" paid="yes"')


def document(faults: list[tuple[str, str]]) -> str:
    """A product is two elements, and an order is four. No order names a product of the second half."""
    products = [f'  <product sku="p{n}"><name>Product {n}</name></product>\n' for n in range(COUNT)]
    lines = ["".join(f'<line sku="p{n // 2}" amount="{n + k}"/>' for k in range(3)) for n in range(COUNT)]
    orders = [f'  <order total="{3 * n + 3}">{own}</order>\n' for n, own in enumerate(lines)]
    text = "".join(["<shop>\n", *products, *orders, "</shop>\n"])
    for old, new in faults:
        if text.count(old) != 1:
            raise SystemExit(f"{old} does not stand in exactly one place")
        text = text.replace(old, new)
    return text


def run(scratch: Path) -> None:
    cases = {
        "against rules": [REPEATED_KEY, DANGLING_REFERENCE, WRONG_TOTAL],
        "against the schema": [MISSING_CHILD, MISSPELLED_NAME, STRANGE_ATTRIBUTE],
        "against both": [MISSING_CHILD, DANGLING_REFERENCE, WRONG_TOTAL],
    }
    rows = []
    for name, faults in cases.items():
        (scratch / "doc.xml").write_text(document(faults))
        validate = measure([PROGRAM, "validate", SPEC, "doc.xml"], scratch, exits=[1])
        repair = measure([PROGRAM, "repair", SPEC, "doc.xml", "-o", "repaired.xml", "--json"], scratch)
        ratio = repair.seconds / validate.seconds
        time = f"{milliseconds(repair.seconds)} / {milliseconds(validate.seconds)} = {ratio:.2f}"
        rows.append([name, str(len(json.loads(repair.output)["edits"])), time])
    print_table(["100,000 elements, three faults", "edits", "`repair` / `validate`"], rows)
