// Finding a text's best tree: fill each piece's chart, and follow its back-pointers as far as is needed.
#pragma once

#include "chart.h"
#include "tree.h"

namespace jaxparse {

// How much of a tree a caller will read. Each includes those before it.
enum class Need { kLogit, kSubjectivity, kNodes };

class Search {
 public:
  explicit Search(const Grammar& grammar) : grammar_(grammar), chart_(grammar) {}

  void parse(Span<Token> tokens, size_t characters, Need need, Tree& tree) {
    tree.begin(tokens, characters);
    nodes_ = &tree.nodes;
    for_each_piece(tokens.data, tokens.size, [&](size_t start, size_t end) {
      const int length = static_cast<int>(end - start);
      const Cell& best = chart_.fill(tokens.data + start, length);
      origin_ = start;
      double subjectivity = 0;
      if (need == Need::kNodes) {
        subjectivity = follow_sequence<true>(kNone, 0, length);
      } else if (need == Need::kSubjectivity && grammar_.three_classes) {
        subjectivity = follow_sequence<false>(kNone, 0, length);
      }
      tree.add_piece(best.score, best.logit, subjectivity);
    });
    tree.finish();
  }

 private:
  // These return the subjectivity of what they follow. With `kKeeps`, they add its nodes under `parent`.

  template <bool kKeeps>
  double follow_sequence(int32_t parent, int start, int end) {
    const Cell& whole = chart_.sequence(start, end);
    if (whole.split == start) return follow_last_unit<kKeeps>(parent, whole, end);
    // The back-pointers lead leftwards, and nodes are in text order.
    Positions lasts = 0;
    for (int at = end; at > start; at = chart_.sequence(start, at).split) lasts |= only(at - 1);
    const int32_t glue = open<kKeeps>(parent, kGlue, 0, whole.logit, start, end);
    double sum = 0;
    for (const int last : Each{lasts}) {
      sum += follow_last_unit<kKeeps>(glue, chart_.sequence(start, last + 1), last + 1);
    }
    return close<kKeeps>(glue, sum);
  }

  template <bool kKeeps>
  JAXPARSE_ALWAYS_INLINE double follow_last_unit(int32_t parent, const Cell& sequence, int end) {
    if (sequence.site != kNone) return follow_rule<kKeeps>(parent, sequence.site, end);
    const Leaf& leaf = chart_.lattice.leaves.at(sequence.split, end);
    const int32_t node = open<kKeeps>(parent, kLeaf, leaf.fragment, leaf.logit, sequence.split, end);
    return close<kKeeps>(node, leaf.subjectivity);
  }

  template <bool kKeeps>
  double follow_rule(int32_t parent, int site_number, int end) {
    const Site& site = chart_.lattice.sites[size_t(site_number)];
    const Applied& unit = chart_.applied(site_number, end);
    const int32_t node = open<kKeeps>(parent, unit.rule, 0, unit.logit, site.head, end);
    const bool has_first = site.first_start < site.first_end;
    const double first = has_first ? follow_sequence<kKeeps>(node, site.first_start, site.first_end) : 0;
    const double last = follow_sequence<kKeeps>(node, site.last_start, end - site.tail);
    if (!grammar_.three_classes) return close<kKeeps>(node, 0);
    const SubjectivityWeights& weights = grammar_.rules[size_t(unit.rule)].subjectivity;
    return close<kKeeps>(node, rule_subjectivity(weights, unit.logit, first, last));
  }

  template <bool kKeeps>
  int32_t open(int32_t parent, int32_t rule, int32_t fragment, float logit, int start, int end) {
    if (!kKeeps) return kNone;
    nodes_->push_back({parent, rule, fragment, logit, 0, origin_ + size_t(start), origin_ + size_t(end), 0});
    return static_cast<int32_t>(nodes_->size() - 1);
  }

  template <bool kKeeps>
  double close(int32_t place, double subjectivity) {
    if (kKeeps) {
      Node& node = (*nodes_)[size_t(place)];
      node.next = nodes_->size();
      node.subjectivity = subjectivity;
    }
    return subjectivity;
  }

  const Grammar& grammar_;
  Chart chart_;
  std::vector<Node>* nodes_ = nullptr;
  // The first token of the piece that is in the chart.
  size_t origin_ = 0;
};

}  // namespace jaxparse
