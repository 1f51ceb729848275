// A verdict as JSON, character for character as `to_json(verdict.to_dict())` writes it.
#pragma once

#include <charconv>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "tree.h"

namespace jaxparse {

class JsonWriter {
 public:
  explicit JsonWriter(const Grammar& grammar)
      : three_classes_(grammar.three_classes), entries_(grammar.fragments.size()) {}

  // The rest of a record's line, after its text.
  void write(const Tree& tree, std::optional<double> band, std::string& out) {
    if (places_.empty() || leaves_.size() > kCachedBytes) places_.assign(entries_, {}), leaves_.clear();
    for (const Node& node : tree.nodes) {
      if (node.rule == kLeaf) prefetch(&places_[size_t(node.entry)]);
    }
    const Node& root = tree.nodes[tree.root()];
    write_label(root, band, out);
    write_float(neutrality(root), out += ", \"p_neutral\": ");
    write_node(tree, tree.root(), out += ", \"tree\": ");
    out += "}\n";
  }

 private:
  static constexpr size_t kCachedBytes = 1 << 24;
  // `OPINION` in trees/nodes.py.
  static constexpr double kOpinion = 2.0;

  void write_node(const Tree& tree, size_t place, std::string& out) {
    const Node& node = tree.nodes[place];
    write_integer(tree.start(node), out += "{\"start\": ");
    write_integer(tree.end(node), out += ", \"end\": ");
    // Printing floats is most of the work, and a leaf's are the same wherever it stands.
    if (node.rule == kLeaf && place) {
      auto& [start, size] = places_[size_t(node.entry)];
      if (!size) {
        const size_t before = leaves_.size();
        write_rest(tree, place, leaves_);
        start = uint32_t(before), size = uint32_t(leaves_.size() - before);
      }
      out.append(leaves_, start, size);
    } else {
      write_rest(tree, place, out);
    }
  }

  void write_rest(const Tree& tree, size_t place, std::string& out) {
    const Node& node = tree.nodes[place];
    write_string(tree.kind(node), out += ", \"kind\": ");
    write_label(node, std::nullopt, out);
    write_float(node.logit, out += ", \"logit\": ");
    if (three_classes_) {
      write_float(neutrality(node), out += ", \"p_neutral\": ");
      write_float(node.subjectivity, out += ", \"subjectivity\": ");
    }
    const std::string name = tree.name(node);
    out += name.empty() ? ", \"rule\": null" : ", \"rule\": ";
    if (!name.empty()) write_string(name, out);
    out += ", \"children\": [";
    for (size_t child = place + 1; child < node.next; child = tree.nodes[child].next) {
      write_node(tree, child, child == place + 1 ? out : out += ", ");
    }
    out += ']';
    write_floats(", \"coefficients\": [", tree.coefficients(node), out);
    write_floats(", \"subjectivity_coefficients\": [", tree.subjectivity_coefficients(node), out);
    out += '}';
  }

  // This and `neutrality` follow trees/nodes.py.
  void write_label(const Node& node, std::optional<double> band, std::string& out) const {
    const double p_positive = sigmoid(node.logit);
    const bool is_fact = !band && three_classes_ && node.subjectivity + std::abs(node.logit) / 2 < kOpinion;
    const bool neutral = is_fact || std::abs(p_positive - 0.5) <= band.value_or(0);
    write_string(neutral ? "neutral" : p_positive > 0.5 ? "positive" : "negative", out += ", \"label\": ");
    write_float(p_positive, out += ", \"p_positive\": ");
  }

  double neutrality(const Node& node) const {
    const double size = std::abs(node.logit);
    if (!three_classes_ || (size == 0 && node.subjectivity == 0)) return size == 0;
    return sigmoid(kOpinion - node.subjectivity - size / 2 - std::log1p(std::exp(-size)));
  }

  static double sigmoid(double logit) {
    const double small = std::exp(-std::abs(logit));
    return (logit >= 0 ? 1 : small) / (1 + small);
  }

  static void write_integer(size_t value, std::string& out) {
    char digits[24];
    out.append(digits, size_t(std::to_chars(digits, std::end(digits), value).ptr - digits));
  }

  // As Python's `repr`: the shortest digits that read back, with an exponent only if far from 1.
  static void write_float(double value, std::string& out) {
    if (!std::isfinite(value)) {
      out += std::isnan(value) ? "NaN" : value > 0 ? "Infinity" : "-Infinity";
      return;
    }
    const bool fixed = value == 0 || (std::abs(value) >= 1e-4 && std::abs(value) < 1e16);
    const auto format = fixed ? std::chars_format::fixed : std::chars_format::scientific;
    char digits[32];
    out.append(digits, size_t(std::to_chars(digits, std::end(digits), value, format).ptr - digits));
    if (fixed && value == std::trunc(value)) out += ".0";
  }

  static void write_floats(const char* opening, const std::vector<double>& values, std::string& out) {
    for (size_t at = 0; at < values.size(); ++at) write_float(values[at], out += at ? ", " : opening);
    if (!values.empty()) out += ']';
  }

  // Of the characters that trees/json.py escapes, a token can hold only quotes, backslashes and controls.
  static void write_string(std::string_view text, std::string& out) {
    out += '"';
    for (size_t at = 0; at < text.size(); ++at) {
      const auto byte = static_cast<uint8_t>(text[at]);
      const bool wide_control =
          byte == 0xC2 && at + 1 < text.size() && static_cast<uint8_t>(text[at + 1]) < 0xA0;
      if (byte == '\b') {
        out += "\\b";
      } else if (byte < ' ' || byte == 0x7F || wide_control) {
        const auto code = wide_control ? static_cast<uint8_t>(text[++at]) : byte;
        (out += "\\u00") += {"0123456789abcdef"[code >> 4], "0123456789abcdef"[code & 15]};
      } else {
        if (byte == '"' || byte == '\\') out += '\\';
        out += text[at];
      }
    }
    out += '"';
  }

  bool three_classes_;
  size_t entries_;
  // The JSON of the leaves met so far, and each entry's start and size in it.
  std::string leaves_;
  std::vector<std::pair<uint32_t, uint32_t>> places_;
};

}  // namespace jaxparse
