// What rose or fell, and what sets a group apart. A signal is something that a text has or lacks: a negative
// verdict, a complaint or praise on a topic, or without topics one of the commonest drivers.
const TESTED_TOPICS = 20, TESTED_PHRASES = 10;

function signalsOf(among) {
  const negative = { name: "negative verdicts", label: "negative", filter: labelFilter("negative") };
  if (!hasTopics) {
    const top = topPhrases(among, TESTED_PHRASES);
    return [negative, ...[...top.negative, ...top.positive].map(([phrase]) => (
      { name: `mentions of ${quoted(phrase.name)}`, label: phrase.label, key: phrase, filter: driverFilter(phrase) }))];
  }
  const topics = topicCounts(among).filter(({ name }) => name !== OTHER);
  return [negative, ...topics.slice(0, TESTED_TOPICS).flatMap(({ name }) => [
    { name: `complaints about ${quoted(name)}`, label: "negative", key: name, filter: topicFilter(name, "negative") },
    { name: `compliments on ${quoted(name)}`, label: "positive", key: name, filter: topicFilter(name, "positive") },
  ])];
}

// The size of each of a column's groups, and for each signal its hits in each group.
function countSignals(among, signals, { numbers, names }) {
  const zeros = () => new Int32Array(names.length), sizes = zeros(), hits = signals.map(zeros);
  const { ends, keys, size } = hasTopics ? topicIndex() : phraseIndex();
  // The first signal is the verdict, which has no key.
  const places = new Int32Array(size);
  signals.forEach(({ key, label }, place) => {
    if (place) places[hasTopics ? topicKey(key, label) : key.number] = place;
  });
  for (const number of among) {
    const group = numbers[number - 1];
    if (group < 0) continue;
    sizes[group] += 1;
    if (LABELS[labelNumbers[number - 1]] === "negative") hits[0][group] += 1;
    for (let at = ends[number - 1]; at < ends[number]; at++) {
      if (places[keys[at]]) hits[places[keys[at]]][group] += 1;
    }
  }
  return { sizes, counted: signals.map((signal, place) => ({ signal, hits: hits[place] })) };
}

// Turns counts for each period into counts from each period on.
function fromEachOn(counts) {
  for (let period = counts.length - 2; period >= 0; period--) counts[period] += counts[period + 1];
}

// Each group is compared with the others together. In a trend, the texts from each period on are compared with
// the earlier ones, and a signal keeps the period at which it changed most clearly. The clearest come first.
function findingsOf(among, signals, column) {
  const { sizes, counted } = countSignals(among, signals, column);
  const tests = signals.length * sizes.filter((size) => column.unit || size >= LEAST_SIZE).length * groupings.length;
  const z = criticalValue(tests || 1), total = (counts) => (column.unit ? counts[0] : counts.reduce((a, b) => a + b, 0));
  if (column.unit) [sizes, ...counted.map(({ hits }) => hits)].forEach(fromEachOn);
  const clearest = (a, b) => b.strength - a.strength || b.group - a.group, allSizes = total(sizes);
  return counted.flatMap(({ signal, hits }) => {
    const allHits = total(hits), found = [];
    sizes.forEach((size, group) => {
      const compared = compareShares({ hits: hits[group], size }, { hits: allHits - hits[group], size: allSizes - size }, z);
      if (compared) found.push({ ...compared, signal, column, group });
    });
    return column.unit ? found.sort(clearest).slice(0, 1) : found.filter(({ difference }) => difference > 0);
  }).sort(clearest);
}

function findingFilters({ signal, column, group }) {
  return [signal.filter, column.unit ? sinceFilter(column, group) : groupFilter(column, group)];
}

function findingSentence({ signal, column, group, own, rest, difference }) {
  const [now, before] = [own, rest].map(({ hits, size }) => percent(hits, size)), name = column.names[group];
  const sentence = column.unit
    ? `${signal.name} ${difference > 0 ? "rose" : "fell"} from ${before} of ${whole.noun}s to ${now} since ${name}.`
    : `${quoted(name)} has more ${signal.name}: ${now} of its ${whole.noun}s, against ${before} elsewhere.`;
  return sentence[0].toUpperCase() + sentence.slice(1);
}

function findingButton(finding) {
  const { signal, own, difference, low, high } = finding;
  const points = (share) => `${share > 0 ? "+" : "−"}${Math.abs(100 * share).toFixed(Math.abs(share) < 0.01 ? 1 : 0)}`;
  const isBad = (signal.label === "negative") === (difference > 0);
  return toggle(findingFilters(finding), `finding ${isBad ? "neg" : "pos"}`,
    element("b", "", points(difference)), element("span", "", findingSentence(finding), " ",
      element("small", "", `${count(own.hits)} of ${count(own.size)}; interval ${points(low)} to ${points(high)} points`)));
}

