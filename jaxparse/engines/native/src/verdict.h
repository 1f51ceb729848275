// A text with its tree: its label, its probabilities, and what its nodes are called in words.
// These follow trees/nodes.py and trees/phrases.py.
#pragma once

#include <algorithm>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "tree.h"
#include "wording.h"

namespace jaxparse {

constexpr double kFaintLogit = 0.25;

// What drivers and drawings need of a rule.
struct RuleFacts {
  RuleFacts(const Grammar& grammar, const Rule& rule)
      : is_degree(rule.kind == "strengthen" || rule.kind == "weaken"),
        is_frame(rule.kind == "heading" || rule.kind == "quotation"),
        is_contrast(rule.kind == "contrast"),
        slots(rule.slots.size()),
        name(rule.kind) {
    static constexpr std::string_view kNames[][2] = {{"negation", "negated"},
                                                     {"strengthen", "stronger"},
                                                     {"weaken", "weaker"},
                                                     {"unreal", "not stated as fact"},
                                                     {"excess", "too much or too little"},
                                                     {"heading", "under a heading"},
                                                     {"quotation", "quoted"}};
    for (const auto& [kind, words] : kNames) {
      if (rule.kind == kind) name = words;
    }
    if (rule.kind == "heading" && grammar.has_word(rule, "<con>")) name = "listed as a con";
    if (rule.kind == "heading" && grammar.has_word(rule, "<pro>")) name = "listed as a pro";
    for (size_t slot = 0; slot < slots; ++slot) is_polar[slot] = rule.slots[slot] != 'E';
  }

  bool is_degree, is_frame, is_contrast, is_polar[2] = {};
  size_t slots;
  std::string_view name;
};

class Verdict {
 public:
  explicit Verdict(const Grammar& grammar)
      : tree(grammar), three_classes(grammar.three_classes), clause_words(grammar.clause_words) {
    rules_.reserve(grammar.rules.size());
    for (const Rule& rule : grammar.rules) rules_.emplace_back(grammar, rule);
  }

  // After `tree` has been filled.
  void decide(Text characters, std::optional<double> band) {
    text = Wording(characters);
    label = label_of(tree.nodes[0], band);
  }

  const Node& root() const { return tree.nodes[tree.root()]; }
  Range range(const Node& node) const { return {tree.start(node), tree.end(node)}; }
  const RuleFacts& facts(const Node& node) const { return rules_[size_t(node.rule)]; }
  Children children(const Node& node) const { return tree.children(node); }
  const Node& first_child(const Node& node) const { return tree.first_child(node); }

  // Nodes are in one array, parents first, and this is the first that is not below `node`.
  const Node* after(const Node& node) const { return tree.nodes.data() + node.next; }

  Label label_of(const Node& node, std::optional<double> band = {}) const {
    return jaxparse::decide(node.logit, subjectivity(node), band);
  }

  double neutrality(const Node& node) const { return jaxparse::neutrality(node.logit, subjectivity(node)); }

  Subjectivity subjectivity(const Node& node) const {
    return three_classes ? Subjectivity(node.subjectivity) : std::nullopt;
  }

  std::string_view rule_name(const Node& node) const {
    const RuleFacts& rule = facts(node);
    const double slot = first_child(node).logit;
    if (!rule.is_degree || rule.slots > 1 || std::abs(slot) < kFaintLogit) return rule.name;
    if (slot * node.logit < 0) return "reversed";
    return std::abs(node.logit) > std::abs(slot) ? "stronger" : "weaker";
  }

  // The words under which a leaf was looked up, if the text does not have them.
  bool write_reading(const Node& leaf, Buffer& out) const {
    if (tree.is_unknown(leaf)) return false;
    bool any = false;
    for (size_t token = leaf.first; token < leaf.end; ++token) {
      if (tree.is_verbatim(token)) continue;
      const std::string_view word = tree.word(token);
      if (word.size() < 4 || is_written(word, range(leaf)) || clause_words.has(word)) continue;
      if (!std::all_of(word.begin(), word.end(), [](char letter) { return letter >= 'a' && letter <= 'z'; }))
        continue;
      out << (std::exchange(any, true) ? " " : "read as \"") << word;
    }
    if (any) out << '"';
    return any;
  }

  Tree tree;
  Wording text;
  Label label = kNeutral;
  const bool three_classes;
  const ClauseWords& clause_words;

 private:
  bool is_written(std::string_view word, Range range) const {
    for (size_t start = range.start; start < range.end; ++start) {
      size_t same = 0, end = start;
      for (; same < word.size() && end < range.end; ++end) {
        const bool is_sharp_s = text[end] == 0xDF && word.substr(same, 2) == "ss";
        if (!is_sharp_s && (text[end] | 32) != char32_t(word[same])) break;
        same += 1 + size_t{is_sharp_s};
      }
      if (same < word.size() || (start > range.start && Wording::is_ascii_letter(text[start - 1]))) continue;
      if (end == range.end || !Wording::is_ascii_letter(text[end]) || (text[end] | 32) == 'n') return true;
    }
    return false;
  }

  std::vector<RuleFacts> rules_;
};

}  // namespace jaxparse
