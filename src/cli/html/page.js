// Builds the page from the data. Names and values go in only as text nodes, never as markup.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const STATUSES = ["covered", "together", "impossible", "unknown"];
const WORDS = data.command === "violate" ? { covered: "broken alone", together: "broken with others" } : {};
const worded = (status) => WORDS[status] ?? status;
const KINDS = {
  element: "elements",
  attribute: "attributes",
  value: "values",
  child: "parent-child pairs",
  omission: "omissions",
  rule: "rules",
  context: "rule contexts",
  pattern: "patterns",
  miss: "rules",
  fault: "faults against the schema",
};

const items = data.items.map(([kind, element, name, status, detail, place, more]) => {
  return { kind, element, name, status, detail, file: place && data.files[place[0]], line: place?.[1], ...more };
});
const itemsOf = Map.groupBy(items.filter((item) => item.element), (item) => item.element);
const tiles = data.elements.map(([label, depth]) => ({ label, depth, items: itemsOf.get(label), parents: [] }));
data.elements.forEach(([, , children], index) => {
  tiles[index].children = children.map((child) => tiles[child]);
  tiles[index].children.forEach((child) => child.parents.push(tiles[index]));
});
const tileOf = new Map(tiles.map((tile) => [tile.label, tile]));

// What the filters act on: each chip of the main column, with the items that it stands for.
const listed = [];

function make(tag, className, ...content) {
  const element = document.createElement(tag);
  element.className = className;
  content.flat().forEach((part) => element.append(part));
  return element;
}

function tally(some) {
  const counts = STATUSES.map((status) => [status, some.filter((item) => item.status === status).length]);
  return counts.filter(([, count]) => count > 0);
}

function bar(some) {
  const parts = tally(some).map(([status, count]) => {
    const part = make("i", status);
    part.style.flexGrow = count;
    return part;
  });
  return make("span", "bar", parts);
}

function caption(item) {
  if (item.kind === "omission") return `without ${item.name}`;
  return item.kind === "element" ? item.element : item.kind === "attribute" ? `@${item.name}` : item.name;
}

function hasDocument(item) {
  return item.status === "covered" || item.status === "together";
}

function chip(item, text = caption(item)) {
  const button = make("button", `chip ${item.status}`, text);
  button.title = hasDocument(item) ? worded(item.status) : `${item.status}: ${item.detail}`;
  button.addEventListener("click", () => choose(item));
  return button;
}

// Local declarations may share a label. The tile shows the best that any of them does.
function mainItem(tile) {
  const own = tile.items.filter((item) => item.kind === "element");
  return own.find((item) => item.status === "covered") ?? own[0];
}

function tileChip(tile) {
  tile.chip = chip(mainItem(tile));
  if (tally(tile.items).length > 1) tile.chip.append(bar(tile.items));
  listed.push({ chip: tile.chip, items: tile.items });
  return tile.chip;
}

function listedChip(item) {
  item.chip = chip(item);
  listed.push({ chip: item.chip, items: [item] });
  return item.chip;
}

function entry(item) {
  item.chip = chip(item);
  const line = make("div", "entry", item.chip, make("p", "", item.message ?? item.how ?? ""));
  listed.push({ chip: line, items: [item] });
  return line;
}

function addSection(id, title, hint, rows, rowClass) {
  if (rows.length === 0) return;
  const shown = rows.map(([name, chips]) => make("div", rowClass, make("h3", "", name), make("div", "chips", chips)));
  const section = make("section", "", make("h2", "", title), make("p", "hint", hint), shown);
  section.id = id;
  document.getElementById("sections").append(section);
}

function addSections() {
  const depthOf = (tile) => tile.depth ?? Infinity;
  const sorted = tiles.toSorted((one, other) => depthOf(one) - depthOf(other) || one.label.localeCompare(other.label));
  const levels = [...Map.groupBy(sorted, (tile) => tile.depth)].map(([depth, level]) => {
    return [depth === null ? "no path" : depth === 1 ? "root" : `depth ${depth}`, level.map(tileChip)];
  });
  const hint = "Each element stands at its least depth. A bar shows that its parts differ in status.";
  addSection("map", "Schema", hint, levels, "row");
  const byFile = (kind, shown = listedChip) => {
    const groups = Map.groupBy(items.filter((item) => item.kind === kind), (item) => item.file ?? "");
    return [...groups].map(([file, group]) => [file.split(/[\\/]/).at(-1), group.map((item) => shown(item))]);
  };
  const ofRules = "A rule is covered if some document breaks it alone. If that is impossible, it is redundant.";
  addSection("rules", "Rules", ofRules, byFile("rule"), "row wide");
  addSection("contexts", "Rule contexts", "A context is covered if its rule fires.", byFile("context"), "row wide");
  addSection("misses", "Rules", "Each has a document that breaks it, or the reason why not.", byFile("miss", entry), "row worded");
  addSection("faults", "Faults against the schema", "", byFile("fault", entry), "row worded");
  addSection("patterns", "Match patterns", "Each alternative of a pattern stands alone.", byFile("pattern"), "row wide");
}

function addTotals() {
  for (const [kind, noun] of Object.entries(KINDS)) {
    const some = items.filter((item) => item.kind === kind);
    if (some.length === 0) continue;
    const words = tally(some).map(([status, count]) => `${count} ${worded(status)}`);
    const card = make("div", "total", make("b", "", `${some.length}`), ` ${noun}`, bar(some), make("p", "", words.join(", ")));
    document.getElementById("totals").append(card);
  }
}

