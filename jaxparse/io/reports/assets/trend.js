// The panel of a column of dates: each period's verdicts, and under them one topic's share.
const PLOTTED_TOPICS = 50;

function stretchFilter({ numbers, panel, names, isDaily, unit }, first, end) {
  const within = isDaily || unit === "day" ? "on" : "in";
  const say = end - first === 1 && end < names.length ? `${within} ${names[first]}`
    : end === names.length ? `since ${names[first]}` : `from ${names[first]} to ${names[end - 1]}`;
  const test = (record) => numbers[record.number - 1] >= first && numbers[record.number - 1] < end;
  return { panel, say, value: `${names[first]}..${names[end - 1]}`, test };
}

function readStretch(trend, value) {
  return [trend, trend.daily].filter(Boolean).flatMap((scale) => {
    const [first, last] = value.split("..").map((name) => scale.names.indexOf(name));
    return first >= 0 && last >= first ? [stretchFilter(scale, first, last + 1)] : [];
  })[0];
}

function showTrend(trend, members) {
  const { part, names } = trend, periods = names.map((_, period) => members.get(period) ?? []);
  const most = Math.max(...periods.map((own) => own.length)), showsCounts = part("view").value === "counts";
  fill(part("periods"), periods.map((own, period) => {
    const totals = labelCounts(own), bar = withShare(shares(totals), own.length, showsCounts ? most : own.length);
    const button = groupButton(trend, period, own, totals, "period", bar);
    button.disabled = !own.length;
    return button;
  }));
  fill(part("scale"), [showsCounts ? texts(most) : "100%"]);
  const middle = names.length > 4 ? [names[names.length >> 1]] : [];
  fill(part("axis"), [...new Set([names[0], ...middle, names.at(-1)])].map((name) => element("span", "", name)));
  fill(part("left-out"), [NO_DATE, STRAY_DATE].filter((odd) => members.has(odd)).map((odd) => {
    const filter = groupFilter(trend, odd);
    return toggle([filter], "boxed neu", `Not drawn: ${texts(members.get(odd).length)} ${filter.say}`);
  }));
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return fill(made, children);
}

// The topic of the filter, or else the one chosen here, the one that changed most clearly, or the most spoken of.
function showTopicShare(trend, among, findings) {
  const { part, names } = trend, topics = hasTopics ? topicCounts(among).slice(0, PLOTTED_TOPICS).map(({ name }) => name) : [];
  part("plot").hidden = !topics.length;
  if (!topics.length) return;
  const wanted = [filters.get("topic")?.name, trend.plotted, ...findings.map(({ signal }) => signal.key), topics[0]];
  const topic = wanted.find((name) => topics.includes(name));
  fill(part("plotted"), topics.map((name) => new Option(printable(name), name, false, name === topic)));
  part("plotted").disabled = topic === filters.get("topic")?.name;

  const { sizes, counted } = countSignals(among, ["positive", "negative"].map((label) => topicSignal(topic, label)), trend);
  const filled = [...sizes.keys()].filter((period) => sizes[period]);
  // A period of a few texts can have any share, so it does not set the scale, and the line does not pass through it.
  const sound = filled.filter((period) => sizes[period] >= LEAST_SIZE), joined = sound.length > 1 ? sound : filled;
  const highest = Math.max(0.01, ...counted.flatMap(({ hits }) => joined.map((period) => hits[period] / sizes[period])));
  fill(part("lines"), counted.map(({ signal, hits }) => {
    const x = (period) => `${100 * (period + 0.5) / names.length}%`;
    const y = (period) => `${100 * (1 - Math.min(1, hits[period] / sizes[period] / highest))}%`;
    const segments = joined.slice(1).map((period, before) => (
      shape("line", { x1: x(joined[before]), y1: y(joined[before]), x2: x(period), y2: y(period) })));
    const dots = filled.map((period) => shape("circle", { cx: x(period), cy: y(period), r: 3, class: joined.includes(period) ? "" : "few" },
      shape("title", {}, `${names[period]}: ${signal.name} in ${percent(hits[period], sizes[period])} of ${texts(sizes[period])}`)));
    return shape("g", { class: TONES[signal.label] }, ...segments, ...dots);
  }));
  part("lines").setAttribute("aria-label", `The share of ${whole.noun}s against and for ${quoted(topic)}, in each ${trend.unit}`);
  fill(part("plot-scale"), [percent(highest, 1)]);
}
