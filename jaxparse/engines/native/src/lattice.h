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
  // The number of the rule's words after its last slot.
  int tail;
  // The first mark and the first conjunction from `last_start` on, or a position beyond the piece.
  int next_mark, next_conjunction;
  // That of the last slot's first word.
  float denial;
  // Where the rule's last token may be.
  Positions lasts;
};

class Lattice {
 public:
  explicit Lattice(const Grammar& grammar) : leaves(grammar), grammar_(grammar) {}

  void build(const Token* tokens, int size) {
    leaves.find(tokens, size, true);
    place_rules(size);
  }

  // A width at which the JAX chart loses none of the piece's sites. It leaves the lattice incomplete.
  size_t width(const Token* tokens, int size) {
    leaves.find(tokens, size, false);
    place_rules(size);
    return sites.empty() ? 0 : std::max({present_.size(), sites.size(), rows.size() - 1});
  }

  // What the ranker adds for the site's ending at `end`. The order of the sums is the JAX chart's. Features
  // fire too irregularly for branches, so one that does not fire adds the weight of `kNoFeature`, which is 0.
  float end_score(const Site& site, int end) const {
    const auto& weights = site.pattern->scopes;
    const Ending& ending = endings_[end - 1];
    const auto if_crossed = [&](int position, Feature feature) {
      const Feature choices[] = {kNoFeature, feature};
      return weights[choices[position < end]];
    };
    float total = weights[length_class(end - site.last_start)];
    total += weights[ending.following];
    total += weights[ending.dangling];
    total += if_crossed(site.next_mark, kCrossesMark);
    total += if_crossed(site.next_conjunction, kCrossesConjunction);
    return total + ending.boundary;
  }

  int length = 0;
  Leaves leaves;
  // In order of their heads.
  std::vector<Site> sites;
  // The positions from which the chart holds sequences, in order: 0, and wherever a slot begins.
  std::vector<int> rows;

 private:
  // What holds of any rule that ends with one token: its two features, and the words' own score.
  struct Ending {
    Feature following, dangling;
    float boundary;
  };

  // By `LENGTH_CLASSES` in grammar/scopes.py.
  static size_t length_class(int size) {
    static constexpr uint8_t kClasses[] = {0, 0, 1, 2, 3, 3, 4, 4, 4, 5};
    return kClasses[std::min(size, 9)];
  }

  Positions starts(const Pattern& pattern, Part part) const {
    return leaves.triggers.starts(pattern.triggers[part]);
  }

  void place_rules(int size) {
    length = size;
    sites.clear();
    rows.assign(1, 0);
    find_patterns();
    if (present_.empty()) return;
    classify_words();
    find_sites();
    choose_rows();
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
    // By `TokenClass`.
    static constexpr Feature kFollowing[] = {kNoFeature, kBeforeMark, kBeforeConjunction, kAtEnd};
    static constexpr Feature kPreceding[] = {kNoFeature, kDangling, kDangling, kDangling};
    Positions marks = 0, conjunctions = 0, openers = 0;
    Feature following = kAtEnd;
    float opening = 0;
    for (int at = length - 1; at >= 0; --at) {
      const Word& word = leaves.word(at);
      marks = marks << 1 | (word.kind == kMark);
      conjunctions = conjunctions << 1 | (word.kind == kConjunction);
      openers = openers << 1 | word.opens;
      endings_[at] = {following, kPreceding[word.kind], word.closing + opening};
      following = kFollowing[word.kind];
      opening = word.opening;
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
      const auto next = [&](Positions set) {
        return set >> last_start ? last_start + lowest(set >> last_start) : length;
      };
      const float denial = grammar_.denials[size_t(leaves.word(last_start).leaf.fragment)];
      sites.push_back({&pattern, head, start, first_end, last_start, tail, next(marks_), next(conjunctions_),
                       denial, lasts});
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
  Ending endings_[kMaxPiece];
  // `open_starts_` is where a slot with no rule word before it may begin.
  Positions marks_ = 0, conjunctions_ = 0, open_starts_ = 0;
};

}  // namespace jaxparse
