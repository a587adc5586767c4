"""Validates and generates documents under random schemas with derivation, substitution, wildcards and keys."""

from pathlib import Path
from random import Random

from .second_opinions import compare_validity

TYPES = ["A", "B", "C", "S", "xs:int", "xs:string", "xs:anyType"]
PREFIXES = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"'
DOCUMENTS = 150


def sometimes(rng: Random, chance: float, *choices: str) -> str:
    return rng.choice(choices) if rng.random() < chance else ""


def occurs(rng: Random) -> str:
    least, most = rng.choice([(1, 1), (0, 1), (0, 1), (0, 2), (1, 3), (2, 2), (0, "unbounded")])
    return f' minOccurs="{least}" maxOccurs="{most}"'


def options(rng: Random) -> str:
    blocks = (f' block="{method}"' for method in ("extension", "restriction", "substitution"))
    return sometimes(rng, 0.3, ' nillable="true"') + sometimes(rng, 0.15, *blocks)


def wildcard(rng: Random) -> str:
    namespace, process = rng.choice(["##any", "##other", "##local"]), rng.choice(["lax", "skip", "strict"])
    return f' namespace="{namespace}" processContents="{process}"'


def model(rng: Random, names: str) -> str:
    def particle(name: str) -> str:
        if name == "*":
            return f"<xs:any{wildcard(rng)}{occurs(rng)}/>"
        if name == "h":
            return f'<xs:element ref="h"{occurs(rng)}/>'
        kind = rng.choice(TYPES)
        value = sometimes(rng, 0.3 * (kind in ("S", "xs:int", "xs:string")), ' default="1"', ' fixed="1"')
        return f'<xs:element name="{name}" type="{kind}"{occurs(rng)}{options(rng)}{value}/>'

    group = rng.choice(["sequence", "choice"])
    particles = "".join(map(particle, rng.sample(names, rng.randint(1, 2))))
    # Both other validators miscount groups that have a bound above one.
    repeats = rng.choice(["", ' minOccurs="0"', ' maxOccurs="unbounded"'])
    return f"<xs:{group}{repeats}>{particles}</xs:{group}>"


def attribute(rng: Random, name: str) -> str:
    use = sometimes(rng, 0.4, ' use="required"', ' default="1"', ' fixed="1"')
    return f'<xs:attribute name="{name}" type="xs:{rng.choice(["int", "boolean", "token"])}"{use}/>'


def constraint(rng: Random, kind: str, name: str) -> str:
    refer = ' refer="first"' if kind == "keyref" else ""
    selector, field = rng.choice(["*", ".//a", "a|h", ".//*"]), rng.choice(["@k", "@k", "@j"])
    return f'<xs:{kind} name="{name}"{refer}><xs:selector xpath="{selector}"/><xs:field xpath="{field}"/></xs:{kind}>'


def schema(rng: Random) -> str:
    abstract = ' abstract="true"'
    flags = sometimes(rng, 0.2, abstract) + sometimes(rng, 0.1, ' block="extension"')
    open_attributes = sometimes(rng, 0.3, f"<xs:anyAttribute{wildcard(rng)}/>")
    keys = constraint(rng, rng.choice(["key", "unique"]), "first") + sometimes(
        rng, 0.5, constraint(rng, "keyref", "to")
    )
    return f"""<xs:schema {PREFIXES}>
<xs:element name="r"><xs:complexType>{model(rng, "aah*b")}</xs:complexType>{sometimes(rng, 0.4, keys)}</xs:element>
<xs:element name="h" type="A"{options(rng)}{sometimes(rng, 0.3, abstract)}/>
<xs:element name="m" type="{rng.choice("ABC")}" substitutionGroup="h"{options(rng)}/>
<xs:attribute name="j" type="xs:boolean"/>
<xs:complexType name="A"{flags}>{sometimes(rng, 0.5, model(rng, "ah"))}
{attribute(rng, "k")}{open_attributes}</xs:complexType>
<xs:complexType name="B"><xs:complexContent><xs:extension base="A">
{sometimes(rng, 0.7, model(rng, "bc"))}{attribute(rng, "j")}</xs:extension></xs:complexContent></xs:complexType>
<xs:complexType name="C"><xs:complexContent><xs:extension base="{rng.choice("AB")}"/>
</xs:complexContent></xs:complexType>
<xs:complexType name="S"><xs:simpleContent><xs:extension base="xs:int">{attribute(rng, "k")}</xs:extension>
</xs:simpleContent></xs:complexType>
</xs:schema>"""


def element(rng: Random, depth: int) -> str:
    name, values = rng.choice("aaabchm"), ["1", "1", "01", "0", "true", "x"]
    attributes = sometimes(rng, 0.4, *(f' k="{value}"' for value in values))
    attributes += sometimes(rng, 0.15, *(f' j="{value}"' for value in values))
    attributes += sometimes(rng, 0.25, *(f' xsi:type="{kind}"' for kind in [*TYPES, "xs:byte", "xs:token"]))
    attributes += sometimes(rng, 0.1, ' xsi:nil="true"', ' xsi:nil="false"')
    children = "".join(element(rng, depth - 1) for _ in range(rng.choice([0, 0, 1, 2]) if depth else 0))
    return f"<{name}{attributes}>{children or sometimes(rng, 0.4, *values)}</{name}>"


def compare(program: Path, folder: Path, rng: Random) -> tuple[int, list[str]]:
    start = f'<r {PREFIXES} xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">'
    children = ("".join(element(rng, 1) for _ in range(rng.choice([1, 1, 2]))) for _ in range(DOCUMENTS))
    return compare_validity(
        program, folder, schema(rng), [f"{start}{inside}</r>" for inside in children], is_strict=False
    )
