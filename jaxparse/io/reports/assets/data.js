// The page's lines are batches of texts, as columns, and last what is known of the whole file.
const LABELS = Object.keys(TONES), UNREAD = "not read";
const lines = byId("batches").textContent.split("\n").filter(Boolean);
byId("batches").remove();
const whole = JSON.parse(lines.pop());
const meanings = new Map(whole.given.meanings);
const topicNames = new Map(whole.topicNames);

const count = (number) => number.toLocaleString("en");
const texts = (number) => `${count(number)} ${whole.noun}${number === 1 ? "" : "s"}`;
const quoted = (name) => `“${name}”`;
const capitalised = (sentence) => sentence[0].toUpperCase() + sentence.slice(1);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const signed = (number, decimals) => `${number < 0 ? "−" : "+"}${Math.abs(number).toFixed(decimals)}`;

function percent(part, total) {
  const share = 100 * part / (total || 1);
  return `${share.toFixed(share > 0 && share < 1 ? 1 : 0)}%`;
}

// Each label's percentage. They add up to 100, since the largest remainders are the ones that are rounded up.
function labelPercents(totals) {
  const total = sum(LABELS.map((label) => totals[label]));
  const exact = LABELS.map((label) => 100 * totals[label] / (total || 1)), rounded = exact.map(Math.floor);
  const byRemainder = [...LABELS.keys()].sort((a, b) => exact[b] % 1 - exact[a] % 1);
  for (const place of byRemainder.slice(0, total ? 100 - sum(rounded) : 0)) rounded[place] += 1;
  return Object.fromEntries(LABELS.map((label, place) => [label, totals[label] && !rounded[place] ? "<1%" : `${rounded[place]}%`]));
}

// The value of `key`, which `make` gives if the map lacks it.
function entry(map, key, make) {
  let value = map.get(key);
  if (value === undefined) map.set(key, value = make());
  return value;
}

function tally(values) {
  const totals = new Map();
  for (const value of values) totals.set(value, (totals.get(value) ?? 0) + 1);
  return totals;
}

const commonest = (totals, most) => [...totals].sort((a, b) => b[1] - a[1]).slice(0, most).map(([value]) => value);

// At most `most` items, from all parts of the list.
function spread(items, most) {
  const step = Math.ceil(items.length / most);
  return step > 1 ? items.filter((_, place) => place % step === 0) : items;
}

function labelCounts(among) {
  const totals = [0, 0, 0];
  for (const number of among) totals[labelNumbers[number - 1]] += 1;
  return Object.fromEntries(LABELS.map((label, number) => [label, totals[number]]));
}

// Exports of posts often keep HTML's character references, such as "&amp;".
const REFERENCE = /&(?:[a-zA-Z][a-zA-Z0-9]{1,9}|#\d{1,7}|#[xX][0-9a-fA-F]{1,6});/g, references = new Map();
const decoded = (text) => text.replace(REFERENCE, (reference) => entry(references, reference, () => {
  const meant = Object.assign(document.createElement("textarea"), { innerHTML: reference }).value;
  return Array.from(meant).length === 1 ? meant : reference;
}));

function recordOf(batch, row) {
  const written = batch.texts[row], text = written.includes("&") ? decoded(written) : written;
  const language = batch.languages ? batch.languages[row] ?? "" : "en";
  // Offsets count the code points of the text as it was written.
  const characters = text === written ? null : Array.from(written);
  const moved = (offset) => (characters ? Array.from(decoded(characters.slice(0, offset).join(""))).length : offset);
  const { bounds, starts, ends, signs, phrases } = batch.drivers, drivers = [];
  for (let at = bounds[row]; at < bounds[row + 1]; at++) {
    drivers.push({ start: moved(starts[at]), end: moved(ends[at]), spelling: spellingOf(phrases[at], signs[at], language) });
  }
  const mentions = (batch.mentions?.[row] ?? []).map(([topic, start, end, label, theme]) => (
    { topic: topicNames.get(topic)?.[0] ?? topic, start: moved(start), end: moved(end), label, theme }));
  const isUnread = !language && /\p{L}/u.test(text);
  return {
    batch, row, written, text, language, drivers, mentions, number: 0, searched: folded(text),
    label: isUnread ? UNREAD : batch.labels[row], p: batch.probabilities[row],
    given: meanings.get(batch.fields.get(whole.given.column)?.[row]),
  };
}

const batches = lines.splice(0).map((line) => JSON.parse(line));
for (const batch of batches) batch.fields = new Map(batch.fields);
const records = batches.flatMap((batch) => batch.texts.map((_, row) => recordOf(batch, row)));
const phraseList = gatherPhrases();
records.forEach((record, index) => {
  record.number = index + 1;
  for (const driver of record.drivers) driver.phrase = driver.spelling.phrase;
});
const columnNames = [...new Set(batches.flatMap((batch) => [...batch.fields.keys()]))];
const cellOf = ({ batch, row }, name) => batch.fields.get(name)?.[row] ?? "";

// The panels count `among` lists of records' numbers, from columns, since it is slow to visit each record.
// A text that was not read is in none of their counts.
const everyNumber = records.map(({ number }) => number), recordAt = (number) => records[number - 1];
const readNumbers = everyNumber.filter((number) => recordAt(number).label !== UNREAD);
const labelNumbers = Int8Array.from(records, ({ label }) => LABELS.indexOf(label));
const areEnglish = Uint8Array.from(records, ({ language }) => language === "en");

// Offsets count code points, as Python's do.
const charactersOf = (record) => Array.from(record.text);
const wordsAt = (record, { start, end }) => charactersOf(record).slice(start, end).join("");

async function explanationOf({ batch, row }) {
  const block = atob(batch.blocks[Math.floor(row / whole.blockRows)]), bytes = new Uint8Array(block.length);
  for (let at = 0; at < block.length; at++) bytes[at] = block.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const [reasons, drawings] = await new Response(stream).json();
  return { reason: reasons[row % whole.blockRows], drawing: drawings[row % whole.blockRows] };
}
