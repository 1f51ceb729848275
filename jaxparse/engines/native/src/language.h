// What the tokeniser needs of a model's language. text/language.py says what each list means.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "filter.h"
#include "hashtags.h"
#include "utf8.h"

namespace jaxparse {

class Language {
 public:
  using Pairs = std::vector<std::pair<std::string, std::string>>;
  // As engines/native/language.py gives them.
  enum Table {
    kFlags,
    kClitics,
    kContractions,
    kRespellings,
    kSpellings,
    kHasStructure,
    kHasNames,
    kElisions,
    kPlainNumbers,
    kPlainLetters,
    kHashtags
  };
  using Tables = std::tuple<std::vector<std::pair<std::string, uint32_t>>, std::vector<std::string>, Pairs,
                            Pairs, std::vector<size_t>, bool, bool, std::vector<std::string>,
                            std::vector<std::pair<std::string, size_t>>, Pairs, Hashtags::Tables>;

  explicit Language(const Tables& tables)
      : clitics(std::get<kClitics>(tables)),
        has_structure(std::get<kHasStructure>(tables)),
        has_names(std::get<kHasNames>(tables)),
        hashtags(std::get<kHashtags>(tables)) {
    for (const auto& [first, second] : std::get<kContractions>(tables))
      first_halves_[noted(first + second)] = first.size();
    for (const auto& [written, read] : std::get<kRespellings>(tables)) respellings_[noted(written)] = read;
    for (const std::string& word : std::get<kElisions>(tables)) elisions_.insert(word);
    for (const auto& [letter, read] : std::get<kPlainLetters>(tables))
      plain_letters_[code_point(letter)] = read;
  }

  // Whether a word of this size and these last two bytes may be a contraction or have a respelling.
  bool may_change(size_t size, uint16_t ending) const { return sizes_[slot(ending)] >> (size & 15) & 1; }

  bool may_change(std::string_view word) const {
    return may_change(word.size(), ending_of(word)) && changed_.may_hold(word);
  }

  // The length of the first word in "isnt", "cannot" or "gonna". Any other run of letters is one word.
  size_t first_half(std::string_view run) const {
    if (!may_change(run)) return run.size();
    const auto found = first_halves_.find(run);
    return found == first_halves_.end() ? run.size() : found->second;
  }

  std::string_view respelt(std::string_view word) const {
    if (!may_change(word)) return word;
    const auto found = respellings_.find(word);
    return found == respellings_.end() ? word : found->second;
  }

  bool is_elision(std::string_view word) const { return elisions_.count(word); }

  bool has_plain_letters() const { return !plain_letters_.empty(); }

  std::string plain(std::string_view word) const {
    std::string replaced;
    for (size_t at = 0; at < word.size();) {
      const std::string_view letter = character_at(word, at);
      const auto found = letter.size() > 1 ? plain_letters_.find(code_point(letter)) : plain_letters_.end();
      replaced += found == plain_letters_.end() ? letter : found->second;
      at += letter.size();
    }
    return replaced;
  }

  // The longest first.
  std::vector<std::string> clitics;
  bool has_structure, has_names;
  Hashtags hashtags;

 private:
  static size_t slot(uint16_t ending) { return size_t((ending >> 3 & 0x3E0) | (ending & 0x1F)); }

  static uint16_t ending_of(std::string_view word) {
    uint16_t ending = 0;
    for (const char c : word.substr(word.size() < 2 ? 0 : word.size() - 2)) {
      ending = uint16_t(ending << 8 | uint8_t(c));
    }
    return ending;
  }

  const std::string& noted(const std::string& word) {
    sizes_[slot(ending_of(word))] |= uint16_t(1 << (word.size() & 15));
    changed_.add(word);
    return word;
  }

  std::array<uint16_t, 1024> sizes_{};
  Filter<15> changed_;
  std::map<std::string, size_t, std::less<>> first_halves_;
  std::map<std::string, std::string, std::less<>> respellings_;
  std::set<std::string, std::less<>> elisions_;
  std::unordered_map<uint32_t, std::string> plain_letters_;
};

}  // namespace jaxparse