// The text, with the first tag marked that looks like the item. It is a guide for the eye, and may find none.
function marked(text, item) {
  const literal = (name) => name.replace(/\[.*/, "").replace(/^.*:/, "").replace(/[^\p{L}\p{N}_]/gu, ".");
  const tag = literal(item.kind === "child" ? item.name : item.element);
  const attribute = item.kind === "attribute" ? `(?=[^<>]*[\\s:]${literal(item.name)}=)` : "";
  const found = tag && new RegExp(`<([^\\s<>/:]+:)?${tag}(?=[\\s/>])${attribute}[^<>]*>`, "u").exec(text);
  if (!found) return [text];
  return [text.slice(0, found.index), make("mark", "", found[0]), text.slice(found.index + found[0].length)];
}

// The text, with the tag or attribute marked that starts at this line and column.
function markedAt(text, [line, column]) {
  const lines = text.split("\n");
  const start = [...lines.slice(0, line - 1), [...lines[line - 1]].slice(0, column - 1).join("")].join("\n").length;
  const length = /^(<[^<>]*>([^<>]*<\/[^<>]*>)?|[^\s<>=]+="[^"]*"|[^<]*)/.exec(text.slice(start))[0].length;
  return [text.slice(0, start), make("mark", "", text.slice(start, start + length)), text.slice(start + length)];
}

function nearMiss(item) {
  const [name, text] = data.documents[item.detail];
  const others = item.also ? `, which also breaks ${item.also.join(", ")}` : "";
  const verdict = make("p", `verdict ${item.status}`, make("b", "", worded(item.status)), ` by ${name}${others}`);
  const notes = [item.how !== item.message && item.how, item.proof && `It cannot be broken alone: ${item.proof}.`];
  const said = notes.filter(Boolean).map((note) => make("p", "", note));
  return [verdict, ...said, make("pre", "", item.at ? markedAt(text, item.at) : text)];
}

function evidence(item) {
  if (item.how !== undefined) return nearMiss(item);
  if (item.status !== "covered") {
    return [make("p", `verdict ${item.status}`, make("b", "", item.status), `: ${item.detail}`)];
  }
  const [name, text] = data.documents[item.detail];
  const words = item.kind === "rule" ? `: ${name} breaks it alone` : ` by ${name}`;
  return [make("p", "verdict covered", make("b", "", "covered"), words), make("pre", "", marked(text, item))];
}

function relatives(tile, chosen) {
  const part = (title, chips) => (chips.length ? [make("h3", "", `${title} (${chips.length})`), make("div", "chips", chips)] : []);
  const own = (kind) => {
    const ofKind = tile.items.filter((item) => item.kind === kind);
    return ofKind.map((item) => {
      const button = chip(item, kind === "element" && item.line ? `${item.element}, line ${item.line}` : undefined);
      button.classList.toggle("chosen", item === chosen);
      return button;
    });
  };
  const others = (some) => some.map((other) => chip(mainItem(other)));
  const pairs = own("child");
  return [
    part("Declarations", own("element")),
    part("Attributes", own("attribute")),
    part("Values", own("value")),
    part("Children", pairs.length ? pairs : others(tile.children)),
    part("Left out", own("omission")),
    part("Parents", others(tile.parents)),
  ].flat();
}

function choose(item) {
  const tile = tileOf.get(item.element);
  document.querySelectorAll("main .chosen, main .near").forEach((old) => old.classList.remove("chosen", "near"));
  document.getElementById("map")?.classList.toggle("focused", tile !== undefined);
  (tile?.chip ?? item.chip)?.classList.add("chosen");
  [...(tile?.parents ?? []), ...(tile?.children ?? [])].forEach((near) => near.chip.classList.add("near"));

  const title = tile && item.kind !== "element" ? `${item.element} / ${caption(item)}` : caption(item);
  const kind = item.kind === "miss" ? "rule" : item.kind;
  const place = make("p", "hint", item.file ? `${kind} at ${item.file}:${item.line}` : kind);
  const message = item.message ? [make("p", "", item.message)] : [];
  const panel = document.getElementById("panel");
  panel.replaceChildren(make("h2", "", title), place, ...message, ...evidence(item), ...(tile ? relatives(tile, item) : []));
  panel.scrollTop = 0;
  const mark = panel.querySelector("mark");
  if (mark) mark.parentElement.scrollTop = mark.offsetTop - 60;
}

function filter() {
  const wanted = new Set([...document.querySelectorAll("#filters :checked")].map((box) => box.value));
  const sought = document.getElementById("search").value.toLowerCase();
  const fits = (item) => wanted.has(item.status) && `${caption(item)} ${item.message ?? ""}`.toLowerCase().includes(sought);
  listed.forEach((entry) => (entry.chip.hidden = !entry.items.some(fits)));
  document.querySelectorAll(".row").forEach((row) => (row.hidden = !row.querySelector(".chips > :not([hidden])")));
  document.getElementById("map")?.classList.remove("focused");
}

document.title = document.getElementById("title").textContent = `xwitness ${data.command} ${data.spec}`;
document.querySelectorAll("#filters [type=checkbox]").forEach((box) => {
  box.nextSibling.textContent = ` ${worded(box.value)}`;
  box.parentElement.hidden = box.value === "together" && data.command !== "violate";
});
addTotals();
addSections();
document.getElementById("filters").addEventListener("input", filter);
document.getElementById("filters").addEventListener("submit", (event) => event.preventDefault());
document.addEventListener("keydown", (event) => event.key === "Escape" && filter());
