// What the tokeniser needs of a model's language. text/language.py says what each list means.
#pragma once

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
#include "structure.h"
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
    kHashtags,
    kClasses,
    kOverrides
  };
  using Tables = std::tuple<std::vector<std::pair<std::string, uint32_t>>, std::vector<std::string>, Pairs,
                            Pairs, std::vector<size_t>, bool, bool, std::vector<std::string>,
                            std::vector<std::pair<std::string, size_t>>, Pairs, Hashtags::Tables,
                            marking::WordClasses::Table, std::vector<std::vector<int32_t>>>;

  explicit Language(const Tables& tables)
      : clitics(std::get<kClitics>(tables)),
        has_structure(std::get<kHasStructure>(tables)),
        has_names(std::get<kHasNames>(tables)),
        hashtags(std::get<kHashtags>(tables)),
        structure(marking::WordClasses(std::get<kClasses>(tables))),
        overrides(std::get<kOverrides>(tables)) {
    for (const auto& [first, second] : std::get<kContractions>(tables))
      first_halves_[noted(first + second)] = first.size();
    for (const auto& [written, read] : std::get<kRespellings>(tables)) respellings_[noted(written)] = read;
    for (const std::string& word : std::get<kElisions>(tables)) elisions_.insert(word);
    for (const auto& [letter, read] : std::get<kPlainLetters>(tables))
      plain_letters_[code_point(letter)] = read;
  }

  // False for most words that are no contraction and have no respelling.
  bool may_change(const Key& key) const { return changed_.may_hold(key); }
  bool may_change(std::string_view word) const { return changed_.may_hold(word); }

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
    if (is_ascii(word)) return std::string(word);
    std::string replaced;
    for (size_t at = 0; at < word.size();) {
      const std::string_view letter = character_at(word, at);
      const auto found = letter.size() > 1 ? plain_letters_.find(code_point(letter)) : plain_letters_.end();
      if (letter.size() == 1) {
        replaced += letter[0];
      } else {
        replaced += found == plain_letters_.end() ? letter : found->second;
      }
      at += letter.size();
    }
    return replaced;
  }

  // The longest first.
  std::vector<std::string> clitics;
  bool has_structure, has_names;
  Hashtags hashtags;
  Structure structure;
  // The words' numbers in each phrase whose polarity a user has set.
  std::vector<std::vector<int32_t>> overrides;

 private:
  const std::string& noted(const std::string& word) {
    changed_.add(word);
    return word;
  }

  Filter<15> changed_;
  std::map<std::string, size_t, std::less<>> first_halves_;
  std::map<std::string, std::string, std::less<>> respellings_;
  std::set<std::string, std::less<>> elisions_;
  std::unordered_map<uint32_t, std::string> plain_letters_;
};

}  // namespace jaxparse
