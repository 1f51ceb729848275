// One piece's leaves, and the sites where its rules may apply: chart/matching.py and chart/lattice.py.
#pragma once

#include <algorithm>
#include <bitset>
#include <cmath>
#include <vector>

#include "grammar.h"
#include "pieces.h"

namespace jaxparse {

// `node` is of the trie, or negative for a phrase whose numbers come from word vectors.
struct Leaf {
  int32_t start, node;
  float score, logit;
};

// Everything about a use of a pattern but its end. With one slot, the first slot is empty.
struct Site {
  const Pattern* pattern;
  int head, first_start, first_end, last_start;
  // Bit `p` is set if the rule's last token may be at `p`.
  uint64_t lasts;
};

class Lattice {
 public:
  explicit Lattice(const Grammar& grammar)
      : grammar_(grammar), occurrences_(grammar.patterns_by_trigger.size()) {}

  void build(const Token* tokens, int size) {
    length = size;
    for (int at = 0; at < length; ++at) {
      prefetch(words_[at] = &grammar_.words[size_t(tokens[at].word())]);
      if (size_t(tokens[at].word()) < grammar_.vectors.size()) {
        const WordVectors* own = vectors_[at] = &grammar_.vectors[size_t(tokens[at].word())];
        prefetch(own->first), prefetch(own->last);
      }
      if (at) grammar_.trie.expect(tokens[at - 1].word(), tokens[at].word());
    }
    find_matches(tokens);
    find_leaves();
    find_patterns();
    find_sites();
    choose_rows();
    if (!sites.empty()) find_marks();
    for (const int32_t trigger : triggers_) occurrences_[size_t(trigger)] = 0;
  }

  // The leaves whose last token is at `last`, the shortest first.
  Span<Leaf> leaves(int last) const {
    return {leaves_.data() + leaf_bounds_[last], leaf_bounds_[last + 1] - leaf_bounds_[last]};
  }

  // That of a `Leaf::node`.
  float subjectivity(int32_t node) const {
    return node < 0 ? phrase_subjectivities_[~node] : grammar_.fragments[size_t(node)].subjectivity;
  }

  float denial(const Site& site) const { return words_[site.last_start]->denial; }

  // What the ranker adds for the site's ending at `end`. The order of the sums is the JAX chart's.
  float end_score(const Site& site, int end) const {
    const auto& weights = site.pattern->scopes;
    const int size = end - site.last_start;
    const TokenClass following = end < length ? words_[end]->kind : kFullStop;
    float total = weights[size_t((size > 1) + (size > 2) + (size > 3) + (size > 5) + (size > 8))];
    if (following != kWord) total += weights[size_t(kBeforeMark) + following - kMark];
    if (words_[end - 1]->kind != kWord) total += weights[kDangling];
    const uint64_t scope = below(end) & ~below(site.last_start);
    if (marks_ & scope) total += weights[kCrossesMark];
    if (conjunctions_ & scope) total += weights[kCrossesConjunction];
    return total + (words_[end - 1]->closing + (end < length ? words_[end]->opening : 0));
  }

  int length = 0;
  // In order of their heads.
  std::vector<Site> sites;
  // The positions from which the chart holds sequences, in order: 0, and wherever a slot begins.
  std::vector<int> rows;

 private:
  // A sequence of the trie, and where it stands.
  struct Match {
    int16_t start, last;
    int32_t node;
  };

  // A piece has at most 64 tokens, so a set of positions is one word of bits.
  static uint64_t bit(int position) { return uint64_t{1} << position; }
  static uint64_t below(int end) { return end <= 0 ? 0 : end >= kMaxPiece ? ~uint64_t{0} : bit(end) - 1; }
  static int count(uint64_t positions) { return static_cast<int>(std::bitset<64>(positions).count()); }
  static int lowest(uint64_t positions) { return count(~positions & (positions - 1)); }

  // By their last token, and then the shortest first.
  void find_matches(const Token* tokens) {
    matches_.clear();
    size_t earlier = 0;
    for (int16_t last = 0; last < length; ++last) {
      const auto add = [&](int16_t start, int32_t node) {
        prefetch(&grammar_.fragments[size_t(node)]);
        // Field by field: a struct that has just been put together is slow to copy.
        Match& match = matches_.emplace_back();
        match.start = start, match.last = last, match.node = node;
      };
      const size_t own = matches_.size();
      const int32_t word = tokens[last].word();
      add(last, word);
      for (; earlier < own; ++earlier) {
        if (const int32_t node = grammar_.trie.child(matches_[earlier].node, word))
          add(matches_[earlier].start, node);
      }
    }
  }

  // A single token is always a leaf. This also notes where the rules' words occur.
  void find_leaves() {
    leaves_.clear(), triggers_.clear();
    int run = 0;
    for (size_t at = 0; at < matches_.size(); ++at) {
      const auto [start, last, node] = matches_[at];
      const Fragment& fragment = grammar_.fragments[size_t(node)];
      if (fragment.is_entry || start == last) {
        Leaf& leaf = leaves_.emplace_back();
        leaf.start = start, leaf.node = node, leaf.score = fragment.score, leaf.logit = fragment.logit;
      }
      if (start == last) singles_[last] = &fragment, run = words_[last]->has_vector ? run + 1 : 0;
      if (run > 1 && (at + 1 == matches_.size() || matches_[at + 1].last > last)) add_phrases(last, run > 2);
      leaf_bounds_[last + 1] = leaves_.size();
      if (fragment.trigger == kNone) continue;
      uint64_t& starts = occurrences_[size_t(fragment.trigger)];
      if (!starts) triggers_.push_back(fragment.trigger);
      starts |= bit(start);
    }
  }

