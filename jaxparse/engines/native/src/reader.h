// Python strings to tokens. What `Tokenizer` leaves is read by Python, whose cache the GIL guards.
#pragma once

#include <nanobind/nanobind.h>

#include <cstring>
#include <vector>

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
  // `rewrite` is `rewrite_across_spaces`, and `locator` a `Locator`.
  Reader(const Vocabulary& vocabulary, nb::handle rewrite, nb::handle locator)
      : tokenizer_(vocabulary), words_(vocabulary.size()), rewrite_(rewrite), locator_(locator) {}

  // Takes the GIL at most once, since another Python thread may be slow to give it up.
  void read(Span<String> strings) {
    tokens_.clear(), unusual_.clear();
    spans_.resize(strings.size);
    for (size_t at = 0; at < strings.size; ++at) {
      if (at + 1 < strings.size) strings[at + 1].text.expect();
      const size_t first = tokens_.size();
      if (!tokenizer_.tokenize(strings[at].text, tokens_, [](size_t, size_t) { return false; })) {
        tokens_.resize(first);
        unusual_.push_back(at);
      }
      spans_[at] = {first, tokens_.size()};
    }
    if (unusual_.empty()) return;
    nb::gil_scoped_acquire gil;
    for (const size_t at : unusual_) {
      const size_t first = tokens_.size();
      read_with_python(strings[at].object);
      spans_[at] = {first, tokens_.size()};
    }
  }

  Span<Token> tokens(size_t text) const {
    return {tokens_.data() + spans_[text].first, spans_[text].second - spans_[text].first};
  }

 private:
  void read_with_python(nb::handle string) {
    const nb::object rewritten = rewrite_(string);
    tokenizer_.tokenize(text_of(rewritten), tokens_, [&](size_t start, size_t end) {
      const nb::object chunk =
          nb::steal(PyUnicode_Substring(rewritten.ptr(), Py_ssize_t(start), Py_ssize_t(end)));
      if (!chunk) throw nb::python_error();
      const nb::bytes packed = nb::cast<nb::bytes>(locator_[chunk]);
      // Its last triple only closes the chunk.
      for (size_t at = 0; at + 2 * sizeof(Token) <= packed.size(); at += sizeof(Token)) {
        Token token;
        std::memcpy(&token, packed.c_str() + at, sizeof(Token));
        require(size_t(token.word()) < words_, "a token is not in the vocabulary");
        tokens_.push_back({token.code, token.start + int32_t(start), token.end + int32_t(start)});
      }
      return true;
    });
  }

  Tokenizer tokenizer_;
  size_t words_;
  nb::handle rewrite_, locator_;
  std::vector<Token> tokens_;
  std::vector<std::pair<size_t, size_t>> spans_;
  std::vector<size_t> unusual_;
};

}  // namespace jaxparse
