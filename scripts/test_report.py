"""Opens the HTML reports of each command in Chromium, and uses them: python3 scripts/test_report.py PROGRAM."""

import html
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync"""

HOSTILE = "</script><img src=x onerror=document.title=1><!--"

FILES = {
    "shop.dtd": f"""<!ELEMENT shop (item*, loop?)> <!ELEMENT item (#PCDATA)> <!ELEMENT loop (loop)>
        <!ATTLIST item note CDATA #FIXED "{html.escape(HOSTILE)}" code CDATA #IMPLIED>""",
    "shop.xw": f'schema "shop.dtd"\nno-code: forbid //@code\nforbid //item[@code = "{HOSTILE}"]\n',
    "shop.xsl": f"""<stylesheet version="1.0" xmlns="http://www.w3.org/1999/XSL/Transform">
        <template match="item[. = '{html.escape(HOSTILE)}']"/><template match="item/shop"/></stylesheet>""",
    "rules.sch": f"""<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern>
        <rule context="shop"><assert id="two" test="count(item) > 1">Stock two items.</assert>
        <assert id="some" test="item">Stock an item.</assert></rule>
        <rule context="item"><assert id="flat" test="not(item)">{html.escape(HOSTILE)}</assert>
        <assert id="coded" test="@code or not(preceding-sibling::item)">Give it a code.</assert></rule>
        </pattern></schema>""",
}

# Runs in the page after its own script, and leaves what it saw for --dump-dom to show.
VISIT = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const panelAfter = (selector, text) => {
  all(selector).find((chip) => chip.textContent.startsWith(text)).click();
  return document.getElementById("panel").textContent;
};
/* steps */
seen.foreign = all("img, link, iframe, [src], [href]").length + performance.getEntriesByType("resource").length;
seen.title = document.title;
document.body.replaceChildren(Object.assign(document.createElement("output"), { textContent: JSON.stringify(seen) }));
</script>"""

SURVEY = """
const shown = () => all("#map .chip").filter((chip) => chip.checkVisibility()).map((chip) => chip.textContent);
const colour = (text) => getComputedStyle(all("#map .chip").find((chip) => chip.textContent === text)).backgroundColor;
const seen = { tiles: shown(), colours: ["shop", "item", "loop"].map(colour) };
seen.loop = panelAfter("#map .chip", "loop");
seen.item = panelAfter("#map .chip", "item");
seen.code = panelAfter("#panel .chip", "@code");
seen.dead = panelAfter("#patterns .chip", "item/shop");
seen.hostile = panelAfter("#patterns .chip", "item[");
document.querySelector("#filters [value=covered]").click();
seen.filtered = shown();
"""

NEAR_MISSES = """
const entries = () => all("#misses .entry").filter((one) => one.checkVisibility()).map((one) => one.textContent);
const seen = { entries: entries() };
seen.alone = panelAfter("#misses .chip", "coded");
seen.mark = document.querySelector("#panel mark").textContent;
seen.together = panelAfter("#misses .chip", "some");
seen.never = panelAfter("#misses .chip", "flat");
document.querySelector("#filters [value=covered]").click();
seen.filtered = entries();
"""


def visit(page: Path, steps: str) -> dict[str, Any]:
    script = VISIT.replace("/* steps */", steps)
    page.write_text(page.read_text(encoding="utf-8").replace("</body>", f"{script}</body>"), encoding="utf-8")
    flags = [*FLAGS.split(), f"--user-data-dir={page.parent}/profile"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # Chromium does not start as root otherwise.
    done = subprocess.run(
        ["chromium", *flags, "--dump-dom", page.as_uri()], capture_output=True, text=True, check=True, timeout=120
    )
    found = re.search(r"<output>(.*)</output>", done.stdout, flags=re.DOTALL)
    assert found, f"the page's script failed:\n{done.stderr}"
    seen: dict[str, Any] = json.loads(html.unescape(found[1]))
    return seen


def check(program: Path, folder: Path, command: list[str], exit_code: int) -> None:
    arguments = [*command, "shop.xw", "--xslt", "shop.xsl", "--report", "report.html"]
    done = subprocess.run([program, *arguments], cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == exit_code, done
    seen = visit(folder / "report.html", SURVEY)
    assert seen["tiles"] == ["shop", "item", "loop"], seen
    assert seen["colours"][0] == seen["colours"][1] != seen["colours"][2], seen
    assert "impossible" in seen["loop"], seen
    assert "covered" in seen["item"] and "<item" in seen["item"], seen
    assert "impossible" in seen["code"] and "no-code" in seen["code"], seen
    assert "impossible" in seen["dead"], seen
    assert HOSTILE in seen["hostile"] and "&lt;/script" in seen["hostile"], seen
    # Only `cover` lists the pair of shop and loop, which is impossible.
    assert seen["filtered"] == (["item", "loop"] if command == ["lint"] else ["shop", "item", "loop"]), seen
    assert seen["foreign"] == 0 and seen["title"] == f"xwitness {command[0]} shop.xw", seen
    print(f"the report of {command[0]} works")


def check_near_misses(program: Path, folder: Path) -> None:
    arguments = ["violate", "shop.dtd", "--schematron", "rules.sch", "-o", "misses", "--report", "report.html"]
    subprocess.run([program, *arguments], cwd=folder, capture_output=True, check=True)
    seen = visit(folder / "report.html", NEAR_MISSES)
    assert seen["entries"] == ["twoStock two items.", "someStock an item.", f"flat{HOSTILE}", "codedGive it a code."]
    assert "broken alone" in seen["alone"] and "Give it a code." in seen["alone"], seen
    assert seen["mark"].startswith("<item") and "code" not in seen["mark"], seen
    assert "also breaks two" in seen["together"] and "follows from two" in seen["together"], seen
    assert "follows from the schema" in seen["never"], seen
    assert seen["filtered"] == seen["entries"][1:3], seen
    assert seen["foreign"] == 0 and seen["title"] == "xwitness violate shop.dtd", seen
    print("the report of violate works")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, program = Path(scratch), Path(sys.argv[1]).resolve()
        for name, text in FILES.items():
            (folder / name).write_text(text, encoding="utf-8")
        check(program, folder, ["lint"], 1)
        check(program, folder, ["cover", "-o", "out"], 0)
        check_near_misses(program, folder)


if __name__ == "__main__":
    main()
