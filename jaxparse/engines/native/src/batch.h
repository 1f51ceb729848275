// One call's texts, in blocks that threads can share.
#pragma once

#include <vector>

#include "reader.h"

namespace jaxparse {

class TextBatch {
 public:
  // The tuple keeps the strings alive, whatever other threads do to the caller's list.
  explicit TextBatch(nb::handle texts) : held_(texts) {
    strings_.reserve(held_.size());
    size_t characters = 0;
    for (const nb::handle text : held_) {
      strings_.push_back({text, text_of(text)});
      characters += strings_.back().text.size + 1;
      if (characters >= kBlockCharacters || strings_.size() == held_.size()) {
        bounds_.push_back(strings_.size());
        is_brief_ = bounds_.size() == 2 && characters < kBriefCharacters;
        characters = 0;
      }
    }
  }

  size_t size() const { return strings_.size(); }
  size_t blocks() const { return bounds_.size() - 1; }
  size_t first(size_t block) const { return bounds_[block]; }
  Text text(size_t number) const { return strings_[number].text; }
  Span<String> block(size_t block) const {
    return {&strings_[first(block)], first(block + 1) - first(block)};
  }

  // Whether parsing takes less time than it might take to get the GIL back.
  bool is_brief() const { return is_brief_; }

 private:
  static constexpr size_t kBlockCharacters = 16384, kBriefCharacters = 2048;

  nb::tuple held_;
  std::vector<String> strings_;
  std::vector<size_t> bounds_{0};
  bool is_brief_ = true;
};

}  // namespace jaxparse
