// English words: the forms of one word, and what a driver is said of.
const wordSet = (...lines) => new Set(lines.join(" ").split(/\s+/));
const LINKS = wordSet(`is are was were be been being isn't aren't wasn't weren't isnt wasnt seem seems seemed look
  looks looked feel feels felt taste tastes tasted sounds sounded got gets became becomes remains came comes keeps kept`);
const MODIFIERS = wordSet(`very so too quite rather pretty just also always never still not all both bit little kind
  sort somewhat even more most less much way super often sometimes now again here there has have had can could would will`);
const DETERMINERS = wordSet("a an the this that these those my our your their his her its some such");
const NO_SUBJECTS = wordSet(...LINKS, ...DETERMINERS, `you him she they them who whom whose which what does did for from
  with into about and but yet though although while because however when where why how then than since until after
  before once ever enough overall out off over down back away around except despite without within through during due
  like well nor either may might should must cannot cant dont didnt doesnt wont any every each other another many few
  lot lots one ones two thing things something anything nothing everything else first last next same whole today far
  get make makes made say said think thought find found went going want need please thanks times`);
// Adverbs end in -ly, and so do these.
const NOUNS = wordSet("family reply supply assembly jelly belly");
// A link, an address, a mention or a hashtag is one token, and so is never taken for a word.
const TOKEN = /(?:https?:|www\.)\S*|[\w.]*[@#&]\w[\w.]*|[\p{L}\p{N}]+(?:['-][\p{L}\p{N}]+)*|\S/gu;
const REACH = 80;

// What "delay", "delays" and "delayed" share. It need not be a word.
function stem(word) {
  const singular = word.replace(/(?<=..[^su])s$/, "");
  const bare = singular.replace(/(?<=[aeiouy].*)(?:ing|(?<!e)ed)$/, "");
  return bare.length < 3 ? singular : bare.replace(/(?<=...)e$/, "").replace(/y$/, "i").replace(/(?<=..)([^aeiou])\1$/, "$1");
}

// `food` for "cold" in "the food was cold" or "cold food", or "" if no word stands out.
function subjectOf(record, driver) {
  const characters = charactersOf(record);
  const tokens = (start, end) => folded(characters.slice(Math.max(0, start), end).join("")).match(TOKEN) ?? [];
  const before = tokens(driver.start - REACH, driver.start).slice(driver.start > REACH ? 1 : 0);
  const after = tokens(driver.end, driver.end + REACH);
  const polar = new Set(record.drivers.map(({ start, end }) => tokens(start, end).join(" ")));
  const isPassed = (word) => MODIFIERS.has(word) || polar.has(word) || (word.endsWith("ly") && !NOUNS.has(word));
  const isSubject = (word) => /^\p{L}[\p{L}-]{2,}$/u.test(word) && !NO_SUBJECTS.has(word) && !isPassed(word);

  // "The staff were quick and friendly"
  let isLinked = LINKS.has(tokens(driver.start, driver.end)[0]);
  for (const word of [...before].reverse()) {
    if (isLinked && isSubject(word)) return word;
    if (LINKS.has(word)) isLinked = true;
    else if (!isPassed(word) && (isLinked || !["and", ",", "but"].includes(word))) break;
  }
  // "Friendly, quick staff" and "love the staff"
  for (const [place, word] of after.entries()) {
    if (isSubject(word)) return word;
    const joinsAnother = ["and", ","].includes(word) && polar.has(after[place + 1]);
    if (!DETERMINERS.has(word) && !polar.has(word) && !joinsAnother) break;
  }
  // "The app crashes"
  return isSubject(before.at(-1) ?? "") ? before.at(-1) : "";
}

