// The listed texts as a CSV file.
const FORMULA = /^(?:\s*[-=+@＝＋－＠]|[\t\r])/, NUMBER = /^[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?%?$/;

// A spreadsheet takes a leading apostrophe to mean text, where it would have run a formula.
const inert = (cell) => (FORMULA.test(cell) && !NUMBER.test(cell) ? "'" : "") + printable(cell);

function downloadRows() {
  const ours = {
    text: (record) => record.written,
    label: ({ label }) => label,
    p_positive: (record) => String(record.p),
    drivers: (record) => record.drivers.map(({ phrase }) => phrase.name).join("; "),
  };
  if (hasTopics) ours.topics = (record) => record.mentions.filter(topicOf).map((each) => `${topicOf(each)} (${each.label})`).join("; ");
  const taken = new Set([...Object.keys(ours), ...columnNames.map(folded)]);
  const unused = (name) => (taken.has(folded(name)) ? unused(`input_${name}`) : name);
  const header = [...columnNames.map((name) => (Object.hasOwn(ours, folded(name)) ? unused(name) : name)), ...Object.keys(ours)];
  const cells = (record) => [...columnNames.map((name) => cellOf(record, name)), ...Object.values(ours).map((of) => of(record))];
  saveCsv("filtered.csv", [header, ...listed.map(cells)].map((line) => line.map(inert)));
}

