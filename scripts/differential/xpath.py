"""Evaluates random XPath with lxml, and states each result as a rule that the document must then satisfy.

The generator stays clear of libxml2's known faults: `following` and `preceding` from an attribute, exponents in
numbers, and the digits of fractions that become strings.
"""

import math
from decimal import Decimal
from pathlib import Path
from random import Random
from typing import Any

from lxml import etree

from .program import violations

VALUES = ["1", "2", "2.0", " 2 ", "-3", "x", "y", "x y", ""]
AXES = [
    "child", "child", "descendant", "descendant-or-self", "parent", "ancestor", "ancestor-or-self",
    "following-sibling", "preceding-sibling", "following", "preceding", "self",
]  # fmt: skip
TESTS = ["a", "a", "b", "b", "p:c", "p:*", "*", "*", "node()", "text()", "comment()", "processing-instruction('t')"]
COMPARISONS = ["=", "=", "=", "!=", "<", "<=", ">", ">="]
NAMESPACE = "urn:example:p"
EXPRESSIONS = 300


def element(rng: Random, depth: int) -> str:
    name = rng.choice(["a", "a", "b", "b", "p:c"])
    attributes = "".join(f' {key}="{rng.choice(VALUES)}"' for key in ("k", "m") if rng.random() < 0.6)
    attributes += f' xml:lang="{rng.choice(["en", "EN-us", "de"])}"' * (rng.random() < 0.1)
    others = [*VALUES, "<!--1-->", "<?t 2?>"]
    count = rng.randint(0, 7 if depth > 2 else 3) if depth else 0
    children = (element(rng, depth - 1) if rng.random() < 0.7 else rng.choice(others) for _ in range(count))
    return f"<{name}{attributes}>{''.join(children)}</{name}>"


class Generator:
    def __init__(self, rng: Random) -> None:
        self.rng = rng

    def step(self, depth: int) -> str:
        count = self.rng.choice([0, 0, 1, 1, 2]) if depth > 0 else 0
        predicates = "".join(f"[{self.predicate(depth - 1)}]" for _ in range(count))
        return f"{self.rng.choice(AXES)}::{self.rng.choice(TESTS)}{predicates}"

    def predicate(self, depth: int) -> str:
        if self.rng.random() < 0.25:
            return self.rng.choice(["1", "2", "last()", "position() < 3", "position() = 2", "position() mod 2 = 0"])
        return self.boolean(depth)

    def path(self, depth: int) -> str:
        """Selects no attributes."""
        start = self.rng.choice(["", "", "", "", "../", "//*/", "current()/", ".//"])
        steps = self.rng.choice(["/", "/", "//"]).join(self.step(depth) for _ in range(self.rng.choice([1, 1, 2, 3])))
        return start + steps

    def nodes(self, depth: int) -> str:
        pick = self.rng.choice
        attribute = pick(["@k", "@k", "@m", "@*"])
        match self.rng.randrange(12) if depth > 0 else self.rng.randrange(7):
            case 0 | 1:
                return pick([attribute, attribute, ".", f"current()/{attribute}"])
            case 2 | 3 | 4:
                return f"{self.path(depth)}/{attribute}"
            case 7:
                return f"({self.nodes(depth - 1)} | {self.nodes(depth - 1)})"
            case 8:
                return f"({self.path(depth - 1)})[{self.predicate(depth - 1)}]"
            case 9:
                return f"//{pick(['a', '*'])}[{attribute} = current()/@k and {self.boolean(depth - 1)}]"
            case 10:
                return f"//*[{self.boolean(depth)}]"
            case _:
                return self.path(depth)

    def boolean(self, depth: int) -> str:
        pick = self.rng.choice
        match self.rng.randrange(9) if depth > 0 else self.rng.randrange(5):
            case 0 | 1:
                return self.nodes(depth)
            case 2 | 3 | 4:
                sides = [self.nodes, self.nodes, self.nodes, self.number, self.string]
                return f"{pick(sides)(depth - 1)} {pick(COMPARISONS)} {pick(sides)(depth - 1)}"
            case 5:
                return f"not({self.boolean(depth - 1)})"
            case 6:
                return f"({self.boolean(depth - 1)} {pick(['and', 'or'])} {self.boolean(depth - 1)})"
            case 7:
                other = pick([self.nodes, self.number, self.string])(depth - 1)
                return f"boolean({self.boolean(depth - 1)}) {pick(COMPARISONS)} {other}"
            case _:
                test = f"{pick(['contains', 'starts-with'])}({self.string(depth - 1)}, {self.string(depth - 1)})"
                return pick([test, test, "lang('en')"])

    def number(self, depth: int) -> str:
        pick = self.rng.choice
        match self.rng.randrange(6) if depth > 0 else self.rng.randrange(2):
            case 0:
                return pick(["0", "1", "2", "-3", "2.5"])
            case 1 | 2:
                return f"{pick(['count', 'count', 'sum', 'number'])}({self.nodes(depth)})"
            case 3:
                return f"({self.number(depth - 1)} {pick(['+', '-', '*', 'div', 'mod'])} {self.number(depth - 1)})"
            case 4:
                return f"{pick(['floor', 'ceiling', 'round'])}({self.number(depth - 1)})"
            case _:
                return f"string-length({self.string(depth - 1)})"

    def string(self, depth: int) -> str:
        pick = self.rng.choice
        match self.rng.randrange(5) if depth > 0 else self.rng.randrange(2):
            case 0:
                return f"'{pick(VALUES)}'"
            case 1:
                function = pick(["string", "string", "normalize-space", "name", "local-name", "namespace-uri"])
                return f"{function}({self.nodes(depth)})"
            case 2:
                function = pick(["concat", "substring-before", "substring-after"])
                return f"{function}({self.string(depth - 1)}, {self.string(depth - 1)})"
            case 3:
                return f"substring({self.string(depth - 1)}, {self.number(depth - 1)}, {self.number(0)})"
            case _:
                return f"translate({self.string(depth - 1)}, 'x12', '3y')"


