"use strict";
// Only a page of rows is in the document, and a tree only once its row is opened, so size costs little.
const PAGE_ROWS = 100, TOP_PHRASES = 10, BINS = 20, OPEN_ROWS = 3;
const TONES = { negative: "neg", neutral: "neu", positive: "pos" };
const ORDERS = {
  input: (a, b) => a.number - b.number,
  negative: (a, b) => a.p - b.p,
  positive: (a, b) => b.p - a.p,
  unsure: (a, b) => Math.abs(a.p - 0.5) - Math.abs(b.p - 0.5),
};
const byId = (id) => document.getElementById(id);
const count = (number) => number.toLocaleString("en");

const records = byId("records").textContent.split("\n").filter(Boolean).map((line, index) => {
  const record = JSON.parse(line);
  record.number = index + 1;
  record.searched = [record.parts.join(""), ...record.fields.map(([, value]) => value)].join("\n").toLowerCase();
  return record;
});
const filter = { label: null, phrase: null, sign: 0 };
let matches = [];

// Strings are appended as text nodes, never as markup.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  for (const child of children) made.append(child);
  return made;
}

function toggle(id, className, pressed, change, ...children) {
  const button = element("button", className, ...children);
  button.id = id;
  button.setAttribute("aria-pressed", pressed);
  button.onclick = () => {
    change();
    update();
    byId(id)?.focus();
  };
  return button;
}

function showLabels(among) {
  byId("labels").replaceChildren(...Object.entries(TONES).map(([label, tone]) => {
    const total = among.filter((record) => record.label === label).length;
    const share = Math.round(100 * total / (among.length || 1));
    const pressed = filter.label === label;
    const change = () => { filter.label = pressed ? null : label; };
    return toggle(label, tone, pressed, change, element("b", "", count(total)), `${label} ${share}%`);
  }));
}

function showHistogram(among) {
  const bins = Array.from({ length: BINS + 1 }, () => 0);
  for (const record of among) bins[Math.round(record.p * BINS)] += 1;
  const tallest = Math.max(1, ...bins);
  byId("histogram").replaceChildren(...bins.map((total, bin) => {
    const bar = element("div", ["neg", "neu", "pos"][Math.sign(2 * bin - BINS) + 1]);
    bar.style.height = total ? `max(2px, ${100 * total / tallest}%)` : "0";
    bar.title = `${count(total)} near ${(bin / BINS).toFixed(2)}`;
    return bar;
  }));
}

function showPhrases(id, sign, among) {
  const totals = new Map();
  for (const record of among) {
    for (const [phrase, weight] of record.drivers) {
      if (weight * sign <= 0) continue;
      const total = totals.get(phrase) ?? { phrase, weight: 0, texts: 0, last: null };
      total.weight += weight * sign;
      total.texts += total.last !== record;
      total.last = record;
      totals.set(phrase, total);
    }
  }
  const top = [...totals.values()].sort((a, b) => b.weight - a.weight).slice(0, TOP_PHRASES);
  byId(id).replaceChildren(...top.map(({ phrase, weight, texts }, rank) => {
    const pressed = filter.phrase === phrase && filter.sign === sign;
    const change = () => Object.assign(filter, { phrase: pressed ? null : phrase, sign });
    const button = toggle(`${id}-${rank}`, "", pressed, change,
      element("span", "", phrase), element("small", "", count(texts)));
    button.style.setProperty("--share", `${100 * weight / top[0].weight}%`);
    button.title = `${phrase}: ${(weight * sign).toFixed(1)} log-odds in all, in ${count(texts)} of these texts`;
    return button;
  }));
}

function row(record) {
  const text = element("span", "text");
  text.dir = "auto";
  record.parts.forEach((part, index) => {
    if (index % 2) text.append(element("mark", record.drivers[index >> 1][1] > 0 ? "pos" : "neg", part));
    else if (part.trim() || record.parts.length > 1) text.append(part);
  });
  const badge = element("span", `badge ${TONES[record.label]}`,
    element("span", "", record.label), element("span", "", record.shown));
  const details = element("details", "", element("summary", "", element("span", "number", count(record.number)), badge, text));
  details.addEventListener("toggle", () => {
    const detail = element("div", "detail");
    detail.innerHTML = record.trees; // Written by jaxparse, with the user's text escaped.
    detail.append(element("div", "fields",
      ...record.fields.map(([name, value]) => element("span", "", element("b", "", name), value))));
    details.append(detail);
  }, { once: true });
  return details;
}

function showMore() {
  const shown = byId("rows").children.length;
  byId("rows").append(...matches.slice(shown, shown + PAGE_ROWS).map(row));
  byId("more").hidden = shown + PAGE_ROWS >= matches.length;
}

function update() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const found = records.filter((record) => words.every((word) => record.searched.includes(word)));
  const hasLabel = (record) => !filter.label || record.label === filter.label;
  const hasPhrase = (record) => filter.phrase === null
    || record.drivers.some(([phrase, weight]) => phrase === filter.phrase && weight * filter.sign > 0);
  // Each panel ignores its own filter, so that its other choices stay in view.
  const phrased = found.filter(hasPhrase), labelled = found.filter(hasLabel);
  showLabels(phrased);
  showHistogram(phrased);
  showPhrases("down", -1, labelled);
  showPhrases("up", 1, labelled);

  matches = phrased.filter(hasLabel).sort(ORDERS[byId("order").value]);
  const driven = filter.phrase === null ? "" : `, driven by “${filter.phrase}”`;
  byId("status").textContent = `${count(matches.length)} of ${count(records.length)} texts${driven}`;
  byId("clear").hidden = !(words.length || filter.label || driven);
  byId("rows").replaceChildren();
  showMore();
  [...byId("rows").children].slice(0, matches.length <= OPEN_ROWS ? OPEN_ROWS : 1).forEach((each) => { each.open = true; });
}

byId("search").oninput = byId("order").onchange = update;
byId("more").onclick = showMore;
byId("clear").onclick = () => {
  byId("search").value = "";
  filter.label = filter.phrase = null;
  update();
};
update();
