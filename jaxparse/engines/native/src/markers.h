// Tokens that stand for a stretch of text, written into it as noncharacters. text/markers.py explains them.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace jaxparse {

// The characters that begin a marker. `kBlankMarker` is no marker: it blanks its stretch out.
enum Marker : char32_t {
  kBlankMarker = U' ',
  kNameMarker = 0xFDD0,
  kAsideMarker,
  kProMarker,
  kConMarker,
  kOneStarMarker,
  kEmptyProMarker = kOneStarMarker + 5,
  kEmptyConMarker,
  kBreakMarker,
};
constexpr char32_t kMarkerPadding = 0xFDEF;

// The token of any marker but a break.
inline std::string_view marker_token(char32_t marker) {
  static constexpr std::string_view kTokens[] = {"<name>",     "<aside>",    "<pro>",      "<con>",
                                                 "<rating-1>", "<rating-2>", "<rating-3>", "<rating-4>",
                                                 "<rating-5>", "<pro>",      "<con>"};
  return kTokens[marker - kNameMarker];
}

struct Stretch {
  size_t start, end;
  char32_t marker;
};

// A stretch that overlaps an earlier one is left out.
inline void overwrite(std::u32string& text, const std::vector<Stretch>& stretches) {
  size_t reached = 0;
  for (const auto& [start, end, marker] : stretches) {
    if (start < reached || start >= end) continue;
    std::fill(text.data() + start, text.data() + end, marker == kBlankMarker ? marker : kMarkerPadding);
    text[start] = marker;
    reached = end;
  }
}

}  // namespace jaxparse
