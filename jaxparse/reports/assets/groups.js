// The panel of `--group-by`: groups side by side, or dates as a trend.
const GROUP_ROWS = 12, MOST_PERIODS = 40, DAY = 86400000;
const isoDay = (time) => new Date(time).toISOString().slice(0, 10);
// Each names the period of a day, and the first that needs few enough bars is used.
const PERIODS = [
  ["day", (day) => day],
  ["week", (day) => isoDay(Date.parse(day) - DAY * ((new Date(day).getUTCDay() + 6) % 7))],
  ["month", (day) => day.slice(0, 7)],
  ["quarter", (day) => `${day.slice(0, 4)} Q${Math.ceil(day.slice(5, 7) / 3)}`],
  ["year", (day) => day.slice(0, 4)],
];
const GROUP_ORDERS = {
  size: (a, b) => b.own.length - a.own.length,
  negative: (a, b) => b.totals.negative / b.own.length - a.totals.negative / a.own.length,
  positive: (a, b) => b.totals.positive / b.own.length - a.totals.positive / a.own.length,
  name: (a, b) => collator.compare(a.name, b.name),
};
const collator = new Intl.Collator("en", { numeric: true });
let shownGroups = GROUP_ROWS;

// Makes each record's group its period, and returns all the periods, the empty ones too.
function findPeriods(dates) {
  const known = [...new Set(dates.values())].sort(), days = [];
  for (let time = Date.parse(known[0]); time <= Date.parse(known.at(-1)); time += DAY) days.push(isoDay(time));
  const areMonths = known.length > 1 && known.every((day) => day.endsWith("-01"));
  const [unit, periodOf] = PERIODS.slice(areMonths ? 2 : 0)
    .find(([name, of]) => name === "year" || new Set(days.map(of)).size <= MOST_PERIODS);
  const periods = new Map([...dates].map(([written, day]) => [written, periodOf(day)]));
  for (const record of records) record.group = periods.get(record.day ?? record.group) ?? "";
  return { unit, names: [...new Set(days.map(periodOf))] };
}
const trend = whole.groups?.dates && findPeriods(new Map(whole.groups.dates));

function groupToggle(name, shown, className, ...children) {
  const filter = { key: `group-${name}`, say: `in ${shown}`, test: (record) => record.group === name };
  return toggle("group", filter, `neu ${className}`, ...children);
}

function showGroups(among) {
  const members = new Map();
  for (const record of among) {
    if (!members.has(record.group)) members.set(record.group, []);
    members.get(record.group).push(record);
  }
  byId(trend ? "trend" : "groups").hidden = false;
  (trend ? showTrend : showComparison)(members);
}

function showComparison(members) {
  const all = [...members].map(([name, own]) => ({ name, own, totals: labelCounts(own) }))
    .sort((a, b) => GROUP_ORDERS[byId("group-order").value](a, b) || GROUP_ORDERS.size(a, b));
  byId("groups-title").textContent = `By “${whole.groups.column}”`;
  byId("group-rows").replaceChildren(...all.slice(0, shownGroups).map(({ name, own, totals }) => {
    const phrases = (side) => topPhrases(own, side, 2).map(({ phrase }) => phrase).join(", ");
    const share = (label) => element("span", `share ${TONES[label]}`, percent(totals[label], own.length));
    const button = groupToggle(name, `“${name || "(blank)"}”`, "group",
      element("b", "", name || "(blank)"), element("small", "", texts(own.length)),
      share("negative"), shares(totals), share("positive"),
      element("i", "neg", phrases(false)), element("i", "pos", phrases(true)));
    button.title = described(name || "(blank)", own.length, totals);
    return button;
  }));
  byId("more-groups").hidden = all.length <= shownGroups;
  byId("more-groups").textContent = `Show more of ${count(all.length)}`;
}

function showTrend(members) {
  const { unit, names } = trend, undated = members.get("")?.length;
  const most = Math.max(1, ...names.map((name) => members.get(name)?.length ?? 0));
  byId("trend-title").textContent = `By ${unit} of “${whole.groups.column}”`;
  byId("trend-note").textContent = [`The grey bars below count the texts, up to ${count(most)} a ${unit}.`,
    undated ? `${texts(undated)} without a date.` : "", whole.groups.note].join(" ");
  byId("periods").replaceChildren(...names.map((name) => {
    const own = members.get(name) ?? [], totals = labelCounts(own), volume = element("span", "volume");
    const shown = unit === "week" ? `the week of ${name}` : name;
    const button = groupToggle(name, shown, "period", shares(totals), volume);
    volume.style.setProperty("--share", `${100 * own.length / most}%`);
    button.disabled = !own.length;
    button.title = described(shown, own.length, totals);
    return button;
  }));
  const middle = names.length > 4 ? [names[names.length >> 1]] : [];
  byId("trend-axis").replaceChildren(...[...new Set([names[0], ...middle, names.at(-1)])].map((name) => element("span", "", name)));
}

function described(name, total, totals) {
  return `${name}: ${texts(total)}, ${LABELS.map((label) => `${percent(totals[label], total)} ${label}`).join(", ")}`;
}

