// A panel for each column of `--group-by`: its groups side by side, or its dates as a trend.
const GROUP_ROWS = 12, FINDING_ROWS = 4, BLANK = "(blank)";
const collator = new Intl.Collator("en", { numeric: true });
const GROUP_ORDERS = {
  size: (a, b) => b.own.length - a.own.length,
  negative: (a, b) => b.totals.negative / b.own.length - a.totals.negative / a.own.length,
  positive: (a, b) => b.totals.positive / b.own.length - a.totals.positive / a.own.length,
  name: (a, b) => collator.compare(a.name, b.name),
  input: (a, b) => a.group - b.group,
};

function findGroups(values) {
  const known = new Map(), numbers = values.map((value) => entry(known, value.trim() || BLANK, () => known.size));
  return { names: [...known.keys()], numbers };
}

// Gives each record the number of its group, and makes the column's card. Only a trend has a `unit`.
function groupingOf({ column, dates, note, inOrder, unit: givenUnit }, place) {
  const values = records.map((record) => cellOf(record, column)), days = new Map(dates);
  const dayOf = ({ batch, row }, index) => days.get(batch.days[place]?.[row] ?? values[index]);
  const { numbers, names, unit = givenUnit } = days.size ? findPeriods(records.map(dayOf)) : findGroups(values);

  const card = byId(unit ? "trend" : "comparison").content.firstElementChild.cloneNode(true);
  const part = (name) => card.querySelector(`.${name}`);
  const grouping = { column, numbers, panel: `group-${place}`, names, unit, part, groupRows: GROUP_ROWS, findingRows: FINDING_ROWS };
  fill(part("title"), [days.size ? `By ${unit} of ${quoted(column)}` : `By ${quoted(column)}`]);
  fill(part("doubt"), [note]);
  if (inOrder && !unit) part("view").value = "input";
  part("view").onchange = () => update();
  part("more-findings").onclick = () => showMore(part("findings"), () => { grouping.findingRows = Infinity; });
  if (!unit) part("more-groups").onclick = () => showMore(part("group-rows"), () => { grouping.groupRows *= 4; });
  byId("groupings").append(card);
  return grouping;
}
const groupings = whole.groups.map(groupingOf);

function groupFilter({ column, numbers, panel, names, unit }, group) {
  const odd = { [NO_DATE]: "without a date", [STRAY_DATE]: "dated far from the rest" }[group];
  const say = odd ?? (unit ? `in ${names[group]}` : `${column} ${quoted(names[group])}`);
  return { panel, say, test: (record) => numbers[record.number - 1] === group };
}

function sinceFilter({ numbers, panel, names }, period) {
  return { panel, say: `since ${names[period]}`, test: (record) => numbers[record.number - 1] >= period };
}

function showGrouping(grouping) {
  const members = new Map();
  for (const number of passing([grouping.panel])) entry(members, grouping.numbers[number - 1], Array).push(number);
  (grouping.unit ? showTrend : showComparison)(grouping, members);

  // Shares are of all texts, so a filter on a signal narrows the list of findings and not the texts.
  const among = passing([grouping.panel, "label", "topic", "driver"]), topic = filters.get("topic");
  const findings = findingsOf(among, signalsOf(among), grouping).filter(({ signal }) => !topic || signal.key === topic.name);
  fill(grouping.part("findings"), findings.slice(0, grouping.findingRows).map(findingButton));
  grouping.part("more-findings").hidden = findings.length <= grouping.findingRows;
  grouping.part("more-findings").textContent = `Show all ${count(findings.length)}`;
}

function groupButton(grouping, group, own, totals, className, ...children) {
  const button = toggle([groupFilter(grouping, group)], `neu ${className}`, ...children);
  const parts = LABELS.map((label) => `${percent(totals[label], own.length)} ${label}`);
  button.title = `${grouping.names[group]}: ${texts(own.length)}, ${parts.join(", ")}`;
  return button;
}

function showComparison(grouping, members) {
  const { part, names, groupRows } = grouping, order = GROUP_ORDERS[part("view").value];
  const all = [...members].map(([group, own]) => ({ group, name: names[group], own, totals: labelCounts(own) }))
    .sort((a, b) => order(a, b) || GROUP_ORDERS.size(a, b));
  fill(part("group-rows"), all.slice(0, groupRows).map(({ group, name, own, totals }) => {
    const top = topPhrases(own, 2, filters.get("topic"));
    const drivers = (label) => element("i", TONES[label], top[label].map(([phrase]) => phrase.name).join(", "));
    const share = (label) => element("span", `share ${TONES[label]}`, percent(totals[label], own.length));
    return groupButton(grouping, group, own, totals, "group", element("b", "", name), element("small", "", texts(own.length)),
      share("negative"), shares(totals), share("positive"), drivers("negative"), drivers("positive"));
  }));
  part("more-groups").hidden = all.length <= groupRows;
  part("more-groups").textContent = `Show more of ${count(all.length)}`;
}

function showTrend(grouping, members) {
  const { part, names } = grouping, periods = names.map((_, period) => members.get(period) ?? []);
  const most = Math.max(...periods.map((own) => own.length)), showsCounts = part("view").value === "counts";
  fill(part("periods"), periods.map((own, period) => {
    const totals = labelCounts(own), bar = withShare(shares(totals), own.length, showsCounts ? most : own.length);
    const button = groupButton(grouping, period, own, totals, "period", bar);
    button.disabled = !own.length;
    return button;
  }));
  fill(part("scale"), [showsCounts ? texts(most) : "100%"]);
  const middle = names.length > 4 ? [names[names.length >> 1]] : [];
  fill(part("axis"), [...new Set([names[0], ...middle, names.at(-1)])].map((name) => element("span", "", name)));
  fill(part("left-out"), [NO_DATE, STRAY_DATE].filter((odd) => members.has(odd)).map((odd) => {
    const filter = groupFilter(grouping, odd);
    return toggle([filter], "boxed neu", `Not drawn: ${texts(members.get(odd).length)} ${filter.say}`);
  }));
}

