// A verdict as JSON, character for character as `to_json(verdict.to_dict())` writes it.
#pragma once

#include <string>
#include <vector>

#include "verdict.h"

namespace jaxparse {

class JsonWriter {
 public:
  JsonWriter(const Grammar& grammar, const Verdict& verdict)
      : verdict_(verdict),
        tree_(verdict.tree),
        entries_(grammar.fragments.size()),
        rules_(grammar.rules.size()) {}

  // The rest of a record's line, after its text.
  void write(std::string_view reason, Buffer& out) {
    if (places_.empty() || cache_.size() > kCachedBytes)
      places_.assign(entries_ + rules_, {}), cache_.clear();
    const Node& root = verdict_.root();
    write_label(root, verdict_.label, out);
    write_string(reason, out << ", \"p_neutral\": " << verdict_.neutrality(root) << ", \"reason\": ");
    write_node(root, out << ", \"tree\": ");
    out << "}\n";
  }

 private:
  static constexpr size_t kCachedBytes = 1 << 24;

  // Printing floats is most of the work, so what is the same wherever it stands is printed once.
  template <class Write>
  void write_cached(size_t key, Buffer& out, Write&& write) {
    auto& [start, size] = places_[key];
    if (!size) {
      start = uint32_t(cache_.size());
      write(cache_);
      size = uint32_t(cache_.size() - start);
    }
    out << cache_.view(start).substr(0, size);
  }

  void write_node(const Node& node, Buffer& out) {
    out << "{\"start\": " << tree_.start(node) << ", \"end\": " << tree_.end(node);
    // Key 0 is for the leaves that count for nothing. One that has numbers and no entry has no key.
    const bool is_nothing = node.rule == kLeaf && tree_.is_unknown(node) && tree_.aside(node) == Aside::kNo;
    const bool is_entry = node.rule == kLeaf && node.entry > 0 && !tree_.is_unknown(node);
    if (is_entry || (is_nothing && !std::signbit(node.logit) && !std::signbit(node.subjectivity))) {
      write_cached(is_entry ? size_t(node.entry) : 0, out, [&](Buffer& cache) { write_rest(node, cache); });
    } else {
      write_rest(node, out);
    }
  }

  void write_rest(const Node& node, Buffer& out) {
    write_string(tree_.kind(node), out << ", \"kind\": ");
    write_label(node, verdict_.label_of(node), out);
    out << ", \"logit\": " << node.logit;
    if (verdict_.three_classes) {
      out << ", \"p_neutral\": " << verdict_.neutrality(node) << ", \"subjectivity\": " << node.subjectivity;
    }
    const std::string name = tree_.name(node);
    name.empty() ? void(out << ", \"rule\": null") : write_string(name, out << ", \"rule\": ");
    out << ", \"children\": [";
    for (const Node* child = &node + 1; child < verdict_.after(node); child = verdict_.after(*child)) {
      write_node(*child, child == &node + 1 ? out : out << ", ");
    }
    out << ']';
    const auto write_weights = [&](Buffer& into) {
      write_floats(", \"coefficients\": [", tree_.coefficients(node), into);
      write_floats(", \"subjectivity_coefficients\": [", tree_.subjectivity_coefficients(node), into);
    };
    const bool is_fixed = node.rule >= 0 && !tree_.denies(node);
    is_fixed ? write_cached(entries_ + size_t(node.rule), out, write_weights) : write_weights(out);
    out << '}';
  }

  static void write_label(const Node& node, Label label, Buffer& out) {
    out << ", \"label\": \"" << kLabels[label] << "\", \"p_positive\": " << sigmoid(node.logit);
  }

  static void write_floats(const char* opening, const std::vector<double>& values, Buffer& out) {
    for (size_t at = 0; at < values.size(); ++at) out << (at ? ", " : opening) << values[at];
    if (!values.empty()) out << ']';
  }

  // Of the characters that trees/json.py escapes, these can hold only quotes, backslashes and controls.
  static void write_string(std::string_view text, Buffer& out) {
    char* end = out.room(6 * text.size() + 2);
    *end++ = '"';
    for (size_t at = 0; at < text.size(); ++at) {
      const auto byte = static_cast<uint8_t>(text[at]);
      const bool wide_control =
          byte == 0xC2 && at + 1 < text.size() && static_cast<uint8_t>(text[at + 1]) < 0xA0;
      if (byte == '\b') {
        end = std::copy_n("\\b", 2, end);
      } else if (byte < ' ' || byte == 0x7F || wide_control) {
        const auto code = wide_control ? static_cast<uint8_t>(text[++at]) : byte;
        end = std::copy_n("\\u00", 4, end);
        *end++ = "0123456789abcdef"[code >> 4], *end++ = "0123456789abcdef"[code & 15];
      } else {
        if (byte == '"' || byte == '\\') *end++ = '\\';
        *end++ = text[at];
      }
    }
    *end++ = '"';
    out.keep(end);
  }

  const Verdict& verdict_;
  const Tree& tree_;
  size_t entries_, rules_;
  // The JSON of the leaves and the rules' weights met so far, and the start and size of each.
  Buffer cache_;
  std::vector<std::pair<uint32_t, uint32_t>> places_;
};

}  // namespace jaxparse
