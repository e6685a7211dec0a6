// A diagram at ever coarser scales, and the passage of a basis from one scale to the next finer.
#pragma once

#include <numeric>

#include "distances/basis.hpp"
#include "distances/boxes.hpp"

namespace mv::distances {

// The mass of one bar. Each row has 1 more, so no set of rows and columns balances, yet rounding a flow
// to whole bars gives that of the same basis without the additions (Orden's perturbation).
constexpr Mass kBarMass = Mass{1} << 32;

struct Clusters {
  // The finest scale: equal bars are one cluster, whose `row` is the place of the first of them.
  Clusters(const Bars& bars, Mass addition) {
    for (Index k = 0; k < bars.size(); ++k)
      if (k == 0 || !bars[k].coincides(bars[k - 1])) centres.push_back({bars[k].birth, bars[k].death, k});
    Pulse pulse;
    sort_into_cells(centres.data(), centres.size(), 2, pulse);
    for (const Bar& centre : centres) {
      Index end = centre.row;
      while (end < bars.size() && bars[end].coincides(centre)) ++end;
      masses.push_back((end - centre.row) * kBarMass + addition);
    }
  }

  // Cluster k of the result is made of clusters 2k and 2k + 1.
  Clusters halved() const {
    Clusters coarse;
    for (std::size_t k = 0; k < centres.size(); k += 2) {
      Bar centre = centres[k];
      Mass mass = masses[k];
      if (k + 1 < centres.size()) {
        const Bar& other = centres[k + 1];
        mass += masses[k + 1];
        const double share = static_cast<double>(masses[k + 1]) / static_cast<double>(mass);
        const auto mix = [share](double a, double b) {  // Equal values stay as they are.
          return std::clamp(a * (1 - share) + b * share, smaller(a, b), larger(a, b));
        };
        centre = {mix(centre.birth, other.birth), mix(centre.death, other.death), kNone};
      }
      coarse.centres.push_back(centre), coarse.masses.push_back(mass);
    }
    return coarse;
  }

  Index size() const { return static_cast<Index>(centres.size()); }

  Bars centres;
  std::vector<Mass> masses;

 private:
  Clusters() = default;
};

// Shares the flows at each cluster of one side between its halves, which are in `fine`. The first half
// takes those that suit it best, and one flow is divided, so a tree stays a tree.
// `end` is the side's end of a flow, and `cost_of(row, column)` is asked about flows whose `end` is a half.
template <class CostOf>
std::vector<Flow> split_flows(const std::vector<Flow>& flows, Index Flow::* end, const Clusters& fine,
                              CostOf&& cost_of) {
  struct Ranked {
    double preference;
    Flow flow;
  };
  std::vector<Flow> split;
  split.reserve(flows.size() + fine.size() / 2);
  std::vector<Index> ends((fine.size() + 1) / 2 + 1);
  for (const Flow& flow : flows)
    if (flow.*end != kNone) ++ends[flow.*end + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<Ranked> ranked(ends.back());
  for (const Flow& flow : flows) {
    if (flow.*end == kNone) {
      split.push_back(flow);
      continue;
    }
    Flow first = flow, second = flow;
    first.*end *= 2, second.*end = std::min(first.*end + 1, fine.size() - 1);
    ranked[ends[flow.*end]++] = {cost_of(first.row, first.column) - cost_of(second.row, second.column),
                                 first};
  }
  for (Index cluster = 0, begin = 0; 2 * cluster < fine.size(); begin = ends[cluster++]) {
    Ranked *const first = ranked.data() + begin, *const last = ranked.data() + ends[cluster];
    std::sort(first, last, [](const Ranked& a, const Ranked& b) { return a.preference < b.preference; });
    Mass room = fine.masses[2 * cluster];
    for (const Ranked* at = first; at != last; ++at) {
      Flow taken = at->flow, rest = at->flow;
      taken.mass = std::min(taken.mass, room);
      room -= taken.mass, rest.mass -= taken.mass, ++(rest.*end);
      if (taken.mass) split.push_back(taken);
      if (rest.mass) split.push_back(rest);
    }
  }
  return split;
}

}  // namespace mv::distances
