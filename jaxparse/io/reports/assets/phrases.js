// Drivers, gathered into phrases: "delayed", "was delayed again" and "flight delays" count as one.
const spellings = new Map(), wordClasses = new Map();
// A phrase joins a shorter one only if that drives this share of the texts that it does.
const LEAST_HEAD_SHARE = 0.2;
const WORD = /[\p{L}\p{N}][\p{L}\p{M}\p{N}]*(?:['-][\p{L}\p{N}]+)*|\p{Extended_Pictographic}/gu;

// The closed classes of a language's words, as sets.
const classesOf = (language) => entry(wordClasses, language, () => Object.fromEntries(
  ["stop", "degree", "negators", "judging"].map((name) => [name, new Set(whole.words[language]?.[name])])));

function spellingOf(written, sign, language) {
  const spelling = entry(spellings, sign + written, () => ({ name: folded(decoded(written)), sign, language, times: 0 }));
  spelling.times += 1;
  return spelling;
}

// The stems of a spelling's words, without those that only link or grade. Every negator is "not".
function contentOf({ name, language }) {
  const { stop, degree, negators } = classesOf(language), words = name.replace(/\b(?:\w+n't|cannot)\b/g, "not").match(WORD) ?? [];
  const content = words.filter((word) => !stop.has(word) && !degree.has(word)).map((word) => (negators.has(word) ? "not" : stem(word)));
  return content.some((word) => word !== "not") ? content : [name];
}

// The commonest phrase of the same sign that is a word of this one, or two neighbouring words. A negation is kept.
function headOf({ sign, content, times }, phrases) {
  const negation = content.includes("not") ? ["not"] : [], rest = content.filter((word) => word !== "not");
  const parts = rest.flatMap((word, place) => [[word], rest.slice(place, place + 2)]).map((part) => [...negation, ...part]);
  const heads = parts.filter((part) => part.length < content.length).map((part) => phrases.get(sign + part.join(" ")));
  return heads.filter((head) => head && head.times >= LEAST_HEAD_SHARE * times).sort((a, b) => b.times - a.times)[0];
}

// Gives each spelling its `phrase`, which has the name of its head's commonest spelling. Returns all the phrases.
function gatherPhrases() {
  const phrases = new Map();
  for (const spelling of [...spellings.values()].sort((a, b) => b.times - a.times)) {
    const { sign, name } = spelling, content = contentOf(spelling);
    const make = () => ({ sign, content, name, label: sign ? "positive" : "negative", times: 0 });
    spelling.phrase = entry(phrases, sign + content.join(" "), make);
    spelling.phrase.times += spelling.times;
  }
  for (const phrase of phrases.values()) phrase.head = headOf(phrase, phrases);
  for (const spelling of spellings.values()) {
    while (spelling.phrase.head) spelling.phrase = spelling.phrase.head;
  }
  return [...phrases.values()].filter(({ head }) => !head).map((phrase, number) => Object.assign(phrase, { number }));
}
