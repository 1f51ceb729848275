// Python strings to tokens. What `Tokenizer` leaves is read by Python, whose cache the GIL guards.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>

#include <algorithm>
#include <cstring>
#include <vector>

#include "gil.h"
#include "names.h"
#include "require.h"
#include "tokenizer.h"

namespace jaxparse {

namespace nb = nanobind;

// The string must outlive the result.
inline Text text_of(nb::handle string) {
  PyObject* object = string.ptr();
  if (!PyUnicode_Check(object)) throw nb::type_error("expected a string");
  const Py_ssize_t size = PyUnicode_GetLength(object);
  if (size < 0) throw nb::python_error();
  require(size < INT32_MAX, "a text is too long");
  return {PyUnicode_DATA(object), size_t(size), static_cast<int>(PyUnicode_KIND(object))};
}

struct String {
  nb::handle object;
  Text text;
};

class Reader {
 public:
  // `rewrite` is `rewrite_across_spaces`, `locator` a `Locator`, and `describe` that of `Characters`.
  Reader(const Vocabulary& vocabulary, nb::handle rewrite, nb::handle locator, nb::handle describe)
      : tokenizer_(vocabulary),
        vocabulary_(vocabulary),
        rewrite_(rewrite),
        locator_(locator),
        describe_(describe) {}

  // Takes the GIL at most once, since another Python thread may be slow to give it up.
  void read(Span<String> strings) {
    tokens_.clear(), unusual_.clear();
    spans_.resize(strings.size);
    for (size_t at = 0; at < strings.size; ++at) {
      if (at + 1 < strings.size) strings[at + 1].text.expect();
      const size_t first = tokens_.size();
      const Text& text = strings[at].text;
      if (tokenizer_.tokenize(text, tokens_, [](size_t, size_t) { return false; }) && !cues(text, first)) {
        merge_names(first);
      } else {
        tokens_.resize(first);
        unusual_.push_back(at);
      }
      spans_[at] = {first, tokens_.size()};
    }
    if (!unusual_.empty()) with_gil([&] { read_unusual(strings); });
  }

  Span<Token> tokens(size_t text) const {
    return {tokens_.data() + spans_[text].first, spans_[text].second - spans_[text].first};
  }

 private:
  static constexpr uint32_t kLines = 1u << 31;

  // A thread that is ended inside Python stops here, before it can release any object without the GIL.
  template <class Call>
  static nb::object from_python(Call&& call) {
    nb::object result;
    or_park([&] { result = call(); });
    return result;
  }

  void read_unusual(Span<String> strings) {
    for (const size_t at : unusual_) {
      const size_t first = tokens_.size();
      const nb::object rewritten = from_python([&] { return rewrite_(strings[at].object); });
      read_with_python(rewritten);
      if (const uint32_t found = cues(text_of(rewritten), first)) {
        // `attr` would leave a temporary, which a thread that is ended in the call releases without the GIL.
        const nb::object marked = from_python([&] {
          return nb::steal(
              PyObject_CallMethod(locator_.ptr(), "mark", "OI", rewritten.ptr(), unsigned{found & ~kLines}));
        });
        if (!marked) throw nb::python_error();
        tokens_.resize(first);
        read_with_python(marked);
      }
      merge_names(first);
      spans_[at] = {first, tokens_.size()};
    }
  }

  // The signs that the text whose tokens begin at `first` needs markers, as in text/structure.py.
  uint32_t cues(const Text& text, size_t first) const {
    if (!vocabulary_.language.has_structure) return 0;
    const size_t size = text.size ? text.size - 1 : 0;
    const bool lines = text.visit([&](const auto* characters) {
      if constexpr (sizeof(*characters) == 1) return std::memchr(characters, '\n', size) != nullptr;
      return std::count(characters, characters + size, uint8_t{'\n'}) > 0;
    });
    uint32_t found = lines ? kLines : 0, before = 0;
    for (size_t at = first; at < tokens_.size(); before = tokens_[at++].flags) {
      found |= tokens_[at].flags & ((before << 1 & (kUnit | kColon)) | kSymbol | kSignOff);
    }
    for (size_t at = first; at < std::min(first + 2, tokens_.size()); ++at)
      found |= tokens_[at].flags & kGreeting;
    return found;
  }

  void merge_names(size_t first) {
    if (!vocabulary_.language.has_names) return;
    tokens_.resize(first + Names(tokens_.data() + first, tokens_.size() - first).merge(vocabulary_.name));
  }

  void describe_characters(const Text& text) {
    text.visit([&](const auto* codes) {
      for (size_t at = 0; at < text.size; ++at) {
        const uint32_t code = codes[at];
        if (code < 128 || tokenizer_.characters[code].is_described) continue;
        const auto [kind, spelling, shape, is_capital] =
            nb::cast<std::tuple<uint8_t, std::string, uint32_t, bool>>(
                from_python([&] { return describe_(code); }));
        tokenizer_.characters.describe(code, kind, spelling, shape, is_capital);
      }
    });
  }

  void read_with_python(nb::handle rewritten) {
    describe_characters(text_of(rewritten));
    tokenizer_.tokenize(text_of(rewritten), tokens_, [&](size_t start, size_t end) {
      const nb::object chunk =
          nb::steal(PyUnicode_Substring(rewritten.ptr(), Py_ssize_t(start), Py_ssize_t(end)));
      if (!chunk) throw nb::python_error();
      const nb::bytes packed = nb::cast<nb::bytes>(from_python([&] { return nb::object(locator_[chunk]); }));
      struct {
        uint32_t word, flags;
        int32_t start, end;
      } row;
      for (size_t at = 0; at + sizeof(row) <= packed.size(); at += sizeof(row)) {
        std::memcpy(&row, packed.c_str() + at, sizeof(row));
        require(row.word < vocabulary_.size(), "a token is not in the vocabulary");
        const int32_t origin = int32_t(start);
        tokens_.push_back({int32_t(row.word << kRoleBits), origin + row.start, origin + row.end, row.flags});
      }
      return true;
    });
  }

  Tokenizer tokenizer_;
  const Vocabulary& vocabulary_;
  nb::handle rewrite_, locator_, describe_;
  std::vector<Token> tokens_;
  std::vector<std::pair<size_t, size_t>> spans_;
  std::vector<size_t> unusual_;
};

}  // namespace jaxparse
