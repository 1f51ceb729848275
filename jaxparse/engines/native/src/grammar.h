// A grammar, checked and laid out for the chart. grammar/grammar.py says what each part means.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "phrases.h"
#include "require.h"
#include "trie.h"
#include "vocabulary.h"

namespace jaxparse {

enum Part { kPrefix, kMiddle, kSuffix };
// The token classes and the features of grammar/scopes.py.
enum TokenClass : uint8_t { kWord, kMark, kConjunction, kFullStop };
enum Feature { kBeforeMark = 6, kDangling = 9, kCrossesMark, kCrossesConjunction, kFeatures };
constexpr size_t kVariants = 18;
constexpr int32_t kNone = -1;

struct Word {
  float denial = 0, closing = 0, opening = 0;
  TokenClass kind = kWord;
  bool opens = false, has_vector = false;
};

// A node of the trie. Without an entry, its logit is 0.
struct Fragment {
  float score = 0, logit = 0, subjectivity = 0;
  bool is_entry = false, overridden = false;
  int32_t trigger = kNone;
};

struct Rule {
  std::string kind, name;
  std::vector<double> coefficients, subjectivity;
  // The sign with which it takes a denial, or 0.
  float denies;
};

// What the chart needs of a rule, in the chart's precision.
struct Variant {
  int32_t rule = kNone;
  float score = 0, constant = 0, first = 0, last = 0, denies = 0;
};

struct Pattern {
  std::array<std::vector<int32_t>, 3> words;
  std::array<int32_t, 3> triggers{kNone, kNone, kNone};
  std::array<float, kFeatures> scopes{};
  std::array<Variant, kVariants> variants;

  int length(Part part) const { return static_cast<int>(words[part].size()); }
};

struct SentenceWeights {
  double first, last, negative, count;
};

class Grammar {
 public:
  Grammar(Vocabulary known, Span<int32_t> parents, Span<int32_t> lasts)
      : vocabulary(std::move(known)),
        trie(parents, lasts, vocabulary.size()),
        words(vocabulary.size()),
        fragments(trie.size()) {}

  // `subjectivity` is empty in a grammar of two classes.
  void set_fragments(Span<uint8_t> is_entry, Span<float> logits, Span<float> scores, Span<float> subjectivity,
                     const std::vector<int32_t>& overridden) {
    const size_t size = fragments.size();
    three_classes = subjectivity.size > 0;
    require(is_entry.size == size && logits.size == size && scores.size == size &&
                subjectivity.size == (three_classes ? size : 0),
            "its arrays differ in length");
    require(!is_entry[0], "the unknown word has an entry");
    for (size_t node = 0; node < size; ++node) {
      fragments[node] = {finite(scores[node]), is_entry[node] ? finite(logits[node]) : 0,
                         three_classes ? finite(subjectivity[node]) : 0, is_entry[node] != 0};
    }
    for (const int32_t node : overridden) {
      require(node > 0 && size_t(node) < size, "an override is not in its dictionary");
      fragments[size_t(node)].overridden = true;
    }
  }

  // `denials` and `boundaries` may be empty.
  void set_words(Span<uint8_t> classes, Span<uint8_t> opens, Span<float> denials, Span<float> boundaries) {
    const size_t size = words.size();
    require(classes.size == size && opens.size == size && (!denials.size || denials.size == size) &&
                (!boundaries.size || boundaries.size == 2 * size),
            "its arrays differ in length");
    for (size_t word = 0; word < size; ++word) {
      require(classes[word] <= kFullStop, "a word has no class");
      words[word] = {denials.size ? finite(denials[word]) : 0,
                     boundaries.size ? finite(boundaries[2 * word]) : 0,
                     boundaries.size ? finite(boundaries[2 * word + 1]) : 0, TokenClass(classes[word]),
                     opens[word] != 0};
    }
  }

  // After `set_words`. `numbers` has the vectors of the first words, and `output` a row for each of theirs.
  void set_phrases(Span<int8_t> numbers, Span<int16_t> output, float threshold) {
    constexpr size_t kSize = sizeof(WordVectors);
    require(numbers.size % kSize == 0 && numbers.size / kSize <= words.size() && output.size == 2 * kWidth,
            "its word vectors have the wrong shape");
    vectors.resize(numbers.size / kSize);
    for (size_t word = 0; word < vectors.size(); ++word) {
      uint8_t *bytes = reinterpret_cast<uint8_t*>(&vectors[word]), any = 0;
      const int8_t* own = numbers.data + word * kSize;
      for (size_t at = 0; at < kSize; ++at) bytes[at] = uint8_t(own[at] + 128), any |= uint8_t(own[at]);
      words[word].has_vector = any != 0;
    }
    for (size_t at = 0; at < kWidth; ++at)
      phrase_output.logit[at] = output[2 * at], phrase_output.subjectivity[at] = output[2 * at + 1];
    phrase_threshold = finite(threshold);
  }

