// A text as Python holds it, so that nothing is copied and offsets count characters.
#pragma once

#include <cstddef>
#include <cstdint>

#include "prefetch.h"

namespace jaxparse {

struct Text {
  const void* data;
  size_t size;
  int width;  // Bytes in a character: 1, 2 or 4.

  void expect() const {
    for (size_t at = 0; at < size && at < 256; at += 64) prefetch(static_cast<const char*>(data) + at);
  }

  uint32_t operator[](size_t at) const {
    return width == 1   ? static_cast<const uint8_t*>(data)[at]
           : width == 2 ? static_cast<const uint16_t*>(data)[at]
                        : static_cast<const uint32_t*>(data)[at];
  }

  // Calls `read` with a pointer of the right type.
  template <class Read>
  auto visit(Read&& read) const {
    if (width == 1) return read(static_cast<const uint8_t*>(data));
    if (width == 2) return read(static_cast<const uint16_t*>(data));
    return read(static_cast<const uint32_t*>(data));
  }
};

// What a token means for reading the text around it. text/flags.py describes them.
constexpr uint32_t kPeriod = 1u << 0, kEnd = 1u << 1, kCloser = 1u << 2, kClauseMark = 1u << 3,
                   kConnective = 1u << 4, kBeginsPiece = 1u << 5, kEndsPiece = 1u << 6,
                   kAbbreviation = 1u << 7, kFinalAbbreviation = 1u << 8, kInitial = 1u << 9,
                   kNumberAbbreviation = 1u << 10, kCapital = 1u << 11, kTitle = 1u << 12, kLower = 1u << 13,
                   kDigit = 1u << 14, kStopWord = 1u << 15, kCommon = 1u << 16, kJudging = 1u << 17,
                   kNeverName = 1u << 18, kNameCue = 1u << 19, kNameLink = 1u << 20, kVerb = 1u << 21,
                   kHonorific = 1u << 22, kGivenName = 1u << 23, kNumber = 1u << 24, kUnit = 1u << 25,
                   kHeading = 1u << 26, kColon = 1u << 27, kSymbol = 1u << 28, kSignOff = 1u << 29,
                   kGreeting = 1u << 30;
constexpr uint32_t kQuestion = kHeading, kAnswer = kColon;
// Only here: the token is ASCII letters between spaces or marks, and its word is spelt just so. It saves a
// look-up.
constexpr uint32_t kVerbatim = 1u << 31;

// A token's code is its word's number, above this many bits that `Vocabulary` uses to find its flags.
constexpr int kRoleBits = 9;

struct Token {
  int32_t code, start, end;
  uint32_t flags = 0;

  int32_t word() const { return code >> kRoleBits; }
};

}  // namespace jaxparse
