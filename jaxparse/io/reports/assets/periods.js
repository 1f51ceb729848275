// Dates, gathered into periods.
const MOST_PERIODS = 40, DAY = 86400000;
const NO_DATE = -1, STRAY_DATE = -2;
const isoDay = (time) => new Date(time).toISOString().slice(0, 10);
// Each names the period of a day, and the first that needs few enough bars is used.
const PERIODS = [
  ["day", (day) => day],
  ["week", (day) => `the week of ${isoDay(Date.parse(day) - DAY * ((new Date(day).getUTCDay() + 6) % 7))}`],
  ["month", (day) => day.slice(0, 7)],
  ["quarter", (day) => `${day.slice(0, 4)} Q${Math.ceil(day.slice(5, 7) / 3)}`],
  ["year", (day) => day.slice(0, 4)],
];

// The days without strays such as 1970-01-01: a few at either end, cut off by a gap longer than a year and than the rest.
function usualDays(days) {
  const times = Float64Array.from(days, Date.parse).sort(), spare = Math.min(Math.ceil(times.length / 10), (times.length - 1) >> 1);
  let first = spare, last = times.length - 1 - spare;
  const longestGap = Math.max(366 * DAY, 2 * (times[last] - times[first]));
  while (first > 0 && times[first] - times[first - 1] <= longestGap) first -= 1;
  while (last < times.length - 1 && times[last + 1] - times[last] <= longestGap) last += 1;
  return Array.from({ length: (times[last] - times[first]) / DAY + 1 }, (_, later) => isoDay(times[first] + later * DAY));
}

// The names of all periods, the empty ones too, and the number of each day's period. A missing day is undefined.
// If a period is longer than a day, `daily` has the same for single days.
function findPeriods(days) {
  const known = days.filter(Boolean), calendar = usualDays(known);
  const areMonths = calendar.length > 1 && known.every((day) => day.endsWith("-01"));
  const [unit, periodOf] = PERIODS.slice(areMonths ? 2 : 0)
    .find(([name, of]) => name === "year" || new Set(calendar.map(of)).size <= MOST_PERIODS);
  const scaleOf = (nameOf) => {
    const places = new Map(), numbers = new Map(calendar.map((day) => [day, entry(places, nameOf(day), () => places.size)]));
    return { names: [...places.keys()], numbers: days.map((day) => (day ? numbers.get(day) ?? STRAY_DATE : NO_DATE)) };
  };
  return { unit, ...scaleOf(periodOf), daily: unit === "day" || areMonths ? null : scaleOf((day) => day) };
}

