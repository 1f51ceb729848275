// The recurrence of chart/cyk.py with a beam of one, filled by end position:
//
//     sequence(i, i)   is empty
//     sequence(i, j)   <-  sequence(i, k)  unit(k, j)
//     unit(k, j)       <-  a leaf, or  words [sequence words] sequence words
//
// Sums are in float and in the JAX chart's order, and the earlier candidate wins a tie, so both choose alike.
#pragma once

#include <cmath>
#include <limits>
#include <vector>

#include "lattice.h"

namespace jaxparse {

// A leaf, whose `what` is its `Leaf::node`, or a rule at a site, whose `what` is the rule's number.
struct Unit {
  int16_t start, site;
  int32_t what;
  float logit;
};

// A span's best sequence, and its last unit.
struct Cell {
  float score, logit;
  Unit unit;
};

class Chart {
 public:
  explicit Chart(const Grammar& grammar) : lattice(grammar), grammar_(grammar) {}

  const Cell& fill(const Token* tokens, int length) {
    lattice.build(tokens, length);
    for (const int start : lattice.rows) cells_[start][start] = {};
    for (int end = 1; end <= length; ++end) {
      // A rule's slots start no earlier than the rule does, so going leftwards meets them first.
      applied_.clear();
      size_t site = lattice.sites.size();
      for (size_t row = lattice.rows.size(); row-- > 0;) {
        const int start = lattice.rows[row];
        if (start >= end) continue;
        while (site > 0 && lattice.sites[site - 1].head >= start) apply_rules(--site, end);
        glue(start, end);
      }
    }
    return cells_[0][length];
  }

  const Cell& sequence(int start, int end) const { return cells_[start][end]; }

  Lattice lattice;

 private:
  static constexpr float kMaxStrength = 1e4f;

  struct Applied {
    float score;
    Unit unit;
  };

  // The place in `FILLERS` of the slots' labels.
  size_t fillers_of(float first, float last, bool one_slot) const {
    const bool first_faint = !one_slot && std::abs(first) <= grammar_.slot_threshold;
    const bool last_faint = std::abs(last) <= grammar_.slot_threshold;
    const size_t one = first > 0, other = last > 0;
    return first_faint ? (last_faint ? 8 : 6 + other) : last_faint ? 4 + one : 2 * one + other;
  }

  float size_of(float logit) const {
    return grammar_.linear ? std::abs(logit) : 1 / (1 + std::exp(-std::abs(logit)));
  }

  void apply_rules(size_t number, int end) {
    const Site& site = lattice.sites[number];
    if (!(site.lasts >> (end - 1) & 1)) return;
    const Cell& first = cells_[site.first_start][site.first_end];
    const Cell& last = cells_[site.last_start][end - site.pattern->length(kSuffix)];
    const size_t fillers = fillers_of(first.logit, last.logit, site.first_start == site.first_end);
    Applied best{-std::numeric_limits<float>::infinity(), {int16_t(site.head), int16_t(number), kNone, 0}};
    for (const size_t label : {0u, 1u}) {
      const Variant& rule = site.pattern->variants[2 * fillers + label];
      if (rule.rule == kNone) continue;
      const float constant = rule.constant + rule.denies * lattice.denial(site);
      const float own = std::min(
          constant + rule.first * size_of(first.logit) + rule.last * size_of(last.logit), kMaxStrength);
      // The polarity must agree with the rule's label.
      if (!(own > 0)) continue;
      const float score = first.score + last.score + rule.score + lattice.end_score(site, end);
      if (score > best.score)
        best.score = score, best.unit.what = rule.rule, best.unit.logit = label ? own : -own;
    }
    if (best.unit.what != kNone) applied_.push_back(best);
  }

  void glue(int start, int end) {
    const Cell* row = cells_[start];
    const Span<Leaf> leaves = lattice.leaves(end - 1);
    const Leaf* leaf = &leaves[0];
    float score = row[end - 1].score + leaf->score;
    for (size_t at = 1; at < leaves.size && leaves[at].start >= start; ++at) {
      const float other = row[leaves[at].start].score + leaves[at].score;
      if (other > score) score = other, leaf = &leaves[at];
    }
    Unit unit{int16_t(leaf->start), kNone, leaf->node, leaf->logit};
    for (auto rule = applied_.rbegin(); rule != applied_.rend(); ++rule) {
      const float other = row[rule->unit.start].score + rule->score;
      if (other > score) score = other, unit = rule->unit;
    }
    cells_[start][end] = {score, row[unit.start].logit + unit.logit, unit};
  }

  const Grammar& grammar_;
  // Only the lattice's rows are filled.
  Cell cells_[kMaxPiece][kMaxPiece + 1];
  // The best rule of each site that can end at the current position, from the right.
  std::vector<Applied> applied_;
};

}  // namespace jaxparse
