// Only a page of rows is in the document, and a tree only once its row is opened, so size costs little.
const PAGE_ROWS = 100, OPEN_ROWS = 3, TYPING_MILLISECONDS = 150;
const ORDERS = {
  input: (a, b) => a.number - b.number,
  negative: (a, b) => a.p - b.p,
  positive: (a, b) => b.p - a.p,
  unsure: (a, b) => Math.abs(a.p - 0.5) - Math.abs(b.p - 0.5),
};
let matches = [], typing;

function row(record) {
  const text = element("span", "text");
  text.dir = "auto";
  record.parts.forEach((part, index) => {
    if (index % 2) text.append(element("mark", record.drivers[index >> 1][1] ? "pos" : "neg", part));
    else if (part.trim() || record.parts.length > 1) text.append(part);
  });
  const badge = element("span", `badge ${TONES[record.label]}`,
    element("span", "", record.label), element("span", "", record.shown));
  if (record.given && record.given !== record.label) {
    badge.append(element("small", TONES[record.given], `${whole.given.column}: ${record.rating}`));
  }
  const details = element("details", "", element("summary", "", element("span", "number", count(record.number)), badge, text));
  details.addEventListener("toggle", async () => {
    const detail = element("div", "detail");
    detail.innerHTML = await treesOf(record); // Written by jaxparse, with the user's text escaped.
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
  return byId("rows").children[shown];
}

function update() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const found = records.filter((record) => words.every((word) => record.searched.includes(word)));
  const active = Object.entries(filters).filter(([, filter]) => filter);
  // Each panel ignores its own filter, so that its other choices stay in view.
  const except = (panel) => active.reduce((kept, [name, { test }]) => (name === panel ? kept : kept.filter(test)), found);
  showLabels(except("label"));
  showPhrases(except("phrase"));
  if (whole.given) showAgreement(except("agreement"));
  if (whole.groups) showGroups(except("group"));

  matches = except(null).sort(ORDERS[byId("order").value]);
  const said = active.map(([, { say }]) => say).filter(Boolean);
  byId("status").textContent = [`${count(matches.length)} of ${count(records.length)} texts`, ...said].join(", ");
  byId("clear").hidden = !(words.length || active.length);
  byId("rows").replaceChildren();
  showMore();
  [...byId("rows").children].slice(0, matches.length <= OPEN_ROWS ? OPEN_ROWS : 1).forEach((each) => { each.open = true; });
}

byId("order").onchange = byId("group-order").onchange = update;
byId("search").oninput = () => {
  clearTimeout(typing);
  typing = setTimeout(update, TYPING_MILLISECONDS);
};
byId("more").onclick = () => showMore().firstChild.focus();
byId("more-groups").onclick = () => {
  const first = shownGroups;
  shownGroups *= 4;
  update();
  byId("group-rows").children[first].focus();
};
byId("clear").onclick = () => {
  byId("search").value = "";
  for (const panel in filters) filters[panel] = null;
  update();
  byId("search").focus();
};
byId("three").hidden = !whole.threeClasses;
update();
