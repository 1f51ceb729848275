// The clauses that a reason quotes. trees/quotations.py is the definition, and explains each step.
#pragma once

#include <algorithm>
#include <vector>

#include "drivers.h"

namespace jaxparse {

constexpr double kLeastPolarity = 0.5;

struct Quotation {
  bool holds(const Share& share) const {
    return range.start <= share.range.start && share.range.start < range.end;
  }

  Range range;
  const Share* key;
  double weight = 0, polarity = 0;
};

class Quotations {
 public:
  using List = std::vector<const Quotation*>;

  // A reason asks for at most one side's clauses and the clearest of each side, so none of them ever moves.
  Quotations(const Wording& text, const Drivers& drivers) : text_(text), drivers_(drivers) {
    found_.reserve(kMostTried + 2);
  }

  void clear() { found_.clear(); }

  const List& supporting(int side) {
    quote_strongest(side);
    ranked_.clear();
    for (const Quotation& each : found_) {
      if (each.weight * side > 0) ranked_.push_back(&each);
    }
    std::sort(ranked_.begin(), ranked_.end(), [](const Quotation* one, const Quotation* other) {
      const double excess = std::abs(one->weight) - std::abs(other->weight);
      return excess > 0 || (excess == 0 && one < other);
    });
    chosen_.clear();
    size_t letters = 0;
    for (const Quotation* each : ranked_) {
      const size_t more = text_.length(each->range);
      const auto is_same = [&](const Quotation* other) { return say_the_same(each->range, other->range); };
      const bool is_strong = drivers_.is_clear(*each->key) &&
                             std::abs(each->weight) >= kLeastShare * std::abs(ranked_[0]->weight);
      const bool is_new = std::none_of(chosen_.begin(), chosen_.end(), is_same);
      if (chosen_.empty() || (is_strong && is_new && letters + more <= kLongestQuoted)) {
        chosen_.push_back(each);
        letters += more;
      }
    }
    return chosen_;
  }

  const Quotation* clearest(int side, const Node* contrast = nullptr) {
    const Share* key = nullptr;
    for (const Share& share : drivers_.shares) {
      if (share.is_faint || share.polarity * side < kLeastPolarity) continue;
      if (!drivers_.is_clear(share) && !(contrast && share.contrast == contrast)) continue;
      if (!key || std::abs(share.polarity) > std::abs(key->polarity)) key = &share;
    }
    if (!key) return nullptr;
    const Quotation* found = holding(*key);
    if (!found) found = &quote(*key);
    return found->polarity * side >= kLeastPolarity && found->weight * side >= 0 ? found : nullptr;
  }

 private:
  static constexpr size_t kMostQuoted = 3, kMostTried = 5, kLongestQuoted = 240;
  static constexpr size_t kLongestGap = 6, kLongestJoined = 110, kLongestUnbroken = 180;
  static constexpr double kLeastShare = 0.35;

  void quote_strongest(int side) {
    keys_.clear();
    for (const Share& share : drivers_.shares) {
      if (share.weight * side > 0) keys_.push_back(&share);
    }
    std::sort(keys_.begin(), keys_.end(), [](const Share* one, const Share* other) {
      if (one->is_faint != other->is_faint) return other->is_faint;
      const double excess = std::abs(one->weight) - std::abs(other->weight);
      return excess > 0 || (excess == 0 && one < other);
    });
    size_t tried = 0;
    for (const Share* key : keys_) {
      size_t count = 0;
      for (const Quotation& each : found_) count += each.weight * side > 0;
      const bool is_minor = key->is_faint || std::abs(key->weight) < kLeastShare * std::abs(keys_[0]->weight);
      if (tried == kMostTried || count == kMostQuoted || (count && is_minor)) return;
      if (holding(*key)) continue;
      quote(*key);
      ++tried;
    }
  }

  const Quotation* holding(const Share& share) const {
    for (const Quotation& each : found_) {
      if (each.holds(share)) return &each;
    }
    return nullptr;
  }

  const Quotation& quote(const Share& key) {
    const Spans spans = drivers_.spans(key);
    const Range words{spans.ranges[0].start, spans.ranges[spans.size - 1].end};
    Range bounds{std::min(key.bounds.start, words.start), std::max(key.bounds.end, words.end)};
    for (const Quotation& each : found_) {
      if (each.range.end <= key.range.start) bounds.start = std::max(bounds.start, each.range.end);
      if (each.range.start > key.range.start) bounds.end = std::min(bounds.end, each.range.start);
    }
    neighbours_.clear();
    for (const Share& share : drivers_.shares) {
      const bool is_near = bounds.start <= share.range.start && share.range.start < bounds.end;
      if (is_near && &share != &key && !share.is_faint && std::abs(share.polarity) >= kLeastPolarity) {
        neighbours_.push_back({share.range, share.polarity * key.polarity > 0});
      }
    }
    const Range phrase{std::max(bounds.start, words.start), std::min(bounds.end, words.end)};
    Quotation fresh{drivers_.clauses.around(phrase, bounds, neighbours_), &key};
    weigh(fresh);
    for (Quotation& old : found_) {
      if (!are_one(old, fresh)) continue;
      old.range = {std::min(old.range.start, fresh.range.start), std::max(old.range.end, fresh.range.end)};
      weigh(old);
      return old;
    }
    return found_.emplace_back(fresh);
  }

  void weigh(Quotation& quotation) const {
    quotation.weight = quotation.polarity = 0;
    for (const Share& share : drivers_.shares) {
      if (!quotation.holds(share)) continue;
      quotation.weight += share.weight;
      quotation.polarity += share.polarity;
    }
  }

  bool are_one(const Quotation& old, const Quotation& fresh) const {
    const bool is_later = old.range.start < fresh.range.start;
    const Range first = is_later ? old.range : fresh.range, second = is_later ? fresh.range : old.range;
    const bool is_near = second.start <= first.end + kLongestGap;
    if (!is_near || !(old.weight * fresh.weight > 0) || old.key->frame != fresh.key->frame) return false;
    const auto ends_sentence = [](char32_t code) {
      return std::u32string_view(U".!?\n\u3002\uff01\uff1f").find(code) != std::u32string_view::npos;
    };
    if (text_.contains({first.end - 1, second.start}, ends_sentence)) return false;
    for (const Share& share : drivers_.shares) {
      if (first.end <= share.range.start && share.range.start < second.start) return false;
    }
    const bool is_unbroken =
        second.start <= first.end + 1 && text_.stripped({first.end, second.start}).empty();
    return text_.length({first.start, second.end}) <= (is_unbroken ? kLongestUnbroken : kLongestJoined);
  }

  bool say_the_same(Range one, Range other) const {
    if (one.end - one.start != other.end - other.start) return false;
    for (size_t at = 0; one.start + at < one.end; ++at) {
      const char32_t first = text_[one.start + at], second = text_[other.start + at];
      if (first != second && !((first ^ second) == 32 && Wording::is_ascii_letter(first))) return false;
    }
    return true;
  }

  const Wording& text_;
  const Drivers& drivers_;
  std::vector<Quotation> found_;
  List ranked_, chosen_;
  std::vector<const Share*> keys_;
  std::vector<Neighbour> neighbours_;
};

}  // namespace jaxparse
