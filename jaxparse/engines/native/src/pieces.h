// Cutting a text's tokens into pieces that fit the chart, as text/pieces.py does.
#pragma once

#include "text.h"

namespace jaxparse {

constexpr int kMaxPiece = 64;

// The length of the first piece of a sentence that is too long.
inline size_t clause_cut(const Token* tokens) {
  for (size_t cut = kMaxPiece; cut > 0; --cut) {
    if (tokens[cut - 1].role() == Role::kClauseMark) return cut;
  }
  for (size_t cut = kMaxPiece; cut > 0; --cut) {
    if (tokens[cut].role() == Role::kConjunction) return cut;
  }
  return kMaxPiece;
}

// Calls `use(start, end)` for each piece, in order.
template <class Use>
void for_each_piece(const Token* tokens, size_t size, Use&& use) {
  const auto is_stop = [&](size_t at) {
    const Role role = tokens[at].role();
    return role == Role::kEnd ||
           (role == Role::kPeriod && !(at && tokens[at - 1].role() == Role::kAbbreviation));
  };
  const auto is_ending = [&](size_t at) {
    return is_stop(at) || (at && tokens[at].role() == Role::kCloser && is_stop(at - 1));
  };
  for (size_t start = 0, end = 1; end <= size; ++end) {
    if (end < size && !(is_ending(end - 1) && !is_ending(end))) continue;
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
