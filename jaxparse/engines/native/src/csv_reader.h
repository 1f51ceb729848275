// Well-formed rows of CSV, as columns. Whatever is not well formed is left to io/files/delimited.py.
#pragma once

#include <nanobind/nanobind.h>

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

#include "arrays.h"
#include "buffer.h"
#include "require.h"

namespace jaxparse {

namespace nb = nanobind;

// What a quote mark at the start of a cell may do. `Quoting` in native/tables.py has the same numbers.
enum class Quoting { kNone, kWithinLine, kAcrossLines };

inline std::string_view utf8_of(nb::handle string) {
  Py_ssize_t length = 0;
  const char* bytes = PyUnicode_AsUTF8AndSize(string.ptr(), &length);
  if (!bytes) throw nb::python_error();
  return {bytes, size_t(length)};
}

class CsvReader {
 public:
  // Each line of `text` ends in LF. `breaks` has what each ended in as it was written, for a quoted cell.
  CsvReader(std::string_view text, char delimiter, size_t width, Quoting quoting, nb::list breaks)
      : text_(text), delimiter_(delimiter), quoting_(quoting), breaks_(breaks), columns_(width) {}

  // Reads rows up to the first that is not plain, or is not whole. Returns how many lines they take.
  size_t read() {
    size_t lines = 0;
    for (; at_ < text_.size() && read_row(); ++rows_) lines = line_;
    for (Column& column : columns_) {
      column.offsets.resize(rows_ + 1);
      column.bytes.truncate(size_t(column.offsets.back()));
    }
    return lines;
  }

  // The offsets and the bytes of a column's cells.
  nb::tuple packed(size_t index) {
    Column& column = columns_[index];
    const std::string_view bytes = column.bytes.view();
    return nb::make_tuple(array_of(std::move(column.offsets)), nb::bytes(bytes.data(), bytes.size()));
  }

  nb::list strings(size_t index) const {
    const Column& column = columns_[index];
    nb::list cells;
    for (size_t row = 0; row < rows_; ++row) {
      const auto start = size_t(column.offsets[row]);
      cells.append(nb::str(column.bytes.view(start).data(), size_t(column.offsets[row + 1]) - start));
    }
    return cells;
  }

 private:
  struct Column {
    // The room makes the bytes' address real, even if every cell is empty.
    Column() { bytes.room(1); }
    Buffer bytes;
    std::vector<int64_t> offsets{0};
  };

  bool read_row() {
    line_end_ = text_.find('\n', at_);
    for (Column& column : columns_) {
      if (text_[at_] != '"') {
        read_bare_cell(column.bytes);
      } else if (quoting_ == Quoting::kNone || !read_quoted_cell(column.bytes)) {
        return false;
      }
      const char expected = &column == &columns_.back() ? '\n' : delimiter_;
      if (text_[at_++] != expected) return false;
      column.offsets.push_back(int64_t(column.bytes.size()));
    }
    ++line_;
    return true;
  }

  void read_bare_cell(Buffer& out) {
    const std::string_view rest = text_.substr(at_, line_end_ - at_);
    const std::string_view cell = rest.substr(0, rest.find(delimiter_));
    out << cell;
    at_ += cell.size();
  }

  bool read_quoted_cell(Buffer& out) {
    for (++at_;;) {
      const std::string_view rest = text_.substr(at_, line_end_ - at_);
      const size_t quote = rest.find('"');
      out << rest.substr(0, quote);
      if (quote == rest.npos) {
        if (quoting_ != Quoting::kAcrossLines || line_end_ + 1 == text_.size()) return false;
        require(line_ < breaks_.size(), "a line has no ending");
        out << utf8_of(breaks_[line_++]);
        at_ = line_end_ + 1;
        line_end_ = text_.find('\n', at_);
        continue;
      }
      at_ += quote + 1;
      if (text_[at_] != '"') return true;
      // Two quote marks stand for one.
      out << '"';
      ++at_;
    }
  }

  const std::string_view text_;
  const char delimiter_;
  const Quoting quoting_;
  const nb::list breaks_;
  std::vector<Column> columns_;
  size_t at_ = 0, line_ = 0, line_end_ = 0, rows_ = 0;
};

// The number of lines that were read, and each column. That of the texts is a list, and the others are
// packed.
inline nb::tuple csv_columns(nb::bytes lines, int delimiter, size_t width, size_t texts, int quoting,
                             nb::list breaks) {
  const std::string_view text(lines.c_str(), lines.size());
  require(text.empty() || text.back() == '\n', "the last line has no end");
  require(texts < width && delimiter != '\n' && 0 <= quoting && quoting <= 2, "the layout is impossible");
  CsvReader reader(text, char(delimiter), width, Quoting(quoting), breaks);
  const size_t lines_read = reader.read();
  nb::list columns;
  for (size_t index = 0; index < width; ++index) {
    columns.append(index == texts ? nb::object(reader.strings(index)) : nb::object(reader.packed(index)));
  }
  return nb::make_tuple(lines_read, columns);
}

}  // namespace jaxparse
