// Names and titles, as text/names.py finds them.
#pragma once

#include <algorithm>
#include <vector>

#include "text.h"

namespace jaxparse {

class Names {
 public:
  using Phrases = std::vector<std::vector<int32_t>>;

  // One text's tokens. No name may overlap one of the `overrides`, which are words' numbers.
  Names(Token* tokens, size_t size, const Phrases& overrides)
      : tokens_(tokens), size_(size), overrides_(overrides) {}

  // Puts one token with this code in the place of each name, and returns how many tokens are left.
  size_t merge(int32_t code) {
    std::vector<std::pair<size_t, size_t>> found;
    for (size_t start = 0; start < size_; ++start) {
      if ((flags(start) & (kTitle | kHonorific)) != kTitle) continue;
      const size_t end = run_end(start);
      if (end - start <= kLongest && is_name(start, end) && !is_overridden(start, end))
        found.emplace_back(start, end);
      start = end - 1;
    }
    if (found.empty()) return size_;
    Token* kept = tokens_ + found[0].first;
    for (size_t name = 0; name < found.size(); ++name) {
      const auto [start, end] = found[name];
      *kept++ = {code, tokens_[start].start, tokens_[end - 1].end, flags(start) & (kBeginsPiece | kCapital)};
      const size_t next = name + 1 < found.size() ? found[name + 1].first : size_;
      for (size_t at = end; at < next; ++at) *kept++ = tokens_[at];
    }
    return size_t(kept - tokens_);
  }

 private:
  static constexpr size_t kLongest = 6, kReach = 8, kLastWords = 4;

  // 0 past either end, since a place before the first wraps round.
  uint32_t flags(size_t at) const { return at < size_ ? tokens_[at].flags : 0; }

  size_t run_end(size_t start) const {
    size_t end = start + 1;
    for (size_t at = end; at < end + 3 && !(flags(at) & (kBeginsPiece | kHonorific)); ++at) {
      if (flags(at) & kTitle) {
        end = at + 1;
      } else if (!(flags(at) & kNameLink)) {
        break;
      }
    }
    return end;
  }

  bool is_name(size_t start, size_t end) const {
    const uint32_t first = flags(start), before = first & kBeginsPiece ? 0 : flags(start - 1);
    // Most capitals only begin a sentence.
    const bool is_enough = end - start > 1 || first & kGivenName;
    if (!is_enough && !(before & (kNameCue | kHonorific)) && !(flags(start - 2) & kHonorific)) return false;
    bool is_ordinary = true;
    for (size_t at = start; at < end; ++at) {
      if (flags(at) & kNeverName || (at > start && (flags(at) & (kStopWord | kNameLink)) == kStopWord))
        return false;
      is_ordinary &= (flags(at) & (kStopWord | kCommon | kJudging)) != 0;
    }
    uint32_t following = 0;
    for (size_t at = end; at < end + kLastWords; ++at) following |= flags(at);
    if (is_ordinary || (flags(end - 1) & kJudging && !(following & (kPeriod | kEnd | kClauseMark))))
      return false;
    if ((before & kPeriod ? flags(start - 2) : before) & kHonorific) return end - start <= 2;
    if (!(before & kLower)) {
      const bool is_subject = flags(end) & kVerb && flags(end) & kLower && !(first & (kStopWord | kJudging));
      if (!is_subject || !is_enough) return false;
    } else if (!(before & kNameCue)) {
      const bool is_judged = (before & (kVerb | kNeverName) && !(before & kConnective)) || first & kJudging;
      if (is_judged || !is_enough) return false;
    }
    return has_small_word(start - 1, ~size_t{0}) || has_small_word(end, 1);
  }

  bool is_overridden(size_t start, size_t end) const {
    const auto is_word = [](int32_t word, const Token& token) { return word == token.word(); };
    for (const std::vector<int32_t>& phrase : overrides_) {
      const size_t earliest = start + 1 - std::min(start + 1, phrase.size());
      for (size_t first = earliest; first < end && first + phrase.size() <= size_; ++first) {
        if (std::equal(phrase.begin(), phrase.end(), tokens_ + first, is_word)) return true;
      }
    }
    return false;
  }

  bool has_small_word(size_t at, size_t step) const {
    for (size_t seen = 0; seen < kReach && at < size_ && !(flags(at) & (kPeriod | kEnd));
         ++seen, at += step) {
      if (flags(at) & kLower && (flags(at) & kVerb || !(flags(at) & (kStopWord | kNeverName)))) return true;
    }
    return false;
  }

  Token* tokens_;
  size_t size_;
  const Phrases& overrides_;
};

}  // namespace jaxparse
