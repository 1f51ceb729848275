// The opening sentences. They speak of the whole file, whatever the filters.
const SUMMARY_NAMES = 3, SUMMARY_FINDINGS = 2;

// Words that lead to their texts, and to no others.
function link(chosen, words) {
  const made = element("a", "", words);
  made.href = "#texts";
  made.onclick = () => replaceFilters(chosen);
  return made;
}

function listing(opening, links) {
  const before = (place) => (place === 0 ? opening : place === links.length - 1 ? " and " : ", ");
  return links.length ? [...links.flatMap((each, place) => [before(place), each]), "."] : [];
}

function verdictSentence() {
  const totals = labelCounts(everyNumber);
  const share = (label) => link([labelFilter(label)], `${percent(totals[label], records.length)} ${label}`);
  return records.length ? listing(`Of ${texts(records.length)}, the verdicts are `, LABELS.map(share)) : [`There are no ${whole.noun}s.`];
}

function topicSentences() {
  const topics = topicCounts(everyNumber).filter(({ name }) => name !== OTHER);
  const top = (side) => topics.filter((topic) => topic[side]).sort((a, b) => b[side] - a[side]).slice(0, SUMMARY_NAMES)
    .map((topic) => link([topicFilter(topic.name, side)], `${quoted(topic.name)} (${count(topic[side])})`));
  return [listing("People complain most about ", top("negative")), listing("They speak best of ", top("positive"))];
}

function driverSentences() {
  return Object.entries(topPhrases(everyNumber, SUMMARY_NAMES)).map(([label, top]) => listing(`The commonest ${label} phrases: `,
    top.map(([phrase, times]) => link([driverFilter(phrase)], `${quoted(phrase.name)} (${count(times)})`))));
}

function groupingSentences(grouping) {
  const findings = findingsOf(everyNumber, signalsOf(everyNumber), grouping).slice(0, SUMMARY_FINDINGS);
  if (findings.length) return findings.map((each) => [link(findingFilters(each), findingSentence(each))]);
  const nothing = grouping.unit ? "Nothing rose or fell" : `No ${quoted(grouping.column)} differs from the others`;
  return [[`${nothing} by more than chance would explain.`]];
}

function showSummary() {
  const sentences = [verdictSentence(), ...(hasTopics ? topicSentences() : driverSentences()), ...groupings.flatMap(groupingSentences)];
  fill(byId("summary"), sentences.filter((parts) => parts.length).map((parts) => element("li", "", ...parts)));
  fill(byId("notes"), whole.notes.map(([heading, items]) => element("section", "card",
    element("h2", "", heading), element("ul", "", ...items.map((item) => element("li", "", item))))));
}

