// The sum in the persistence scale-space kernel (Reininghaus, Huber, Bauer and Kwitt).
#include "common/bits.hpp"
#include "common/interrupt.hpp"
#include "distances/distances.hpp"
#include "distances/elementary.hpp"

namespace mv::distances {
namespace {

// The distinct finite bars, with how often each occurs. Bars that occur 0 times fill up the last lanes.
struct Weighted {
  explicit Weighted(const Bars& bars) {
    for (std::size_t k = 0; k < bars.size(); ++k) {
      if (k == 0 || !bars[k].coincides(bars[k - 1]))
        births.push_back(bars[k].birth), deaths.push_back(bars[k].death), counts.push_back(0);
      ++counts.back();
    }
    size = counts.size();
    for (auto* values : {&births, &deaths, &counts}) values->resize((size + kLanes - 1) / kLanes * kLanes);
  }

  std::size_t size;
  std::vector<double> births, deaths, counts;
};

double sum_for_bar(double birth, double death, const Weighted& others, double scale) {
  const auto gaussian = [scale](const Lanes& x, const Lanes& y) {
    const Lanes across = x * scale, up = y * scale;
    return exponential(-0.5 * (across * across + up * up));
  };
  Lanes sum = 0.0;
  for (std::size_t k = 0; k < others.size; k += kLanes) {
    const Lanes births = load_lanes(&others.births[k]), deaths = load_lanes(&others.deaths[k]);
    const Lanes difference =
        gaussian(births - birth, deaths - death) - gaussian(births - death, deaths - birth);
    sum = sum + load_lanes(&others.counts[k]) * difference;
  }
  double total = 0;
  for (int k = 0; k < kLanes; ++k) total += lane(sum, k);
  return total;
}

std::vector<Weighted> weighted(const std::vector<Searchable>& diagrams) {
  std::vector<Weighted> all;
  for (const Diagram& diagram : diagrams) all.emplace_back(diagram.finite);
  return all;
}

}  // namespace

void scale_space(Block& block, double bandwidth) {
  const std::vector<Weighted> rows = weighted(block.rows), columns = weighted(block.columns);
  Pulse pulse;
  block.for_entries(true, [&](std::size_t i, std::size_t j, double& value) {
    const Weighted &a = rows[i], &b = columns[j];
    for (std::size_t k = 0; k < a.size; ++k) {
      value += a.counts[k] *
               dispatch([&](auto) { return sum_for_bar(a.births[k], a.deaths[k], b, 1 / bandwidth); });
      pulse.tick(b.size + 1);
    }
  });
}

}  // namespace mv::distances
