"""Validates and generates values of random simple types."""

from pathlib import Path
from random import Random
from xml.sax.saxutils import escape, quoteattr

from .second_opinions import compare_validity

NUMBERS = "0 1 -1 +7 007 10 99 100 255 256 -128 1.5 0.05 .5 5. -0 12.250 1e2 1E-2 INF 99999999999"
WORDS = "a ab abc A1 a-b a:b 1a é en-GB x/y #f %zz AQ== AQE= QUJD 0F 0f1A F true false"
TEXTS = {
    "decimal integer int byte unsignedByte positiveInteger nonPositiveInteger long float double": NUMBERS,
    "string normalizedString token Name NCName NMTOKEN NMTOKENS language anyURI hexBinary base64Binary boolean": WORDS,
    "date": "2020-02-29 2021-02-29 1999-12-31 2020-03-01Z 2050-01-01+02:00 0000-01-01 1200-06-15",
    "dateTime": "2020-02-29T12:00:00 2020-02-29T12:00:01.5 1980-01-01T00:00:00Z 2100-01-01T23:59:59-05:00 2020-01-01",
    "time": "00:00:00 12:30:00 12:30:01 23:59:59.9 25:00:00",
    "gYear": "1999 2020 2021Z 0500 20",
    "gYearMonth": "1999-12 2020-01 2020-13",
    "gMonthDay": "--02-29 --02-30 --12-01",
    "gDay": "---01 ---15 ---32",
    "gMonth": "--01 --07 --13",
    "duration": "P1D PT36H P1M P1Y -P2D PT0.5S P PT P1S P400D",
}
PATTERNS = [r"\d+", r".{2,4}", r"[a-c]+\d?", r"[^0]*", r".*Z", r"\p{Lu}\w*", r"\d{1,2}\.\d\d", r"\i\c*", r"a|b c"]
BOUNDS = ["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"]


def restriction(rng: Random, base: str, names: list[str], texts: list[str]) -> str:
    facets = ""
    for name in rng.sample([*names, "pattern", "enumeration"], rng.randint(0, 2)):
        for _ in range(2 if name == "enumeration" else 1):
            is_count = name.endswith(("ength", "Digits"))
            value = rng.choice(PATTERNS if name == "pattern" else ["1", "2", "3", "5"] if is_count else texts)
            facets += f"<xs:{name} value={quoteattr(value)}/>"
    return f"<xs:simpleType><xs:restriction{base}{facets}</xs:restriction></xs:simpleType>"


def simple_type(rng: Random, depth: int) -> tuple[str, list[str]]:
    lengths = ["length", "minLength", "maxLength"]
    if depth and rng.random() < 0.3:
        (left, some), (right, more) = simple_type(rng, 0), simple_type(rng, 0)
        if rng.random() < 0.5:
            return f"<xs:simpleType><xs:union>{left}{right}</xs:union></xs:simpleType>", some + more
        texts = [" ".join(rng.choices(some, k=rng.randint(0, 3))) for _ in range(30)]
        return restriction(rng, f"><xs:simpleType><xs:list>{left}</xs:list></xs:simpleType>", lengths, texts), texts
    family = rng.choice([*TEXTS, *list(TEXTS)[:2] * 6])
    names = {WORDS: lengths, NUMBERS: [*BOUNDS, "totalDigits", "fractionDigits"]}.get(TEXTS[family], BOUNDS)
    texts = TEXTS[family].split()
    return restriction(rng, f' base="xs:{rng.choice(family.split())}">', names, texts), texts


def compare(program: Path, folder: Path, rng: Random) -> tuple[int, list[str]]:
    definition, texts = simple_type(rng, 1)
    element = f'<xs:element name="r">{definition}</xs:element>'
    schema = f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{element}</xs:schema>'
    spellings = [*texts, *(f" {text}\t" for text in texts), "", "b  c"]
    return compare_validity(program, folder, schema, [f"<r>{escape(text)}</r>" for text in spellings], is_strict=True)
