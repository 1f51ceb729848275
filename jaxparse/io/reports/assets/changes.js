// What happened, and when. A stretch of time, from `first` up to `end`, is compared with all other times.
// A change is lasting if its stretch runs to the last period, and otherwise it is a spike.
const SPIKE_PERIODS = [1, 2, 3, 4, 6, 8, 12], SPIKE_DAYS = [1, 3, 7], SCANNED_GROUPS = 12;
// How the chance of a false alarm is divided among the searches that a trend allows.
const SEARCH_WEIGHTS = { periods: 6, days: 1, groups: 1 };
// The mix of groups explains a change if less than this share of it is left within them.
const LEFT_WITHIN = 0.5, LEAST_OVERLAP = 0.2;

function runningTotals(counts) {
  const totals = new Int32Array(counts.length + 1);
  counts.forEach((number, place) => { totals[place + 1] = totals[place] + number; });
  return totals;
}

// The stretches that begin and end with a period that has texts. Single days are searched only for spikes.
function stretchesOf(sizes, isDaily) {
  const filled = [...sizes.keys()].filter((period) => sizes[period]), last = filled.at(-1);
  return filled.slice(1).flatMap((first) => {
    const spikes = (isDaily ? SPIKE_DAYS : SPIKE_PERIODS).map((length) => first + length)
      .filter((end) => end <= last && sizes[end - 1]).map((end) => ({ first, end, isSpike: true }));
    return isDaily ? spikes : [{ first, end: sizes.length, isSpike: false }, ...spikes];
  });
}

// For each signal, the stretch in which it differs most clearly. `budget` is this search's share of false alarms.
function searchScale(among, signals, scale, budget) {
  const { sizes, counted } = countSignals(among, signals, scale), sizesUpTo = runningTotals(sizes), periods = sizes.length;
  const stretches = stretchesOf(sizes, scale.isDaily).filter(({ first, end }) => sizesUpTo[end] - sizesUpTo[first] >= LEAST_SIZE);
  return testedSignals(counted).flatMap(({ signal, hits, total, share }) => {
    const z = criticalValue((stretches.length || 1) / (budget * share)), hitsUpTo = runningTotals(hits);
    const between = (first, end) => ({ hits: hitsUpTo[end] - hitsUpTo[first], size: sizesUpTo[end] - sizesUpTo[first] });
    // A spike must stand above what came before it, and above what came after.
    const standsAbove = (own, side) => compareShares(own, side, criticalValue(1))?.difference > 0;
    let best = null;
    for (const stretch of stretches) {
      const own = between(stretch.first, stretch.end);
      if (stretch.isSpike && own.hits < LEAST_HITS) continue;
      const found = compareShares(own, { hits: total - own.hits, size: sizesUpTo[periods] - own.size }, z);
      if (!found || found.strength < best?.strength) continue;
      if (stretch.isSpike && !(standsAbove(own, between(0, stretch.first)) && standsAbove(own, between(stretch.end, periods)))) continue;
      best = { ...found, ...stretch, signal, scale };
    }
    return best ? [best] : [];
  });
}

// A change's texts and the others, counted in each group of `column`.
function strataOf(among, { signal, scale, first, end }, column) {
  const dated = among.filter((number) => scale.numbers[number - 1] >= 0);
  const isInside = (number) => scale.numbers[number - 1] >= first && scale.numbers[number - 1] < end;
  const [own, rest] = [dated.filter(isInside), dated.filter((number) => !isInside(number))].map((part) => countSignals(part, [signal], column));
  const shareOf = ({ sizes, counted }, group) => ({ hits: counted[0].hits[group], size: sizes[group] });
  return column.names.map((name, group) => ({ name, own: shareOf(own, group), rest: shareOf(rest, group) }));
}

