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
        describe_(describe) {
    if (!vocabulary.language.has_structure) return;
    for (uint32_t marker = kNameMarker; marker <= kBreakMarker; ++marker)
      tokenizer_.characters.describe(marker, uint8_t(kMarker), {}, 0, false);
  }

  // Takes the GIL at most once, since another Python thread may be slow to give it up.
  void read(Span<String> strings) {
    tokens_.clear(), unusual_.clear();
    spans_.resize(strings.size);
    for (size_t at = 0; at < strings.size; ++at) {
      if (at + 1 < strings.size) strings[at + 1].text.expect();
      if (read_natively(strings[at].text)) {
        keep_tokens(at);
      } else {
        unusual_.push_back(at);
      }
    }
    if (!unusual_.empty()) with_gil([&] { read_unusual(strings); });
  }

  Span<Token> tokens(size_t text) const {
    return {tokens_.data() + spans_[text].first, spans_[text].second - spans_[text].first};
  }

 private:
  bool read_natively(const Text& text) {
    const auto refuse = [](size_t, size_t) { return false; };
    if (!tokenizer_.tokenize(text, refuse)) return false;
    const uint32_t found = cues(text);
    if (!found) return true;
    const MarkedText::Outcome outcome = marked_.mark(vocabulary_.language.structure, text, found);
    if (outcome == MarkedText::kMarked) return tokenizer_.tokenize(marked_.text(), refuse);
    return outcome == MarkedText::kUnchanged;
  }

  // A thread that is ended inside Python stops here, before it can release any object without the GIL.
  template <class Call>
  static nb::object from_python(Call&& call) {
    nb::object result;
    or_park([&] { result = call(); });
    return result;
  }

  void read_unusual(Span<String> strings) {
    for (const size_t at : unusual_) {
      // It may only have had characters that were not met before.
      describe_characters(strings[at].text);
      if (read_natively(strings[at].text)) {
        keep_tokens(at);
        continue;
      }
      const nb::object rewritten = from_python([&] { return rewrite_(strings[at].object); });
      read_with_python(rewritten);
      if (const uint32_t found = cues(text_of(rewritten))) {
        // `attr` would leave a temporary, which a thread that is ended in the call releases without the GIL.
        const nb::object marked = from_python([&] {
          return nb::steal(
              PyObject_CallMethod(locator_.ptr(), "mark", "OI", rewritten.ptr(), unsigned{found & ~kLines}));
        });
        if (!marked) throw nb::python_error();
        read_with_python(marked);
      }
      keep_tokens(at);
    }
  }

  // Those of the text that was tokenised last.
  uint32_t cues(const Text& text) {
    TokenList& found = tokenizer_.tokens;
    return vocabulary_.language.has_structure ? cues_of(text, found.data(), found.size()) : 0;
  }

  // Makes the tokeniser's tokens, with each name as one, those of the text at this place.
  void keep_tokens(size_t text) {
    const Language& language = vocabulary_.language;
    Token* const found = tokenizer_.tokens.data();
    size_t size = tokenizer_.tokens.size();
    if (language.has_names) size = Names(found, size, language.overrides).merge(vocabulary_.name);
    spans_[text] = {tokens_.size(), tokens_.size() + size};
    tokens_.insert(tokens_.end(), found, found + size);
  }

  void describe_characters(const Text& text) {
    for (size_t at = 0; at < text.size; ++at) {
      const uint32_t code = text[at];
      if (tokenizer_.characters.is_described(code)) continue;
      const auto [kind, spelling, shape, is_capital] =
          nb::cast<std::tuple<uint8_t, std::string, uint32_t, bool>>(
              from_python([&] { return describe_(code); }));
      tokenizer_.characters.describe(code, kind, spelling, shape, is_capital);
    }
  }

  void read_with_python(nb::handle rewritten) {
    describe_characters(text_of(rewritten));
    tokenizer_.tokenize(text_of(rewritten), [&](size_t start, size_t end) {
      const nb::object chunk =
          nb::steal(PyUnicode_Substring(rewritten.ptr(), Py_ssize_t(start), Py_ssize_t(end)));
      if (!chunk) throw nb::python_error();
      const nb::bytes packed = nb::cast<nb::bytes>(from_python([&] { return nb::object(locator_[chunk]); }));
      struct {
        uint32_t word, flags;
        int32_t start, end;
      } row;
      require(packed.size() / sizeof(row) <= end - start, "a chunk has more tokens than characters");
      for (size_t at = 0; at + sizeof(row) <= packed.size(); at += sizeof(row)) {
        std::memcpy(&row, packed.c_str() + at, sizeof(row));
        require(row.word < vocabulary_.size(), "a token is not in the vocabulary");
        const int32_t origin = int32_t(start);
        tokenizer_.tokens.add(
            {int32_t(row.word << kRoleBits), origin + row.start, origin + row.end, row.flags});
      }
      return true;
    });
  }

  Tokenizer tokenizer_;
  MarkedText marked_;
  const Vocabulary& vocabulary_;
  nb::handle rewrite_, locator_, describe_;
  std::vector<Token> tokens_;
  std::vector<std::pair<size_t, size_t>> spans_;
  std::vector<size_t> unusual_;
};

}  // namespace jaxparse
