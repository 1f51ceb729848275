// The phrases that drive a verdict. trees/drivers.py is the definition, and explains each step.
#pragma once

#include <algorithm>
#include <vector>

#include "clauses.h"
#include "verdict.h"

namespace jaxparse {

struct Share {
  Range range;
  double weight, polarity;
  const Node* source;
  bool is_faint;
  Range bounds;
  const Node *turn = nullptr, *frame = nullptr, *contrast = nullptr;
};

// A share's words, between those of the rule that turns it.
struct Spans {
  Range ranges[3];
  size_t size;
};

class Drivers {
 public:
  explicit Drivers(const Verdict& verdict)
      : clauses(verdict.text, verdict.clause_words), verdict_(verdict), text_(verdict.text) {}

  // Sets `shares`, and `in_order` and `by_weight` to those of them that are drivers.
  void find(const Node& root) {
    shares.clear();
    add(root, verdict_.range(root));
    promote_faint_word(root);
    make_whole_words();

    double least = 0;
    for (const Share& share : shares) {
      if (!share.is_faint) least = std::max(least, kLeastDriving * std::abs(share.weight));
    }
    in_order.clear();
    for (const Share& share : shares) {
      if (!share.is_faint && share.weight != 0 && std::abs(share.weight) >= least) in_order.push_back(share);
    }
    by_weight.clear();
    for (const Share& share : in_order) by_weight.push_back(&share);
    std::sort(by_weight.begin(), by_weight.end(), [](const Share* one, const Share* other) {
      const double excess = std::abs(one->weight) - std::abs(other->weight);
      return excess > 0 || (excess == 0 && one < other);
    });
  }

  bool is_mixed() const {
    bool has_side[2] = {};
    for (const Share& share : shares) has_side[share.polarity > 0] |= is_clear(share);
    return has_side[0] && has_side[1];
  }

  bool is_clear(const Share& share) const {
    if (share.is_faint) return false;
    if (!verdict_.three_classes) return std::abs(share.polarity) >= kClearPolarityAlone;
    const double strength = opinion_strength(share.polarity, share.source->subjectivity);
    return std::abs(share.polarity) >= kClearPolarity && strength >= kClearOpinion;
  }

  Spans spans(const Share& share) const {
    if (!share.turn) return {{share.range}, 1};
    const Range rule = verdict_.range(*share.turn), slot = verdict_.range(verdict_.first_child(*share.turn));
    const Range before = text_.stripped({rule.start, slot.start}),
                after = text_.stripped({slot.end, rule.end});
    Spans found{};
    const auto append = [&](Range part) {
      Range* last = found.size ? &found.ranges[found.size - 1] : nullptr;
      if (last && text_.length({last->end, part.start}) <= kBridgedCharacters) {
        *last = {std::min(last->start, part.start), std::max(last->end, part.end)};
      } else {
        found.ranges[found.size++] = part;
      }
    };
    if (!before.empty()) {
      const Range words = text_.widened(before);
      append({clauses.after_small_words(words), words.end});
    }
    append(share.range);
    if (!after.empty()) append(text_.widened(after));
    return found;
  }

  void write_phrase(const Share& share, Buffer& out) const {
    const Spans found = spans(share);
    for (size_t at = 0; at < found.size; ++at) {
      if (at) out << Wording::kEllipsis;
      text_.write_short(found.ranges[at], out);
    }
  }

  std::vector<Share> shares, in_order;
  std::vector<const Share*> by_weight;
  // It holds only scratch memory, which quotations use too.
  mutable Clauses clauses;

 private:
  static constexpr size_t kPhraseCharacters = 24, kBridgedCharacters = 12;
  static constexpr double kLeastDriving = 0.2, kLeastOpinion = 0.752;
  static constexpr double kClearPolarity = 0.7, kClearOpinion = 2.0, kClearPolarityAlone = 1.5;

  // Drops those of the shares from `first` on that pass the test.
  template <class Test>
  void drop(size_t first, Test&& test) {
    shares.erase(std::remove_if(shares.begin() + ptrdiff_t(first), shares.end(), test), shares.end());
  }

  void promote_faint_word(const Node& root) {
    const auto agrees = [&](const Share& share) { return share.weight * root.logit > 0; };
    for (const Share& share : shares) {
      if (agrees(share) && !share.is_faint) return;
    }
    if (verdict_.label_of(root) == kNeutral) return;
    Share* strongest = nullptr;
    for (Share& share : shares) {
      const bool is_stronger = !strongest || std::abs(share.weight) > std::abs(strongest->weight);
      if (agrees(share) && is_stronger && is_phrase(*share.source)) strongest = &share;
    }
    if (strongest) strongest->is_faint = false;
  }

  void make_whole_words() {
    size_t kept = 0;
    Share* last = nullptr;
    for (Share& share : shares) {
      if (!share.is_faint) {
        share.range = text_.widened(text_.stripped(share.range));
        if (last && share.range.start < last->range.end) {
          last->range.end = std::max(last->range.end, share.range.end);
          last->turn = nullptr;
          last->weight += share.weight;
          last->polarity += share.polarity;
          continue;
        }
        const bool is_override = share.source->rule == kLeaf && verdict_.tree.is_override(*share.source);
        if (!is_override) share.range.start = clauses.after_small_words(share.range);
        last = &shares[kept];
      }
      shares[kept++] = share;
    }
    shares.resize(kept);
  }

