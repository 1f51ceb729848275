// Columns as the lines of a CSV file, as Python's `csv.writer` writes them.
#pragma once

#include <string_view>

#include "buffer.h"

namespace jaxparse {

// Writes one cell, unless it may hold a formula or a character that must be spelt out. Which cells those are
// and what becomes of them is for `inert` in reports/records.py to say: this only passes those that are plain.
inline bool write_cell(std::string_view cell, bool is_inert, Buffer& out) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(cell.data());
  // One pass without branches, which the compiler vectorises.
  uint8_t has_quote = 0, has_comma = 0, is_unusual = 0;
  for (size_t at = 0; at < cell.size(); ++at) {
    has_quote |= bytes[at] == '"', has_comma |= bytes[at] == ',', is_unusual |= uint8_t(bytes[at] - ' ') >= 0x5F;
  }
  if (!is_inert && !cell.empty() && std::string_view(" -=+@").find(cell[0]) != cell.npos) return false;
  for (size_t at = 0; is_unusual && at < cell.size(); ++at) {
    const uint8_t byte = bytes[at], second = at + 1 < cell.size() ? bytes[at + 1] : 0;
    has_comma |= byte == '\n' || byte == '\r';
    if (is_inert || uint8_t(byte - ' ') < 0x5F || (at && byte == '\n')) continue;
    // U+2010 to U+2027 are dashes, quotation marks and the ellipsis.
    const bool is_mark = second == 0x80 && at + 2 < cell.size() && uint8_t(bytes[at + 2] - 0x90) < 0x18;
    if (byte < 0x80 || (byte == 0xC2 && (!at || second < 0xA0)) || (byte == 0xE2 && second < 0x82 && !is_mark) ||
        (byte == 0xEF && (!at || second == 0xBF)) || (!at && (byte == 0xE1 || byte == 0xE3))) {
      return false;
    }
  }
  if (!has_quote && !has_comma) return out << cell, true;
  out << '"';
  for (size_t at; has_quote && (at = cell.find('"')) != cell.npos; cell.remove_prefix(at + 1)) {
    out << cell.substr(0, at + 1) << '"';
  }
  return out << cell << '"', true;
}

}  // namespace jaxparse
