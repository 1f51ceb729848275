// A text's best tree: one for each piece, and a root over them, as engines/joining.py makes it.
#pragma once

#include <string>
#include <vector>

#include "chart.h"
#include "sentences.h"

namespace jaxparse {

// What stands in place of a rule's number.
enum : int32_t { kLeaf = -1, kGlue = -2, kSentences = -3 };

// What a leaf that is set aside stands for.
enum class Aside { kNo, kName, kPassage };

// The first four are as in engines/derivations.py.
struct Node {
  int32_t parent, rule, entry;
  double logit;
  double subjectivity;
  // Its tokens, and the place of the first node that is not below it.
  size_t first, end, next;
};

class Tree {
 public:
  explicit Tree(const Grammar& grammar)
      : grammar_(grammar), chart_(grammar), name_(number_of("<name>")), passage_(number_of("<aside>")) {}

  // The tokens must outlive the reading of the tree. Without `trace`, only `logit` and `score` are found.
  void parse(Span<Token> tokens, size_t characters, bool trace) {
    tokens_ = tokens, characters_ = characters, score = 0;
    logits_.clear();
    nodes.assign(1, {kNone, kLeaf, 0, 0, 0, 0, tokens.size, 1});
    for_each_piece(tokens.data, tokens.size, [&](size_t start, size_t end) {
      const Cell& best = chart_.fill(tokens.data + start, static_cast<int>(end - start));
      score += best.score;
      logits_.push_back(best.logit);
      if (!trace) return;
      origin_ = start;
      const double own = add_sequence(kNone, 0, static_cast<int>(end - start));
      nodes[0].subjectivity = start ? std::max(nodes[0].subjectivity, own) : own;
    });
    nodes[0].logit = weigh(grammar_, logits_, weights_);
    nodes[0].next = nodes.size();
    if (tokens.size) nodes[0].rule = grammar_.sentences || grammar_.three_classes ? kSentences : kGlue;
  }

  double logit() const { return nodes[0].logit; }
  double subjectivity() const { return nodes[0].subjectivity; }

  // A lone piece is its own root, unless its logit levels off.
  size_t root() const { return logits_.size() == 1 && !(grammar_.sentences && std::abs(logits_[0]) > kKnee); }

  // In characters. A blank text is one leaf over all of them.
  size_t start(const Node& node) const { return tokens_.size ? size_t(tokens_[node.first].start) : 0; }
  size_t end(const Node& node) const {
    return tokens_.size ? size_t(tokens_[node.end - 1].end) : characters_;
  }

  std::string_view word(size_t token) const {
    return grammar_.vocabulary.spell(size_t(tokens_[token].word()));
  }
  bool is_verbatim(size_t token) const { return tokens_[token].flags & kVerbatim; }
  // How many times a piece's logit counts in the text's.
  double weight(size_t piece) const { return weights_[piece]; }
  bool denies(const Node& rule) const { return grammar_.rules[size_t(rule.rule)].denies != 0; }

  bool is_override(const Node& leaf) const {
    return leaf.entry > 0 && grammar_.fragments[size_t(leaf.entry)].overridden;
  }
  bool is_unknown(const Node& leaf) const {
    return leaf.logit == 0 && leaf.subjectivity == 0 && !is_override(leaf);
  }

  bool may_set_aside() const { return passage_ > 0; }
  Aside aside(const Node& node) const {
    if (node.rule != kLeaf || node.end != node.first + 1) return Aside::kNo;
    const int32_t own = tokens_[node.first].word();
    if (!own || (own != name_ && own != passage_) || !is_unknown(node)) return Aside::kNo;
    return own == name_ ? Aside::kName : Aside::kPassage;
  }

  std::string_view kind(const Node& node) const {
    if (node.rule >= 0) return grammar_.rules[size_t(node.rule)].kind;
    if (node.rule != kLeaf) return node.rule == kGlue ? "glue" : "sentences";
    return is_override(node) ? "override" : is_unknown(node) ? "unknown" : "dictionary";
  }

