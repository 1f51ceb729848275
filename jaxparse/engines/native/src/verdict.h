// A text with its tree: its label, its probabilities, and what its nodes are called in words.
// These follow trees/nodes.py and trees/phrases.py.
#pragma once

#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "tree.h"
#include "wording.h"

namespace jaxparse {

// The order of `LABELS` in trees/arrays.py.
enum Label : uint8_t { kNegative, kNeutral, kPositive };
constexpr std::string_view kLabels[] = {"negative", "neutral", "positive"};
constexpr double kOpinion = 2.0, kFaintLogit = 0.25;

inline double sigmoid(double logit) {
  const double small = std::exp(-std::abs(logit));
  return (logit >= 0 ? 1 : small) / (1 + small);
}

// What drivers and drawings need of a rule.
struct RuleFacts {
  explicit RuleFacts(const Rule& rule)
      : is_degree(rule.kind == "strengthen" || rule.kind == "weaken"),
        is_frame(rule.kind == "heading" || rule.kind == "quotation"),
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
    const std::string spelt = rule.name.substr(4) + " ";
    const auto has = [&](const char* word) { return spelt.find(word) != std::string::npos; };
    if (rule.kind == "heading" && has(" <con> ")) name = "listed as a con";
    if (rule.kind == "heading" && has(" <pro> ")) name = "listed as a pro";
    for (size_t at = 1; at + 1 < spelt.size() && slots < 2; ++at) {
      const bool is_slot = spelt[at] == 'N' || spelt[at] == 'P' || spelt[at] == 'E';
      if (is_slot && spelt[at - 1] == ' ' && spelt[at + 1] == ' ') is_polar[slots++] = spelt[at] != 'E';
    }
  }

  bool is_degree, is_frame, is_polar[2] = {};
  size_t slots = 0;
  std::string_view name;
};

class Verdict {
 public:
  explicit Verdict(const Grammar& grammar)
      : tree(grammar),
        three_classes(grammar.three_classes),
        rules_(grammar.rules.begin(), grammar.rules.end()) {}

  // After `tree.parse`.
  void decide(Text characters, std::optional<double> band) {
    text = Wording(characters), label = label_of(tree.nodes[0], band);
  }

  const Node& root() const { return tree.nodes[tree.root()]; }
  Range range(const Node& node) const { return {tree.start(node), tree.end(node)}; }
  const RuleFacts& facts(const Node& node) const { return rules_[size_t(node.rule)]; }

  // Nodes are in one array, parents first, so a node's first child is the next, and this is its sibling.
  const Node* after(const Node& node) const { return tree.nodes.data() + node.next; }

  Label label_of(const Node& node, std::optional<double> band = {}) const {
    if (!band && three_classes && node.subjectivity + std::abs(node.logit) / 2 < kOpinion) return kNeutral;
    const bool is_clear = !band && std::abs(node.logit) > 1e-9;
    if (!is_clear && std::abs(sigmoid(node.logit) - 0.5) <= band.value_or(0)) return kNeutral;
    return node.logit > 0 ? kPositive : kNegative;
  }

  double neutrality(const Node& node) const {
    const double size = std::abs(node.logit);
    if (!three_classes || (size == 0 && node.subjectivity == 0)) return size == 0;
    return sigmoid(kOpinion - node.subjectivity - size / 2 - std::log1p(std::exp(-size)));
  }

  std::string_view rule_name(const Node& node) const {
    const double before = (&node)[1].logit;
    if (!facts(node).is_degree || facts(node).slots > 1 || std::abs(before) < kFaintLogit)
      return facts(node).name;
    return before * node.logit < 0                   ? "reversed"
           : std::abs(node.logit) > std::abs(before) ? "stronger"
                                                     : "weaker";
  }

  // The words under which a leaf was looked up, if the text does not have them.
  bool write_reading(const Node& leaf, Buffer& out) const {
    if (tree.is_unknown(leaf)) return false;
    bool any = false;
    for (size_t token = leaf.first; token < leaf.end; ++token) {
      if (tree.is_verbatim(token)) continue;
      const std::string_view word = tree.word(token);
      if (word.size() < 4 || is_written(word, range(leaf)) || word == "will") continue;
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