  void add(const Node& node, Range bounds) {
    if (node.rule == kGlue || node.rule == kSentences) {
      size_t piece = 0;
      for (const Node& child : verdict_.children(node)) {
        const bool is_sentence = node.rule == kSentences || child.rule == kGlue;
        const size_t first = shares.size();
        if (child.rule != kLeaf || child.logit != 0) add(child, is_sentence ? verdict_.range(child) : bounds);
        if (node.rule == kGlue) continue;
        for (size_t at = first; at < shares.size(); ++at) shares[at].weight *= verdict_.tree.weight(piece);
        ++piece;
      }
      return;
    }
    if (node.logit == 0) return;
    const Range range = verdict_.range(node);
    if (node.rule != kLeaf) {
      const RuleFacts& facts = verdict_.facts(node);
      const bool is_short = facts.slots == 1 && text_.length(range) <= kPhraseCharacters;
      if (facts.is_frame || !is_short) return share_out(node, bounds);
    }
    shares.push_back({range, node.logit, node.logit, &node, !is_opinion(node) || !is_phrase(node), bounds});
  }

  bool is_contrast(const Node& rule) const {
    return verdict_.facts(rule).is_contrast && verdict_.facts(rule).slots == 2;
  }

  bool weighs(const Node& rule) const {
    return verdict_.facts(rule).is_contrast || verdict_.facts(rule).is_degree;
  }

  // Adds the shares of a rule's slot, of which only those that decide the rule keep a weight.
  void add_slot(const Node& rule, const Node& slot, bool is_polar, Range bounds) {
    const size_t first = shares.size();
    add(slot, is_contrast(rule) ? verdict_.range(slot) : bounds);
    const bool agrees = slot.logit * rule.logit > 0;
    const bool decides = is_polar ? agrees || verdict_.facts(rule).slots == 1 : agrees && is_contrast(rule);
    bool has_phrase = false;
    for (size_t at = first; at < shares.size(); ++at) {
      has_phrase |= shares[at].weight * slot.logit > 0 && !shares[at].is_faint;
    }
    const bool takes_faint = weighs(rule) && agrees && is_polar && !has_phrase;
    for (size_t at = first; at < shares.size(); ++at) {
      Share& share = shares[at];
      if (!(decides && share.weight * slot.logit > 0 && share.is_faint == takes_faint)) share.weight = 0;
    }
    drop(first, [](const Share& share) { return share.weight == 0 && share.is_faint; });
  }

  void share_out(const Node& rule, Range bounds) {
    const RuleFacts& facts = verdict_.facts(rule);
    const size_t first = shares.size();
    size_t number = 0;
    for (const Node& slot : verdict_.children(rule)) add_slot(rule, slot, facts.is_polar[number++], bounds);

    double total = 0;
    bool is_turned = false;
    for (size_t at = first; at < shares.size(); ++at) {
      total += shares[at].weight;
      is_turned |= shares[at].weight != 0 && shares[at].turn;
    }
    bool turns = total * rule.logit < 0;
    if (total == 0 || (turns && is_turned)) {
      const Share whole = as_phrase(rule, bounds);
      drop(first,
           [&](const Share& share) { return !is_contrast(rule) || share.range.end > whole.range.start; });
      shares.push_back(whole);
      total = rule.logit;
      turns = false;
    }

    const bool keeps_polarity = weighs(rule) && !turns;
    for (size_t at = first; at < shares.size(); ++at) {
      Share& share = shares[at];
      share.weight = share.weight * rule.logit / total;
      if (!keeps_polarity) share.polarity = share.weight;
      if (facts.is_frame) {
        share.frame = &rule;
      } else if (turns) {
        share.turn = &rule;
        share.bounds = bounds;
        share.contrast = nullptr;
      } else if (is_contrast(rule)) {
        share.contrast = &rule;
      }
    }
    if (!keeps_polarity) drop(first, [](const Share& share) { return share.weight == 0; });
  }

  Share as_phrase(const Node& rule, Range bounds) const {
    Range range = verdict_.range(rule);
    const Range slot = verdict_.range(verdict_.tree.last_slot(rule));
    if (is_contrast(rule)) {
      range = {slot.start, clauses.head_end(slot)};
      bounds = slot;
    } else if (verdict_.facts(rule).slots == 1 &&
               text_.stripped({slot.end, range.end}, Wording::is_mark).empty()) {
      range.end = clauses.head_end(slot);
    }
    return {range, rule.logit, rule.logit, &rule, !is_opinion(rule), bounds};
  }

  bool is_opinion(const Node& node) const {
    return !verdict_.three_classes || opinion_strength(node.logit, node.subjectivity) >= kLeastOpinion;
  }

  bool is_phrase(const Node& node) const {
    if (Wording::is_ascii_letter(text_[verdict_.tree.start(node)]) && !verdict_.range(node).empty())
      return true;
    const Range range = text_.stripped(verdict_.range(node));
    const char32_t first = text_[range.start];
    const bool is_sign = first < 0x80 && !Wording::is_ascii_letter(first) && first - U'0' >= 10;
    return !(is_sign && range.end == range.start + 1) && !text_.stripped(range, Wording::is_mark).empty();
  }

  const Verdict& verdict_;
  const Wording& text_;
};

}  // namespace jaxparse