  // Such as "P -> good" or "N -> not P". Empty for glue, and for unknown words that are not set aside.
  std::string name(const Node& node) const {
    if (node.rule >= 0) return grammar_.rules[size_t(node.rule)].name;
    if (node.rule == kSentences) return node.logit > 0 ? "P -> sentences" : "N -> sentences";
    if (node.rule == kGlue || (is_unknown(node) && aside(node) == Aside::kNo)) return {};
    const double faint = grammar_.three_classes ? grammar_.slot_threshold : 0;
    std::string name = std::abs(node.logit) <= faint ? "E ->" : node.logit > 0 ? "P ->" : "N ->";
    for (size_t at = node.first; at < node.end; ++at) {
      name.append(" ").append(tokens_[at].word() ? word(at) : "<unknown>");
    }
    return name;
  }

  std::vector<double> coefficients(const Node& node) const {
    std::vector<double> found;
    if (node.rule >= 0) {
      const Rule& rule = grammar_.rules[size_t(node.rule)];
      found = rule.coefficients;
      if (rule.denies != 0) found[0] += rule.denies * grammar_.words[size_t(node.entry)].denial;
    } else if (node.rule == kSentences) {
      found.push_back(0);
      for (size_t piece = 0; piece < logits_.size(); ++piece) {
        found.push_back((logits_[piece] > 0) == (node.logit > 0) ? weights_[piece] : -weights_[piece]);
      }
    }
    return found;
  }

  const std::vector<double>& subjectivity_coefficients(const Node& node) const {
    static const std::vector<double> kEmpty;
    return node.rule >= 0 ? grammar_.rules[size_t(node.rule)].subjectivity : kEmpty;
  }

  // The root over the pieces, and then their nodes, parents first. A piece's own root has no `parent`.
  std::vector<Node> nodes;
  double score = 0;

 private:
  int32_t number_of(std::string_view token) const {
    return grammar_.vocabulary.code(Vocabulary::Key(token), token) >> kRoleBits;
  }

  int32_t open(int32_t parent, int32_t rule, int32_t entry, float logit, int start, int end) {
    nodes.push_back({parent, rule, entry, logit, 0, origin_ + size_t(start), origin_ + size_t(end), 0});
    return static_cast<int32_t>(nodes.size() - 1);
  }

  double close(int32_t node, double subjectivity) {
    nodes[size_t(node)].next = nodes.size();
    return nodes[size_t(node)].subjectivity = subjectivity;
  }

  // This and `add_unit` follow the chart's back-pointers, and return the subjectivity of what they add.
  double add_sequence(int32_t parent, int start, int end) {
    const Cell& whole = chart_.sequence(start, end);
    if (whole.unit.start == start) return add_unit(parent, whole.unit, end);
    int ends[kMaxPiece], units = 0;
    for (int at = end; at > start; at = chart_.sequence(start, at).unit.start) ends[units++] = at;
    const int32_t glue = open(parent, kGlue, 0, whole.logit, start, end);
    double sum = 0;
    while (units-- > 0) sum += add_unit(glue, chart_.sequence(start, ends[units]).unit, ends[units]);
    return close(glue, sum);
  }

  double add_unit(int32_t parent, const Unit& unit, int end) {
    if (unit.site == kNone) {
      const int32_t leaf = open(parent, kLeaf, std::max(unit.what, 0), unit.logit, unit.start, end);
      return close(leaf, chart_.lattice.subjectivity(unit.what));
    }
    const Site& site = chart_.lattice.sites[size_t(unit.site)];
    const int32_t opening = tokens_[origin_ + size_t(site.last_start)].word();
    const int32_t node = open(parent, unit.what, opening, unit.logit, unit.start, end);
    const bool two_slots = site.first_start < site.first_end;
    const double first = two_slots ? add_sequence(node, site.first_start, site.first_end) : 0;
    const double last = add_sequence(node, site.last_start, end - site.pattern->length(kSuffix));
    const std::vector<double>& weights = grammar_.rules[size_t(unit.what)].subjectivity;
    if (weights.empty()) return close(node, 0);
    return close(node,
                 weights[0] + weights[1] * std::abs(unit.logit) + weights[2] * first + weights.back() * last);
  }

  const Grammar& grammar_;
  Chart chart_;
  // The words that are set aside, or 0 if the model has none.
  const int32_t name_, passage_;
  Span<Token> tokens_;
  size_t characters_ = 0, origin_ = 0;
  // Of each piece.
  std::vector<double> logits_, weights_;
};

}  // namespace jaxparse
