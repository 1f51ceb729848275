// The phrases that drive a verdict. trees/drivers.py is the definition, and explains each step.
#pragma once

#include <algorithm>
#include <vector>

#include "verdict.h"

namespace jaxparse {

struct Share {
  Range range;
  double weight;
  const Node *source, *turn, *frame, *contrast;
};

class Drivers {
 public:
  explicit Drivers(const Verdict& verdict) : verdict_(verdict) {}

  // Sets `in_order` and `by_weight` to the shares under `top`.
  void find(const Node& top) {
    in_order.clear();
    add(top);
    size_t kept = 0;
    for (const Share& share : in_order) {
      if (kept && share.range.start < in_order[kept - 1].range.end) {
        Share& first = in_order[kept - 1];
        first.range.end = share.range.end, first.weight += share.weight,
        first.turn = first.contrast = nullptr;
      } else {
        in_order[kept++] = share;
      }
    }
    in_order.resize(kept);
    double least = 0;
    for (const Share& share : in_order) least = std::max(least, kLeastShare * std::abs(share.weight));
    drop(0, [&](const Share& share) { return share.weight == 0 || std::abs(share.weight) < least; });

    by_weight.clear();
    for (const Share& share : in_order) by_weight.push_back(&share);
    std::sort(by_weight.begin(), by_weight.end(), [](const Share* one, const Share* other) {
      const double excess = std::abs(one->weight) - std::abs(other->weight);
      return excess > 0 || (excess == 0 && one < other);
    });
  }

  void write_phrase(const Share& share, Buffer& out) const {
    const Wording& text = verdict_.text;
    if (!share.turn) return text.write_short(share.range, out);
    const Range rule = verdict_.range(*share.turn), slot = verdict_.range(share.turn[1]);
    const auto side = [&](Range own) { return own.empty() ? own : text.widened(own); };
    const size_t start = out.size();
    for (const Range part : {side({rule.start, slot.start}), share.range, side({slot.end, rule.end})}) {
      if (!text.stripped(part).empty())
        text.write_short(part, out.size() > start ? out << Wording::kEllipsis : out);
    }
  }

  std::vector<Share> in_order;
  std::vector<const Share*> by_weight;

 private:
  static constexpr size_t kPhraseCharacters = 24;
  static constexpr double kLeastShare = 0.2, kLeastOpinion = 0.752;

  template <class Test>
  void drop(size_t first, Test&& test) {
    in_order.erase(std::remove_if(in_order.begin() + ptrdiff_t(first), in_order.end(), test), in_order.end());
  }

  void add(const Node& node) {
    if (node.rule == kGlue || node.rule == kSentences) {
      size_t piece = 0;
      for (const Node* child = &node + 1; child < verdict_.after(node);
           child = verdict_.after(*child), ++piece) {
        size_t at = in_order.size();
        if (child->rule != kLeaf || child->logit != 0) add(*child);
        if (node.rule == kGlue) continue;
        for (; at < in_order.size(); ++at) in_order[at].weight *= verdict_.tree.weight(piece);
      }
      return;
    }
    if (node.logit == 0 || (node.rule == kLeaf && !is_phrase(node))) return;
    const Range range = verdict_.range(node);
    const Node* frame = node.rule >= 0 && verdict_.facts(node).is_frame ? &node : nullptr;
    const bool is_whole = node.rule == kLeaf || (verdict_.facts(node).slots == 1 && !frame &&
                                                 verdict_.text.is_within(range, kPhraseCharacters));
    if (is_whole ? is_opinion(node) : !share_out(node, frame)) {
      in_order.push_back({verdict_.text.widened(range), node.logit, &node, nullptr, frame, nullptr});
    }
  }

  // Shares a rule's logit among the phrases of its deciding slots, if there are any.
  bool share_out(const Node& node, const Node* frame) {
    const RuleFacts& facts = verdict_.facts(node);
    const size_t first = in_order.size();
    bool has_loser = false;
    const Node* slot = &node + 1;
    for (size_t number = 0; number < facts.slots; ++number, slot = verdict_.after(*slot)) {
      if (!facts.is_polar[number]) continue;
      if (facts.slots == 1 || slot->logit * node.logit > 0) {
        const size_t own = in_order.size();
        add(*slot);
        drop(own, [&](const Share& share) { return !(share.weight * slot->logit > 0); });
      } else {
        has_loser = true;
      }
    }
    double total = 0;
    bool is_turned = false;
    for (size_t at = first; at < in_order.size(); ++at)
      total += in_order[at].weight, is_turned |= !!in_order[at].turn;
    const bool turns = total * node.logit < 0;
    if (turns && is_turned) in_order.resize(first);
    for (size_t at = first; at < in_order.size(); ++at) {
      Share& share = in_order[at];
      share.weight = share.weight * node.logit / total;
      if (frame) share.frame = frame;
      if (turns && !frame) share.turn = &node;
      if (turns || has_loser) share.contrast = turns ? nullptr : &node;
    }
    return first < in_order.size();
  }

  bool is_opinion(const Node& node) const {
    return !verdict_.three_classes || node.subjectivity + std::abs(node.logit) / 2 >= kLeastOpinion;
  }

  bool is_phrase(const Node& leaf) const {
    const Range range = verdict_.range(leaf);
    const char32_t first = verdict_.text[range.start];
    const bool is_sign = first < 0x80 && !Wording::is_ascii_letter(first) && first - U'0' >= 10;
    return !(is_sign && range.end == range.start + 1) &&
           !verdict_.text.stripped(range, Wording::is_mark).empty();
  }

  const Verdict& verdict_;
};

}  // namespace jaxparse
