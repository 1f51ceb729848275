// Cutting a text's tokens into pieces that fit the chart, as text/pieces.py does.
#pragma once

#include "text.h"

namespace jaxparse {

constexpr int kMaxPiece = 64;

// The length of the first piece of a sentence that is too long.
inline size_t clause_cut(const Token* tokens) {
  for (size_t cut = kMaxPiece; cut > 0; --cut) {
    if (tokens[cut - 1].flags & kClauseMark) return cut;
  }
  for (size_t cut = kMaxPiece; cut > 0; --cut) {
    if (tokens[cut].flags & kConnective) return cut;
  }
  return kMaxPiece;
}

// Calls `use(start, end)` for each piece, in order.
template <class Use>
void for_each_piece(const Token* tokens, size_t size, Use&& use) {
  const auto is_cut = [&](size_t at) {
    return !at || at == size || tokens[at].flags & kBeginsPiece || tokens[at - 1].flags & kEndsPiece;
  };
  const auto is_stop = [&](size_t at) {
    if (tokens[at].flags & kQuestion && !is_cut(at + 1) && tokens[at + 1].flags & kAnswer) return false;
    if (!(tokens[at].flags & kPeriod)) return (tokens[at].flags & kEnd) != 0;
    const uint32_t before = is_cut(at) ? 0 : tokens[at - 1].flags;
    const uint32_t after = is_cut(at + 1) ? 0 : tokens[at + 1].flags;
    return !(before & kAbbreviation || (before & (kFinalAbbreviation | kInitial) && !(after & kCapital)) ||
             (before & kInitial && !(after & kStopWord)) || (before & kNumberAbbreviation && after & kDigit));
  };
  const auto is_ending = [&](size_t at) {
    return is_stop(at) || (tokens[at].flags & kCloser && !is_cut(at) && is_stop(at - 1));
  };
  for (size_t start = 0, end = 1; end <= size; ++end) {
    if (end < size) {
      const bool may_end = tokens[end - 1].flags & (kPeriod | kEnd | kCloser | kEndsPiece);
      if (!(tokens[end].flags & kBeginsPiece) &&
          !(may_end && (is_cut(end) || (is_ending(end - 1) && !is_ending(end)))))
        continue;
    }
    while (end - start > kMaxPiece) {
      const size_t cut = start + clause_cut(tokens + start);
      use(start, cut);
      start = cut;
    }
    use(start, end);
    start = end;
  }
}

}  // namespace jaxparse
