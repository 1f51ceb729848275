// The list of texts. Only a page of rows is in the document, and a tree only once its row is opened.
const PAGE_ROWS = 50, OPEN_ROWS = 3, LEAD_CHARACTERS = 120;
let listed = [];

// Two decimals, or more where two would hide which side of one half it lies on.
function probability(p) {
  const lean = Math.abs(p - 0.5);
  return p.toFixed(lean ? Math.min(4, Math.max(2, Math.ceil(-Math.log10(2 * lean)))) : 2);
}

function searchSpans(text) {
  const pattern = filters.get("search")?.marks;
  let units = 0, end = 0;
  return (pattern ? [...text.matchAll(pattern)] : []).map(({ 0: found, index }) => {
    const start = end + Array.from(text.slice(units, index)).length;
    units = index + found.length;
    end = start + Array.from(found).length;
    return { start, end, className: "found" };
  });
}

// Spans may overlap, so each character takes the classes of all that cover it, and each run of the same is one element.
function marked(characters, spans) {
  const classes = characters.map(() => ""), parts = [];
  for (const { start, end, className } of spans) {
    for (let at = start; at < end; at++) classes[at] += ` ${className}`;
  }
  for (let start = 0, end = 1; end <= characters.length; end++) {
    if (classes[end] === classes[start]) continue;
    parts.push(element(/driver|found/.test(classes[start]) ? "mark" : "span", classes[start], characters.slice(start, end).join("")));
    start = end;
  }
  return parts;
}

// The drivers are coloured, and whatever the filters chose is marked. A closed row begins near the first such mark.
function markedText(record) {
  const characters = charactersOf(record), topic = filters.get("topic"), driver = filters.get("driver");
  const clauses = mentionsOf(record).filter((each) => (topic ? topic.matches(each) : filters.has("request") && isRequest(each)));
  const chosen = [...clauses, ...driversOf(record).filter((each) => driver?.matches(each))]
    .map(({ start, end }) => ({ start, end, className: "chosen" })).concat(searchSpans(record.text));
  const drivers = record.drivers.map(({ start, end, phrase }) => ({ start, end, className: `driver ${TONES[phrase.label]}` }));
  const first = chosen.length ? chosen.reduce((least, { start }) => Math.min(least, start), Infinity) : 0;
  const skipped = first > LEAD_CHARACTERS ? characters.lastIndexOf(" ", first - LEAD_CHARACTERS / 3) : 0;
  const parts = record.text.trim() ? marked(characters, [{ start: 0, end: skipped, className: "lead" }, ...drivers, ...chosen]) : [];
  const text = fill(element("span", skipped > 0 ? "text late" : "text"), parts);
  text.dir = "auto";
  text.lang = record.language;
  return text;
}

function field(record, name) {
  const cell = decoded(cellOf(record, name)), spans = filters.get("search")?.inColumns ? searchSpans(cell) : [];
  return element("span", "field", element("b", "", name), " ", ...marked(Array.from(cell), spans));
}

// Under a text stand its topics, its groups, a label that disagrees, and any column that the search matched.
function tags(record) {
  const sides = new Map(record.mentions.filter((each) => (topicOf(each) ?? OTHER) !== OTHER).map((each) => [each.label + topicOf(each), each]));
  const isShown = (name) => (whole.tags ?? groupings.map(({ column }) => column)).includes(name)
    || (name === whole.given.column && record.given !== record.label && isComparable(record))
    || (filters.get("search")?.inColumns && searchSpans(decoded(cellOf(record, name))).length);
  const tag = (each) => element("span", `tag ${TONES[each.label] ?? "neu"}`, { negative: "− ", positive: "+ " }[each.label] ?? "", topicOf(each));
  return element("span", "tags", ...[...sides.values()].map(tag),
    ...columnNames.filter((name) => cellOf(record, name) && isShown(name)).map((name) => field(record, name)));
}

function row(record) {
  const badge = element("span", `badge ${TONES[record.label] ?? "neu"}`, element("span", "", record.label),
    element("span", "", record.label === UNREAD ? "" : probability(record.p)));
  const details = element("details", "",
    element("summary", "", element("span", "number", count(record.number)), badge, markedText(record), tags(record)));
  details.addEventListener("toggle", async () => {
    const { reason, drawing } = await explanationOf(record), trees = element("div", "");
    trees.innerHTML = drawing; // Written by jaxparse, with the user's text escaped.
    for (const words of trees.querySelectorAll("q")) words.textContent = printable(decoded(words.textContent));
    const fields = columnNames.filter((name) => cellOf(record, name)).map((name) => field(record, name));
    details.append(element("div", "detail", element("p", "reason", decoded(reason)), trees, element("div", "tags", ...fields)));
  }, { once: true });
  return details;
}

function addRows() {
  const shown = byId("rows").children.length;
  byId("rows").append(...listed.slice(shown, shown + PAGE_ROWS).map(row));
  byId("more").hidden = shown + PAGE_ROWS >= listed.length;
  return byId("rows").children[shown];
}

// Shows one text among its neighbours.
function openRow(number) {
  byId("order").value = "input";
  replaceFilters([]);
  while (byId("rows").children.length < number) addRows();
  const details = byId("rows").children[number - 1];
  details.open = true;
  details.scrollIntoView({ block: "center" });
  details.firstChild.focus({ preventScroll: true });
}

function showRows(among) {
  listed = among.map(recordAt);
  byId("rows").replaceChildren();
  addRows();
  for (const each of [...byId("rows").children].slice(0, listed.length <= OPEN_ROWS ? OPEN_ROWS : 1)) each.open = true;
}

