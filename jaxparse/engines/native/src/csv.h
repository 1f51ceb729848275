// Columns as the lines of a CSV file, as Python's `csv.writer` writes them.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <string_view>
#include <vector>

#include "buffer.h"
#include "gil.h"
#include "require.h"

namespace jaxparse {

namespace nb = nanobind;

// Writes one cell, unless it may hold a formula or a character that must be spelt out. Which cells those are
// and what becomes of them is for `inert` in reports/records.py to say: this only passes those that are
// plain.
inline bool write_cell(std::string_view cell, bool is_inert, Buffer& out) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(cell.data());
  // One pass without branches, which the compiler vectorises.
  uint8_t has_quote = 0, has_comma = 0, is_unusual = 0;
  for (size_t at = 0; at < cell.size(); ++at) {
    has_quote |= bytes[at] == '"', has_comma |= bytes[at] == ',',
        is_unusual |= uint8_t(bytes[at] - ' ') >= 0x5F;
  }
  if (!is_inert && !cell.empty() && std::string_view(" -=+@").find(cell[0]) != cell.npos) return false;
  for (size_t at = 0; is_unusual && at < cell.size(); ++at) {
    const uint8_t byte = bytes[at], second = at + 1 < cell.size() ? bytes[at + 1] : 0;
    has_comma |= byte == '\n' || byte == '\r';
    if (is_inert || uint8_t(byte - ' ') < 0x5F || (at && byte == '\n')) continue;
    // U+2010 to U+2027 are dashes, quotation marks and the ellipsis.
    const bool is_mark = second == 0x80 && at + 2 < cell.size() && uint8_t(bytes[at + 2] - 0x90) < 0x18;
    if (byte < 0x80 || (byte == 0xC2 && (!at || second < 0xA0)) ||
        (byte == 0xE2 && second < 0x82 && !is_mark) || (byte == 0xEF && (!at || second == 0xBF)) ||
        (!at && (byte == 0xE1 || byte == 0xE3))) {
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

// Each column is an array of floats, a list of strings, or the offsets and the bytes of its strings. `inert`
// takes bytes and gives bytes.
inline nb::bytes csv_lines(nb::list columns, size_t rows, nb::callable inert) {
  struct Cells {
    const double* floats;
    const int64_t* offsets;
    std::string_view data;
    PyObject* strings = nullptr;
  };
  std::vector<Cells> all;
  std::vector<nb::tuple> held;
  size_t size = 0;
  for (const nb::handle column : columns) {
    if (nb::isinstance<nb::tuple>(column)) {
      const auto offsets = nb::cast<nb::ndarray<const int64_t, nb::ndim<1>, nb::c_contig>>(column[0], false);
      const auto data = nb::cast<nb::bytes>(column[1]);
      require(offsets.size() == rows + 1, "the columns differ in length");
      all.push_back({nullptr, offsets.data(), {data.c_str(), data.size()}});
    } else if (nb::isinstance<nb::list>(column)) {
      held.emplace_back(column);
      require(held.back().size() == rows, "the columns differ in length");
      all.push_back({nullptr, nullptr, {}, held.back().ptr()});
    } else {
      const auto floats = nb::cast<nb::ndarray<const double, nb::ndim<1>, nb::c_contig>>(column, false);
      require(floats.size() == rows, "the columns differ in length");
      all.push_back({floats.data(), nullptr, {}});
    }
    size += all.back().data.size() + 16 * rows;
  }
  Buffer out;
  out.room(size);
  for (size_t row = 0; row < rows; ++row) {
    for (const Cells& cells : all) {
      if (&cells != all.data()) out << ',';
      if (cells.floats) {
        out << cells.floats[row];
        continue;
      }
      std::string_view cell;
      if (cells.strings) {
        Py_ssize_t length = 0;
        const char* bytes = PyUnicode_AsUTF8AndSize(PyTuple_GET_ITEM(cells.strings, row), &length);
        if (!bytes) throw nb::python_error();
        cell = {bytes, size_t(length)};
      } else {
        cell = cells.data.substr(size_t(cells.offsets[row]),
                                 size_t(cells.offsets[row + 1] - cells.offsets[row]));
      }
      if (write_cell(cell, false, out)) continue;
      const nb::bytes given(cell.data(), cell.size());
      nb::bytes safe;
      or_park([&] { safe = nb::cast<nb::bytes>(inert(given)); });
      write_cell({safe.c_str(), safe.size()}, true, out);
    }
    out << "\r\n";
  }
  return nb::bytes(out.view().data(), out.size());
}

}  // namespace jaxparse
