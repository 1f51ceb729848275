// Verdicts as the columns of trees/columns.py, gathered for each block of texts.
#pragma once

#include <array>
#include <vector>

#include "arrays.h"
#include "drawing.h"
#include "reason.h"

namespace jaxparse {

// `STRING_COLUMNS` and then `DRIVER_COLUMNS`.
enum ColumnName { kReason, kEvidence, kTree, kMarkup, kDrivers, kStrongest, kColumns };
using Wanted = std::array<bool, kColumns>;

// A column of strings has one for each text. A column of drivers has one for each driver, and the arrays.
struct Column {
  void end_string() { string_ends.push_back(int64_t(data.size())); }
  void end_drivers() { driver_ends.push_back(int64_t(string_ends.size())); }

  void clear() {
    data.clear();
    for (auto* numbers : {&string_ends, &driver_ends, &starts, &ends}) numbers->clear();
    weights.clear();
  }

  Buffer data;
  // Where each string ends in `data`, and where each text's drivers end among the strings.
  std::vector<int64_t> string_ends, driver_ends;
  // The fields of each `Driver`.
  std::vector<int64_t> starts, ends;
  std::vector<double> weights;
};

using Columns = std::array<Column, kColumns>;

// One column of all the blocks: the fields of `Strings`, and then the arrays of `Drivers`. It empties them.
inline nb::tuple joined_column(std::vector<Columns>& blocks, size_t name) {
  size_t size = 0;
  for (const Columns& block : blocks) size += block[name].data.size();
  const nb::object data = nb::steal(PyBytes_FromStringAndSize(nullptr, Py_ssize_t(size)));
  if (!data) throw nb::python_error();
  Column all;
  all.string_ends = all.driver_ends = {0};
  const auto extend = [](auto& values, const auto& more) {
    values.insert(values.end(), more.begin(), more.end());
  };
  for (Columns& block : blocks) {
    Column& own = block[name];
    const int64_t bytes = all.string_ends.back(), drivers = all.driver_ends.back();
    std::copy_n(own.data.view().data(), own.data.size(), PyBytes_AS_STRING(data.ptr()) + bytes);
    for (const int64_t end : own.string_ends) all.string_ends.push_back(bytes + end);
    for (const int64_t end : own.driver_ends) all.driver_ends.push_back(drivers + end);
    extend(all.starts, own.starts);
    extend(all.ends, own.ends);
    extend(all.weights, own.weights);
    own.clear();
  }
  return nb::make_tuple(array_of(std::move(all.string_ends)), data, array_of(std::move(all.driver_ends)),
                        array_of(std::move(all.starts)), array_of(std::move(all.ends)),
                        array_of(std::move(all.weights)));
}

class ColumnWriter {
 public:
  explicit ColumnWriter(const Verdict& verdict)
      : verdict_(verdict),
        drivers_(verdict),
        reason_(verdict, drivers_),
        brackets_(verdict),
        html_(verdict) {}

  // For each text, before anything is written.
  void find_drivers() { drivers_.find(verdict_.root()); }

  bool is_mixed() const { return drivers_.is_mixed(); }
  void write_reason(Buffer& out) { reason_.write(out); }

  void write(const Wanted& wanted, Columns& out) {
    const bool has_no_opinion = verdict_.label == kNeutral && verdict_.three_classes;
    const size_t found = has_no_opinion ? 0 : drivers_.in_order.size();
    const size_t strongest = std::min(found, kEvidencePhrases);
    if (wanted[kReason]) write_reason(out[kReason].data);
    if (wanted[kEvidence]) write_evidence(strongest, out[kEvidence].data);
    if (wanted[kTree]) brackets_.write(out[kTree].data);
    if (wanted[kMarkup]) html_.write(out[kMarkup].data);
    for (const ColumnName name : {kReason, kEvidence, kTree, kMarkup}) {
      if (wanted[name]) out[name].end_string();
    }
    if (wanted[kDrivers]) {
      for (size_t at = 0; at < found; ++at) add(drivers_.in_order[at], out[kDrivers]);
      out[kDrivers].end_drivers();
    }
    if (wanted[kStrongest]) {
      for (size_t at = 0; at < strongest; ++at) add(*drivers_.by_weight[at], out[kStrongest]);
      out[kStrongest].end_drivers();
    }
  }

 private:
  static constexpr size_t kEvidencePhrases = 5;

  void write_evidence(size_t phrases, Buffer& out) const {
    for (size_t at = 0; at < phrases; ++at) {
      const Share& share = *drivers_.by_weight[at];
      if (at) out << "; ";
      drivers_.write_phrase(share, out);
      out << (share.weight < 0 ? " (-" : " (+");
      out.decimals(share.weight, 2) << ')';
    }
  }

  void add(const Share& share, Column& out) const {
    drivers_.write_phrase(share, out.data);
    out.end_string();
    out.starts.push_back(int64_t(share.range.start));
    out.ends.push_back(int64_t(share.range.end));
    out.weights.push_back(share.weight);
  }

  const Verdict& verdict_;
  Drivers drivers_;
  Reason reason_;
  Drawing<false> brackets_;
  Drawing<true> html_;
};

}  // namespace jaxparse
