// The panel of agreement with the file's own labels. A mixed label, such as three stars, has no right verdict.
const GIVEN_LABELS = ["negative", "neutral", "mixed", "positive"];
const PAIRS = GIVEN_LABELS.flatMap((given) => LABELS.map((label) => ({ given, label })));
const isComparable = ({ given }) => given !== "mixed";

// `matches` tests a pair of a given label and a verdict.
const agreementFilter = (value, say, matches) => (
  { panel: "agreement", value, say, matches, test: (record) => record.given && matches(record) });
const givenColumn = quoted(whole.given.column);
const disagreeing = agreementFilter("disagrees", `disagreeing with ${givenColumn}`, (pair) => isComparable(pair) && pair.given !== pair.label);
const opposite = agreementFilter("opposite", `opposite to ${givenColumn}`,
  (pair) => disagreeing.matches(pair) && pair.given !== "neutral" && pair.label !== "neutral");
const pairFilter = ({ given, label }) => agreementFilter(`${given}:${label}`, `${label} where ${givenColumn} says ${given}`,
  (pair) => pair.given === given && pair.label === label);
filterReaders.set("agreement", (value) => [disagreeing, opposite, ...PAIRS.map(pairFilter)].find((each) => each.value === value));

function showAgreement() {
  const { column, note } = whole.given;
  byId("agreement").hidden = !column;
  fill(byId(column ? "reading" : "no-agreement"), [note]);
  if (!column) return;
  const pairOf = (record) => PAIRS.flatMap(({ given, label }, key) => (record.given === given && record.label === label ? [key] : []));
  const totals = countKeys(passing(["agreement"]), indexOf("agreement", null, pairOf));
  const total = (matches) => sum(totals.filter((_, key) => matches(PAIRS[key])));
  const button = (filter, className, lead = "") => toggle([filter], className, lead + count(total(filter.matches)));
  const labelled = total(isComparable), mixed = total((pair) => !isComparable(pair));
  fill(byId("agreement-title"), [`Agreement with ${givenColumn}`]);
  fill(byId("agreed"), [element("b", "", labelled ? percent(labelled - total(disagreeing.matches), labelled) : "–"),
    ` of ${texts(labelled)} with a label`, mixed ? `, leaving out ${count(mixed)} that it calls mixed` : ""]);
  fill(byId("disagreements"), [button(disagreeing, "boxed neu", "Disagrees: "), button(opposite, "boxed neu", "Says the opposite: ")]);
  fill(byId("matrix"), GIVEN_LABELS.filter((given) => [...meanings.values()].includes(given)).map((given) => (
    element("tr", "", element("th", "", given), ...LABELS.map((label) => (
      element("td", "", button(pairFilter({ given, label }), `${TONES[label]}${label === given ? " same" : ""}`))))))));
}
