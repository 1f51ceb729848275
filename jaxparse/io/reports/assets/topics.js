// The panels of topics and of requests.
const OTHER = "other", SHOWN_REQUESTS = 5;
const SIDES = { negative: "against", positive: "for", neutral: "neutral on", request: "asking about" };
const hasTopics = batches.some((batch) => batch.mentions);
let shownTopics = 12;

// The opinions of `jaxparse opinions` have both a topic, which is their target, and a theme.
const topicOf = (mention) => (byTheme ? mention.theme : mention.topic);
let byTheme = false;

function topicFilter(name, side) {
  const matches = (mention) => topicOf(mention) === name && (!side || mention.label === side);
  const say = `${SIDES[side] ?? "about"} ${quoted(name)}`;
  return { panel: "topic", say, value: `${side ?? "all"}:${name}`, name, matches, test: (record) => record.mentions.some(matches) };
}
filterReaders.set("topic", (value) => {
  const side = value.split(":")[0];
  return KINDS.includes(side) && topicFilter(value.slice(side.length + 1), side === "all" ? undefined : side);
});

// Each topic has a key for each of these.
const KINDS = ["all", ...Object.keys(SIDES)], topicNumbers = new Map();
const topicKey = (name, kind) => entry(topicNumbers, name, () => topicNumbers.size) * KINDS.length + KINDS.indexOf(kind);

// The mentions that hold the driver that a filter has chosen, or with no filter all of them.
const topicIndex = (driver) => indexOf(byTheme ? "themes" : "topics", driver, (record) => {
  const keys = [];
  for (const each of driver ? mentionsOf(record) : record.mentions) {
    if (topicOf(each) !== null) keys.push(topicKey(topicOf(each), "all"), topicKey(topicOf(each), each.label));
  }
  return keys;
});

// For each topic, the number of texts that speak of it at all, and on each side. Those with most opinions come first.
function topicCounts(among, driver) {
  const totals = countKeys(among, topicIndex(driver));
  return [...topicNumbers.keys()].filter((name) => totals[topicKey(name, "all")])
    .map((name) => ({ name, ...Object.fromEntries(KINDS.map((kind) => [kind, totals[topicKey(name, kind)] ?? 0])) }))
    .sort((a, b) => (a.name === OTHER) - (b.name === OTHER) || b.negative + b.positive - a.negative - a.positive || b.all - a.all);
}

function showTopics() {
  byId("topics").hidden = !hasTopics;
  if (!hasTopics) return;
  const among = passing(["topic"]), topics = topicCounts(among, filters.get("driver"));
  const shown = topics.filter(({ name }, place) => place < shownTopics || name === filters.get("topic")?.name);
  const most = Math.max(...shown.map(({ name, negative, positive }) => (name === OTHER ? 1 : Math.max(negative, positive))));
  const merged = new Map(byTheme ? [] : [...topicNames.values()].map(([name, ...others]) => [name, others]));
  fill(byId("topic-rows"), shown.map((topic) => {
    const side = (label) => {
      const button = toggle([topicFilter(topic.name, label)], TONES[label], count(topic[label]));
      button.setAttribute("aria-label", `${texts(topic[label])} ${button.dataset.filter}`);
      button.disabled = !topic[label];
      return withShare(button, topic[label], most);
    };
    const name = toggle([topicFilter(topic.name)], "name neu", element("b", "", topic.name), " ",
      element("small", "", count(topic.all)), " ", element("i", "", (merged.get(topic.name) ?? typicalOf(topic.name)).join(", ")));
    return element("div", "topic", name, side("negative"), side("positive"), side("neutral"));
  }));
  const { ends } = topicIndex(), without = among.filter((number) => ends[number] === ends[number - 1]).length;
  fill(byId("no-topic"), [without ? `${texts(without)} (${percent(without, among.length)}) ${without === 1 ? "has" : "have"} no ${byTheme ? "theme" : "topic"}.` : ""]);
  byId("more-topics").hidden = topics.length <= shown.length;
  byId("more-topics").textContent = `Show more of ${count(topics.length)}`;
}

const isRequest = (mention) => mention.label === "request";
const requestFilter = { panel: "request", value: "only", say: "asking for something", test: (record) => record.mentions.some(isRequest) };
filterReaders.set("request", () => requestFilter);
const hasRequests = records.some(requestFilter.test);

function showRequests() {
  byId("requests").hidden = byId("skip-requests").hidden = !hasRequests;
  if (!hasRequests) return;
  const asking = passing(["request"]).map(recordAt).filter(requestFilter.test);
  fill(byId("request-list"), asking.slice(0, SHOWN_REQUESTS).map((record) => element("li", "", wordsAt(record, record.mentions.find(isRequest)))));
  fill(byId("all-requests"), [toggle([requestFilter], "boxed neu", `List ${texts(asking.length)} with a request`)]);
}

