// Run-together hashtags as words. text/hashtags.py is the definition, and explains each step.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <tuple>
#include <unordered_set>
#include <vector>

#include "filter.h"

namespace jaxparse {

class Hashtags {
 public:
  // The short words, the suffixes and the prefixes.
  using Tables = std::tuple<std::vector<std::string>, std::vector<std::string>, std::vector<std::string>>;

  explicit Hashtags(const Tables& tables)
      : short_words_(set_of(std::get<0>(tables))),
        suffixes_(set_of(std::get<1>(tables))),
        prefixes_(set_of(std::get<2>(tables))) {
    for (const Words* words : {&short_words_, &suffixes_, &prefixes_}) {
      for (const std::string& word : *words) listed_.add(word);
    }
  }

  // Calls `use(word)` for each word of `run`, which has a byte for each character.
  template <class IsKnown, class Use>
  void split(std::string_view run, IsKnown&& is_known, Use&& use) const {
    const size_t size = run.size();
    if (size < kShortest || size > kLongest || run.find_first_of("0123456789") != run.npos || is_known(run))
      return use(run);
    // The cost of the cheapest reading of each beginning, and where its last word starts.
    size_t costs[kLongest + 1], starts[kLongest + 1];
    std::fill_n(costs + 1, size, kNever), costs[0] = 0;
    for (size_t start = 0; start < size; ++start) {
      for (size_t end = start + 1; end <= size && costs[start] < kNever; ++end) {
        const std::string_view part = run.substr(start, end - start);
        const bool is_short = part.size() <= 4 && has(short_words_, part);
        const size_t cost = costs[start] + (is_short ? 4 : 5);
        if (cost >= costs[end] || (part.size() < 4 && !is_short)) continue;
        if (is_known(part) && !(start && has(suffixes_, part))) costs[end] = cost, starts[end] = start;
      }
    }
    if (costs[size] == kNever) return use(run);
    // The last word first.
    std::string_view words[kMostWords];
    size_t count = 0, crumbs = 0;
    for (size_t end = size; end; end = starts[end]) {
      if (count == kMostWords) return use(run);
      words[count++] = run.substr(starts[end], end - starts[end]);
      crumbs += end - starts[end] < 3;
    }
    if ((count == 2 && has(prefixes_, words[1]) && words[0].size() > 5) || 2 * crumbs > count + 1)
      return use(run);
    while (count--) use(words[count]);
  }

 private:
  using Words = std::unordered_set<std::string>;
  static constexpr size_t kShortest = 5, kLongest = 40, kMostWords = 6, kNever = 1000;

  static Words set_of(const std::vector<std::string>& words) { return {words.begin(), words.end()}; }
  bool has(const Words& words, std::string_view word) const {
    return listed_.may_hold(word) && words.count(std::string(word));
  }

  Words short_words_, suffixes_, prefixes_;
  Filter<14> listed_;
};

}  // namespace jaxparse
