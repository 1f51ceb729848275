"use strict";
// The page's lines are records, blocks of compressed trees, and last what is known of the whole file.
const TONES = { negative: "neg", neutral: "neu", positive: "pos" };
const LABELS = Object.keys(TONES);
const byId = (id) => document.getElementById(id);
const count = (number) => number.toLocaleString("en");
const percent = (part, total) => `${Math.round(100 * part / (total || 1))}%`;
const texts = (number) => `${count(number)} text${number === 1 ? "" : "s"}`;

const lines = byId("records").textContent.split("\n").filter(Boolean);
const whole = JSON.parse(lines.pop());
const blocks = lines.filter((line) => line[0] === '"');
const meanings = new Map(whole.given?.meanings);
const records = lines.filter((line) => line[0] === "{").map((line, index) => {
  const record = JSON.parse(line);
  record.number = index + 1;
  record.searched = [record.parts.join(""), ...record.fields.map(([, value]) => value)].join("\n").toLowerCase();
  record.rating = record.fields.find(([name]) => name === whole.given?.column)?.[1];
  record.given = meanings.get(record.rating);
  return record;
});
byId("records").textContent = "";

async function treesOf({ trees, number }) {
  if (trees) return trees;
  const block = JSON.parse(blocks[Math.floor((number - 1) / whole.blockRows) - 1]);
  const bytes = Uint8Array.from(atob(block), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return (await new Response(stream).json())[(number - 1) % whole.blockRows];
}

// Each panel has one filter, which is null or has a `key`, a `test` of a record, and words that `say` it.
const filters = { label: null, phrase: null, agreement: null, group: null };

function tally(values, totals = new Map()) {
  for (const value of values) totals.set(value, (totals.get(value) ?? 0) + 1);
  return totals;
}

const commonest = (totals, most) => [...totals].sort((a, b) => b[1] - a[1]).slice(0, most);

function labelCounts(among) {
  const totals = { negative: 0, neutral: 0, positive: 0 };
  for (const record of among) totals[record.label] += 1;
  return totals;
}

// The phrases on one side, by the number of texts that each drives. A bare "!" tells an analyst nothing.
function topPhrases(among, isPositive, most) {
  const totals = new Map();
  for (const record of among) {
    for (const [phrase, side, subject] of record.drivers) {
      if (side !== isPositive || /^[!?.,…\s]+$/.test(phrase)) continue;
      let total = totals.get(phrase);
      if (!total) totals.set(phrase, total = { phrase, texts: 0, last: null, subjects: [] });
      total.texts += total.last !== record;
      total.last = record;
      if (subject) total.subjects.push(subject);
    }
  }
  return [...totals.values()].sort((a, b) => b.texts - a.texts).slice(0, most);
}