// Words of warning if the change is mostly one of who wrote, and not of what they said.
function mixCaveat(among, change, column) {
  const strata = strataOf(among, change, column), { own, rest } = change;
  const within = stratifiedDifference(strata), overlap = within.weight / stratifiedDifference([change]).weight;
  // Groups of a text or two, such as customers, always differ between periods.
  if (own.size + rest.size < LEAST_SIZE * strata.filter((each) => each.own.size + each.rest.size).length) return "";
  if (overlap >= LEAST_OVERLAP && within.difference / change.difference >= LEFT_WITHIN) return "";
  const growth = (stratum) => stratum.own.size / own.size - stratum.rest.size / rest.size;
  const grown = strata.reduce((most, stratum) => (growth(stratum) > growth(most) ? stratum : most));
  const shift = `${quoted(grown.name)} went from ${percent(grown.rest.size, rest.size)} to ${percent(grown.own.size, own.size)} of ${whole.noun}s`;
  return overlap < LEAST_OVERLAP
    ? `The mix of ${quoted(column.column)} changed too, and may explain this: ${shift}.`
    : `A change in the mix of ${quoted(column.column)} explains most of this: ${shift}, and within each the change is ${points(within.difference)} points.`;
}

// Whether the groups other than the change's own show nothing of it.
function isConfined(among, change) {
  const { column, group } = change.inside, others = strataOf(among, change, column).filter((_, each) => each !== group);
  const [own, rest] = ["own", "rest"].map((side) => (
    { hits: sum(others.map((each) => each[side].hits)), size: sum(others.map((each) => each[side].size)) }));
  return !(compareShares(own, rest, criticalValue(1))?.difference * change.difference > 0);
}

function changesInGroups(among, signals, trend, columns, budget) {
  const largest = columns.flatMap((column) => [...membersOf(among, column)].sort((a, b) => b[1].length - a[1].length)
    .slice(0, SCANNED_GROUPS).map(([group, members]) => ({ column, group, members })));
  return largest.flatMap(({ column, group, members }) => (
    searchScale(members, signals, trend, budget / largest.length).map((change) => ({ ...change, inside: { column, group } }))));
}

// Each change is told once: of the one group that has it, or else of all texts. The clearest come first.
function changesOf(among, trend) {
  const signals = signalsOf(among), columns = groupings.filter((each) => !each.unit && membersOf(among, each).size > 1);
  const { periods, days, groups } = SEARCH_WEIGHTS, allWeights = periods + (trend.daily ? days : 0) + (columns.length ? groups : 0);
  const isSame = (one) => (other) => one.signal === other.signal && one.difference * other.difference > 0;
  const everywhere = [
    ...searchScale(among, signals, trend, periods / allWeights),
    ...trend.daily ? searchScale(among, signals, trend.daily, days / allWeights) : [],
  ].sort(clearestFirst).filter((change, place, all) => all.findIndex(isSame(change)) === place);
  const inGroups = changesInGroups(among, signals, trend, columns, groups / allWeights)
    .filter((change) => !everywhere.some(isSame(change)) || isConfined(among, change));
  const shared = everywhere.filter((change) => !inGroups.some(isSame(change)))
    .map((change) => ({ ...change, caveat: columns.map((column) => mixCaveat(among, change, column)).find(Boolean) }));
  return [...shared, ...inGroups].sort(clearestFirst).map(described);
}

function described(change) {
  const { signal, scale, first, end, isSpike, difference, inside } = change, [then, otherwise] = percentsOf(change);
  const time = stretchFilter(scale, first, end), group = inside ? [groupFilter(inside.column, inside.group)] : [];
  const subject = inside ? `in ${group[0].say}, ${signal.name}` : signal.name;
  const sentence = isSpike
    ? `${subject} spiked to ${then} of ${whole.noun}s ${time.say}, against ${otherwise} before and after.`
    : `${subject} ${difference > 0 ? "rose" : "fell"} from ${otherwise} of ${whole.noun}s to ${then} ${time.say}.`;
  return { ...change, sentence: capitalised(sentence), filters: [signal.filter, ...group, time] };
}
