// The panels of labels, of drivers, and of agreement with the file's own labels.
const TOP_PHRASES = 8, TOP_SUBJECTS = 3, SUBJECT_SAMPLE = 60, BINS = 20;
const binNumbers = Uint8Array.from(records, ({ p }) => Math.round(p * BINS));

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
  const step = Math.ceil(own.length / SUBJECT_SAMPLE), sample = own.filter((_, place) => place % step === 0);
  const subjects = sample.map(recordAt).map((record) => {
    const driver = driversOf(record).find((each) => each.phrase === phrase);
    return driver.subject ??= subjectOf(record, driver);
  });
  return commonest(tally(subjects.filter(Boolean).map((word) => entry(forms, stem(word), () => word))), TOP_SUBJECTS);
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

function showAgreement() {
  const { column, note } = whole.given;
  byId("agreement").hidden = !column;
  fill(byId(column ? "reading" : "no-agreement"), [note]);
  if (!column) return;
  const pairs = LABELS.flatMap((given) => LABELS.map((label) => ({ given, label })));
  const pairOf = ({ given, label }) => (given ? [LABELS.indexOf(given) * LABELS.length + LABELS.indexOf(label)] : []);
  const totals = countKeys(passing(["agreement"]), indexOf("agreement", null, pairOf));
  const total = (test) => totals.reduce((sum, times, key) => (test(pairs[key]) ? sum + times : sum), 0);
  const button = (say, test, className, lead = "") => toggle(
    [{ panel: "agreement", say, test: (record) => record.given && test(record) }],
    className, lead + count(total(test)));
  const labelled = total(() => true), agreed = total(({ given, label }) => given === label);
  fill(byId("agreement-title"), [`Agreement with ${quoted(column)}`]);
  fill(byId("agreed"), [element("b", "", labelled ? percent(agreed, labelled) : "–"),
    ` of ${texts(labelled)} with a label`]);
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

