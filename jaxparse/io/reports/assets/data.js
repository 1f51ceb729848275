// The page's lines are batches of texts, as columns, and last what is known of the whole file.
const LABELS = Object.keys(TONES);
const lines = byId("batches").textContent.split("\n").filter(Boolean);
byId("batches").remove();
const whole = JSON.parse(lines.pop());
const meanings = new Map(whole.given.meanings);
const topicNames = new Map(whole.topicNames);

const count = (number) => number.toLocaleString("en");
const texts = (number) => `${count(number)} ${whole.noun}${number === 1 ? "" : "s"}`;
const quoted = (name) => `“${name}”`;

function percent(part, total) {
  const share = 100 * part / (total || 1);
  return `${share.toFixed(share > 0 && share < 1 ? 1 : 0)}%`;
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

function labelCounts(among) {
  const totals = [0, 0, 0];
  for (const number of among) totals[labelNumbers[number - 1]] += 1;
  return Object.fromEntries(LABELS.map((label, number) => [label, totals[number]]));
}

// A phrase is all the drivers of one sign that differ only in the forms of their words.
const phrases = new Map(), spellings = new Map();
function phraseOf(written, sign) {
  const spelling = entry(spellings, sign + written, () => {
    const name = folded(written), key = sign + name.replace(/\p{L}+/gu, stem);
    const make = () => ({ number: phrases.size, label: sign ? "positive" : "negative", name, most: 0 });
    return { name, times: 0, phrase: entry(phrases, key, make) };
  });
  spelling.times += 1;
  if (spelling.times > spelling.phrase.most) Object.assign(spelling.phrase, { name: spelling.name, most: spelling.times });
  return spelling.phrase;
}

function recordOf(batch, row) {
  const { bounds, starts, ends, signs, phrases: written } = batch.drivers, drivers = [];
  for (let at = bounds[row]; at < bounds[row + 1]; at++) {
    drivers.push({ start: starts[at], end: ends[at], phrase: phraseOf(written[at], signs[at]) });
  }
  const mentions = (batch.mentions?.[row] ?? []).map(([topic, start, end, label, category]) => (
    { topic: topicNames.get(topic)?.[0] ?? topic, start, end, label, category }));
  const text = batch.texts[row];
  return {
    batch, row, text, drivers, mentions, number: 0, searched: folded(text),
    label: batch.labels[row], p: batch.probabilities[row], given: meanings.get(batch.fields.get(whole.given.column)?.[row]),
  };
}

const batches = lines.splice(0).map((line) => JSON.parse(line));
for (const batch of batches) batch.fields = new Map(batch.fields);
const records = batches.flatMap((batch) => batch.texts.map((_, row) => recordOf(batch, row)));
records.forEach((record, index) => { record.number = index + 1; });
const phraseList = [...phrases.values()];
const columnNames = [...new Set(batches.flatMap((batch) => [...batch.fields.keys()]))];
const cellOf = ({ batch, row }, name) => batch.fields.get(name)?.[row] ?? "";
const languageOf = ({ batch, row }) => (batch.languages ? batch.languages[row] ?? "" : "en");

// The panels count `among` lists of records' numbers, from columns, since it is slow to visit each record.
const everyNumber = records.map(({ number }) => number), recordAt = (number) => records[number - 1];
const labelNumbers = Uint8Array.from(records, ({ label }) => LABELS.indexOf(label));
const areEnglish = Uint8Array.from(records, (record) => languageOf(record) === "en");

// Offsets count code points, as Python's do.
const charactersOf = (record) => Array.from(record.text);

async function explanationOf({ batch, row }) {
  const block = atob(batch.blocks[Math.floor(row / whole.blockRows)]), bytes = new Uint8Array(block.length);
  for (let at = 0; at < block.length; at++) bytes[at] = block.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const [reasons, drawings] = await new Response(stream).json();
  return { reason: reasons[row % whole.blockRows], drawing: drawings[row % whole.blockRows] };
}

