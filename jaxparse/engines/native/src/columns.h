// Verdicts as the columns of trees/columns.py, gathered for each block of texts.
#pragma once

#include <array>
#include <vector>

#include "drawing.h"
#include "reason.h"

namespace jaxparse {

// `STRING_COLUMNS` and then `DRIVER_COLUMNS`.
enum ColumnName { kReason, kEvidence, kTree, kMarkup, kDrivers, kStrongest, kColumns };
using Wanted = std::array<bool, kColumns>;

// Strings end at `ends` in `data`. A column of drivers has a string for each driver, and each text's
// `bounds`.
struct Column {
  void clear() { data.clear(), ends.clear(), bounds.clear(), first.clear(), last.clear(), weights.clear(); }
  void close() { ends.push_back(int64_t(data.size())); }

  Buffer data;
  std::vector<int64_t> ends, bounds, first, last;
  std::vector<double> weights;
};

using Columns = std::array<Column, kColumns>;

class ColumnWriter {
 public:
  explicit ColumnWriter(const Verdict& verdict)
      : verdict_(verdict),
        drivers_(verdict),
        reason_(verdict, drivers_),
        brackets_(verdict),
        html_(verdict) {}

  void write(const Wanted& wanted, Columns& out) {
    drivers_.find(verdict_.root());
    const size_t found = verdict_.label == kNeutral && verdict_.three_classes ? 0 : drivers_.in_order.size();
    const size_t strongest = std::min(found, kEvidencePhrases);
    if (wanted[kReason]) reason_.write(out[kReason].data);
    if (wanted[kTree]) brackets_.write(out[kTree].data);
    if (wanted[kMarkup]) html_.write(out[kMarkup].data);
    for (size_t at = 0; wanted[kEvidence] && at < strongest; ++at) {
      const Share& share = *drivers_.by_weight[at];
      drivers_.write_phrase(share, out[kEvidence].data << (at ? "; " : ""));
      (out[kEvidence].data << (share.weight < 0 ? " (-" : " (+")).decimals(share.weight, 2) << ')';
    }
    for (size_t at = 0; wanted[kDrivers] && at < found; ++at) add(drivers_.in_order[at], out[kDrivers]);
    for (size_t at = 0; wanted[kStrongest] && at < strongest; ++at)
      add(*drivers_.by_weight[at], out[kStrongest]);
    for (size_t name = 0; name < kColumns; ++name) {
      if (!wanted[name]) continue;
      name < kDrivers ? out[name].close() : out[name].bounds.push_back(int64_t(out[name].ends.size()));
    }
  }

  void write_reason(Buffer& out) { drivers_.find(verdict_.root()), reason_.write(out); }

 private:
  static constexpr size_t kEvidencePhrases = 5;

  void add(const Share& share, Column& out) const {
    drivers_.write_phrase(share, out.data), out.close();
    out.first.push_back(int64_t(share.range.start)), out.last.push_back(int64_t(share.range.end));
    out.weights.push_back(share.weight);
  }

  const Verdict& verdict_;
  Drivers drivers_;
  Reason reason_;
  Drawing<false> brackets_;
  Drawing<true> html_;
};

}  // namespace jaxparse
