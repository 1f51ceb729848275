// The opening sentences. They speak of the whole file, whatever the filters.
const SUMMARY_NAMES = 3, SUMMARY_FINDINGS = 2, UNFOLDED_NOTES = 3;

function anchor(words, follow) {
  const made = element("a", "", words);
  made.href = "#texts";
  made.onclick = (event) => {
    event.preventDefault();
    follow();
  };
  return made;
}

// Words that lead to their texts, and to no others.
const link = (chosen, words) => anchor(words, () => {
  replaceFilters(chosen);
  goTo(byId("texts"));
});

function listing(opening, links) {
  const before = (place) => (place === 0 ? opening : place === links.length - 1 ? " and " : ", ");
  return links.length ? [...links.flatMap((each, place) => [before(place), each]), "."] : [];
}

function verdictSentence() {
  if (!readNumbers.length) return [records.length ? `No ${whole.noun} was read.` : `There are no ${whole.noun}s.`];
  const percents = labelPercents(labelCounts(readNumbers));
  const which = readNumbers.length < records.length ? ` that ${readNumbers.length === 1 ? "was" : "were"} read` : "";
  return listing(`Of ${texts(readNumbers.length)}${which}, the verdicts are `,
    LABELS.map((label) => link([labelFilter(label)], `${percents[label]} ${label}`)));
}

function topTopics(among, side, where = []) {
  return topicCounts(among).filter((topic) => topic.name !== OTHER && topic[side]).sort((a, b) => b[side] - a[side])
    .slice(0, SUMMARY_NAMES).map((topic) => link([topicFilter(topic.name, side), ...where], `${quoted(topic.name)} (${count(topic[side])})`));
}

const topicSentences = () => [
  listing("People complain most about ", topTopics(readNumbers, "negative")),
  listing("They speak best of ", topTopics(readNumbers, "positive")),
];

function driverSentences() {
  return Object.entries(topPhrases(readNumbers, SUMMARY_NAMES)).map(([label, top]) => listing(`The commonest ${label} phrases: `,
    top.map(([phrase, times]) => link([driverFilter(phrase)], `${quoted(phrase.name)} (${count(times)})`))));
}

// A complaint is put first only if the next one's impact lies under its interval.
function impactSentence() {
  const [first, second] = scores && hasTopics ? impactsOf(readNumbers).filter(({ low }) => low > 0) : [];
  if (!first) return [];
  const named = ({ signal, change }) => link([signal.filter], `${quoted(signal.key)} (${signed(change, 2)})`);
  const isClose = second?.change >= first.low, mean = `the mean of ${quoted(scores.column)}`;
  const numbers = `${mean} would be ${first.after.toFixed(2)}, not ${first.before.toFixed(2)}`;
  return isClose
    ? ["Look first at ", named(first), " and ", named(second), `, whose complaints cost about as much: without the first, ${numbers}. This is association, not cause.`]
    : ["Look first at ", named(first), `: without its complaints, ${numbers}. This is association, not cause.`];
}

// The worst group is the most negative of those that are more negative than chance would explain.
function groupSentences(grouping) {
  const findings = differencesOf(readNumbers, grouping), share = ({ own }) => own.hits / own.size;
  const [worst] = findings.filter(({ signal }) => !signal.key).sort((a, b) => share(b) - share(a));
  if (!worst) {
    const nothing = `No ${quoted(grouping.column)} ${findings.length ? "is more negative than" : "differs from"} the others by more than chance would explain.`;
    return [[nothing], ...findings.slice(0, 1).map((each) => [link(each.filters, each.sentence)])];
  }
  const members = membersOf(readNumbers, grouping).get(worst.group), [here, elsewhere] = percentsOf(worst);
  const verdict = `The worst ${grouping.column} is ${quoted(grouping.names[worst.group])}: ${here} negative, against ${elsewhere} elsewhere.`;
  const reasons = findings.filter(({ signal, group }) => group === worst.group && signal.key && signal.label === "negative")
    .sort((a, b) => b.difference - a.difference).slice(0, SUMMARY_NAMES)
    .map((each) => link(each.filters, `${quoted(each.signal.key.name ?? each.signal.key)} (${percentsOf(each).join(" against ")})`));
  const why = reasons.length ? listing(hasTopics ? " It has more complaints about " : " It has more mentions of ", reasons)
    : listing(" No one complaint sets it apart; its commonest are about ", hasTopics ? topTopics(members, "negative", worst.filters.slice(1)) : []);
  return [[link(worst.filters, verdict), ...why]];
}

// A change in one complaint says more than one in praise or in the verdicts, which often only follows from it.
function changeSentences(trend) {
  const rank = ({ signal, caveat }) => (caveat ? 2 : signal.key && signal.label === "negative" ? 0 : 1);
  const changes = changesOf(readNumbers, trend).sort((a, b) => rank(a) - rank(b))
    .filter((change, place, all) => all.findIndex(({ signal }) => signal.key === change.signal.key) === place);
  if (!changes.length) return [["Nothing rose or fell by more than chance would explain."]];
  return changes.slice(0, SUMMARY_FINDINGS).map(({ filters: chosen, sentence, caveat }) => (
    [link(chosen, sentence), ...caveat ? [" ", element("em", "", caveat)] : []]));
}

function showSummary() {
  const sentences = [verdictSentence(), ...(hasTopics ? topicSentences() : driverSentences()), impactSentence(),
    ...groupings.flatMap((grouping) => (grouping.unit ? changeSentences : groupSentences)(grouping))];
  fill(byId("summary"), sentences.filter((parts) => parts.length).map((parts) => element("li", "", ...parts)));
}

// A long list is folded, so that it does not push the charts away.
function showNotes() {
  fill(byId("notes"), whole.notes.map(([heading, notes]) => {
    const items = notes.map(([text, row]) => element("li", "", row === null ? text : anchor(text, () => openRow(row + 1))));
    if (notes.length <= UNFOLDED_NOTES) return element("section", "card", element("h2", "", heading), element("ul", "", ...items));
    const title = element("summary", "", element("h2", "", `${heading} (${count(notes.length)})`));
    return element("section", "card", element("details", "", title, element("ul", "", ...items)));
  }));
}
