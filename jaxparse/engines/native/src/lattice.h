// One piece's leaves, and the sites where its rules may apply: chart/matching.py and chart/lattice.py.
#pragma once

#include <algorithm>
#include <vector>

#include "leaves.h"

namespace jaxparse {

// Everything about a use of a pattern but its end. With one slot, the first slot is empty.
struct Site {
  const Pattern* pattern;
  int head, first_start, first_end, last_start;
  // Where the rule's last token may be.
  Positions lasts;
};

class Lattice {
 public:
  explicit Lattice(const Grammar& grammar) : leaves(grammar), grammar_(grammar) {}

  void build(const Token* tokens, int size) {
    length = size;
    leaves.find(tokens, length);
    sites.clear();
    rows.assign(1, 0);
    find_patterns();
    if (present_.empty()) return;
    classify_words();
    find_sites();
    choose_rows();
  }

  float denial(const Site& site) const {
    return grammar_.denials[size_t(leaves.word(site.last_start).leaf.fragment)];
  }

  // What the ranker adds for the site's ending at `end`. The order of the sums is the JAX chart's.
  float end_score(const Site& site, int end) const {
    const auto& weights = site.pattern->scopes;
    const int size = end - site.last_start;
    const Word& closing = leaves.word(end - 1);
    const TokenClass following = end < length ? leaves.word(end).kind : kFullStop;
    const Positions scope = before(end) & ~before(site.last_start);
    float total = weights[length_class(size)];
    if (following != kWord) total += weights[size_t(kBeforeMark) + following - kMark];
    if (closing.kind != kWord) total += weights[kDangling];
    if (marks_ & scope) total += weights[kCrossesMark];
    if (conjunctions_ & scope) total += weights[kCrossesConjunction];
    return total + (closing.closing + (end < length ? leaves.word(end).opening : 0));
  }

  int length = 0;
  Leaves leaves;
  // In order of their heads.
  std::vector<Site> sites;
  // The positions from which the chart holds sequences, in order: 0, and wherever a slot begins.
  std::vector<int> rows;

 private:
  // By `LENGTH_CLASSES` in grammar/scopes.py.
  static size_t length_class(int size) {
    static constexpr uint8_t kClasses[] = {0, 0, 1, 2, 3, 3, 4, 4, 4, 5};
    return kClasses[std::min(size, 9)];
  }

  Positions starts(const Pattern& pattern, Part part) const {
    return leaves.triggers.starts(pattern.triggers[part]);
  }

  // The first `max_sites` patterns whose words all occur.
  void find_patterns() {
    present_.clear();
    for (const int32_t trigger : leaves.triggers.present) {
      for (const int32_t number : grammar_.patterns_by_trigger[size_t(trigger)]) {
        const Pattern& pattern = grammar_.patterns[size_t(number)];
        const auto occurs = [&](Part part) {
          return pattern.triggers[part] == kNone || starts(pattern, part);
        };
        if (occurs(kMiddle) && occurs(kSuffix)) present_.push_back(&pattern);
      }
    }
    if (present_.size() > 1) std::sort(present_.begin(), present_.end());
    if (present_.size() > grammar_.max_sites) present_.resize(grammar_.max_sites);
  }

  void classify_words() {
    Positions marks = 0, conjunctions = 0, openers = 0;
    for (int at = 0; at < length; ++at) {
      const Word& word = leaves.word(at);
      marks |= only_if(word.kind == kMark, at);
      conjunctions |= only_if(word.kind == kConjunction, at);
      openers |= only_if(word.opens, at);
    }
    marks_ = marks;
    conjunctions_ = conjunctions;
    open_starts_ = (only(0) | openers << 1) & before(length);
  }

  // Their first `max_sites` sites: by head, then by pattern, then by middle.
  void find_sites() {
    const auto heads = [&](const Pattern& pattern) {
      return pattern.length(kPrefix) ? starts(pattern, kPrefix) : open_starts_;
    };
    Positions all_heads = 0;
    for (const Pattern* pattern : present_) all_heads |= heads(*pattern);
    for (const int head : Each{all_heads}) {
      for (const Pattern* pattern : present_) {
        if (has(heads(*pattern), head)) add_sites(*pattern, head);
      }
    }
  }

  void add_sites(const Pattern& pattern, int head) {
    const int start = head + pattern.length(kPrefix), tail = pattern.length(kSuffix);
    const auto add = [&](int first_end, int last_start) {
      const Positions lasts = tail ? (starts(pattern, kSuffix) & ~before(last_start + 1)) << (tail - 1)
                                   : before(length) & ~before(last_start);
      if (!lasts || sites.size() == grammar_.max_sites) return;
      sites.push_back({&pattern, head, start, first_end, last_start, lasts});
    };
    if (!pattern.length(kMiddle)) {
      add(start, start);
      return;
    }
    for (const int middle : Each{starts(pattern, kMiddle) & ~before(start + 1)}) {
      add(middle, middle + pattern.length(kMiddle));
    }
  }

  // There are `max_sites + 1` rows at most. A site that needs a later one is dropped.
  void choose_rows() {
    Positions wanted = 0;
    for (const Site& site : sites) wanted |= only(site.first_start) | only(site.last_start);
    for (const int start : Each{wanted & ~only(0)}) {
      if (rows.size() <= grammar_.max_sites) rows.push_back(start);
    }
    const auto is_lost = [&](const Site& site) { return site.last_start > rows.back(); };
    sites.erase(std::remove_if(sites.begin(), sites.end(), is_lost), sites.end());
  }

  const Grammar& grammar_;
  std::vector<const Pattern*> present_;
  // `open_starts_` is where a slot with no rule word before it may begin.
  Positions marks_ = 0, conjunctions_ = 0, open_starts_ = 0;
};

}  // namespace jaxparse
