// One piece's leaves, as in chart/phrases.py, and where the words of rules occur in it.
//
// Most tokens begin no phrase and belong to no rule. So one pass without branches marks the few positions
// that may, and later passes visit only those.
#pragma once

#include <cmath>
#include <vector>

#include "grammar.h"
#include "pieces.h"
#include "positions.h"

namespace jaxparse {

// Where each trigger, which is a rule's run of words, begins in a piece.
class Triggers {
 public:
  explicit Triggers(const Grammar& grammar) : starts_(grammar.patterns_by_trigger.size()) {}

  void clear() {
    for (const int32_t trigger : present) starts_[size_t(trigger)] = 0;
    present.clear();
  }

  void add(int32_t trigger, int start) {
    if (!starts(trigger)) present.push_back(trigger);
    starts_[size_t(trigger)] |= only(start);
  }

  Positions starts(int32_t trigger) const { return starts_[size_t(trigger)]; }

  std::vector<int32_t> present;

 private:
  std::vector<Positions> starts_;
};

class Leaves {
 public:
  explicit Leaves(const Grammar& grammar) : triggers(grammar), grammar_(grammar), has_avx2_(has_avx2()) {}

  // Without `with_open_phrases` some leaves are missing, but no trigger is.
  void find(const Token* tokens, int length, bool with_open_phrases) {
    Positions pairs = 0;
    for (int at = 0; at < length; ++at) {
      words_[at] = &grammar_.words[size_t(tokens[at].word())];
      prefetch(words_[at]);
      prefetch(&words_[at]->leaf);
      extras_[at] = 0;
      if (at) pairs |= only_if(grammar_.trie.may_have(tokens[at - 1].word(), tokens[at].word()), at - 1);
    }
    Positions with_vectors = 0, rule_words = 0;
    for (int at = length - 1; at >= 0; --at) {
      with_vectors = with_vectors << 1 | words_[at]->has_vector;
      rule_words = rule_words << 1 | (words_[at]->trigger != kNone);
    }
    triggers.clear();
    for (const int at : Each{rule_words}) triggers.add(words_[at]->trigger, at);
    // An entry of the table comes before one from vectors, so it is written over it.
    if (with_open_phrases) add_open_phrases(with_vectors);
    for (const int start : Each{pairs}) add_entries(tokens, start, length);
  }

  const Word& word(int position) const { return *words_[position]; }

  // A single token is always a leaf. This has bit `n` if one of `n + 1` tokens ends at `end`, for `n > 0`.
  Positions extras(int end) const { return extras_[end - 1]; }

  const Leaf& single(int end) const { return words_[end - 1]->leaf; }
  const Leaf& longer(int extra, int end) const { return longer_[extra][end - 1]; }
  const Leaf& at(int start, int end) const {
    return end - start > 1 ? longer(end - start - 1, end) : single(end);
  }

  Triggers triggers;

 private:
  // The last tokens of the pairs and of the triples whose corrections pass the threshold.
  struct Large {
    Positions pairs = 0, triples = 0;
  };

  void add(int start, int last, const Leaf& leaf) {
    longer_[last - start][last] = leaf;
    extras_[last] |= only(last - start);
  }

  // Follows the trie from one token, as far as it goes.
  void add_entries(const Token* tokens, int start, int length) {
    int32_t node = tokens[start].word();
    for (int last = start + 1; last < length; ++last) {
      node = grammar_.trie.child(node, tokens[last].word());
      if (!node) return;
      const Fragment& fragment = grammar_.fragments[size_t(node)];
      if (fragment.is_entry) add(start, last, fragment.leaf);
      if (fragment.trigger != kNone) triggers.add(fragment.trigger, start);
    }
  }

  void add_open_phrases(Positions with_vectors) {
    const Positions pairs = with_vectors & with_vectors << 1, triples = pairs & pairs << 1;
    if (!pairs) return;
    const Large large = has_avx2_ ? correct_with_avx2(pairs) : correct_each<correct>(pairs);
    for (const int last : Each{large.pairs}) add_open_phrase(last - 1, last, corrections_[last].pair);
    for (const int last : Each{large.triples & triples})
      add_open_phrase(last - 2, last, corrections_[last].triple);
  }

  void add_open_phrase(int start, int last, Correction correction) {
    const float logit = static_cast<float>(correction.logit) * kCorrectionUnit;
    const float subjectivity = static_cast<float>(correction.subjectivity) * kCorrectionUnit;
    float words_logit = 0, words_subjectivity = 0;
    for (int at = start; at <= last; ++at) {
      words_logit += words_[at]->leaf.logit;
      words_subjectivity += words_[at]->leaf.subjectivity;
    }
    const float score = kPhraseScore * (std::abs(logit) + std::abs(subjectivity));
    add(start, last, {score, words_logit + logit, words_subjectivity + subjectivity, 0});
  }

  // Corrects the pair and the triple that end at each of `lasts`. A triple that does not exist is nonsense.
  template <auto kCorrect>
  JAXPARSE_ALWAYS_INLINE Large correct_each(Positions lasts) {
    const auto is_large = [&](Correction found) {
      return std::abs(int64_t{found.logit}) + std::abs(int64_t{found.subjectivity}) >
             grammar_.phrase_threshold;
    };
    Large large;
    for (const int last : Each{lasts}) {
      const Corrections found = kCorrect(words_[std::max(last - 2, 0)]->vectors, words_[last - 1]->vectors,
                                         words_[last]->vectors, grammar_.phrase_output);
      corrections_[last] = found;
      large.pairs |= only_if(is_large(found.pair), last);
      large.triples |= only_if(is_large(found.triple), last);
    }
    return large;
  }

#ifdef JAXPARSE_AVX2
  JAXPARSE_TARGET_AVX2 Large correct_with_avx2(Positions lasts) { return correct_each<correct_avx2>(lasts); }
#else
  Large correct_with_avx2(Positions) { return {}; }
#endif

  const Grammar& grammar_;
  const bool has_avx2_;
  // Each of these is indexed by a leaf's last token.
  const Word* words_[kMaxPiece];
  Positions extras_[kMaxPiece];
  Corrections corrections_[kMaxPiece];
  Leaf longer_[kMaxPiece][kMaxPiece];
};

}  // namespace jaxparse
