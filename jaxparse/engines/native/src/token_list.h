// One text's tokens as they are found. Their words are looked up last, when the table's slots have come from
// memory.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "vocabulary.h"

namespace jaxparse {

class TokenList {
 public:
  explicit TokenList(const Vocabulary& vocabulary) : vocabulary_(vocabulary) {}

  // Makes room for a text, which has at most a token for each character.
  void start(size_t characters) {
    if (tokens_.size() <= characters) {
      tokens_.resize(characters + 1);
      waiting_.resize(characters + 1);
    }
    size_ = waiting_size_ = 0;
    long_words_.clear();
  }

  size_t size() const { return size_; }
  Token* data() { return tokens_.data(); }
  Token& operator[](size_t at) { return tokens_[at]; }

  // Keeps the first `size` tokens.
  void truncate(size_t size) {
    size_ = size;
    while (waiting_size_ && waiting_[waiting_size_ - 1].token >= size) --waiting_size_;
  }

  // A token that needs no look-up. With `is_kept` false this adds nothing, and takes no branch.
  void add(const Token& token, bool is_kept = true) {
    tokens_[size_] = token;
    size_ += is_kept;
  }

  void add(int32_t code, size_t start, size_t end, bool is_kept = true) {
    add({code, int32_t(start), int32_t(end), vocabulary_.flags(code)}, is_kept);
  }

  // A word that fits in its key, or that is about to be added to `long_words_`.
  void add(const Key& key, size_t start, size_t end, uint32_t flags) {
    const size_t home = vocabulary_.expect(key);
    waiting_[waiting_size_++] = {key.head, key.rest, uint32_t(size_), uint32_t(home),
                                 uint32_t(long_words_.size())};
    add({0, int32_t(start), int32_t(end), flags});
  }

  void add(std::string_view word, size_t start, size_t end) {
    if (word.size() >= Key::kLongest) return add(vocabulary_.code(word), start, end);
    add(Key(word), start, end, 0);
    if (word.size() > Key::kRoom) long_words_ += word;
  }

  void look_up() {
    for (size_t at = 0; at < waiting_size_; ++at) {
      const Waiting& word = waiting_[at];
      Token& token = tokens_[word.token];
      const Key key(word.head, word.rest);
      token.code = vocabulary_.code(key, word.home, {long_words_.data() + word.spelling, key.size()});
      token.flags |= vocabulary_.flags(token.code);
      token.flags &= ~(token.code & Vocabulary::kGuessed ? kVerbatim : 0);
    }
  }

 private:
  // The parts of a key, its token's place, where the search for it begins, and where a long word is spelt.
  struct Waiting {
    uint64_t head;
    uint32_t rest, token, home, spelling;
  };

  const Vocabulary& vocabulary_;
  std::vector<Token> tokens_;
  std::vector<Waiting> waiting_;
  std::string long_words_;
  size_t size_ = 0, waiting_size_ = 0;
};

}  // namespace jaxparse
