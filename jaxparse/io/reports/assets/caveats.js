// What is wrong with the data: texts that were not read, and texts that are there more than once.
// Different people write the same few words, so a short text is a repeat only if its whole row is.
const LEAST_REPEAT_CHARACTERS = 40, LEAST_REPEAT_COLUMNS = 2, LEAST_REPEAT_SHARE = 0.05;

const areRepeats = (() => {
  const seen = new Set();
  return Uint8Array.from(records, (record) => {
    const text = record.searched.trim(), isLong = text.length * (HAN.test(text) ? 3 : 1) >= LEAST_REPEAT_CHARACTERS;
    if (!text || (!isLong && columnNames.length < LEAST_REPEAT_COLUMNS)) return 0;
    const key = isLong ? text : [text, ...columnNames.map((name) => cellOf(record, name))].join("\0");
    return seen.size === seen.add(key).size;
  });
})();

const unreadFilter = { panel: "unread", value: "only", say: UNREAD, test: ({ label }) => label === UNREAD };
const REPEAT_FILTERS = {
  only: { panel: "repeats", value: "only", say: "repeating an earlier one", test: ({ number }) => areRepeats[number - 1] },
  without: { panel: "repeats", value: "without", say: "without repeats", test: ({ number }) => !areRepeats[number - 1] },
};
filterReaders.set("unread", () => unreadFilter);
filterReaders.set("repeats", (value) => Object.values(REPEAT_FILTERS).find((filter) => filter.value === value));

function showCaveats() {
  const unread = records.length - readNumbers.length, repeats = sum(areRepeats), caveats = [];
  const some = (number) => `${texts(number)} (${percent(number, records.length)})`;
  if (unread) {
    const rest = unread === 1 ? " was not read, since its language has no model. It is" : " were not read, since their language has no model. They are";
    caveats.push([link([unreadFilter], some(unread)), `${rest} left out of every count and share.`]);
  }
  if (repeats && repeats >= LEAST_REPEAT_SHARE * records.length) {
    caveats.push([link([REPEAT_FILTERS.only], some(repeats)),
      ` ${repeats === 1 ? "repeats" : "repeat"} an earlier one word for word. Each copy is counted, which can make chance look like a finding. `,
      anchor("Count each once below", () => replaceFilters([REPEAT_FILTERS.without])), "."]);
  }
  fill(byId("caveats"), caveats.map((parts) => element("li", "", ...parts)));
}
