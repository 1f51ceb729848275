// A signal is something that a text has or lacks: a negative verdict, a complaint or praise on a topic, or
// without topics one of the commonest drivers. Groups, periods and scores are all compared by signals.
const TESTED_TOPICS = 50, TESTED_PHRASES = 10;
// Shares are of all texts, so the filters of these panels narrow a list of findings and not its texts.
const SIGNAL_PANELS = ["label", "topic", "driver"];

const topicSignal = (name, label) => ({
  name: `${label === "negative" ? "complaints about" : "compliments on"} ${quoted(name)}`, label, key: name, filter: topicFilter(name, label),
});

// The first is the negative verdict, which has no `key`.
function signalsOf(among) {
  const negative = { name: "negative verdicts", label: "negative", filter: labelFilter("negative") };
  if (hasTopics) {
    const topics = topicCounts(among).filter(({ name }) => name !== OTHER).slice(0, TESTED_TOPICS);
    return [negative, ...topics.flatMap((topic) => (
      ["negative", "positive"].filter((label) => topic[label]).map((label) => topicSignal(topic.name, label))))];
  }
  // Across languages, a phrase would show only where its own language is spoken.
  const languages = new Set(among.map((number) => recordAt(number).language).filter(Boolean));
  const top = topPhrases(languages.size > 1 ? [] : among, TESTED_PHRASES);
  return [negative, ...[...top.negative, ...top.positive].map(([phrase]) => (
    { name: `mentions of ${quoted(phrase.name)}`, label: phrase.label, key: phrase, filter: driverFilter(phrase) }))];
}

// The size of each of a column's groups, and for each signal its hits in each group. A text whose number is
// negative is in no group.
function countSignals(among, signals, { numbers, names }) {
  const zeros = () => new Int32Array(names.length), sizes = zeros(), hits = signals.map(zeros);
  const { ends, keys, size } = hasTopics ? topicIndex() : phraseIndex();
  const places = new Int32Array(size).fill(-1), verdict = signals.findIndex(({ key }) => !key);
  signals.forEach(({ key, label }, place) => {
    if (key) places[hasTopics ? topicKey(key, label) : key.number] = place;
  });
  for (const number of among) {
    const group = numbers[number - 1];
    if (group < 0) continue;
    sizes[group] += 1;
    if (verdict >= 0 && LABELS[labelNumbers[number - 1]] === "negative") hits[verdict][group] += 1;
    for (let at = ends[number - 1]; at < ends[number]; at++) {
      if (places[keys[at]] >= 0) hits[places[keys[at]]][group] += 1;
    }
  }
  return { sizes, counted: signals.map((signal, place) => ({ signal, hits: hits[place] })) };
}