  // The pair and the triple that end at `last`, if their corrections are large and the table lacks them.
  void add_phrases(int last, bool has_triple) {
    const Corrections found = correct(*vectors_[last - 1 - has_triple], *vectors_[last - 1], *vectors_[last],
                                      grammar_.phrase_output);
    for (int triple = 0; triple <= int{has_triple}; ++triple) {
      float logit = static_cast<float>(found.values[2 * triple]) * kCorrectionUnit;
      float second = static_cast<float>(found.values[2 * triple + 1]) * kCorrectionUnit;
      const float size = std::abs(logit) + std::abs(second);
      if (!(size > grammar_.phrase_threshold)) continue;
      const int start = last - 1 - triple, number = 2 * last + triple;
      auto place = leaves_.begin() + static_cast<ptrdiff_t>(leaf_bounds_[last]);
      while (place != leaves_.end() && place->start > start) ++place;
      if (place != leaves_.end() && place->start == start) continue;
      float words_logit = 0, words_second = 0;
      for (int at = start; at <= last; ++at)
        words_logit += singles_[at]->logit, words_second += singles_[at]->subjectivity;
      phrase_subjectivities_[number] = words_second + second;
      leaves_.insert(place, {start, ~number, kPhraseScore * size, words_logit + logit});
    }
  }

  uint64_t starts(const Pattern& pattern, Part part) const {
    return occurrences_[size_t(pattern.triggers[part])];
  }

  // The first `max_sites` patterns whose words all occur.
  void find_patterns() {
    present_.clear();
    for (const int32_t trigger : triggers_) {
      for (const int32_t number : grammar_.patterns_by_trigger[size_t(trigger)]) {
        const Pattern& pattern = grammar_.patterns[size_t(number)];
        const auto occurs = [&](Part part) {
          return pattern.triggers[part] == kNone || starts(pattern, part);
        };
        if (occurs(kMiddle) && occurs(kSuffix)) present_.push_back(&pattern);
      }
    }
    std::sort(present_.begin(), present_.end());
    if (present_.size() > grammar_.max_sites) present_.resize(grammar_.max_sites);
  }

  // Their first `max_sites` sites: by head, then by pattern, then by middle.
  void find_sites() {
    sites.clear();
    if (present_.empty()) return;
    uint64_t opens = 1, all_heads = 0;
    for (int at = 1; at < length; ++at) opens |= uint64_t{words_[at - 1]->opens} << at;
    const auto heads = [&](const Pattern& pattern) {
      return pattern.length(kPrefix) ? starts(pattern, kPrefix) : opens;
    };
    for (const Pattern* pattern : present_) all_heads |= heads(*pattern);
    for (; all_heads; all_heads &= all_heads - 1) {
      const int head = lowest(all_heads);
      for (const Pattern* pattern : present_) {
        if (heads(*pattern) & bit(head)) add_sites(*pattern, head);
      }
    }
  }

  void add_sites(const Pattern& pattern, int head) {
    const int start = head + pattern.length(kPrefix), tail = pattern.length(kSuffix);
    const auto add = [&](int first_end, int last_start) {
      const uint64_t lasts = tail ? (starts(pattern, kSuffix) & ~below(last_start + 1)) << (tail - 1)
                                  : below(length) & ~below(last_start);
      if (!lasts || sites.size() == grammar_.max_sites) return;
      sites.push_back({&pattern, head, start, first_end, last_start, lasts});
    };
    if (!pattern.length(kMiddle)) return add(start, start);
    for (uint64_t middles = starts(pattern, kMiddle) & ~below(start + 1); middles; middles &= middles - 1) {
      add(lowest(middles), lowest(middles) + pattern.length(kMiddle));
    }
  }

  // There are `max_sites + 1` rows at most. A site that needs a later one is dropped.
  void choose_rows() {
    uint64_t wanted = 1;
    for (const Site& site : sites) wanted |= bit(site.first_start) | bit(site.last_start);
    rows.clear();
    for (; wanted && rows.size() <= grammar_.max_sites; wanted &= wanted - 1) rows.push_back(lowest(wanted));
    const auto lost = [&](const Site& site) { return site.last_start > rows.back(); };
    sites.erase(std::remove_if(sites.begin(), sites.end(), lost), sites.end());
  }

  void find_marks() {
    marks_ = conjunctions_ = 0;
    for (int at = 0; at < length; ++at) {
      marks_ |= uint64_t{words_[at]->kind == kMark} << at;
      conjunctions_ |= uint64_t{words_[at]->kind == kConjunction} << at;
    }
  }

  const Grammar& grammar_;
  const Word* words_[kMaxPiece];
  const WordVectors* vectors_[kMaxPiece];
  const Fragment* singles_[kMaxPiece];
  float phrase_subjectivities_[2 * kMaxPiece];
  uint64_t marks_ = 0, conjunctions_ = 0;
  std::vector<Match> matches_;
  std::vector<Leaf> leaves_;
  size_t leaf_bounds_[kMaxPiece + 1] = {0};
  // Where each trigger starts, and the triggers that occur.
  std::vector<uint64_t> occurrences_;
  std::vector<int32_t> triggers_;
  std::vector<const Pattern*> present_;
};

}  // namespace jaxparse
