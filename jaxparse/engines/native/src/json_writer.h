// A verdict as JSON, character for character as `to_json(verdict.to_dict())` writes it.
#pragma once

#include <string>
#include <vector>

#include "verdict.h"

namespace jaxparse {

class JsonWriter {
 public:
  JsonWriter(const Grammar& grammar, const Verdict& verdict)
      : grammar_(grammar), verdict_(verdict), tree_(verdict.tree) {}

  // The rest of a record's line, after its text.
  void write(std::string_view reason, bool is_mixed, Buffer& out) {
    if (leaves_.empty() || cache_.size() > kCachedBytes) clear_cache();
    const Node& root = verdict_.root();
    write_label(root, verdict_.label, out);
    out << ", \"p_neutral\": " << verdict_.neutrality(root) << ", \"reason\": ";
    write_string(reason, out);
    out << (is_mixed ? ", \"mixed\": true" : ", \"mixed\": false") << ", \"tree\": ";
    write_node(root, out);
    out << "}\n";
  }

 private:
  static constexpr size_t kCachedBytes = 1 << 24;
  static constexpr char kHexDigits[] = "0123456789abcdef";

  // Some bytes of `cache_`. There are none until they are first needed.
  struct Cached {
    uint32_t start = 0, size = 0;
  };

  void clear_cache() {
    cache_.clear();
    nothing_ = {};
    leaves_.assign(grammar_.fragments.size(), {});
    weights_.assign(grammar_.rules.size(), {});
  }

  // Printing floats is most of the work, so what is the same wherever it stands is printed once.
  template <class Write>
  void write_cached(Cached& cached, Buffer& out, Write&& write) {
    if (!cached.size) {
      cached.start = uint32_t(cache_.size());
      write(cache_);
      cached.size = uint32_t(cache_.size() - cached.start);
    }
    out << cache_.view(cached.start).substr(0, cached.size);
  }

  // Null unless the node is a leaf that is written alike wherever it stands.
  Cached* place_of(const Node& node) {
    if (node.rule != kLeaf) return nullptr;
    if (tree_.is_unknown(node)) {
      const bool has_signs = std::signbit(node.logit) || std::signbit(node.subjectivity);
      return has_signs || tree_.aside(node) != Aside::kNo ? nullptr : &nothing_;
    }
    // An encoder gives the same words other numbers in each sentence.
    const Leaf& entry = grammar_.fragments[size_t(node.fragment)].leaf;
    const bool is_entry =
        node.fragment && node.logit == entry.logit && node.subjectivity == entry.subjectivity;
    return is_entry ? &leaves_[size_t(node.fragment)] : nullptr;
  }

  void write_node(const Node& node, Buffer& out) {
    out << "{\"start\": " << tree_.start(node) << ", \"end\": " << tree_.end(node);
    if (Cached* cached = place_of(node)) {
      write_cached(*cached, out, [&](Buffer& cache) { write_rest(node, cache); });
    } else {
      write_rest(node, out);
    }
  }

  void write_rest(const Node& node, Buffer& out) {
    out << ", \"kind\": ";
    write_string(tree_.kind(node), out);
    write_label(node, verdict_.label_of(node), out);
    out << ", \"logit\": " << node.logit;
    if (verdict_.three_classes) {
      out << ", \"p_neutral\": " << verdict_.neutrality(node) << ", \"subjectivity\": " << node.subjectivity;
    }
    out << ", \"rule\": ";
    if (const std::string name = tree_.name(node); name.empty()) {
      out << "null";
    } else {
      write_string(name, out);
    }
    out << ", \"children\": [";
    for (const Node& child : tree_.children(node)) {
      if (&child != &tree_.first_child(node)) out << ", ";
      write_node(child, out);
    }
    out << ']';
    if (node.rule >= 0 && !tree_.denies(node)) {
      write_cached(weights_[size_t(node.rule)], out, [&](Buffer& cache) { write_weights(node, cache); });
    } else {
      write_weights(node, out);
    }
    out << '}';
  }

  void write_weights(const Node& node, Buffer& out) const {
    write_floats(", \"coefficients\": [", tree_.coefficients(node), out);
    write_floats(", \"subjectivity_coefficients\": [", tree_.subjectivity_coefficients(node), out);
  }

  static void write_label(const Node& node, Label label, Buffer& out) {
    out << ", \"label\": \"" << kLabels[label] << "\", \"p_positive\": " << sigmoid(node.logit);
  }

  static void write_floats(std::string_view opening, const std::vector<double>& values, Buffer& out) {
    if (values.empty()) return;
    out << opening << values[0];
    for (size_t at = 1; at < values.size(); ++at) out << ", " << values[at];
    out << ']';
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
        *end++ = kHexDigits[code >> 4];
        *end++ = kHexDigits[code & 15];
      } else {
        if (byte == '"' || byte == '\\') *end++ = '\\';
        *end++ = text[at];
      }
    }
    *end++ = '"';
    out.keep(end);
  }

  const Grammar& grammar_;
  const Verdict& verdict_;
  const Tree& tree_;
  Buffer cache_;
  // The JSON of a leaf that counts for nothing, of each fragment's leaf, and of each rule's weights.
  Cached nothing_;
  std::vector<Cached> leaves_, weights_;
};

}  // namespace jaxparse
