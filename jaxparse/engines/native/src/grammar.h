// A grammar, checked and laid out for the chart. grammar/grammar.py says what each part means.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>
#include <string>
#include <vector>

#include "clause_words.h"
#include "decision.h"
#include "phrases.h"
#include "prefetch.h"
#include "require.h"
#include "trie.h"
#include "vocabulary.h"

namespace jaxparse {

enum Part { kPrefix, kMiddle, kSuffix };
// The token classes and the features of grammar/scopes.py.
enum TokenClass : uint8_t { kWord, kMark, kConjunction, kFullStop };
enum Feature : uint8_t {
  kBeforeMark = 6,
  kBeforeConjunction,
  kAtEnd,
  kDangling,
  kCrossesMark,
  kCrossesConjunction,
  kFeatures,
  kNoFeature = kFeatures
};
// The labels of a pattern's first and last slot, as in grammar/rules.py. Each has a variant for N and for P.
constexpr std::string_view kFillers[] = {"NN", "NP", "PN", "PP", "NE", "PE", "EN", "EP", "EE"};
constexpr size_t kVariants = 2 * std::size(kFillers);
constexpr int32_t kNone = -1;

// `fragment` is its node of the trie, or 0 for a phrase whose numbers come from word vectors.
struct Leaf {
  float score = 0, logit = 0, subjectivity = 0;
  int32_t fragment = 0;
};

// A node of the trie. Without an entry, its logit and its subjectivity are 0.
struct Fragment {
  Leaf leaf;
  int32_t trigger = kNone;
  bool is_entry = false, overridden = false;
};

// All that the chart reads for each token, in two cache lines. `leaf` and `trigger` repeat its `Fragment`'s.
struct alignas(64) Word {
  WordVectors vectors{};
  Leaf leaf;
  int32_t trigger = kNone;
  // What the ranker adds to a rule that ends with this word, and to one that ends before it.
  float closing = 0, opening = 0;
  TokenClass kind = kWord;
  bool opens = false, has_vector = false;
};

// As `Rule` in grammar/rules.py. `name` is for display, and `slots` has the label that each slot demands.
struct Rule {
  std::string kind, name, slots;
  size_t pattern;
  std::vector<double> coefficients, subjectivity_coefficients;
  SubjectivityWeights subjectivity;
  // The sign with which it takes a denial, or 0.
  float denial_sign;
};

// What the chart needs of a rule, in the chart's precision. `sign` is 1 for the label P, and -1 for N.
struct Variant {
  int32_t rule;
  float sign, score, constant, first, last, denial_sign;
};

// A pattern's rules for one of `kFillers`: none, one, or that for N and then that for P.
struct Variants {
  void add(const Variant& variant) {
    const bool replaces = size && rules[0].sign == variant.sign;
    if (size == 1 && !replaces) rules[1] = rules[0];
    size = std::min(size + !replaces, 2);
    rules[size == 2 && variant.sign > 0 ? 1 : 0] = variant;
  }

  const Variant* begin() const { return rules; }
  const Variant* end() const { return rules + size; }

  int size = 0;
  Variant rules[2] = {};
};

struct Pattern {
  std::array<std::vector<int32_t>, 3> words;
  std::array<int32_t, 3> triggers{kNone, kNone, kNone};
  std::array<float, kFeatures + 1> scopes{};
  std::array<Variants, std::size(kFillers)> variants;

