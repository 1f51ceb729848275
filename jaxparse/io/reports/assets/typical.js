// The words in which this file speaks of each topic: common in its clauses, and rare in those of other topics.
const TYPICAL_PHRASES = 4, TYPICAL_SAMPLE = 300, PAIR_WORTH = 1.7, SAMPLED_RECORDS = 8000;
const HAN = /\p{Script=Han}/u, typicalPhrases = new Map();
const segmenter = Intl.Segmenter && new Intl.Segmenter("zh", { granularity: "word" });

// A clause's distinct words and pairs of words, without those that only link, grade or judge.
function phrasesIn(clause, language) {
  const classes = Object.values(classesOf(language)), isChinese = segmenter && HAN.test(clause);
  const words = isChinese ? Array.from(segmenter.segment(clause), ({ segment }) => segment) : folded(clause).match(TOKEN) ?? [];
  const isTelling = (word = "") => (isChinese ? /^\p{L}{2,}$/u : /^\p{L}[\p{L}-]{2,}$/u).test(word)
    && !classes.some((own) => own.has(word)) && !(language === "en" && (NO_SUBJECTS.has(word) || MODIFIERS.has(word)));
  const pairs = words.slice(1).flatMap((word, before) => (
    isTelling(words[before]) && isTelling(word) ? [words[before] + (isChinese ? "" : " ") + word] : []));
  return new Set([...words.filter(isTelling), ...pairs]);
}

// For each topic, the number of clauses that hold each phrase, as estimated from a sample.
function countPhrases() {
  const clauses = new Map();
  for (const record of spread(records, SAMPLED_RECORDS)) {
    for (const mention of record.mentions.filter(topicOf)) entry(clauses, topicOf(mention), Array).push([record, mention]);
  }
  return new Map([...clauses].map(([topic, own]) => {
    const sample = spread(own, TYPICAL_SAMPLE);
    const totals = tally(sample.flatMap(([record, mention]) => [...phrasesIn(wordsAt(record, mention), record.language)]));
    return [topic, { totals, scale: own.length / sample.length }];
  }));
}

function findTypicalPhrases() {
  const counted = countPhrases(), everywhere = new Map();
  for (const { totals, scale } of counted.values()) {
    for (const [phrase, times] of totals) everywhere.set(phrase, (everywhere.get(phrase) ?? 0) + scale * times);
  }
  return new Map([...counted].map(([topic, { totals }]) => {
    const worths = [...totals].filter(([, times]) => times > 1)
      .map(([phrase, times]) => [phrase, times ** 2 / everywhere.get(phrase) * (phrase.includes(" ") ? PAIR_WORTH : 1)]);
    // The topic's own name says nothing new, nor does a second form of a word.
    const chosen = [], used = new Set(), name = stem(folded(topic));
    for (const phrase of commonest(worths, 8 * TYPICAL_PHRASES)) {
      const stems = phrase.split(" ").map(stem);
      if (stems.join(" ") === name || stems.some((each) => used.has(each))) continue;
      chosen.push(phrase);
      for (const each of stems) used.add(each);
    }
    return [topic, chosen.slice(0, TYPICAL_PHRASES)];
  }));
}

const typicalOf = (topic) => entry(typicalPhrases, byTheme, findTypicalPhrases).get(topic) ?? [];
