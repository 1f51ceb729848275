// The word that a misspelt one was meant to be, as text/spelling.py finds it.
#pragma once

#include <algorithm>
#include <bitset>
#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace jaxparse {

class Speller {
 public:
  // Targets come in order of preference.
  void add(std::string_view target, int32_t number) {
    const uint32_t key = key_of(target);
    if (!key) return;
    const std::string letters = single(target);
    candidates_[key].push_back({letters, number});
    // A slip adds or drops one letter at most.
    for (size_t size = letters.size() - 1; size <= letters.size() + 1; ++size) shapes_.set(bit_of(key, size));
  }

  bool empty() const { return candidates_.empty(); }

  // The number of the word meant, or 0.
  int32_t meant(std::string_view word) const {
    const uint32_t key = word.size() < kDoubling ? 0 : key_of(word);
    if (!key) return 0;
    size_t size = 1;
    for (size_t at = 1; at < word.size(); ++at) size += word[at] != word[at - 1];
    if (!shapes_[bit_of(key, size)]) return 0;
    const auto found = candidates_.find(key);
    if (found == candidates_.end()) return 0;
    const std::string typed = single(word);
    int32_t slipped = 0;
    for (const auto& [target, number] : found->second) {
      if (target.size() + 1 < size || size + 1 < target.size()) continue;
      if (target == typed) return number;
      if (!slipped && is_slip(typed, target, word.size())) slipped = number;
    }
    return slipped;
  }

 private:
  static constexpr size_t kDoubling = 5, kSlip = 6, kWrongVowel = 8, kShapeBits = 18;
  // A bit for each of a, e, i, o, u and y.
  static constexpr uint32_t kVowels = 0x1104111;

  static size_t bit_of(uint32_t key, size_t size) {
    return size_t((key | uint64_t{size} << 32) * 0x9E3779B97F4A7C15 >> (64 - kShapeBits));
  }
  static bool is_vowel(std::string_view letter) { return letter.empty() || kVowels >> (letter[0] - 'a') & 1; }

  // The first letter and a bit for each consonant, or 0 if the word is not all letters.
  static uint32_t key_of(std::string_view word) {
    uint32_t letters = 0;
    for (const char c : word) {
      if (c < 'a' || c > 'z') return 0;
      letters |= 1u << (c - 'a');
    }
    return word.empty() ? 0 : (letters & ~kVowels) | uint32_t(word[0] - 'a' + 1) << 26;
  }

  static std::string single(std::string_view word) {
    std::string letters(word);
    letters.erase(std::unique(letters.begin(), letters.end()), letters.end());
    return letters;
  }

  static bool is_slip(std::string_view written, std::string_view meant, size_t length) {
    const auto both = [&] { return !written.empty() && !meant.empty(); };
    while (both() && written[0] == meant[0]) written.remove_prefix(1), meant.remove_prefix(1);
    const size_t rest = written.size();
    while (both() && written.back() == meant.back()) written.remove_suffix(1), meant.remove_suffix(1);
    if (length < kSlip) return false;
    if (written.size() == 2) return meant.size() == 2 && written[0] == meant[1] && written[1] == meant[0];
    return written.size() < rest && written.size() < 2 && meant.size() < 2 && is_vowel(written) &&
           is_vowel(meant) && (!both() || length >= kWrongVowel);
  }

  std::unordered_map<uint32_t, std::vector<std::pair<std::string, int32_t>>> candidates_;
  // Most unknown words have no candidate of about their size, and this says so without a look into the map.
  std::bitset<size_t{1} << kShapeBits> shapes_;
};

}  // namespace jaxparse