  int length(Part part) const { return static_cast<int>(words[part].size()); }
};

class Grammar {
 public:
  Grammar(Vocabulary known, Span<int32_t> parents, Span<int32_t> lasts)
      : vocabulary(std::move(known)),
        trie(parents, lasts, vocabulary.size()),
        words(vocabulary.size()),
        denials(vocabulary.size()),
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
      Fragment& fragment = fragments[node];
      fragment.is_entry = is_entry[node];
      fragment.leaf = {finite(scores[node]), 0, 0, int32_t(node)};
      if (fragment.is_entry) fragment.leaf.logit = finite(logits[node]);
      if (fragment.is_entry && three_classes) fragment.leaf.subjectivity = finite(subjectivity[node]);
      if (node < words.size()) words[node].leaf = fragment.leaf;
    }
    for (const int32_t node : overridden) {
      require(node > 0 && size_t(node) < size, "an override is not in its dictionary");
      fragments[size_t(node)].overridden = true;
    }
    has_overrides = !overridden.empty();
  }

  // `word_denials` and `boundaries` may be empty.
  void set_words(Span<uint8_t> classes, Span<uint8_t> opens, Span<float> word_denials,
                 Span<float> boundaries) {
    const size_t size = words.size();
    require(classes.size == size && opens.size == size && (!word_denials.size || word_denials.size == size) &&
                (!boundaries.size || boundaries.size == 2 * size),
            "its arrays differ in length");
    for (size_t number = 0; number < size; ++number) {
      require(classes[number] <= kFullStop, "a word has no class");
      Word& word = words[number];
      word.kind = TokenClass(classes[number]);
      word.opens = opens[number];
      if (word_denials.size) denials[number] = finite(word_denials[number]);
      if (!boundaries.size) continue;
      word.closing = finite(boundaries[2 * number]);
      word.opening = finite(boundaries[2 * number + 1]);
    }
  }

  // `numbers` has the vectors of the first words, and `output` a row for each number of a vector.
  void set_phrases(Span<int8_t> numbers, Span<int16_t> output, float threshold) {
    constexpr size_t kSize = sizeof(WordVectors);
    require(numbers.size % kSize == 0 && numbers.size / kSize <= words.size() && output.size == 2 * kWidth,
            "its word vectors have the wrong shape");
    for (size_t number = 0; number < numbers.size / kSize; ++number) {
      const int8_t* own = numbers.data + number * kSize;
      std::memcpy(&words[number].vectors, own, kSize);
      words[number].has_vector = std::any_of(own, own + kSize, [](int8_t value) { return value != 0; });
    }
    for (size_t at = 0; at < kWidth; ++at) {
      phrase_output.logit[at] = output[2 * at];
      phrase_output.subjectivity[at] = output[2 * at + 1];
    }
    phrase_threshold = int64_t(std::floor(std::clamp(finite(threshold) / kCorrectionUnit, -1.f, 1e18f)));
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
    const bool is_positive = variant % 2;
    const float sign = is_positive ? 1.f : -1.f, denial_sign = denies ? sign : 0;
    const float first = slots == 2 ? narrow(1) : 0;
    pattern.variants[variant / 2].add(
        {int32_t(rules.size()), sign, finite(score), narrow(0), first, narrow(slots), denial_sign});

    SubjectivityWeights weights;
    if (three_classes) {
      weights = {subjectivity[0], subjectivity[1], slots == 2 ? subjectivity[2] : 0, subjectivity.back()};
    }
    const std::string labels(kFillers[variant / 2].substr(2 - slots));
    const std::string name = name_of(is_positive, pattern, labels);
    rules.push_back({kind, name, labels, number, coefficients, subjectivity, weights, denial_sign});
  }

  void set_decoding(bool is_linear, float threshold, size_t sites,
                    std::optional<std::array<double, 4>> weights) {
    require(finite(threshold) >= 0 && sites > 0 && sites < 256, "its settings are out of range");
    linear = is_linear;
    slot_threshold = threshold;
    max_sites = sites;
    if (!weights) return;
    const auto [first, last, negative, length] = *weights;
    sentences = {finite(first), finite(last), finite(negative), finite(length)};
  }

  // Whether a word is one of a rule's own.
  bool has_word(const Rule& rule, std::string_view word) const {
    for (const std::vector<int32_t>& part : patterns[rule.pattern].words) {
      for (const int32_t number : part) {
        if (vocabulary.spell(size_t(number)) == word) return true;
      }
    }
    return false;
  }

  Vocabulary vocabulary;
  Trie trie;
  ClauseWords clause_words;
  std::vector<Word> words;
  std::vector<float> denials;
  std::vector<Fragment> fragments;
  PhraseOutput phrase_output{};
  // In units of `kCorrectionUnit`.
  int64_t phrase_threshold = 0;
  std::vector<Pattern> patterns;
  // Each pattern is listed under its first trigger, so a sentence visits only those that may apply.
  std::vector<std::vector<int32_t>> patterns_by_trigger;
  std::vector<Rule> rules;
  std::optional<SentenceWeights> sentences;
  bool three_classes = false, has_overrides = false, linear = true;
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
    if (size_t(node) < words.size()) words[size_t(node)].trigger = trigger;
    return trigger;
  }

  // Such as "N -> not P".
  std::string name_of(bool is_positive, const Pattern& pattern, const std::string& slots) const {
    std::string name = is_positive ? "P ->" : "N ->";
    const auto spell = [&](Part part) {
      for (const int32_t word : pattern.words[part]) name.append(" ").append(vocabulary.spell(size_t(word)));
    };
    spell(kPrefix);
    if (slots.size() == 2) name.append(" ").push_back(slots.front());
    spell(kMiddle);
    name.append(" ").push_back(slots.back());
    spell(kSuffix);
    return name;
  }
};

}  // namespace jaxparse
