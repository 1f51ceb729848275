// The panels of labels, of drivers, and of agreement with the file's own labels.
const TOP_PHRASES = 8, TOP_SUBJECTS = 3, SUBJECT_SAMPLE = 60, BINS = 20;

const labelFilter = (label) => ({ panel: "label", say: label, test: (record) => record.label === label });

function driverFilter(phrase) {
  const matches = (driver) => driver.phrase === phrase;
  const say = `driven ${phrase.label === "positive" ? "up" : "down"} by ${quoted(phrase.name)}`;
  return { panel: "driver", say, matches, test: (record) => record.drivers.some(matches) };
}

function withShare(made, part, total) {
  made.style.setProperty("--share", `${100 * part / (total || 1)}%`);
  return made;
}

// Each label's share, as a strip whose direction the style sets.
function shares(totals) {
  return element("span", "shares", ...LABELS.filter((label) => totals[label]).map((label) => {
    const part = element("span", TONES[label]);
    part.style.flexGrow = totals[label];
    return part;
  }));
}

function showLabels() {
  const among = passing(["label"]), totals = labelCounts(among);
  fill(byId("labels"), LABELS.map((label) => toggle([labelFilter(label)], TONES[label],
    element("b", "", count(totals[label])), `${label} ${percent(totals[label], among.length)}`)));

  const bins = Array.from({ length: BINS + 1 }, () => []);
  for (const record of among) bins[Math.round(record.p * BINS)].push(record);
  const tallest = Math.max(...bins.map((bin) => bin.length));
  fill(byId("histogram"), bins.map((bin) => withShare(shares(labelCounts(bin)), bin.length, tallest)));
}

// For each side, the phrases that drive the most texts, each with those texts.
function topPhrases(among, most, drivers = driversOf) {
  const driven = new Map();
  for (const record of among) {
    for (const { phrase } of drivers(record)) {
      const own = entry(driven, phrase, Array);
      if (own[own.length - 1] !== record) own.push(record);
    }
  }
  const ranked = [...driven].sort((a, b) => b[1].length - a[1].length);
  const side = (label) => ranked.filter(([phrase]) => phrase.label === label).slice(0, most);
  return { negative: side("negative"), positive: side("positive") };
}

// Only English word order is known. A word's forms count together, under the first that is met.
function saidOf(phrase, driven) {
  const own = driven.filter((record) => languageOf(record) === "en"), forms = new Map();
  const step = Math.ceil(own.length / SUBJECT_SAMPLE), sample = own.filter((_, place) => place % step === 0);
  const subjects = sample.map((record) => subjectOf(record, driversOf(record).find((each) => each.phrase === phrase)));
  return commonest(tally(subjects.filter(Boolean).map((word) => entry(forms, stem(word), () => word))), TOP_SUBJECTS);
}

function showDrivers() {
  const sides = topPhrases(passing(["driver"]), TOP_PHRASES);
  const most = Math.max(...Object.values(sides).flat().map(([, own]) => own.length));
  for (const [label, top] of Object.entries(sides)) {
    fill(byId(`${label}-drivers`), top.map(([phrase, own]) => withShare(toggle([driverFilter(phrase)], "",
      element("span", "", element("b", "", phrase.name), " ", element("i", "", saidOf(phrase, own).join(", "))),
      element("small", "", count(own.length))), own.length, most)));
  }
}

function showAgreement() {
  const { column, note } = whole.given;
  byId("agreement").hidden = !column;
  fill(byId(column ? "reading" : "no-agreement"), [note]);
  if (!column) return;
  const labelled = passing(["agreement"]).filter((record) => record.given);
  const button = (say, test, className, lead = "") => toggle(
    [{ panel: "agreement", say, test: (record) => record.given && test(record) }],
    className, lead + count(labelled.filter(test).length));
  const agreed = labelled.filter(({ given, label }) => given === label).length;
  fill(byId("agreement-title"), [`Agreement with ${quoted(column)}`]);
  fill(byId("agreed"), [element("b", "", labelled.length ? percent(agreed, labelled.length) : "–"),
    ` of ${texts(labelled.length)} with a label`]);
  const opposes = ({ given, label }) => given !== label && given !== "neutral" && label !== "neutral";
  fill(byId("disagreements"), [
    button(`disagreeing with ${quoted(column)}`, ({ given, label }) => given !== label, "boxed neu", "Disagrees: "),
    button(`opposite to ${quoted(column)}`, opposes, "boxed neu", "Says the opposite: "),
  ]);
  fill(byId("matrix"), LABELS.filter((given) => [...meanings.values()].includes(given)).map((given) => (
    element("tr", "", element("th", "", given), ...LABELS.map((label) => element("td", "", button(
      `${label} where ${quoted(column)} says ${given}`, (record) => record.given === given && record.label === label,
      `${TONES[label]}${label === given ? " same" : ""}`)))))));
}

