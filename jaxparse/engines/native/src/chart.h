// The recurrence of chart/cyk.py with a beam of one, filled a row at a time from the right:
//
//     sequence(i, i)   is empty
//     sequence(i, j)   <-  sequence(i, k)  unit(k, j)
//     unit(k, j)       <-  a leaf, or  words [sequence words] sequence words
//
// A piece with no rule words has the one row from 0, and no units but leaves.
//
// Sums are in float and in the JAX chart's order, and the earlier candidate wins a tie, so both choose alike.
#pragma once

#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "lattice.h"

namespace jaxparse {

// A span's best sequence. Its last unit begins at `split`, and is a leaf if `site` is `kNone`.
struct Cell {
  float score, logit;
  int16_t split, site;
};

// The best rule at one site with one end. Its score is -inf if none applies.
struct Applied {
  float score, logit;
  int32_t rule;
};

class Chart {
 public:
  explicit Chart(const Grammar& grammar) : lattice(grammar), grammar_(grammar), applied_(grammar.max_sites) {}

  const Cell& fill(const Token* tokens, int length) {
    lattice.build(tokens, length);
    // A rule's slots start no earlier than the rule does, so going leftwards meets them first.
    size_t first_site = lattice.sites.size();
    Positions rule_lasts = 0;
    for (size_t row = lattice.rows.size(); row-- > 0;) {
      const int start = lattice.rows[row];
      const size_t first_applied = first_site;
      while (first_site > 0 && lattice.sites[first_site - 1].head >= start) {
        rule_lasts |= lattice.sites[--first_site].lasts;
      }
      Cell* const cells = cells_[start];
      cells[start] = {};
      for (int end = start + 1; end <= length; ++end) {
        Cell best = with_leaf(cells, start, end);
        if (has(rule_lasts, end - 1)) try_rules(cells, end, first_site, first_applied, best);
        cells[end] = best;
      }
    }
    return cells_[0][length];
  }

  const Cell& sequence(int start, int end) const { return cells_[start][end]; }
  const Applied& applied(int site, int end) const { return applied_[size_t(site)][size_t(end)]; }

  Lattice lattice;

 private:
  static constexpr float kMaxStrength = 1e4f, kImpossible = -std::numeric_limits<float>::infinity();

  // The best sequence in the row from `start` whose last unit is a leaf.
  Cell with_leaf(const Cell* row, int start, int end) const {
    const Leaf& single = lattice.leaves.single(end);
    Cell best{row[end - 1].score + single.score, row[end - 1].logit + single.logit, int16_t(end - 1), kNone};
    for (const int extra : Each{lattice.leaves.extras(end)}) {
      const int split = end - 1 - extra;
      if (split < start) break;
      const Leaf& leaf = lattice.leaves.longer(extra, end);
      const float score = row[split].score + leaf.score;
      if (score > best.score) best = {score, row[split].logit + leaf.logit, int16_t(split), kNone};
    }
    return best;
  }

  // Improves `best` by the sites from `first_site` on. Earlier rows have applied those from `first_applied`.
  void try_rules(const Cell* row, int end, size_t first_site, size_t first_applied, Cell& best) {
    const Site* const sites = lattice.sites.data();
    // The sites are in order of their heads, so those that begin too late are the last.
    for (size_t number = first_site, count = lattice.sites.size(); number < count && sites[number].head < end;
         ++number) {
      const Site& site = sites[number];
      if (!has(site.lasts, end - 1)) continue;
      Applied& unit = applied_[number][size_t(end)];
      if (number < first_applied) unit = apply_rules(site, end);
      const float score = row[site.head].score + unit.score;
      if (score > best.score)
        best = {score, row[site.head].logit + unit.logit, int16_t(site.head), int16_t(number)};
    }
  }

  Applied apply_rules(const Site& site, int end) const {
    const Cell& first = cells_[site.first_start][site.first_end];
    const Cell& last = cells_[site.last_start][end - site.tail];
    const size_t fillers = fillers_of(first.logit, last.logit, site.first_start == site.first_end);
    Applied best{kImpossible, 0, kNone};
    for (const Variant& rule : site.pattern->variants[fillers]) {
      const float constant = rule.constant + rule.denial_sign * site.denial;
      const float own = std::min(
          constant + rule.first * size_of(first.logit) + rule.last * size_of(last.logit), kMaxStrength);
      // The polarity must agree with the rule's label.
      if (!(own > 0)) continue;
      const float score = first.score + last.score + rule.score + lattice.end_score(site, end);
      if (score > best.score) best = {score, rule.sign * own, rule.rule};
    }
    return best;
  }

  // The place in `kFillers` of the slots' labels. An empty first slot counts as N.
  size_t fillers_of(float first, float last, bool one_slot) const {
    // By the first label and then the last, each in the order N, E, P.
    static constexpr uint8_t kPlaces[3][3] = {{0, 4, 1}, {6, 8, 7}, {2, 5, 3}};
    const float threshold = grammar_.slot_threshold;
    const auto label = [&](float logit) { return 1 + (logit > threshold) - (logit < -threshold); };
    return kPlaces[label(first) * !one_slot][label(last)];
  }

  float size_of(float logit) const {
    return grammar_.linear ? std::abs(logit) : 1 / (1 + std::exp(-std::abs(logit)));
  }

  const Grammar& grammar_;
  // Only the lattice's rows are filled.
  Cell cells_[kMaxPiece][kMaxPiece + 1];
  // By site and end.
  std::vector<std::array<Applied, kMaxPiece + 1>> applied_;
};

}  // namespace jaxparse
