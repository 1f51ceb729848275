// A panel for each column of `--group-by`: its groups side by side, or its dates as a trend.
const GROUP_ROWS = 12, FINDING_ROWS = 4, BLANK = "(blank)";
const ODD_DATES = new Map([[NO_DATE, "without a date"], [STRAY_DATE, "dated far from the rest"]]);
const collator = new Intl.Collator("en", { numeric: true });
const shareOfLabel = ({ totals, own }, label) => totals[label] / (own.length || 1);
const GROUP_ORDERS = {
  size: (a, b) => b.own.length - a.own.length,
  negative: (a, b) => shareOfLabel(b, "negative") - shareOfLabel(a, "negative"),
  positive: (a, b) => shareOfLabel(b, "positive") - shareOfLabel(a, "positive"),
  name: (a, b) => collator.compare(a.name, b.name),
  input: (a, b) => a.group - b.group,
};

// The groups that are `given` come first, whether or not they have texts.
function findGroups(values, given) {
  const known = new Map(), numberOf = (value) => entry(known, value.trim() || BLANK, () => known.size);
  given.forEach(numberOf);
  const numbers = values.map(numberOf);
  return { names: [...known.keys()], numbers };
}

// Gives each record the number of its group, and makes the column's card. Only a trend has a `unit`.
function groupingOf({ column, dates, note, inOrder, unit: givenUnit, names: given }, place) {
  const values = records.map((record) => cellOf(record, column)), days = new Map(dates), panel = `group-${place}`;
  const dayOf = ({ batch, row }, index) => days.get(batch.days[place]?.[row] ?? values[index]);
  const { numbers, names, daily, unit = givenUnit } = days.size ? findPeriods(records.map(dayOf)) : findGroups(values, given);

  const card = byId(unit ? "trend" : "comparison").content.firstElementChild.cloneNode(true);
  const part = (name) => card.querySelector(`.${name}`);
  const grouping = {
    column, numbers, panel, names, unit, part, daily: daily && { ...daily, panel, isDaily: true },
    alwaysShown: given.length, groupRows: GROUP_ROWS, findingRows: FINDING_ROWS,
  };
  filterReaders.set(panel, (value) => {
    const group = [...names.keys(), ...ODD_DATES.keys()].find((each) => (ODD_DATES.get(each) ?? names[each]) === value);
    return group === undefined ? readStretch(grouping, value) : groupFilter(grouping, group);
  });
  fill(part("title"), [days.size ? `By ${unit} of ${quoted(column)}` : `By ${quoted(column)}`]);
  fill(part("doubt"), [note]);
  if (inOrder && !unit) part("view").value = "input";
  part("view").onchange = () => redraw();
  part("more-findings").onclick = () => showMore(part("findings"), () => { grouping.findingRows = Infinity; });
  if (unit) {
    part("plotted").onchange = () => {
      grouping.plotted = part("plotted").value;
      redraw();
    };
  } else part("more-groups").onclick = () => showMore(part("group-rows"), () => { grouping.groupRows *= 4; });
  byId("groupings").append(card);
  return grouping;
}
const groupings = whole.groups.map(groupingOf);

function groupFilter({ column, numbers, panel, names, unit }, group) {
  const odd = ODD_DATES.get(group), say = odd ?? (unit ? `in ${names[group]}` : `${column} ${quoted(names[group])}`);
  return { panel, say, value: odd ?? names[group], test: (record) => numbers[record.number - 1] === group };
}

// For each group that has any of the texts, their numbers.
function membersOf(among, { numbers }) {
  const members = new Map();
  for (const number of among) entry(members, numbers[number - 1], Array).push(number);
  return members;
}

const findingsOf = (among, grouping) => (grouping.unit ? changesOf : differencesOf)(among, grouping);

function showGrouping(grouping) {
  const { panel, part, unit, findingRows } = grouping, ignored = [panel, ...SIGNAL_PANELS];
  (unit ? showTrend : showComparison)(grouping, membersOf(passing([panel]), grouping));

  // Findings are slow to search for, and most clicks leave their texts as they were.
  const heeded = JSON.stringify([byTheme, ...[...filters.values()].filter((each) => !ignored.includes(each.panel)).map(({ panel: own, say, value }) => [own, say, value])]);
  if (grouping.searched?.heeded !== heeded) {
    const among = passing(ignored);
    grouping.searched = { heeded, among, found: findingsOf(among, grouping) };
  }
  const topic = filters.get("topic"), findings = grouping.searched.found.filter(({ signal }) => !topic || signal.key === topic.name);
  fill(part("findings"), findings.slice(0, findingRows).map(findingButton));
  part("more-findings").hidden = findings.length <= findingRows;
  part("more-findings").textContent = `Show all ${count(findings.length)}`;
  if (unit) showTopicShare(grouping, grouping.searched.among, findings);
}

function groupButton(grouping, group, own, totals, className, ...children) {
  const button = toggle([groupFilter(grouping, group)], `neu ${className}`, ...children), percents = labelPercents(totals);
  button.title = `${grouping.names[group]}: ${texts(own.length)}, ${LABELS.map((label) => `${percents[label]} ${label}`).join(", ")}`;
  return button;
}

function showComparison(grouping, members) {
  const { part, names, groupRows, alwaysShown } = grouping, order = GROUP_ORDERS[part("view").value];
  for (let group = 0; group < alwaysShown; group++) entry(members, group, Array);
  const all = [...members].map(([group, own]) => ({ group, name: names[group], own, totals: labelCounts(own) }))
    .sort((a, b) => order(a, b) || GROUP_ORDERS.size(a, b));
  const shown = all.slice(0, Math.max(groupRows, alwaysShown));
  fill(part("group-rows"), shown.map(({ group, name, own, totals }) => {
    const top = topPhrases(own, 2, filters.get("topic")), percents = labelPercents(totals);
    const drivers = (label) => element("i", TONES[label], top[label].map(([phrase]) => phrase.name).join(", "));
    const share = (label) => element("span", `share ${TONES[label]}`, own.length ? percents[label] : "");
    return groupButton(grouping, group, own, totals, "group", element("b", "", name), element("small", "", texts(own.length)),
      share("negative"), shares(totals), share("positive"), drivers("negative"), drivers("positive"));
  }));
  part("more-groups").hidden = all.length === shown.length;
  part("more-groups").textContent = `Show more of ${count(all.length)}`;
}
