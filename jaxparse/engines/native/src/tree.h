// A text's tree: one for each piece, and a root over them, as engines/joining.py makes it.
//
// `Search` fills it from the native chart, and `TableReader` from another engine's table of derivations.
#pragma once

#include <string>
#include <vector>

#include "grammar.h"
#include "text.h"

namespace jaxparse {

// What stands in place of a rule's number, in a node that applies no rule.
enum : int32_t { kLeaf = -1, kGlue = -2, kSentences = -3 };

// What a leaf that is set aside stands for.
enum class Aside { kNo, kName, kPassage };

struct Node {
  // A piece's own root has the parent `kNone`.
  int32_t parent, rule;
  // A leaf's node of the trie. It is 0 for a phrase that has no entry, and for what is no leaf.
  int32_t fragment;
  double logit, subjectivity;
  // Its tokens, and the place of the first node that is not below it.
  size_t first, end, next;
};

// A node's children, for a range-based loop. In an array of nodes, parents first, each child ends where its
// sibling begins.
class Children {
 public:
  struct Iterator {
    const Node& operator*() const { return nodes[place]; }
    void operator++() { place = nodes[place].next; }
    bool operator!=(const Iterator& other) const { return place != other.place; }

    const Node* nodes;
    size_t place;
  };

  Children(const Node* nodes, size_t parent) : nodes_(nodes), parent_(parent) {}

  Iterator begin() const { return {nodes_, parent_ + 1}; }
  Iterator end() const { return {nodes_, nodes_[parent_].next}; }

 private:
  const Node* nodes_;
  size_t parent_;
};

class Tree {
 public:
  explicit Tree(const Grammar& grammar)
      : grammar_(grammar),
        name_(number_of("<name>")),
        passage_(number_of("<aside>")),
        pieces_(grammar.sentences, grammar.slot_threshold) {}

  // Filling: `begin`, then for each piece its `nodes` if they are wanted and `add_piece`, and then `finish`.

  // The tokens must outlive the reading of the tree.
  void begin(Span<Token> tokens, size_t characters) {
    tokens_ = tokens;
    characters_ = characters;
    score = 0;
    pieces_.clear();
    nodes.resize(1);
  }

  void add_piece(double piece_score, double piece_logit, double piece_subjectivity) {
    score += piece_score;
    pieces_.add(piece_logit, piece_subjectivity);
    scores_.resize(pieces_.size());
    scores_.back() = piece_score;
  }

  void finish() {
    const int32_t joint = grammar_.sentences || grammar_.three_classes ? kSentences : kGlue;
    const int32_t rule = tokens_.size ? joint : kLeaf;
    nodes[0] = {kNone, rule, 0, pieces_.weigh(), pieces_.subjectivity(), 0, tokens_.size, nodes.size()};
  }

  // Reading.

  double logit() const { return nodes[0].logit; }
  double subjectivity() const { return nodes[0].subjectivity; }

  // The root's place in `nodes`. A lone piece is its own root, unless its logit levels off.
  size_t root() const {
    if (pieces_.size() != 1) return 0;
    const bool levels_off = grammar_.sentences && std::abs(pieces_.logit(0)) > kKnee;
    return levels_off ? 0 : 1;
  }

  size_t place(const Node& node) const { return size_t(&node - nodes.data()); }
  Children children(const Node& node) const { return {nodes.data(), place(node)}; }
  const Node& first_child(const Node& node) const { return nodes[place(node) + 1]; }

  // A rule's only slot, or the second of its two.
  const Node& last_slot(const Node& rule) const {
    const Node& first = first_child(rule);
    return first.next < rule.next ? nodes[first.next] : first;
  }

  // In characters. A blank text is one leaf over all of them.
  size_t start(const Node& node) const { return tokens_.size ? size_t(tokens_[node.first].start) : 0; }
  size_t end(const Node& node) const {
    return tokens_.size ? size_t(tokens_[node.end - 1].end) : characters_;
  }

  Span<Token> tokens() const { return tokens_; }
  std::string_view word(size_t token) const {
    return grammar_.vocabulary.spell(size_t(tokens_[token].word()));
  }
  bool is_verbatim(size_t token) const { return tokens_[token].flags & kVerbatim; }

  // How many times a piece's logit counts in the text's.
  double weight(size_t piece) const { return pieces_.weight(piece); }
  double piece_score(size_t piece) const { return scores_[piece]; }
  bool denies(const Node& rule) const { return grammar_.rules[size_t(rule.rule)].denial_sign != 0; }

  bool is_override(const Node& leaf) const {
    return grammar_.has_overrides && grammar_.fragments[size_t(leaf.fragment)].overridden;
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
    if (node.rule == kGlue) return "glue";
    if (node.rule == kSentences) return "sentences";
    if (is_override(node)) return "override";
    return is_unknown(node) ? "unknown" : "dictionary";
  }

  // Such as "P -> good" or "N -> not P". Empty for glue, and for unknown words that are not set aside.
  std::string name(const Node& node) const {
    if (node.rule >= 0) return grammar_.rules[size_t(node.rule)].name;
    if (node.rule == kSentences) return node.logit > 0 ? "P -> sentences" : "N -> sentences";
    if (node.rule == kGlue || (is_unknown(node) && aside(node) == Aside::kNo)) return {};
    const double faint = grammar_.three_classes ? grammar_.slot_threshold : 0;
    std::string name = node.logit > 0 ? "P ->" : "N ->";
    if (std::abs(node.logit) <= faint) name = "E ->";
    for (size_t at = node.first; at < node.end; ++at) {
      name.append(" ").append(tokens_[at].word() ? word(at) : "<unknown>");
    }
    return name;
  }

  std::vector<double> coefficients(const Node& node) const {
    std::vector<double> found;
    if (node.rule >= 0) {
      const Rule& rule = grammar_.rules[size_t(node.rule)];
      const float denial = grammar_.denials[size_t(tokens_[last_slot(node).first].word())];
      found = rule.coefficients;
      if (rule.denial_sign != 0) found[0] += rule.denial_sign * denial;
    } else if (node.rule == kSentences) {
      found.push_back(0);
      for (size_t piece = 0; piece < pieces_.size(); ++piece) {
        const bool wins = (pieces_.logit(piece) > 0) == (node.logit > 0);
        found.push_back(wins ? weight(piece) : -weight(piece));
      }
    }
    return found;
  }

  const std::vector<double>& subjectivity_coefficients(const Node& node) const {
    static const std::vector<double> kEmpty;
    return node.rule >= 0 ? grammar_.rules[size_t(node.rule)].subjectivity_coefficients : kEmpty;
  }

  // The root over the pieces, and then their nodes, parents first.
  std::vector<Node> nodes;
  double score = 0;

 private:
  int32_t number_of(std::string_view token) const {
    return grammar_.vocabulary.code(Vocabulary::Key(token), token) >> kRoleBits;
  }

  const Grammar& grammar_;
  // The words that are set aside, or 0 if the model has none.
  const int32_t name_, passage_;
  Span<Token> tokens_;
  size_t characters_ = 0;
  Sentences pieces_;
  std::vector<double> scores_;
};

}  // namespace jaxparse
