// The controls, and redrawing every panel when one of them changes.
const TYPING_MILLISECONDS = 150;
const ORDERS = {
  input: (a, b) => a.number - b.number,
  negative: (a, b) => a.p - b.p,
  positive: (a, b) => b.p - a.p,
  unsure: (a, b) => Math.abs(a.p - 0.5) - Math.abs(b.p - 0.5),
};
const orderings = new Map();
let typing;

function update(isTyping = false) {
  redraw();
  keepView(isTyping);
}

function redraw() {
  const search = searchFilter(byId("search").value, byId("scope").value === "columns");
  if (search) filters.set("search", search);
  else filters.delete("search");
  applyFilters();
  showTopics();
  showImpacts();
  showRequests();
  groupings.forEach(showGrouping);
  showLabels();
  showDrivers();
  showAgreement();
  showRows(listedNumbers());
  showStatus();
  for (const list of document.querySelectorAll(".arrows")) setTabStop(list);
}

// A text that was not read is in no panel's count, so it is not listed under a panel's filter.
function listedNumbers() {
  const order = byId("order").value;
  const ordered = entry(orderings, order, () => [...records].sort(ORDERS[order]).map(({ number }) => number));
  const listsUnread = filters.has("unread") || [...filters.keys()].every((panel) => panel === "search");
  return passing([], ordered).filter((number) => listsUnread || labelNumbers[number - 1] >= 0);
}

function showStatus() {
  const chips = [...filters.values()].flatMap(({ panel, say }) => {
    const chip = element("button", "chip", say);
    chip.title = "Remove this filter";
    chip.onclick = () => {
      replaceFilters([...filters.values()].filter((each) => each.panel !== panel));
      byId("status").focus({ preventScroll: true });
    };
    return [", ", chip];
  });
  fill(byId("status"), [element("b", "", `${count(listed.length)} of ${texts(records.length)}`), ...chips]);
  byId("clear").hidden = !filters.size;
}

function replaceFilters(chosen) {
  filters.clear();
  for (const filter of chosen) filters.set(filter.panel, filter);
  if (!filters.has("search")) byId("search").value = "";
  update();
}

// Lengthens a panel's list, and moves the focus to the first new item.
function showMore(list, lengthen) {
  const shown = list.children.length;
  lengthen();
  redraw();
  const first = list.children[shown];
  (first.querySelector("button") ?? first).focus();
}

byId("search").oninput = () => {
  clearTimeout(typing);
  typing = setTimeout(() => update(true), TYPING_MILLISECONDS);
};
byId("scope").onchange = byId("order").onchange = () => update();
for (const caption of document.querySelectorAll(".said-of")) caption.hidden = !areEnglish.includes(1);
byId("topic-kind").hidden = !records.some((record) => record.mentions.some((each) => each.theme));
byId("topic-kind").onchange = () => {
  byTheme = byId("topic-kind").value === "theme";
  replaceFilters([...filters.values()].filter(({ panel }) => panel !== "topic"));
};
// The opening sentences speak of topics, and so do their links.
byId("summary").addEventListener("click", ({ target }) => {
  if (!target.closest("a")) return;
  byTheme = false;
  byId("topic-kind").value = "topic";
}, { capture: true });
byId("more").onclick = () => addRows().firstChild.focus();
byId("more-topics").onclick = () => showMore(byId("topic-rows"), () => { shownTopics *= 4; });
byId("download").onclick = downloadRows;
byId("clear").onclick = () => {
  replaceFilters([]);
  byId("status").focus({ preventScroll: true });
};
byId("skip-groups").hidden = !groupings.length;

showSummary();
showCaveats();
showNotes();
// The browser is told not to restore the controls, since it would do so after the panels are drawn.
addEventListener("popstate", restoreView);
restoreView();
