// Columns as the lines of a CSV file, as Python's `csv.writer` writes them, or as the start of JSON records.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <string_view>
#include <vector>

#include "arrays.h"
#include "buffer.h"
#include "csv_reader.h"
#include "gil.h"
#include "require.h"

namespace jaxparse {

namespace nb = nanobind;

// A column from Python: an array of floats, a list of strings, or the offsets and the bytes of its strings.
class Cells {
 public:
  Cells(nb::handle column, size_t rows) {
    if (nb::isinstance<nb::tuple>(column)) {
      const auto offsets = nb::cast<Input<int64_t>>(column[0], false);
      const auto data = nb::cast<nb::bytes>(column[1]);
      require(offsets.size() == rows + 1, "the columns differ in length");
      offsets_ = offsets.data();
      data_ = {data.c_str(), data.size()};
    } else if (nb::isinstance<nb::list>(column)) {
      // A copy, since Python code runs while the cells are read.
      strings_ = nb::tuple(column);
      require(strings_.size() == rows, "the columns differ in length");
    } else {
      const auto floats = nb::cast<Input<double>>(column, false);
      require(floats.size() == rows, "the columns differ in length");
      floats_ = floats.data();
    }
  }

  bool has_numbers() const { return floats_ != nullptr; }
  double number(size_t row) const { return floats_[row]; }
  size_t packed_bytes() const { return data_.size(); }

  std::string_view text(size_t row) const {
    if (!offsets_) return utf8_of(strings_[row]);
    return data_.substr(size_t(offsets_[row]), size_t(offsets_[row + 1] - offsets_[row]));
  }

 private:
  const double* floats_ = nullptr;
  const int64_t* offsets_ = nullptr;
  std::string_view data_;
  nb::tuple strings_;
};

// What a cell holds, from one pass without branches, which the compiler vectorises.
struct Contents {
  explicit Contents(std::string_view cell) {
    uint8_t quotes = 0, commas = 0, backslashes = 0, unusual = 0;
    for (const char letter : cell) {
      quotes |= letter == '"';
      commas |= letter == ',';
      backslashes |= letter == '\\';
      unusual |= uint8_t(letter - ' ') >= 0x5F;
    }
    has_quote = quotes;
    has_comma = commas;
    has_backslash = backslashes;
    is_printable_ascii = !unusual;
  }

  bool has_quote, has_comma, has_backslash, is_printable_ascii;
};

// Whether the cell may hold a control character other than a line feed, or begin with an unusual space or
// sign. This errs towards yes: Python then says what becomes of the cell.
inline bool may_be_unsafe(std::string_view cell) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(cell.data());
  for (size_t at = 0; at < cell.size(); ++at) {
    const uint8_t byte = bytes[at];
    const bool is_first = at == 0;
    if (uint8_t(byte - ' ') < 0x5F || (byte == '\n' && !is_first)) continue;
    const uint8_t second = at + 1 < cell.size() ? bytes[at + 1] : 0;
    const uint8_t third = at + 2 < cell.size() ? bytes[at + 2] : 0;
    // U+2010 to U+2027 are dashes, quotation marks and the ellipsis.
    const bool is_mark = second == 0x80 && uint8_t(third - 0x90) < 0x18;
    const bool is_control = byte < 0x80 || (byte == 0xC2 && second < 0xA0);
    const bool is_formatting =
        (byte == 0xE2 && second < 0x82 && !is_mark) || (byte == 0xEF && second == 0xBF);
    const bool opens_oddly = is_first && (byte == 0xC2 || byte == 0xE1 || byte == 0xE3 || byte == 0xEF);
    if (is_control || is_formatting || opens_oddly) return true;
  }
  return false;
}

// What `rewrite`, which takes bytes and gives bytes, makes of a cell.
inline nb::bytes rewritten(std::string_view cell, const nb::callable& rewrite) {
  const nb::bytes given(cell.data(), cell.size());
  nb::bytes made;
  or_park([&] { made = nb::cast<nb::bytes>(rewrite(given)); });
  return made;
}

inline void write_csv_cell(std::string_view cell, const Contents& contents, Buffer& out) {
  const bool has_break = !contents.is_printable_ascii && cell.find('\n') != cell.npos;
  if (!contents.has_quote && !contents.has_comma && !has_break) {
    out << cell;
    return;
  }
  out << '"';
  for (size_t at; contents.has_quote && (at = cell.find('"')) != cell.npos; cell.remove_prefix(at + 1)) {
    out << cell.substr(0, at + 1) << '"';
  }
  out << cell << '"';
}

// A cell that may hold a formula, or a character that must be spelt out, passes through `inert`.
inline nb::bytes csv_lines(nb::list columns, size_t rows, nb::callable inert) {
  std::vector<Cells> all;
  size_t size = 0;
  for (const nb::handle column : columns) size += all.emplace_back(column, rows).packed_bytes() + 32 * rows;
  Buffer out;
  out.room(size);
  for (size_t row = 0; row < rows; ++row) {
    for (const Cells& cells : all) {
      if (&cells != all.data()) out << ',';
      if (cells.has_numbers()) {
        out << cells.number(row);
        continue;
      }
      const std::string_view cell = cells.text(row);
      const Contents contents(cell);
      const bool may_be_formula = !cell.empty() && std::string_view(" -=+@").find(cell[0]) != cell.npos;
      if (may_be_formula || (!contents.is_printable_ascii && may_be_unsafe(cell))) {
        const nb::bytes made = rewritten(cell, inert);
        const std::string_view safe(made.c_str(), made.size());
        write_csv_cell(safe, Contents(safe), out);
      } else {
        write_csv_cell(cell, contents, out);
      }
    }
    out << "\r\n";
  }
  return nb::bytes(out.view().data(), out.size());
}

inline void write_json_string(std::string_view cell, const nb::callable& to_json, Buffer& out) {
  const Contents contents(cell);
  if (!contents.is_printable_ascii && may_be_unsafe(cell)) {
    const nb::bytes made = rewritten(cell, to_json);
    out << std::string_view(made.c_str(), made.size());
    return;
  }
  out << '"';
  if (contents.is_printable_ascii && !contents.has_quote && !contents.has_backslash) {
    out << cell;
  } else {
    for (const char letter : cell) {
      if (letter == '"' || letter == '\\' || letter == '\n') out << '\\';
      out << (letter == '\n' ? 'n' : letter);
    }
  }
  out << '"';
}

// Each row as a JSON object with no closing brace. `keys` are JSON already, and the columns hold strings. A
// cell with an unusual character passes through `to_json`.
inline nb::list json_openings(nb::list keys, nb::list columns, size_t rows, nb::callable to_json) {
  const Cells names(keys, columns.size());
  std::vector<Cells> all;
  for (const nb::handle column : columns) {
    require(!all.emplace_back(column, rows).has_numbers(), "a column does not hold strings");
  }
  nb::list openings;
  Buffer out;
  for (size_t row = 0; row < rows; ++row) {
    out.truncate(0);
    out << '{';
    for (size_t index = 0; index < all.size(); ++index) {
      if (index) out << ", ";
      out << names.text(index) << ": ";
      write_json_string(all[index].text(row), to_json, out);
    }
    openings.append(nb::str(out.view().data(), out.size()));
  }
  return openings;
}

inline void bind_tables(nb::module_& module) {
  module.def("csv_columns", &csv_columns);
  module.def("csv_lines", &csv_lines);
  module.def("json_openings", &json_openings);
}

}  // namespace jaxparse
