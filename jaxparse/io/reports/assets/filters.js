// Each panel has at most one filter: its `panel`, a `test` of a record, and words that `say` it and tell it from others.
// Its `value` stands for it in the address, and the panel's reader makes the filter again from that.
const filters = new Map(), filterReaders = new Map();
// For each record, a bit for each active filter that it fails.
const failures = new Uint32Array(records.length + 1);
const overlap = (one, other) => one.start < other.end && other.start < one.end;

function applyFilters() {
  failures.fill(0);
  [...filters.values()].forEach(({ test }, place) => {
    for (const record of records) if (!test(record)) failures[record.number] |= 1 << place;
  });
}

// The numbers of the records that pass every filter but those of some panels.
// A panel ignores its own, to keep its other choices in view.
function passing(ignored = [], among = readNumbers) {
  const heeded = [...filters.keys()].reduce((bits, panel, place) => (ignored.includes(panel) ? bits : bits | 1 << place), 0);
  const kept = heeded ? among.filter((number) => !(failures[number] & heeded)) : among;
  const areBoth = ["topic", "driver"].every((panel) => filters.has(panel) && !ignored.includes(panel));
  return areBoth ? kept.filter((number) => mentionsOf(recordAt(number)).some(filters.get("topic").matches)) : kept;
}

// A topic and a driver filter each other within a text: the driver must stand in a clause on that topic.
function mentionsOf({ mentions, drivers }) {
  const chosen = filters.get("driver");
  return chosen ? mentions.filter((mention) => drivers.some((each) => chosen.matches(each) && overlap(each, mention))) : mentions;
}

function driversOf({ mentions, drivers }) {
  const chosen = filters.get("topic");
  return chosen ? drivers.filter((driver) => mentions.some((each) => chosen.matches(each) && overlap(each, driver))) : drivers;
}

// A button that sets some filters, or lifts them if they are all set.
function toggle(chosen, className, ...children) {
  const button = element("button", className, ...children);
  const isPressed = chosen.every(({ panel, say }) => filters.get(panel)?.say === say);
  button.dataset.filter = chosen.map(({ say }) => say).join(", ");
  button.setAttribute("aria-pressed", isPressed);
  button.onclick = () => {
    const card = button.closest(".card");
    for (const filter of chosen) {
      if (isPressed) filters.delete(filter.panel);
      else filters.set(filter.panel, filter);
    }
    update();
    [...card.querySelectorAll("button")].find((each) => each.dataset.filter === button.dataset.filter)?.focus();
  };
  return button;
}

// A term in quotation marks is whole words, so "ice" is not in "service". Some scripts put no spaces between words.
const SPACED_LETTER = "(?![\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}])[\\p{L}\\p{M}\\p{N}]";
function patternOf({ words, isQuoted }) {
  const pattern = words.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&").replace(/\s+/g, "\\s+").replaceAll("'", "['’]");
  const isBounded = (edge) => isQuoted && new RegExp(edge, "u").test(words);
  return (isBounded(`^${SPACED_LETTER}`) ? `(?<!${SPACED_LETTER})` : "") + pattern + (isBounded(`${SPACED_LETTER}$`) ? `(?!${SPACED_LETTER})` : "");
}

// Every word must be there, and words in quotation marks must stand together.
function searchFilter(query, inColumns) {
  const terms = [...folded(decoded(query)).matchAll(/["“”„]([^"“”„]*)["“”„]?|[^\s"“”„]+/g)]
    .map(([all, inner]) => ({ words: (inner ?? all).trim(), isQuoted: inner !== undefined })).filter(({ words }) => words);
  if (!terms.length) return null;
  const patterns = terms.map(patternOf), wanted = patterns.map((pattern) => new RegExp(pattern, "u"));
  const everything = (record) => (
    record.everything ??= [record.searched, ...columnNames.map((name) => folded(decoded(cellOf(record, name))))].join("\0"));
  return {
    panel: "search",
    say: `with ${terms.map(({ words }) => quoted(words)).join(" and ")}${inColumns ? " in any column" : ""}`,
    test: (record) => wanted.every((pattern) => pattern.test(inColumns ? everything(record) : record.searched)),
    marks: new RegExp(patterns.join("|"), "giu"),
    inColumns,
    value: query,
  };
}

