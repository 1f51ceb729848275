// The panels of labels and of drivers.
const TOP_PHRASES = 8, TOP_SUBJECTS = 3, SUBJECT_SAMPLE = 200, BINS = 20;
// A word is typical of a driver if it is met this often, and in this share of the driver's texts.
const LEAST_SUBJECTS = 2, LEAST_SUBJECT_SHARE = 0.04;
const binNumbers = Uint8Array.from(records, ({ p }) => Math.round(p * BINS));

const labelFilter = (label) => ({ panel: "label", say: label, value: label, test: (record) => record.label === label });
filterReaders.set("label", (value) => LABELS.includes(value) && labelFilter(value));

function driverFilter(phrase) {
  const matches = (driver) => driver.phrase === phrase;
  const say = `driven ${phrase.label === "positive" ? "up" : "down"} by ${quoted(phrase.name)}`;
  return { panel: "driver", say, value: `${phrase.label}:${phrase.name}`, matches, test: (record) => record.drivers.some(matches) };
}
filterReaders.set("driver", (value) => phraseList.filter(({ label, name }) => `${label}:${name}` === value).map(driverFilter)[0]);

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
  const among = passing(["label"]), totals = labelCounts(among), percents = labelPercents(totals);
  fill(byId("labels"), LABELS.map((label) => toggle([labelFilter(label)], TONES[label],
    element("b", "", count(totals[label])), `${label} ${percents[label]}`)));

  const bins = Array.from({ length: BINS + 1 }, () => []);
  for (const number of among) bins[binNumbers[number - 1]].push(number);
  const tallest = Math.max(...bins.map((bin) => bin.length));
  fill(byId("histogram"), bins.map((bin) => withShare(shares(labelCounts(bin)), bin.length, tallest)));
}

// The drivers within the topic that a filter has chosen, or with no filter all of them.
const phraseIndex = (topic) => indexOf("phrases", topic,
  (record) => (topic ? driversOf(record) : record.drivers).map(({ phrase }) => phrase.number));

// For each side, the phrases that drive the most texts, each with their number.
function topPhrases(among, most, topic) {
  const totals = countKeys(among, phraseIndex(topic)), sides = { negative: [], positive: [] };
  for (let number = 0, least = 0; number < totals.length; number++) {
    if (totals[number] <= least) continue;
    const top = sides[phraseList[number].label];
    top.push([phraseList[number], totals[number]]);
    top.sort((a, b) => b[1] - a[1]).splice(most);
    least = Math.min(...Object.values(sides).map((each) => each[most - 1]?.[1] ?? 0));
  }
  return sides;
}

// Only English word order is known. A word's forms count together, under the first that is met.
function saidOf(phrase, driven) {
  const own = driven.filter((number) => areEnglish[number - 1]), forms = new Map();
  const sample = spread(own, SUBJECT_SAMPLE), least = Math.max(LEAST_SUBJECTS, LEAST_SUBJECT_SHARE * sample.length);
  const subjects = sample.map(recordAt).map((record) => {
    const driver = driversOf(record).find((each) => each.phrase === phrase);
    return driver.subject ??= subjectOf(record, driver);
  });
  const totals = tally(subjects.filter(Boolean).map((word) => entry(forms, stem(word), () => word)));
  return commonest([...totals].filter(([, times]) => times >= least), TOP_SUBJECTS);
}

function showDrivers() {
  const among = passing(["driver"]), topic = filters.get("topic"), sides = topPhrases(among, TOP_PHRASES, topic);
  const shown = Object.values(sides).flat(), most = Math.max(...shown.map(([, times]) => times));
  const driven = holdersOf(shown.map(([phrase]) => phrase.number), among, phraseIndex(topic));
  for (const [label, top] of Object.entries(sides)) {
    fill(byId(`${label}-drivers`), top.map(([phrase, times]) => withShare(toggle([driverFilter(phrase)], "",
      element("span", "", element("b", "", phrase.name), " ", element("i", "", saidOf(phrase, driven.shift()).join(", "))),
      element("small", "", count(times))), times, most)));
  }
}