  void add_pattern(const std::array<std::vector<int32_t>, 3>& parts, const std::vector<float>& scopes) {
    require(scopes.empty() || scopes.size() == kFeatures, "a pattern has the wrong number of scope weights");
    Pattern pattern;
    pattern.words = parts;
    for (size_t feature = 0; feature < scopes.size(); ++feature)
      pattern.scopes[feature] = finite(scopes[feature]);
    int32_t key = kNone;
    for (const Part part : {kSuffix, kMiddle, kPrefix}) {
      if (!parts[part].empty()) key = pattern.triggers[part] = trigger_of(parts[part]);
    }
    require(key != kNone, "a rule has no words");
    patterns_by_trigger[size_t(key)].push_back(static_cast<int32_t>(patterns.size()));
    patterns.push_back(std::move(pattern));
  }

  void add_rule(size_t number, size_t variant, const std::string& kind,
                const std::vector<double>& coefficients, float score, const std::vector<double>& subjectivity,
                bool denies) {
    require(number < patterns.size() && variant < kVariants, "a rule has no pattern");
    Pattern& pattern = patterns[number];
    const size_t slots = pattern.length(kMiddle) ? 2 : 1;
    require(coefficients.size() == 1 + slots && subjectivity.size() == (three_classes ? 2 + slots : 0),
            "a rule has the wrong number of coefficients");
    for (const char letter : kind) require(letter >= ' ' && letter <= '~', "a rule's kind is not a name");
    for (const double weight : subjectivity) finite(weight);
    const auto narrow = [&](size_t term) { return finite(static_cast<float>(coefficients[term])); };
    const float sign = !denies ? 0.f : variant % 2 ? 1.f : -1.f;
    pattern.variants[variant] = {static_cast<int32_t>(rules.size()), finite(score), narrow(0),
                                 slots == 2 ? narrow(1) : 0,         narrow(slots), sign};
    rules.push_back({kind, name_of(pattern, variant), coefficients, subjectivity, sign});
  }

  void set_decoding(bool is_linear, float threshold, size_t sites,
                    std::optional<std::array<double, 4>> weights) {
    require(finite(threshold) >= 0 && sites > 0 && sites < 256, "its settings are out of range");
    linear = is_linear, slot_threshold = threshold, max_sites = sites;
    if (!weights) return;
    const auto [first, last, negative, count] = *weights;
    sentences = {finite(first), finite(last), finite(negative), finite(count)};
  }

  Vocabulary vocabulary;
  Trie trie;
  std::vector<Word> words;
  std::vector<Fragment> fragments;
  std::vector<WordVectors> vectors;
  PhraseOutput phrase_output{};
  float phrase_threshold = 0;
  std::vector<Pattern> patterns;
  // Each pattern is listed under its first trigger, so a sentence visits only those that may apply.
  std::vector<std::vector<int32_t>> patterns_by_trigger;
  std::vector<Rule> rules;
  std::optional<SentenceWeights> sentences;
  bool three_classes = false, linear = true;
  float slot_threshold = 0;
  size_t max_sites = 1;

 private:
  int32_t trigger_of(const std::vector<int32_t>& phrase) {
    int32_t node = 0;
    for (const int32_t word : phrase) {
      require(word > 0 && size_t(word) < words.size(), "a rule's word is not in its vocabulary");
      node = node ? trie.child(node, word) : word;
      require(node > 0, "a rule's words are not in its trie");
    }
    int32_t& trigger = fragments[size_t(node)].trigger;
    if (trigger == kNone) {
      trigger = static_cast<int32_t>(patterns_by_trigger.size());
      patterns_by_trigger.emplace_back();
    }
    return trigger;
  }

  // Such as "N -> not P".
  std::string name_of(const Pattern& pattern, size_t variant) const {
    static constexpr const char* kFillers[] = {"NN", "NP", "PN", "PP", "NE", "PE", "EN", "EP", "EE"};
    std::string name = variant % 2 ? "P ->" : "N ->";
    const auto spell = [&](Part part) {
      for (const int32_t word : pattern.words[part]) name.append(" ").append(vocabulary.spell(size_t(word)));
    };
    spell(kPrefix);
    if (pattern.length(kMiddle)) name.append(" ").push_back(kFillers[variant / 2][0]);
    spell(kMiddle);
    name.append(" ").push_back(kFillers[variant / 2][1]);
    spell(kSuffix);
    return name;
  }
};

}  // namespace jaxparse