def literal(number: float) -> str:
    return f"({math.copysign(1, number)} div 0)" if math.isinf(number) else format(Decimal(number), "f")


def claim(expression: str, value: object) -> str:
    if isinstance(value, bool):
        return expression if value else f"not({expression})"
    if isinstance(value, float):
        return f"string({expression}) = 'NaN'" if math.isnan(value) else f"{expression} = {literal(value)}"
    return f"{expression} = '{value}'"


def compare(program: Path, folder: Path, rng: Random) -> tuple[int, list[str]]:
    text = f'<a xmlns:p="{NAMESPACE}">{element(rng, 3)}{element(rng, 3)}</a>'
    elements = list(etree.fromstring(text).iter(etree.Element))
    generator = Generator(rng)
    rules = []
    for _ in range(EXPRESSIONS):
        nodes = generator.nodes(2)
        # The place of the k-th node among all others tells which node it is.
        kth = f"({nodes})[{rng.randint(1, 4)}]"
        place = f"count({kth}/ancestor::node()) + 100 * count({kth}/ancestor-or-self::*/preceding-sibling::node())"
        everywhere = f"count(//*[{generator.boolean(2)}])"
        choices = [f"count({nodes})", place, everywhere, everywhere, generator.number(2), generator.string(2)]
        expression = rng.choice([*choices, f"boolean({generator.boolean(2)})"])
        index = rng.randrange(len(elements))
        context = elements[index]

        def current(_: object, node: Any = context) -> list[Any]:
            return [node]

        value = etree.XPath(expression, namespaces={"p": NAMESPACE}, extensions={(None, "current"): current})(context)
        rules.append(f"require {claim(expression, value)} within (//*)[{index + 1}]")
    (folder / "doc.xml").write_text(text)
    (folder / "spec.xw").write_text("".join(f"r{number}: {rule}\n" for number, rule in enumerate(rules)))
    broken = violations(program, folder, "spec.xw", "doc.xml", "--ns", f"p={NAMESPACE}")
    return len(rules), [f"{rules[int(found['rule'][1:])]} on {text}" for found in broken]
