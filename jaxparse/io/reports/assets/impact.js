// What each kind of complaint costs: how the mean score would change without the texts that make it.
const SHOWN_IMPACTS = 6;

// The texts, in groups by their score. It is null if the file has no scores.
const scores = whole.given.scores && (() => {
  const { column, values } = whole.given.scores, places = new Map(values.map(([cell], place) => [cell, place]));
  const numbers = Int16Array.from(records, (record) => places.get(cellOf(record, column)) ?? -1);
  return { column, numbers, names: values.map(([, score]) => score) };
})();

function meanScore(among) {
  const { size, mean } = moments(scores.names, countSignals(among, [], scores).sizes);
  return size ? mean : null;
}

// The costliest come first.
function impactsOf(among) {
  const complaints = signalsOf(among).filter(({ key, label }) => key && label === "negative");
  const { sizes, counted } = countSignals(among, complaints, scores);
  return counted.flatMap(({ signal, hits }) => {
    const own = moments(scores.names, hits), rest = moments(scores.names, sizes.map((size, place) => size - hits[place]));
    return own.size >= LEAST_HITS && rest.size >= LEAST_SIZE ? [{ ...changeOfMean(own, rest), signal, own }] : [];
  }).sort((a, b) => b.change - a.change);
}

const impactInterval = ({ low, high }) => `${signed(low, 2)} to ${signed(high, 2)}`;

function showImpacts() {
  byId("impacts").hidden = !scores;
  if (!scores) return;
  const among = passing(SIGNAL_PANELS), all = impactsOf(among), mean = meanScore(among);
  const shown = all.filter(({ signal }, place) => place < SHOWN_IMPACTS || signal.key === filters.get("topic")?.name);
  const widest = Math.max(...shown.map(({ high }) => high), 0);
  fill(byId("mean-score"), [mean === null ? "" : `The mean of ${quoted(scores.column)} is ${mean.toFixed(2)}. Without these complaints it would change by:`]);
  fill(byId("impact-rows"), shown.map((impact) => {
    const { signal, own, change, low, high } = impact, bar = withShare(element("span", "bar"), Math.max(change, 0), widest);
    for (const [name, value] of Object.entries({ low, high })) bar.style.setProperty(`--${name}`, `${100 * Math.max(value, 0) / (widest || 1)}%`);
    return toggle([signal.filter], `impact ${low > 0 ? "neg" : "neu"}`, element("span", "", signal.key.name ?? signal.key), bar,
      element("b", "", signed(change, 2)), element("small", "", `${impactInterval(impact)}; ${texts(own.size)}, with a mean of ${own.mean.toFixed(1)}`));
  }));
}
