// The controls, and redrawing every panel when one of them changes.
const TYPING_MILLISECONDS = 150;
const ORDERS = {
  input: (a, b) => a.number - b.number,
  negative: (a, b) => a.p - b.p,
  positive: (a, b) => b.p - a.p,
  unsure: (a, b) => Math.abs(a.p - 0.5) - Math.abs(b.p - 0.5),
};
let ordered = everyNumber, typing;

function update() {
  const search = searchFilter(byId("search").value, byId("scope").value === "columns");
  if (search) filters.set("search", search);
  else filters.delete("search");
  applyFilters();
  showTopics();
  showRequests();
  groupings.forEach(showGrouping);
  showLabels();
  showDrivers();
  showAgreement();
  showRows(passing([], ordered));
  showStatus();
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
  update();
  const first = list.children[shown];
  (first.querySelector("button") ?? first).focus();
}

byId("search").oninput = () => {
  clearTimeout(typing);
  typing = setTimeout(update, TYPING_MILLISECONDS);
};
byId("scope").onchange = update;
byId("order").onchange = () => {
  ordered = [...records].sort(ORDERS[byId("order").value]).map(({ number }) => number);
  showRows(passing([], ordered));
};
for (const caption of document.querySelectorAll(".said-of")) caption.hidden = !areEnglish.includes(1);
byId("topic-kind").hidden = !records.some((record) => record.mentions.some((each) => each.category));
byId("topic-kind").onchange = () => {
  byCategory = byId("topic-kind").value === "category";
  byId("category-note").hidden = !byCategory;
  replaceFilters([...filters.values()].filter(({ panel }) => panel !== "topic"));
};
byId("summary").addEventListener("click", () => {
  byCategory = false;
  byId("topic-kind").value = "topic";
  byId("category-note").hidden = true;
}, { capture: true });
byId("more").onclick = () => addRows().firstChild.focus();
byId("more-topics").onclick = () => showMore(byId("topic-rows"), () => { shownTopics *= 4; });
byId("download").onclick = downloadRows;
byId("clear").onclick = () => {
  replaceFilters([]);
  byId("status").focus({ preventScroll: true });
};

// The browser is told not to restore the controls, since it would do so after the panels are drawn.
addEventListener("pagehide", () => history.replaceState({ search: byId("search").value }, ""));
byId("search").value = history.state?.search ?? "";
showSummary();
update();
