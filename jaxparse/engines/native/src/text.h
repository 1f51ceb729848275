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

  // Calls `read` with a pointer of the right type.
  template <class Read>
  auto visit(Read&& read) const {
    if (width == 1) return read(static_cast<const uint8_t*>(data));
    if (width == 2) return read(static_cast<const uint16_t*>(data));
    return read(static_cast<const uint32_t*>(data));
  }
};

// What a token means for cutting a text into pieces, as in text/pieces.py.
enum class Role { kWord, kAbbreviation, kPeriod, kEnd, kCloser, kClauseMark, kConjunction };
constexpr int kRoleBits = 3;

struct Token {
  int32_t code, start, end;

  int32_t word() const { return code >> kRoleBits; }
  Role role() const { return static_cast<Role>(code & ((1 << kRoleBits) - 1)); }
};

}  // namespace jaxparse
