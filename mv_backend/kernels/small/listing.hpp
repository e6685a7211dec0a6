// Diagrams as Python tuples. For a few bars, NumPy's sorting and slicing would cost more than finding them.
#pragma once

#include "common/python.hpp"
#include "common/sort.hpp"

namespace mv::small {

// Making many containers sets off the garbage collector, which would triple the time and free nothing.
class PausedCollector {
 public:
  PausedCollector() : was_enabled_(PyGC_Disable()) {}
  PausedCollector(const PausedCollector&) = delete;
  PausedCollector& operator=(const PausedCollector&) = delete;
  ~PausedCollector() {
    if (was_enabled_) PyGC_Enable();
  }

 private:
  bool was_enabled_;
};

// (dimension, (birth, death)) for each bar, the highest and longest first. An end at `ceiling` becomes inf.
inline nb::list list_bars(const std::vector<In<double, 2>>& diagrams, double ceiling) {
  struct Item {
    double value, birth, death;
  };
  const PausedCollector paused;
  const auto restored = [=](double end) { return end == ceiling ? kInfinity : end; };
  nb::list list;
  Buffer<Item> items;
  for (std::size_t q = diagrams.size(); q--; items.clear()) {
    const In<double, 2>& bars = diagrams[q];
    if (bars.shape(1) != 2) throw std::invalid_argument("a bar has two ends");
    for (std::size_t k = 0; k < bars.shape(0); ++k) {
      const double birth = restored(bars(k, 0)), death = restored(bars(k, 1));
      // Finite keys keep the buckets even. A bar from inf to inf has no length, and comes last.
      if (birth - death == -kInfinity)
        list.append(nb::make_tuple(q, nb::make_tuple(birth, death)));
      else
        items.push_back({std::isnan(birth - death) ? kInfinity : birth - death, birth, death});
    }
    sort_by_value(items);
    for (const Item& item : items) list.append(nb::make_tuple(q, nb::make_tuple(item.birth, item.death)));
  }
  return list;
}

}  // namespace mv::small
