// What sets a group apart, and how a finding is shown. A finding is a `signal` whose share in some texts, `own`,
// differs from that in the `rest`. Its `filters` choose those texts, and its `sentence` says so.
const COMPLAINT_WEIGHT = 3;
const clearestFirst = (a, b) => b.strength - a.strength;

// The signals that are common enough to test. Each gets a `share` of the chance of a false alarm: more for a
// commoner signal, and for a complaint. This does not depend on where the hits lie, so it biases no test.
function testedSignals(counted) {
  const weighed = counted.map((each) => ({ ...each, total: sum(each.hits) })).filter(({ total }) => total >= LEAST_HITS)
    .map((each) => ({ ...each, weight: Math.sqrt(each.total) * (each.signal.label === "negative" ? COMPLAINT_WEIGHT : 1) }));
  const allWeights = sum(weighed.map(({ weight }) => weight));
  return weighed.map((each) => ({ ...each, share: each.weight / allWeights }));
}

// Each group is compared with the others together. The clearest findings come first.
function differencesOf(among, column) {
  const { sizes, counted } = countSignals(among, signalsOf(among), column);
  const compared = sizes.filter((size) => size >= LEAST_SIZE).length, everyone = sum(sizes);
  return testedSignals(counted).flatMap(({ signal, hits, total, share }) => {
    const z = criticalValue((compared || 1) / share);
    return [...sizes].flatMap((size, group) => {
      const found = compareShares({ hits: hits[group], size }, { hits: total - hits[group], size: everyone - size }, z);
      if (!(found?.difference > 0)) return [];
      const [here, elsewhere] = percentsOf(found);
      const sentence = `${quoted(column.names[group])} has more ${signal.name}: ${here} of its ${whole.noun}s, against ${elsewhere} elsewhere.`;
      return [{ ...found, signal, group, sentence, filters: [signal.filter, groupFilter(column, group)] }];
    });
  }).sort(clearestFirst);
}

const percentsOf = ({ own, rest }) => [own, rest].map(({ hits, size }) => percent(hits, size));
const points = (share) => signed(100 * share, Math.abs(share) < 0.01 ? 1 : 0);

function findingButton({ signal, own, difference, low, high, filters: chosen, sentence, caveat }) {
  const isBad = (signal.label === "negative") === (difference > 0);
  return toggle(chosen, `finding ${isBad ? "neg" : "pos"}`, element("b", "", points(difference)),
    element("span", "", sentence, " ", caveat ? element("em", "", caveat, " ") : "",
      element("small", "", `${count(own.hits)} of ${count(own.size)}; interval ${points(low)} to ${points(high)} points`)));
}
